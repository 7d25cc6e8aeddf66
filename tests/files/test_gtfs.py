"""`read_gtfs`, by the GTFS reference."""

import contextlib
import csv
import io
import warnings
import zipfile
from collections import defaultdict
from datetime import UTC, date, datetime
from itertools import combinations

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import restless_polars as rp
from files.feeds import CALLS, FEED, WEEK, files_of, write_feed
from files.test_formats import zipped

THURSDAY = date(2024, 3, 14)
EXCEPTIONS = "service_id,date,exception_type\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"
RIDES = [("007", "NA", "08:00:00", "08:10:00"), ("NA", "1e5", "08:11:00", "08:20:00")]


def read(day=THURSDAY, **changes):
    return rp.read_gtfs(io.BytesIO(zipped(files_of(**changes))), day)


def rides(connections):
    return connections.select("src", "dst", pl.col("time", "arrival_time").dt.to_string("%T")).rows()


def calls(*rows, more=""):
    return "\n".join([CALLS + more, *rows, ""])


def test_columns_and_types():
    connections, moment = read(), pl.Datetime("us", "Europe/Paris")
    assert connections.schema == pl.Schema(
        {"src": pl.String, "dst": pl.String, "time": moment, "arrival_time": moment}
        | {"trip": pl.String, "route": pl.String}
    )
    assert rides(connections) == RIDES
    assert connections.select(pl.col("time").dt.date(), "trip", "route").rows() == [(THURSDAY, "t", "01")] * 2


@pytest.mark.parametrize("day", ["2024-03-14", "20240314", datetime(2024, 3, 14)])
def test_ways_to_write_the_day(day):
    assert_frame_equal(read(day), read())


@pytest.mark.parametrize("day", ["14/03/2024", "2024-02-30", 20240314, None, datetime(2024, 3, 14, 1)])
def test_what_is_no_day(day):
    with pytest.raises(rp.InputError, match="`date` must be a day"):
        read(day)


def test_zips_and_folders(tmp_path):
    inner = {f"city/{name}": content for name, content in files_of().items()}
    (tmp_path / "feed.zip").write_bytes(zipped(inner | {"city/": "", "__MACOSX/city/._trips.txt": "x"}))
    folder = write_feed(tmp_path / "unpacked" / "city")
    write_feed(folder / "old", stop_times="")
    for path in (str(tmp_path / "feed.zip"), folder, folder.parent):
        assert_frame_equal(rp.read_gtfs(path, THURSDAY), read())
        with pytest.raises(rp.InputError, match=r"is a GTFS feed.*rp.read_gtfs"):
            rp.read_edges(path)


SPELLINGS = {
    "mark": lambda text: "\ufeff" + text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "quotes": lambda text: '\ufeff"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "spaces": lambda text: text.replace(",", " , ").replace("\n", " \n "),
    "spaces round quotes": lambda text: '"' + text.strip().replace(",", '" , "').replace("\n", '"\n"') + '"',
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "extra column": lambda text: text.replace("\n", ',"a, ""b"""\n'),
    "short rows": lambda text: text.replace("\n", ",note\n", 1),
    "trailing commas": lambda text: text.replace("\n", ",\n"),
    "repeated rows": lambda text: text + text.partition("\n")[2],
    "latin-1": lambda text: text.replace("\n", ",Gare de l'été\n").encode("latin-1"),
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(spell):
    assert_frame_equal(read(**{name: spell(text) for name, text in FEED.items()}), read())


def test_empty_optional_files():
    assert_frame_equal(read(calendar_dates="", frequencies=FREQUENCIES), read())


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2024-03-11", ["week"]),
        ("2024-03-14", ["end", "extra"]),
        ("2024-03-16", ["end"]),
        ("2024-03-22", ["week"]),
        ("2024-05-01", ["extra"]),
    ],
)
def test_both_calendars(day, expected):
    names = ("week", "end", "extra")
    connections = read(
        day,
        calendar=f"{WEEK}week,1,1,1,1,1,0,0,20240311,20240322\nend,0,0,0,0,0,1,1,20240311,20240322\n",
        calendar_dates=f"{EXCEPTIONS}week,20240314,2\nend,20240314,1\nextra,20240314,1\nextra,20240501,1\n",
        trips="route_id,service_id,trip_id\n" + "".join(f"r,{name},{name}\n" for name in names),
        stop_times=calls(*(f"{name},8:00:00,8:00:00,{stop},{stop}" for name in names for stop in (1, 2))),
    )
    assert connections["trip"].to_list() == expected


def test_dates_without_a_calendar():
    assert rides(read(calendar=None, calendar_dates=f"{EXCEPTIONS}daily,20240314,1\n")) == RIDES


@pytest.mark.parametrize(
    ("day", "first", "last"),
    [
        ("2024-03-14", "2024-03-14 00:30+01:00", "2024-03-15 01:00+01:00"),
        ("2024-03-30", "2024-03-30 00:30+01:00", "2024-03-31 01:00+01:00"),
        ("2024-03-31", "2024-03-30 23:30+01:00", "2024-04-01 01:00+02:00"),
        ("2024-10-27", "2024-10-27 01:30+02:00", "2024-10-28 01:00+01:00"),
    ],
)
def test_times_count_from_twelve_hours_before_noon(day, first, last):
    connections = read(day, stop_times=calls("t,0:30:00,0:30:00,a,1", "t,25:00:00,25:00:00,b,2"))
    assert connections.select(pl.col("time", "arrival_time").dt.to_string("%F %R%:z")).row(0) == (first, last)


def test_agencies_may_name_one_time_in_two_ways():
    assert rides(read(agency="agency_timezone\nEurope/Paris\nEurope/Brussels\n")) == RIDES


def test_calls_go_by_their_numbers():
    stop_times = calls("t,8:00:00,8:00:00,c,100", "t,8:00:00,8:00:00,a,0", "t,8:00:00,8:00:00,d,101", "t,8:00:00,,b,9")
    assert read(stop_times=stop_times).select("src", "dst").rows() == [("a", "b"), ("b", "c"), ("c", "d")]


@pytest.mark.parametrize(
    ("distances", "expected"),
    [
        (("0", "100", "250.0", "1e3"), ["08:01:00", "08:02:30"]),
        (("0", "0", "9", "9"), ["08:00:00", "08:10:00"]),
        (("", "", "", ""), ["08:03:20", "08:06:40"]),
        (("0", "900", "", "1000"), ["08:03:20", "08:06:40"]),
        (("", "100", "250", "1000"), ["08:03:20", "08:06:40"]),
        (("0", "900", "100", "1000"), ["08:03:20", "08:06:40"]),
        (("5", "5", "5", "5"), ["08:03:20", "08:06:40"]),
    ],
)
def test_calls_without_times(distances, expected):
    rows = ["t,7:00:00,8:00:00,a,1,{}", "t,,,b,2,{}", "t,,,c,30,{}", "t,8:10:00,8:20:00,d,31,{}"]
    stop_times = calls(*rows, "t,,,e,32,", "t,8:30:00,,f,33,", more=",shape_dist_traveled").format(*distances)
    _, _, departures, arrivals = zip(*rides(read(stop_times=stop_times)), strict=True)
    assert departures == ("08:00:00", *expected, "08:20:00", "08:25:00")
    assert arrivals == (*expected, "08:10:00", "08:25:00", "08:30:00")


def test_a_call_with_one_time():
    stop_times = calls("t,8:00:00,,a,1", "t,,8:01:00,b,2", "t,,8:09:00,c,3")
    assert rides(read(stop_times=stop_times)) == [
        ("a", "b", "08:00:00", "08:01:00"),
        ("b", "c", "08:01:00", "08:09:00"),
    ]


def test_on_demand_rows_are_passed_over():
    more = ",location_id,start_pickup_drop_off_window,end_pickup_drop_off_window"
    zone, stop = "t,,,,2,zone,8:00:00,9:00:00", "t,,,b,3,,8:00:00,9:00:00"
    stop_times = calls("t,8:00:00,8:00:00,a,1,,,", zone, stop, "t,9:00:00,9:00:00,c,4,,,", more=more)
    assert rides(read(stop_times=stop_times)) == [("a", "c", "08:00:00", "09:00:00")]
    with pytest.raises(rp.InputError, match="no trip on 2024-03-14 takes riders"):
        read(stop_times=calls(zone, stop, more=more))


@pytest.mark.parametrize("exact_times", ["", "0", "1"])
def test_frequencies(exact_times):
    periods = f"t,23:00:00,24:00:00,1800,{exact_times}\nt,24:00:00,24:10:01,600,{exact_times}\n"
    stop_times = calls("t,5:58:00,6:00:00,a,1,1", "t,6:01:00,6:02:00,b,2,", "t,6:05:00,,c,3,", more=",pickup_type")
    connections = read(frequencies=FREQUENCIES + periods, stop_times=stop_times)
    assert connections["trip"].to_list() == ["t@23:00:00", "t@23:30:00", "t@24:00:00", "t@24:10:00"]
    assert [ride[2] for ride in rides(connections)] == ["23:02:00", "23:32:00", "00:02:00", "00:12:00"]
    assert connections["arrival_time"][-1] == datetime(2024, 3, 14, 23, 15, tzinfo=UTC)


def test_a_run_never_takes_the_name_of_a_trip():
    connections = read(
        trips=FEED["trips"] + "01,daily,t@09:00:00\n",
        stop_times=FEED["stop_times"] + "t@09:00:00,7:00:00,,a,1\nt@09:00:00,7:01:00,,b,2\n",
        frequencies=f"{FREQUENCIES}t,9:00:00,9:01:00,60,\n",
    )
    assert connections["trip"].to_list() == ["t@09:00:00", "t@@09:00:00", "t@@09:00:00"]


TYPES = st.sampled_from(["", "0", "1", "1", "1.0", "2", "3"])


@given(st.lists(st.lists(st.tuples(TYPES, TYPES), min_size=1, max_size=7), min_size=1, max_size=3), st.randoms())
def test_riders_can_make_just_the_allowed_rides(trips, random):
    rows = [
        f"{trip},8:0{stop}:00,8:0{stop}:30,{stop},{stop * 3},{pickup},{drop_off}"
        for trip, types in enumerate(trips)
        for stop, (pickup, drop_off) in enumerate(types)
    ]
    rows += [f"other,8:0{stop}:00,8:0{stop}:30,{stop},{stop},," for stop in (0, 1)]  # A day needs some ride.
    random.shuffle(rows)
    connections = read(
        trips="route_id,service_id,trip_id\nr,daily,0\nr,daily,1\nr,daily,2\nr,daily,other\n",
        stop_times=calls(*rows, more=",pickup_type,drop_off_type"),
    )
    assert all((time, end) == (f"08:0{a}:30", f"08:0{b}:00") for a, b, time, end in rides(connections))
    for trip, types in enumerate(trips):
        allowed = [
            (str(a), str(b))
            for a, b in combinations(range(len(types)), 2)
            if "1" not in types[a][0] and "1" not in types[b][1]
        ]
        edges = connections.filter(trip=str(trip))
        reached = edges.restless.reach(arrival_time="arrival_time", max_wait=None)
        assert reached.select("source", "vertex").rows() == allowed
        assert not edges.is_duplicated().any()


def test_a_fault_in_a_trip_of_another_day_does_not_matter():
    connections = read(
        calendar_dates=f"{EXCEPTIONS}fair,20240501,1\n",
        trips=FEED["trips"] + "01,fair,u\n",
        stop_times=FEED["stop_times"] + "u,x,x,,x\n",
        frequencies=f"{FREQUENCIES}u,x,x,x,\n",
    )
    assert rides(connections) == RIDES


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"trips": FEED["trips"] + "01,nightly,u\n"}, "trips.txt: 1 of 2 rows have a service_id .* 'nightly'"),
        ({"stop_times": FEED["stop_times"] + "z,9:00:00,,x,4\n"}, "stop_times.txt: 1 of 4 rows have a trip_id .* 'z'"),
        ({"frequencies": f"{FREQUENCIES}z,8:00:00,9:00:00,60,\n"}, "frequencies.txt: 1 of 1 rows .* not in trips.txt"),
    ],
)
def test_an_id_that_names_nothing_gives_a_warning(changes, warning):
    with pytest.warns(rp.RestlessWarning, match=warning):
        assert rides(read(**changes)) == RIDES


FIRST = "t,8:00:00,8:00:00,a,1"


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"stop_times": None}, "has no stop_times.txt"),
        ({"trips": None}, "has no trips.txt"),
        ({"agency": None}, "has no agency.txt"),
        ({"calendar": None}, "has no calendar.txt or calendar_dates.txt"),
        ({"trips": "route_id,trip_id\n01,t\n"}, "trips.txt: it has no column 'service_id'"),
        ({"trips": FEED["trips"].replace(",", ";")}, "with commas between them"),
        ({"trips": FEED["trips"] + "02,daily,t\n"}, "line 3, column 'trip_id': 't' also names"),
        ({"trips": FEED["trips"] + "02,daily,u,v\n"}, "trips.txt: line 3 has 4 fields.*quotes where needed"),
        ({"trips": FEED["trips"] + "01,Daily,u\n"}, "trips.txt: the service_id 'Daily' has another case"),
        ({"trips": ""}, "or on any other day"),
        ({"agency": "agency_timezone\nMars/Olympus\n"}, "agency.txt: line 2.*'Mars/Olympus' is not a known time zone"),
        ({"agency": "agency_name,agency_timezone\nBuses,\n"}, "no agency has a value"),
        ({"agency": "agency_timezone\nEurope/Paris\nAsia/Tokyo\n"}, "different times"),
        ({"day": "2025-01-01"}, "no service on 2025-01-01, a Wednesday; the feed covers 2024-01-01 to 2024-12-31"),
        ({"calendar_dates": f"{EXCEPTIONS}daily,20240314,2\ndaily,20250601,1\n"}, "covers 2024-01-01 to 2025-06-01"),
        ({"calendar_dates": f"{EXCEPTIONS}daily,20240314,3\n"}, "'3' is none of 1, 2"),
        ({"calendar_dates": f"{EXCEPTIONS}daily,2024111,1\n"}, "calendar_dates.txt: line 2.*is not a date"),
        ({"calendar": f"{WEEK}daily,1,1,1,yes,1,1,1,20240101,20241231\n"}, "column 'thursday': 'yes'"),
        ({"stop_times": calls("u,8:00:00,8:00:00,a,1")}, "no calls of the day's trips, such as 't'"),
        ({"stop_times": calls(FIRST, "t,8:60:00,,b,2")}, "stop_times.txt: line 3, column 'arrival_time': '8:60:00'"),
        ({"stop_times": calls(FIRST, "t,,8:10:00 PM,b,2")}, "'8:10:00 PM' is not a time"),
        ({"stop_times": calls(FIRST, "t,,,b,2", "t,0:05:00,,c,3")}, "line 4: trip 't' runs .* 08:00:00 to 00:05:00"),
        ({"stop_times": calls(FIRST, "t,8:10:00,8:09:00,b,2")}, "backwards in time, from 08:10:00 to 08:09:00"),
        ({"stop_times": calls(FIRST, "t,,,b,2")}, "line 3: trip 't' has no time at its first or last call"),
        ({"stop_times": calls(FIRST, "t,,,b,0")}, "line 3: trip 't' has no time at its first or last call"),
        ({"stop_times": calls(FIRST, "t,8:10:00,,b,1")}, "two calls with stop_sequence 1"),
        ({"stop_times": calls(FIRST, "t,8:10:00,,b,1.5")}, "'1.5' is not a whole number"),
        ({"stop_times": calls(FIRST, "t,8:10:00,,,2")}, "line 3 has no value in column 'stop_id'"),
        ({"stop_times": calls(f"{FIRST},4", more=",pickup_type")}, "'4' is none of 0, 1, 2, 3"),
        (
            {"stop_times": calls("t,9:00:00,,c,3,9", "t,,,b,2,far", FIRST, more=",shape_dist_traveled")},
            "line 3, column 'shape_dist_traveled': 'far' is not a distance",
        ),
        ({"frequencies": f"{FREQUENCIES}t,8:00:00,9:00:00,0,\n"}, "frequencies.txt: line 2, column 'headway_secs'"),
        ({"frequencies": f"{FREQUENCIES}t,23:00:00,1:00:00,60,\n"}, "is before the start_time"),
    ],
)
def test_faults(changes, complaint):
    with pytest.raises(rp.InputError, match=complaint):
        read(**changes)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"src,dst,time\n1,2,3\n", "not a GTFS feed"),
        (zipped({"edges.csv": "src,dst,time\n1,2,3\n"}), "not a GTFS feed"),
        (zipped(files_of())[:-30], "cannot be unpacked"),
        (zipped({f"{city}/{name}": text for city in "ab" for name, text in files_of().items()}), "several feeds"),
    ],
    ids=["table", "zipped table", "cut short", "two feeds"],
)
def test_what_is_no_feed(content, complaint):
    with pytest.raises(rp.InputError, match=complaint):
        rp.read_gtfs(io.BytesIO(content), THURSDAY)


FULL_FEED = FEED | {
    "calendar_dates": f"{EXCEPTIONS}daily,20240315,2\n",
    "frequencies": f"{FREQUENCIES}t,8:00:00,9:00:00,1800,1\n",
    "stop_times": calls(f"{FIRST},0,0", "t,,,b,2,1,4.5", "t,9:00:00,,c,3,,9", more=",pickup_type,shape_dist_traveled"),
}


@given(st.sampled_from(list(FULL_FEED)), st.integers(1, 90), st.integers(0, 9), st.text('019:,."\n -eé', max_size=3))
def test_a_damaged_feed_is_refused_or_read_whole(name, from_end, removed, inserted):
    text = FULL_FEED[name]
    damaged = text[:-from_end] + inserted + text[-from_end:][removed:]
    with contextlib.suppress(rp.InputError), warnings.catch_warnings(action="ignore", category=rp.RestlessWarning):
        connections = read(**FULL_FEED | {name: damaged})
        assert connections.drop_nulls().filter(pl.col("time") <= pl.col("arrival_time")).height == connections.height


@pytest.mark.parametrize("day", ["20140602", "20140606", "20140609"], ids=["Monday", "Friday", "holiday"])
def test_cairns_matches_a_plain_reading(shared, day):
    path = shared / "data" / "cairns" / "cairns_gtfs.zip"
    with zipfile.ZipFile(path) as archive:
        files = {name: list(csv.DictReader(archive.read(name).decode().splitlines())) for name in archive.namelist()}
    weekday = date.fromisoformat(day).strftime("%A").lower()
    runs = {
        row["service_id"]: row[weekday] == "1" and row["start_date"] <= day <= row["end_date"]
        for row in files["calendar.txt"]
    } | {row["service_id"]: row["exception_type"] == "1" for row in files["calendar_dates.txt"] if row["date"] == day}
    trips = defaultdict(list)
    for row in sorted(files["stop_times.txt"], key=lambda row: int(row["stop_sequence"])):
        trips[row["trip_id"]].append(row)
    expected = []
    for trip in (trip for trip in files["trips.txt"] if runs[trip["service_id"]]):
        boarded = []
        for call in trips[trip["trip_id"]]:
            if call["drop_off_type"] != "1":
                expected += [(trip["trip_id"], trip["route_id"], entry, call) for entry in boarded]
            if call["pickup_type"] != "1":
                boarded = [*boarded, call] if call["drop_off_type"] == "1" else [call]

    connections = rp.read_gtfs(path, day)
    found = connections.select("trip", "route", "src", "dst")
    assert sorted(found.rows()) == sorted((trip, route, a["stop_id"], b["stop_id"]) for trip, route, a, b in expected)
    timed = {
        (trip, *(f"{int(time[:-6]) % 24:02}{time[-6:]}" for time in (a["departure_time"], b["arrival_time"])))
        for trip, _, a, b in expected
        if a["departure_time"] and b["arrival_time"]
    }
    assert timed <= set(connections.select("trip", pl.col("time", "arrival_time").dt.to_string("%T")).rows())
    assert connections["time"].is_sorted()
