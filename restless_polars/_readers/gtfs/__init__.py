"""Read one day of a GTFS timetable.

feed (with fields) -> days -> calls (with interpolation) -> connections -> runs
"""

import datetime as dt

import polars as pl

from ..._errors import InputError
from ..naming import File, naming
from .calls import read_calls
from .connections import connect
from .days import as_day, day_start, read_trips, trips_on
from .feed import open_feed
from .runs import read_runs


def read_gtfs(path: File, date: dt.date | str) -> pl.DataFrame:
    """Read the connections of one service day from a GTFS feed.

    A connection joins two consecutive calls of a trip, and passes over calls at which a rider may not board or may
    not alight. Calls without times get interpolated ones, and each run of a trip in frequencies.txt is a trip of its
    own. Transfers between stops and on-demand service give no connections.

    Parameters
    ----------
    path
        A local zip, or an open one, or a folder. The feed's files may lie in a folder inside it.
    date
        The service day: a date, or text such as "2024-03-14" or "20240314". Its trips may run past midnight.

    Returns
    -------
    A row `src, dst, time, arrival_time, trip, route` for each connection, in order of `time`. Ids are text, and times
    are datetimes in the agency's zone.

    Examples
    --------
    >>> import io, zipfile
    >>> with zipfile.ZipFile(feed := io.BytesIO(), "w") as files:
    ...     files.writestr("agency.txt", "agency_timezone\\nEurope/Paris")
    ...     files.writestr("calendar_dates.txt", "service_id,date,exception_type\\nfair,20240314,1")
    ...     files.writestr("trips.txt", "route_id,service_id,trip_id\\nN1,fair,late")
    ...     calls = "late,1,007,23:50:00,23:50:00\\nlate,2,008,24:10:00,24:10:00"
    ...     files.writestr("stop_times.txt", f"trip_id,stop_sequence,stop_id,arrival_time,departure_time\\n{calls}")
    >>> connections = rp.read_gtfs(io.BytesIO(feed.getvalue()), "2024-03-14")
    >>> connections.select("src", "dst", pl.col("arrival_time").dt.to_string("%F %R %Z")).rows()
    [('007', '008', '2024-03-15 00:10 CET')]
    """
    day = as_day(date)
    with naming(path):
        feed = open_feed(path)
        start, all_trips = day_start(feed, day), read_trips(feed)
        trips = trips_on(feed, all_trips, day)
        runs = read_runs(feed, trips, all_trips["trip_id"])
        connections = connect(read_calls(feed, trips, all_trips["trip_id"])).join(runs, on="trip_number")
        if connections.is_empty():
            raise InputError(f"no trip on {day} takes riders from one stop to another at set times; check the feed")
    delay = (pl.col("run_start") - pl.col("trip_start")).fill_null(0)
    return (
        connections.with_columns(pl.col("time", "arrival_time") + delay)
        .sort("time", "arrival_time", "trip", "order")
        .select(
            "src",
            "dst",
            time=pl.lit(start).first() + pl.duration(seconds="time", time_unit="us"),
            arrival_time=pl.lit(start).first() + pl.duration(seconds="arrival_time", time_unit="us"),
            trip="trip",
            route="route",
        )
    )
