from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import polars as pl
import pytest

import restless_polars as rp

MORNING = datetime(2024, 3, 14, 9, 30)


def table(*times):
    return "src\tdst\ttime\n" + "".join(f"1\t2\t{text}\n" for text in times)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        *[
            (text, MORNING.date())
            for text in (
                *("2024-03-14", "2024/3/14", "2024.03.14", "14/03/2024", "3/14/2024", "14.03.2024", "14.3.24"),
                *("14-03-2024", "14 Mar 2024", "14-MAR-24", "March 14th, 2024", "Thu, 14 March 2024", "2024年3月14日"),
            )
        ],
        *[
            (text, MORNING)
            for text in ("2024-03-14 09:30", "2024-03-14T09:30:00", "3/14/2024 9:30 AM", "14.03.2024, 09:30:00,000")
        ],
        *[
            (text, MORNING.replace(tzinfo=UTC))
            for text in (
                *("2024-03-14T09:30:00Z", "2024-03-14T10:30:00+01:00", "2024-03-14 15:00:00+0530"),
                *("2024-03-14 09:30 UTC", "Thu, 14 Mar 2024 11:30:00 +02"),
            )
        ],
        ("20240314T093000", MORNING),
        ("14MAR2024:09:30:00", MORNING),
        ("Thu Mar 14 09:30:00 2024", MORNING),
        ("1710408600.123456789", Decimal("1710408600.123456789")),
        ("0.30000000000000004", 0.1 + 0.2),
        ("3/14/2024 12:05 am", datetime(2024, 3, 14, 0, 5)),
        ("3/14/2024 12:05 p.m.", datetime(2024, 3, 14, 12, 5)),
        ("2024-03-14 09:30:00.25", MORNING.replace(microsecond=250_000)),
        ("03/03/2024", date(2024, 3, 3)),
        ("9:30", time(9, 30)),
        ("25:10:00", timedelta(hours=25, minutes=10)),
        ("20240314", MORNING.date()),
        ("P1DT1H10M0.5S", timedelta(hours=25, minutes=10, seconds=0.5)),
        ("007", 7),
        ("-1.5e3", -1500.0),
        ("12,5", 12.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1\u00a0234", 1234),
        ("\uff11\uff12", 12),
        ("18446744073709551615", 2**64 - 1),
    ],
)
def test_spellings(read, written, expected):
    value = read(table(written))["time"].item()
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("written", "options", "expected"),
    [
        (["03/04/2024", "25/04/2024"], {}, [date(2024, 4, 3), date(2024, 4, 25)]),
        (["03/04/2024", "04/25/2024"], {}, [date(2024, 3, 4), date(2024, 4, 25)]),
        (["03/04/2024"], {"time_format": "%d/%m/%Y"}, [date(2024, 4, 3)]),
        (["20240314"], {"time_format": "%Y%m%d"}, [MORNING.date()]),
        (["14/03/24 09:30:00.5"], {"time_format": "%d/%m/%y %H:%M:%S.%f"}, [MORNING.replace(microsecond=500_000)]),
        (["0930"], {"time_format": "%H%M"}, [time(9, 30)]),
        (["2024-03-14", "2024-03-14 09:30"], {}, [datetime(2024, 3, 14), MORNING]),
        (["1710408600"], {"time_unit": "s"}, [MORNING]),
        (["1710408600000"], {"time_unit": "ms"}, [MORNING]),
        (["1710408600000000000"], {"time_unit": "ns"}, [MORNING]),
        (["1.7104086e9", "1710408600.1"], {"time_unit": "s"}, [MORNING, MORNING.replace(microsecond=100_000)]),
        (["1,500"], {"decimal_comma": True}, [1.5]),
        (["1,500"], {"decimal_comma": False}, [1500]),
        (["500", "1.500"], {"decimal_comma": True}, [500, 1500]),
        (["1.500", "2.250"], {}, [1.5, 2.25]),
    ],
)
def test_columns(read, written, options, expected):
    assert read(table(*written), **options)["time"].to_list() == expected


@pytest.mark.parametrize(
    ("written", "options"),
    [
        ("2024-03-14 09:30:00.123456789", {}),
        ("2024-03-14 09:30:00.123456789", {"time_format": "%Y-%m-%d %H:%M:%S%.f"}),
        ("1710408600.123456789", {"time_unit": "s"}),
    ],
)
def test_nanoseconds_survive(read, written, options):
    times = read(table(written), **options)["time"]
    assert (times.dtype, times.to_physical().item()) == (pl.Datetime("ns"), 1710408600123456789)


@pytest.mark.parametrize(
    ("written", "options"),
    [
        (["2024-03-14T09:00:00+01:00"], {}),
        (["2024-03-14 09:00-0800"], {}),
        (["2024-03-14T09:00:00+05:45"], {}),
        (["2024-01-14T09:00:00-03:30"], {}),
        (["2024-03-14T09:00:00+01:00", "2024-04-14T09:00:00+02:00"], {}),
        (["2024-03-14T09:00:00Z", "2024-04-14T09:00:00+01:00"], {}),
        (["03/04/2024 09:00 +0900"], {"time_format": "%d/%m/%Y %H:%M %z"}),
    ],
)
def test_a_bound_without_an_offset_is_on_the_files_own_clock(read, written, options):
    edges = read(table(*written), **options)
    assert edges["time"].dt.hour().to_list() == [9] * len(written)
    day = edges["time"].dt.date()[-1]
    assert [edges.restless.reach(max_wait=0, since=f"{day} {clock}").height for clock in ("08:59", "09:01")] == [1, 0]


def test_times_from_many_zones_are_in_utc(read):
    times = read(table("2024-03-14T09:00:00+01:00", "2024-03-14T09:00:00-05:00"))["time"]
    assert (times.dtype.time_zone, times.dt.hour().to_list()) == ("UTC", [8, 14])


def test_arrivals_are_read_together_with_departures(read):
    edges = read("from,to,departure,arrival\n1,2,03/04/2024,13/04/2024 09:30\n", arrival_time="arrival")
    assert edges.select("time", "arrival_time").row(0) == (datetime(2024, 4, 3), datetime(2024, 4, 13, 9, 30))
    with pytest.raises(rp.InputError, match="line 3, column 'arrival': 'soon'"):
        read("from,to,departure,arrival\n1,2,3,4\n1,2,3,soon\n", arrival_time="arrival")


@pytest.mark.parametrize(
    ("written", "options", "message"),
    [
        (
            ["03/04/2024"],
            {},
            "line 2.*'03/04/2024' could be day first.*time_format='%d/%m/%Y' or time_format='%m/%d/%Y'",
        ),
        (["3.3.24 1:05 pm", "3.4.24 1:05 pm"], {}, "line 3.*time_format='%d.%m.%y %I:%M %p'"),
        (["25/04/2024", "26/04/2024", "25/04/2024", "04/25/2024"], {}, "line 5.*not a date"),
        (["24-03-14"], {}, "which part is the year"),
        (["2023-02-29"], {}, "not a date"),
        (["2024-03-14 24:30"], {}, "hour that does not exist"),
        (["2024-03-14 09:30Z", "2024-03-14 09:30"], {}, "line 3.*time zone"),
        (["2024-03-14 09:30+01:07"], {}, "an offset that no time zone keeps"),
        (["2024-03-14 09:30 CET"], {}, "time_format"),
        (["2024-03-14", "2024-03-15", "45365"], {}, "line 4"),
        (["9999-01-01 00:00:00.123456789"], {}, "nanoseconds"),
        (["1", "2", "about 3"], {}, "line 4, column 'time': 'about 3' is not a number"),
        (["1", "1e999"], {}, "line 3.*not a finite time"),
        (["1.5", "2,5"], {}, "line 3.*not a number like the others"),
        (["1,500"], {}, "decimal_comma=True"),
        (["500", "1.500"], {}, "line 3.*decimal_comma=True"),
        (["1710408600000"], {"time_unit": "s"}, "check the unit"),
        (["2024-03-14"], {"time_unit": "s"}, "not a number"),
        (["03/04/24"], {"time_format": "%d/%m/%Y"}, "does not fit time_format"),
        (["03/04 09:30"], {"time_format": "%d/%m %H:%M"}, "no year"),
    ],
)
def test_messages(read, written, options, message):
    with pytest.raises(rp.InputError, match=message):
        read(table(*written), **options)
