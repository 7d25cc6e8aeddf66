import datetime as dt
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import restless_polars as rp
from core.samples import CHAIN, table
from restless_polars._encoding.edges import Edges
from restless_polars._options.checks import parse_table

LEAST, MOST = -(2**63), 2**63 - 1
PARIS = ZoneInfo("Europe/Paris")


def chain(times):
    times = pl.Series(times)
    return pl.DataFrame({"src": range(len(times)), "dst": range(1, len(times) + 1), "time": times})


def reached(edges, **options):
    return edges.restless.reach(0, **options)["vertex"].to_list()


def steps(dtype, start=0):
    """Times with gaps of 2 and 3 of the type's own ticks."""
    return pl.Series([start, start + 2, start + 5], dtype=dtype if dtype.is_integer() else pl.Int64).cast(dtype)


@pytest.mark.parametrize(
    ("times", "wait", "cost_type"),
    [
        (steps(pl.Int8, -128), 2, pl.Int64),
        (steps(pl.UInt32), 2.9, pl.Int64),
        (steps(pl.UInt64, 2**63 - 1), 2, pl.UInt64),
        (steps(pl.UInt64, 2**64 - 6), 2, pl.UInt64),
        (steps(pl.Int128, -(2**100)), 2, pl.Int128),
        (steps(pl.Float32, -3), 2, pl.Float64),
        (pl.Series([-0.25, -0.0, 0.5]), 0.25, pl.Float64),
        (pl.Series([Decimal("0.1"), Decimal("0.4"), Decimal("0.71")]), 0.3, pl.Decimal(38, 2)),
        (pl.Series([10**9, 2 * 10**9, 4 * 10**9]).cast(pl.Decimal(38, 18)), 10**9, pl.Decimal(38, 18)),
        (steps(pl.Date, -1), "71h", pl.Duration("us")),
        (steps(pl.Time), "2ns", pl.Duration("ns")),
        (steps(pl.Duration("ms")), dt.timedelta(microseconds=2999), pl.Duration("ms")),
        (steps(pl.Datetime("us")), np.timedelta64(2, "us"), pl.Duration("us")),
        (steps(pl.Datetime("ns", "Asia/Tokyo"), 10**18 + 1), pd.Timedelta(2, "ns"), pl.Duration("ns")),
    ],
    ids=lambda value: str(value.dtype) if isinstance(value, pl.Series) else "",
)
def test_times_keep_their_type_to_the_last_digit(times, wait, cost_type):
    edges = chain(times)
    found = edges.restless.reach(0, max_wait=wait, undecided="keep")
    assert found["arrival"].equals(times[:2], check_dtypes=True)
    assert found["bound"].equals(times[:2], check_dtypes=True)
    assert edges.restless.origins(2, max_wait=wait)["departure"].equals(times[:2], check_dtypes=True)
    assert edges.restless.paths(0, targets=2, max_wait=wait)["time"].equals(times[:2], check_dtypes=True)

    middle = edges.restless.reach(max_wait=None, since=times[1:2], until=times[1:2])
    assert middle.select("source", "vertex").rows() == [(1, 2)]
    windows = pl.DataFrame({"vertex": [0, 1], "since": times[[1, 1]], "leave_by": times[[2, 1]]})
    assert edges.restless.reach(windows, max_wait=None)["source"].to_list() == [1, 1]

    cost = edges.restless.reach(0, targets=3, max_wait=None, objective="fastest")["cost"]
    assert cost.equals((times[2:] - times[:1]).cast(cost_type), check_dtypes=True)


def test_nothing_wraps_at_the_ends_of_int64():
    edges = chain([LEAST, MOST])
    assert reached(edges, max_wait=2**64 - 2) == reached(edges, max_wait=MOST) == [1]
    assert reached(edges, max_wait=2**64 - 1) == reached(edges, max_wait=10**40) == [1, 2]
    assert reached(edges, min_wait=2**64 - 1, max_wait=None) == [1, 2]
    assert reached(edges, min_wait=2**64, max_wait=None) == [1]
    assert reached(edges, since=-(10**30), until=10**30, max_wait=None) == [1, 2]
    assert edges.restless.reach(since=MOST + 1, max_wait=None).is_empty()
    assert edges.restless.reach(until=LEAST - 1, max_wait=None).is_empty()
    assert edges.restless.origins(2, max_wait=None)["departure"].to_list() == [LEAST, MOST]
    with pytest.raises(rp.LimitError, match="Int128"):
        edges.restless.reach(0, max_wait=None, objective="fastest")
    wide = edges.cast({"time": pl.Int128}).restless.reach(0, max_wait=None, objective="fastest")
    assert wide["cost"].to_list() == [0, 2**64 - 1]


def test_the_whole_range_of_uint64_fits():
    edges = chain(pl.Series([0, 2**64 - 1], dtype=pl.UInt64))
    assert edges.restless.reach(0, max_wait=None)["arrival"].to_list() == [0, 2**64 - 1]


def test_times_too_spread_out_for_64_bits_are_refused():
    with pytest.raises(rp.LimitError, match="coarser"):
        rp.Graph(chain(pl.Series([0, 1, 2**100], dtype=pl.Int128)))


def test_a_wait_is_elapsed_time_across_a_clock_change():
    edges = chain([dt.datetime(2024, 10, day, 12, tzinfo=PARIS) for day in (26, 27)])
    assert reached(edges, max_wait="1d") == [1]
    assert reached(edges, max_wait="1d1h") == [1, 2]


def test_waits_and_times_round_inward():
    edges = chain([dt.date(2024, 1, 1), dt.date(2024, 1, 2)])
    assert reached(edges, min_wait="1ns", max_wait="47h") == [1, 2]
    assert reached(edges, min_wait="24h1ns", max_wait="47h") == reached(edges, max_wait="23h") == [1]
    assert reached(edges, max_wait=0, since=dt.datetime(2024, 1, 1, 0, 0, 1)) == []
    assert reached(edges, max_wait=None, until=dt.datetime(2024, 1, 1, 23)) == [1]


@pytest.mark.parametrize(
    "noon",
    [
        "2024-07-01 12:00:00.000000001",
        "2024-07-01T10:00:00.000000001Z",
        pd.Timestamp("2024-07-01 10:00:00.000000001", tz="UTC"),
    ],
)
def test_since_is_read_to_the_nanosecond_and_in_the_columns_zone(noon):
    start = int(dt.datetime(2024, 7, 1, 12, tzinfo=PARIS).timestamp()) * 10**9
    edges = chain(pl.Series([start, start + 1]).cast(pl.Datetime("ns", "Europe/Paris")))
    assert edges.restless.reach(since=noon, max_wait=0)["source"].to_list() == [1]
    with pytest.raises(rp.InputError, match="clock change"):
        edges.restless.reach(since="2024-10-27 02:30", max_wait=0)
    with pytest.raises(rp.InputError, match="with a time zone"):
        edges.restless.reach(since=dt.datetime(2024, 7, 1), max_wait=0)


@pytest.mark.parametrize(
    ("departs", "arrives", "scale", "wait"),
    [
        (pl.Datetime("ms"), pl.Datetime("ns"), 10**6, "2ms"),
        (pl.Date, pl.Datetime("ms"), 86_400_000, "2d"),
        (pl.Int16, pl.UInt64, 1, 2),
        (pl.Int64, pl.Float64, 1, 2),
    ],
)
def test_arrival_time_may_have_another_unit(departs, arrives, scale, wait):
    trips = table((0, 1, 1, 2 * scale), (1, 2, 4, 5 * scale - 1), (2, 3, 7, 8 * scale))
    trips = trips.cast({"time": departs, "arrival_time": arrives})
    graph = rp.Graph(trips, arrival_time="arrival_time")
    assert graph.reach(0, max_wait=wait)["arrival"].equals(trips["arrival_time"][:2], check_dtypes=True)
    assert graph.origins(2, max_wait=wait)["departure"].equals(trips["time"][:2], check_dtypes=True)


@pytest.mark.parametrize(
    ("times", "waits"),
    [
        (steps(pl.Int64), pl.Series([2, 2], dtype=pl.UInt8)),
        (steps(pl.Int64), pl.Series([2**64 - 1, None], dtype=pl.UInt64)),
        (steps(pl.Int64), pl.Series([float("inf"), 2.9])),
        (steps(pl.Int64), pl.Series([2.0, 2.9])),
        (steps(pl.Float64), pl.Series([2, None])),
        (steps(pl.Date), pl.Series(["2d", "71h"])),
        (steps(pl.Date), pl.Series([dt.timedelta(days=2), dt.timedelta(hours=71)])),
        (steps(pl.Datetime("ns")), pl.Series([2**62, 0]).cast(pl.Duration("ms"))),
    ],
)
def test_each_vertex_has_its_own_wait(times, waits):
    assert reached(chain(times), max_wait=0, vertices=pl.DataFrame({"vertex": [1, 2], "max_wait": waits})) == [1, 2]


def test_a_vertex_whose_least_wait_is_above_its_longest_passes_nothing_on():
    waits = pl.DataFrame({"vertex": [2], "min_wait": [3], "max_wait": [None]})
    assert reached(chain([0, 2, 5]), max_wait=2, vertices=waits) == [1, 2]
    assert reached(chain([0, 2, 5]), max_wait=3, vertices=waits) == [1, 2, 3]


def test_a_static_graph_has_null_times():
    edges = table(("a", "b", 9), ("b", "c", 1))
    assert edges.restless.reach("a", time=None).rows() == [("a", "b", None, 1), ("a", "c", None, 2)]
    assert edges.restless.origins("c", time=None, max_wait=None)["departure"].to_list() == [None, None]
    assert edges.restless.paths("b", time=None).select("time", "time_edge").rows() == [(None, 1)]


@pytest.mark.parametrize("dtype", [pl.Int64, pl.Datetime("us", "UTC")])
def test_an_int64_column_is_not_copied(dtype):
    frame = chain(steps(dtype))
    assert np.shares_memory(
        Edges(frame, parse_table({}), lambda: None).departures(), frame["time"].to_physical().to_numpy()
    )


def test_times_past_pythons_calendar_can_be_used_and_shown():
    edges = chain(pl.Series([0, MOST]).cast(pl.Datetime("ms")))
    assert reached(edges, max_wait=None, until=edges["time"][1:]) == [1, 2]
    assert f"1970-01-01 00:00:00 to {MOST}" in repr(rp.Graph(edges))


def test_a_wait_past_the_largest_float_is_no_limit():
    assert reached(chain([0.0, 1e308]), max_wait=2**1024 - 1) == [1, 2]


def test_since_in_the_columns_zone_is_not_mistaken_for_utc():
    edges = chain(steps(pl.Datetime("ns", "Europe/Paris")))
    assert reached(edges, max_wait=None, since="1970-01-01 00:30", until="1970-01-01T00:00Z") == [1]


@pytest.mark.parametrize(
    ("times", "bounds"),
    [
        (pl.Series([1, 2, 3]), pl.Series([Decimal("1.0"), Decimal("1.9"), Decimal("3.1")])),
        (pl.Series([1, 2, 3]), pl.Series([1, 1, 3], dtype=pl.UInt64)),
        (pl.Series([1, 2, 3]), pl.Series([1, 1, 2**64 - 1], dtype=pl.UInt64)),
        (pl.Series([1, 2, 3]).cast(pl.Date), (pl.Series([24, 47, 73]) * 3_600_000).cast(pl.Datetime("ms"))),
        ((pl.Series([47, 72, 71]) * 3_600_000).cast(pl.Datetime("ms")), pl.Series([1, 2, 3]).cast(pl.Date)),
    ],
)
def test_bounds_of_another_type_round_inward(times, bounds):
    edges = pl.DataFrame({"src": "s", "dst": ["a", "b", "c"], "time": times})
    windows = pl.DataFrame({"vertex": ["a", "b", "c"], "arrive_by": bounds})
    assert edges.restless.reach("s", max_wait=0, windows=windows)["vertex"].to_list() == ["a", "c"]


HOURS = CHAIN.with_columns(time=pl.duration(hours=pl.col("time") * 12))


@pytest.mark.parametrize(("wait", "n_reached"), [("3 days", 3), ("1 Day", 2), ("23 hours, 59 mins", 1), ("2d 24h", 3)])
def test_a_wait_in_words(wait, n_reached):
    assert HOURS.restless.reach("a", max_wait=wait).height == n_reached


def test_months_are_refused_in_words_too():
    with pytest.raises(rp.InputError, match="no fixed length"):
        HOURS.restless.reach(max_wait="2 months")


def test_a_time_past_midnight():
    reached = HOURS.restless.reach(max_wait="0s", since="24:12:00", until="36:00")
    assert reached.rows() == [("b", "c", dt.timedelta(hours=36), 1)]
