import pickle

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import CHAIN, random_edges, table
from restless_polars._runtime import request

QUESTIONS = [
    ("reach", {}),
    ("reach", {"objective": "fastest", "paths": True, "undecided": "keep"}),
    ("reach", {"objective": "fewest_hops", "undecided": "keep", "merge_sources": True}),
    ("arrivals", {"max_hops": 3, "undecided": "keep"}),
    ("paths", {"objective": "least_waiting", "undecided": "keep"}),
    ("origins", {"paths": True, "mode": "walk", "max_hops": 4}),
    ("spread", {}),
    ("isolate", {"budget": 2}),
]


@pytest.mark.parametrize(("verb", "options"), QUESTIONS)
def test_full_empty_and_lazy_results_have_one_schema(verb, options):
    edges = random_edges().cast({"src": pl.Int16, "dst": pl.Int16, "time": pl.Date}).with_row_index("row")

    def ask(frame, sources=(1, 2, 3)):
        return getattr(frame.restless, verb)(sources, max_wait="5d", **options)

    full = ask(edges)
    assert full.height > 1
    assert ask(edges.clear()).schema == ask(edges, []).schema == ask(edges.lazy()).collect_schema() == full.schema
    assert_frame_equal(ask(edges.lazy()).collect(), full)
    assert_frame_equal(full.sort(full.columns[:4]), full)


def test_paths_take_the_first_matching_row_in_either_orientation():
    edges = table(
        ("c", "b", 2, 7, 0, "first"),
        ("b", "c", 2, 8, 0, "second"),
        ("a", "b", 0, 9, 0, "too early"),
        ("b", "a", 1, 6, 0, "first"),
        columns=("x", "y", "t", "hop", "hop_edge", "source"),
    )
    found = edges.restless.paths("a", targets="c", src="x", dst="y", time="t", directed=False, max_wait=1)
    assert found.columns == [
        "source",
        "vertex",
        "hop",
        "src",
        "dst",
        "time",
        "hop_edge_edge",
        "hop_edge",
        "source_edge",
    ]
    assert found.rows() == [("a", "c", 1, "a", "b", 1, 6, 0, "first"), ("a", "c", 2, "b", "c", 2, 7, 0, "first")]


def test_paths_tell_trips_apart_by_their_arrival():
    trips = table(("a", "b", 1, 9), ("a", "b", 1, 4)).with_row_index("trip")
    found = trips.restless.paths("a", arrival_time="arrival_time", max_wait=0)
    assert found.select("time", "trip", "arrival_time").rows() == [(1, 1, 4)]


def test_origins_obey_each_sources_window():
    edges = table(("a", "b", 1), ("a", "b", 2), ("a", "b", 3), ("b", "c", 4))
    windows = pl.DataFrame({"vertex": ["a", "b"], "since": [None, 5], "leave_by": [2, None]})
    assert edges.restless.origins("c", sources=windows, max_wait=3, paths=True).rows() == [
        ("c", "a", 2, 2, ["a", "b", "c"])
    ]


@pytest.mark.parametrize("motif", [["x", "y", "x"], {"x": 2, "y": 1}, pl.Series(["y", "x", "x"], dtype=pl.Categorical)])
def test_a_vertex_may_have_several_colours(motif):
    colors = pl.DataFrame({"vertex": ["a", "b", "c", "d"], "color": [["x"], ["x", "y"], ["x", None], []]})
    assert CHAIN.restless.reach(motif=motif, vertices=colors, max_wait=9).rows() == [("a", "c", 3, 2)]


@pytest.mark.parametrize(
    ("verb", "options", "group", "order"),
    [
        ("reach", {"paths": True}, ["vertex"], ["arrival"]),
        ("reach", {"objective": "fewest_hops"}, ["vertex"], ["hops", "arrival"]),
        ("reach", {"objective": "least_waiting", "paths": True}, ["vertex"], ["cost", "arrival"]),
        ("arrivals", {"max_hops": 3, "first": True}, ["vertex", "hops"], ["arrival"]),
        ("arrivals", {"max_hops": 3}, ["vertex", "hops", "arrival"], []),
    ],
)
def test_merging_keeps_the_best_source_across_batches(verb, options, group, order, monkeypatch):
    monkeypatch.setattr(request, "BATCH_BYTES", 1)
    ask, sources = getattr(rp.Graph(random_edges(time_steps=12)), verb), range(0, 30, 3)
    each = ask(sources, max_wait=1, targets=set(range(30)) - set(sources), **options)
    best = each.sort(*order, "source").unique(group, keep="first").sort("source", *group)
    assert_frame_equal(ask(sources, max_wait=1, merge_sources=True, threads=1, **options), best)


def test_a_graph_notices_each_new_wait_rule():
    graph = rp.Graph(table(("a", "b", 1), ("b", "c", 1), ("c", "d", 4)))
    slow = pl.DataFrame({"vertex": ["c"], "max_wait": [3]})
    rules = [{}, {"strict": True}, {}, {"vertices": slow}, {"min_wait": 1}, {}]
    assert [graph.reach("a", max_wait=2, **rule).height for rule in rules] == [2, 1, 2, 3, 1, 2]


def test_a_graph_can_be_pickled_and_describes_itself():
    graph = rp.Graph(CHAIN)
    expected = graph.origins(max_wait=2)
    assert_frame_equal(pickle.loads(pickle.dumps(graph)).origins(max_wait=2), expected)
    assert repr(graph).startswith("<Graph: 4 vertices (String), 3 directed edges, times 1 to 9 (Int64)")
    assert "static" in repr(rp.Graph(CHAIN, time=None))
    assert "0 vertices" in repr(rp.Graph(CHAIN.clear()))


def test_editing_a_table_afterwards_does_not_change_its_graph():
    in_polars, in_pandas = CHAIN.clone(), CHAIN.to_pandas().assign(notes=[1, "mixed", None])
    graphs = rp.Graph(in_polars), rp.Graph(in_pandas)
    in_polars[0, "time"] = in_pandas.loc[0, "time"] = -9
    for graph in graphs:
        assert graph.origins("c", max_wait=2)["departure"].to_list() == [1, 3]


def test_colours_may_be_booleans():
    staff = pl.DataFrame({"vertex": ["a", "b", "c"], "color": [True, False, False]})
    assert CHAIN.restless.reach(motif=[False, False], vertices=staff, max_wait=2).rows() == [("b", "c", 3, 1)]


def test_paths_carry_a_column_whose_name_looks_like_a_pattern():
    edges = pl.DataFrame({"src": [1], "dst": [2], "time": [1], "^a.*$": [5], "*": [6], "": [7]})
    for result in (edges.restless.paths(1, max_wait=1), edges.lazy().restless.paths(1, max_wait=1).collect()):
        assert list(result.row(0, named=True).items())[-3:] == [("^a.*$", 5), ("*", 6), ("", 7)]


@pytest.mark.parametrize(
    ("ids", "times"),
    [
        (pl.String, pl.Float64),
        (pl.Categorical, pl.Datetime("ms")),
        (pl.Float64, pl.Decimal(38, 20)),
        (pl.Decimal(9, 0), pl.UInt64),
        (pl.Int128, pl.Date),
    ],
)
def test_columns_in_use_may_have_names_that_look_like_patterns(ids, times):
    edges = pl.DataFrame({"src": ["1", "2"], "dst": ["2", "3"], "time": [1, 3], "arrival_time": [2, 4]})
    edges = edges.cast({"src": ids, "dst": ids, "time": times, "arrival_time": times})
    names = {name: f"^{name}.$" for name in edges.columns}
    renamed = edges.rename(names)
    options = {"sources": renamed[names["src"]], "since": renamed[names["time"]].head(1), "max_wait": None}
    expected = edges.restless.paths(arrival_time="arrival_time", **options).rows()
    assert len(expected) == 4
    assert renamed.restless.paths(**names, **options).rows() == expected
    assert renamed.lazy().restless.paths(**names, **options).collect().rows() == expected
