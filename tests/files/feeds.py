"""Small GTFS feeds, written for a test."""

WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
FEED = {
    "agency": "agency_name,agency_timezone\nBuses,Europe/Paris\n",
    "calendar": f"{WEEK}daily,1,1,1,1,1,1,1,20240101,20241231\n",
    "trips": "route_id,service_id,trip_id\n01,daily,t\n",
    "stop_times": f"{CALLS}\nt,8:00:00,8:00:00,007,1\nt,08:10:00,08:11:00,NA,2\nt,08:20:00,08:20:00,1e5,3\n",
}


def files_of(**changes):
    """The files of `FEED`, some replaced. None leaves one out."""
    return {f"{name}.txt": content for name, content in (FEED | changes).items() if content is not None}


def write_feed(folder, **changes):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files_of(**changes).items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder
