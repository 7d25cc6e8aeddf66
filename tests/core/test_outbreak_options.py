"""`windows`, contacts that last, `trip`, `sizes`, `simulate` and `tree`: their tables, types, limits and errors."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import permutations

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import with_time_limit
from restless_polars._runtime.switches import switched

CONTACTS = pl.DataFrame({"src": list("ssmm"), "dst": list("mmxy"), "time": [1, 10, 2, 11], "end_time": [3, 10, 6, 12]})
WINDOWS = pl.DataFrame({"vertex": ["m", "stranger"], "arrive_since": [2, 0], "leave_by": [None, 0]})
OWN_OPTIONS = {"sizes": {}, "simulate": {"probability": 0.8, "runs": 5}, "tree": {"targets": ["x", "y"]}, "paths": {}}


def crossings(time, end_time, dtype, end_dtype=None, **options):
    ends = {"time": pl.Series([time], dtype=dtype), "end_time": pl.Series([end_time], dtype=end_dtype or dtype)}
    contact = pl.DataFrame({"src": "a", "dst": "b", **ends})
    return contact.restless.arrivals("a", end_time="end_time", max_wait=0, max_hops=1, **options)["arrival"].to_list()


@pytest.mark.parametrize("verb", OWN_OPTIONS)
def test_frames_lazy_frames_graphs_and_executors_agree(verb):
    options = {"max_wait": 8, "windows": WINDOWS, **OWN_OPTIONS[verb]}
    expected = getattr(CONTACTS.restless, verb)(end_time="end_time", **options)
    assert expected.height
    lazy = getattr(CONTACTS.lazy().restless, verb)(end_time="end_time", **options)
    assert lazy.collect_schema() == expected.schema
    graph = pickle.loads(pickle.dumps(rp.Graph(CONTACTS, end_time="end_time")))
    with ThreadPoolExecutor(2) as pool:
        others = [lazy.collect(), getattr(graph, verb)(**options), getattr(graph, verb)(executor=pool, **options)]
    for other in [*others, pl.concat(graph.iter_batches(verb, **options))]:
        assert_frame_equal(other, expected)
    assert getattr(CONTACTS.clear().restless, verb)(end_time="end_time", **options).schema == expected.schema


def test_a_graph_forgets_the_windows_of_the_last_question():
    graph = rp.Graph(CONTACTS, end_time=None)
    asked = [graph.reach("s", max_wait=2, windows=windows)["vertex"].to_list() for windows in (None, WINDOWS, None)]
    assert asked == [["m", "x", "y"], ["m", "y"], ["m", "x", "y"]]


def test_one_line_list_serves_as_targets_and_as_windows():
    cases = pl.DataFrame({"vertex": ["m", "y"], "leave_by": [11, None], "role": "patient"})
    assert CONTACTS.restless.tree("s", targets=cases, windows=cases, max_wait=2)["arrival"].to_list() == [10, 11]
    with pytest.raises(rp.InputError, match="put the bounds in `windows`"):
        CONTACTS.restless.tree("s", targets=cases, windows=WINDOWS, max_wait=2)


def test_a_path_shows_the_crossing_and_the_rows_own_time():
    contacts = CONTACTS.rename({"time": "begins"}).with_columns(time_edge=pl.lit("own"))
    path = contacts.restless.paths("s", targets="x", time="begins", end_time="end_time", max_wait=0)
    assert path.columns[-4:] == ["time", "time_edge", "end_time", "time_edge_edge"]
    assert path.select("time", "time_edge").rows() == [(2, 1), (2, 2)]


@pytest.mark.parametrize(
    ("time", "end_time", "dtype", "every", "between"),
    [
        (-7, 7, pl.Int8, 5, [-5, 0, 5]),
        (1, 4, pl.UInt8, None, [2, 3]),
        (-(2**63), 2**63 - 1, pl.Int64, 2**62, [-(2**62), 0, 2**62]),
        (-5, 5, pl.Int64, 2**70, [0]),
        (2**64 - 9, 2**64 - 1, pl.UInt64, 5, [2**64 - 6]),
        (10**30 - 1, 10**30 + 9, pl.Int128, 4, [10**30, 10**30 + 4, 10**30 + 8]),
        (10**30 + 1, 10**30 + 9, pl.Int128, 10**25, []),
        (-0.3, 0.6, pl.Float64, 0.25, [-0.25, 0, 0.25, 0.5]),
        (0.15, 0.35, pl.Float64, 0.1, [0.2, 0.3]),
        (1e8, 1e8 + 10, pl.Float32, 3, [1e8 + 2, 1e8 + 5, 1e8 + 8]),
        (Decimal("0.05"), Decimal("0.30"), pl.Decimal(5, 2), 0.1, [Decimal("0.1"), Decimal("0.2")]),
        (date(2024, 2, 28), date(2024, 3, 1), pl.Date, None, [date(2024, 2, 29)]),
        (date(2024, 1, 1), date(2024, 1, 9), pl.Date, "1w", [date(2024, 1, 4)]),  # the epoch is a Thursday
        (datetime(1969, 12, 31, 23, 5), datetime(1970, 1, 1, 0, 5), pl.Datetime("ms"), "1h", [datetime(1970, 1, 1)]),
        (timedelta(seconds=50), timedelta(seconds=70), pl.Duration("ns"), "1m", [timedelta(minutes=1)]),
    ],
)
def test_a_contact_is_crossed_at_its_ends_and_at_the_multiples_between(time, end_time, dtype, every, between):
    assert crossings(time, end_time, dtype, every=every) == [time, *between, end_time]


def test_crossings_take_the_type_that_holds_both_ends():
    found = crossings(date(2024, 1, 1), datetime(2024, 1, 1, 13), pl.Date, pl.Datetime("ms"), every="12h")
    assert found == [datetime(2024, 1, 1, hour) for hour in (0, 12, 13)]
    assert crossings(126, 129, pl.Int8, pl.Int16) == [126, 127, 128, 129]


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((5, 4, pl.Int64), {}, rp.InputError, r"'end_time' is before 'time' .* row 0 \(4 < 5\)"),
        ((None, 5, pl.Int64), {}, rp.InputError, "'time' is null"),
        ((0.0, 1.0, pl.Float64), {}, rp.InputError, "needs `every`"),
        ((0, 9, pl.Int64), {"every": 0}, rp.InputError, "above zero"),
        ((0, 9, pl.Int64), {"every": 1.5}, rp.InputError, "between the times"),
        ((0, 9, pl.Int64), {"every": "1d"}, rp.InputError, "give a number"),
        ((date(2024, 1, 1), date(2024, 1, 3), pl.Date), {"every": "12h"}, rp.InputError, "finer type"),
        ((0, 9, pl.Int64), {"arrival_time": "end_time"}, rp.InputError, "pass None for one of them"),
        ((0, 2**62, pl.Int64), {}, rp.LimitError, "raise `every`"),
        ((-(2**63), 2**63 - 1, pl.Int64), {}, rp.LimitError, "raise it"),
        (
            (0, 10**6, pl.Int64),
            {"memory_limit": 10**7},
            rp.LimitError,
            "1000001 crossings, too many for the memory limit",
        ),
        ((1e18, 2e18, pl.Float64), {"every": 1}, rp.LimitError, "`every` is too fine"),
    ],
)
def test_a_bad_contact_is_refused(arguments, options, error, message):
    with pytest.raises(error, match=message):
        crossings(*arguments, **options)


@pytest.mark.parametrize(
    ("verb", "options", "message"),
    [
        ("reach", {"every": 2, "end_time": None}, "needs `end_time`"),
        ("reach", {"windows": pl.concat([WINDOWS, WINDOWS])}, "`windows` lists vertex 'm' a second time in row 2"),
        ("reach", {"windows": WINDOWS.with_columns(leave_by=date(2024, 1, 1))}, "'leave_by' of `windows`"),
        ("reach", {"windows": WINDOWS, "time": None, "max_wait": None}, "`windows` is about time"),
        ("reach", {"trip": "src", "time": None, "max_wait": None}, "`trip` is about time"),
        ("simulate", {"probability": 1.01}, "from 0 to 1"),
        ("simulate", {"probability": float("nan")}, "from 0 to 1"),
        ("simulate", {"probability": "time"}, r"outside 0 to 1 in 3 rows, first in row 1 \(10\)"),
        ("simulate", {"probability": "src"}, "cannot hold a `probability`"),
        ("simulate", {"probability": "chance"}, "no column 'chance'"),
        ("simulate", {"runs": 0}, "`runs` must be"),
        ("simulate", {"targets": "x"}, "takes no `targets`"),
        ("simulate", {"mode": "walk"}, "takes no `mode`"),
        ("tree", {}, "needs `targets`"),
        ("tree", {"targets": "x", "same": "dst"}, "takes no `same`"),
        ("tree", {"targets": ["x", "q"]}, "`targets` has 'q'"),
        ("tree", {"targets": "s"}, "is also a source"),
    ],
)
def test_a_bad_option_is_refused(verb, options, message):
    with pytest.raises(rp.InputError, match=message):
        getattr(CONTACTS.restless, verb)("s", **{"max_wait": 2} | options)


def test_a_graph_with_rules_between_edges_has_no_trees():
    with pytest.raises(rp.InputError, match="`simulate` takes no `trip`"):
        rp.Graph(CONTACTS, trip="src").simulate("s", max_wait=2)


@pytest.mark.parametrize("never", [0, -0.0, 5e-324])
def test_nothing_spreads_without_a_chance(never):
    assert CONTACTS.restless.simulate(probability=never, runs=50, max_wait=9).is_empty()


def test_runs_come_in_batches_however_many_they_are():
    options = {"runs": 2**31, "max_wait": 2, "memory_limit": 10**7}
    assert next(rp.Graph(CONTACTS).iter_batches("simulate", "s", batch_size=3, **options))["run"].max() == 2
    with pytest.raises(rp.LimitError, match="`runs`"):
        CONTACTS.restless.simulate("s", **options)


def test_which_targets_count():
    def tree(targets, **options):
        return CONTACTS.restless.tree("s", targets=targets, max_wait=2, **options)["vertex"].to_list()

    assert tree(["s", "x"]) == tree(["x", "q"], missing="ignore") == ["m", "x"]
    assert tree(["m", "x"], blocked="x") == tree(["x", "q"], vertices=pl.DataFrame({"vertex": ["q", "s"]})) == []


def pigeonholes(n):
    """Each of n + 1 targets needs one of n go-betweens to itself."""
    rows = [edge for hole in range(n) for t in range(n + 1) for edge in ((-1, hole, 9 * t), (hole, n + t, 9 * t))]
    return pl.DataFrame(rows, schema=["src", "dst", "time"], orient="row"), range(n, 2 * n + 1)


@with_time_limit(0.05)
def test_an_undecided_tree_is_no_missing_one(limit):
    edges, targets = pigeonholes(30)
    options = {"sources": [-1, 0], "targets": targets, "max_wait": 1, "time_limit": limit}
    with switched(off=["branching"]):
        kept = edges.restless.tree(undecided="keep", **options)
        with pytest.raises(rp.UndecidedError, match="1 of the sources") as raised:
            edges.restless.tree(**options)
    assert kept.row(0) == (-1, None, None, None, None, False)
    assert kept.filter(source=0, proven=True).height == kept.height - 1 == 31
    assert_frame_equal(raised.value.partial, kept)


@with_time_limit(0.02)
def test_undecided_sizes_have_bounds(limit):
    n = 14
    rows = [(*pair, time) for pair in permutations(range(n), 2) for time in range(n + 2)] + [(1, n, n + 1)]
    edges = pl.DataFrame([(-1, 0, 0), *rows], schema=["src", "dst", "time"], orient="row")
    options = {"sources": -1, "max_wait": 1, "time_limit": limit, "method": "search"}
    with switched(off=["prices", "priced_search", "tighten", "blockers", "packing", "far_goals"]):
        kept = edges.restless.sizes(undecided="keep", **options)
        with pytest.raises(rp.UndecidedError) as raised:
            edges.restless.sizes(**options)
    assert kept.filter(~pl.col("proven")).rows() == [(-1, n, 0, False, n + 1, 0), (n, 0, 0, False, 0, 1)]
    assert_frame_equal(raised.value.partial, kept)


def test_sizes_hold_no_pairs():
    n = 2000
    chain = pl.DataFrame({"src": range(n), "dst": range(1, n + 1), "time": range(n)})
    sizes = chain.restless.sizes(max_wait=1, memory_limit=1000 * n, threads=2)
    assert sizes.rows() == [(vertex, n - vertex, vertex) for vertex in range(n + 1)]


def test_a_vehicle_that_shuttles_for_long_takes_no_link_per_pair_of_calls():
    n = 50_000
    legs = pl.select(time=pl.int_range(n)).with_columns(src=pl.col("time") % 2, dst=1 - pl.col("time") % 2, trip=0)
    legs = pl.concat([legs, pl.DataFrame({"time": n + 9, "src": 1, "dst": 2, "trip": 0})], how="vertical_relaxed")
    for mode in ("path", "walk"):
        reached = legs.restless.reach(0, trip="trip", max_wait=0, mode=mode, memory_limit=500 * n)
        assert reached.rows() == [(0, 1, 0, 1), (0, 2, n + 9, 2)]


def test_nan_is_no_trip():
    legs = pl.DataFrame({"src": list("abb"), "dst": list("bcd"), "time": [0, 9, 9], "trip": [float("nan")] * 2 + [1]})
    assert legs.restless.reach("a", trip="trip", max_wait=1)["vertex"].to_list() == ["b"]
