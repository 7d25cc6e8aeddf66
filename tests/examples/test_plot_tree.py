import json

import duckdb
import numpy as np
import polars as pl
import pytest

import restless_polars as rp
from examples.charts import crossings, layer_with, layers, marks, words

TREE = pl.DataFrame(
    {"source": "a", "vertex": list("bcde"), "parent": list("aabb"), "arrival": [10, 30, 20, 50], "hops": [1, 1, 2, 2]}
)
RUNS = pl.concat(TREE.head(4 - run).select(pl.lit(run, pl.UInt32).alias("run"), pl.all()) for run in range(3))


def random_tree(n, seed=0):
    """Many of its arrivals are tied, also with the parent's."""
    random, arrival, hops, rows = np.random.default_rng(seed), [0], [0], []
    for vertex in range(1, n + 1):
        parent = int(random.integers(vertex))
        arrival.append(arrival[parent] + int(random.integers(4)))
        hops.append(hops[parent] + 1)
        rows.append((0, vertex, parent, arrival[-1], hops[-1]))
    return pl.DataFrame(rows, schema=TREE.columns, orient="row")


def labels(chart):
    return layers(chart)[-1].sort("lane")["label"].to_list()


def test_each_vertex_has_a_lane_a_bar_while_it_carries_and_a_link_from_its_parent():
    chart = rp.plot.tree(TREE)
    assert labels(chart) == list("acbed")
    links = layer_with(chart, "src", "dst", "x", "lane", "to")
    assert sorted(links.rows()) == [
        ("a", "b", 10, 0, 2),
        ("a", "c", 30, 0, 1),
        ("b", "d", 20, 2, 4),
        ("b", "e", 50, 2, 3),
    ]
    assert layer_with(chart, "src", "x", "x2", "wait").rows() == [
        ("a", 10, 30, None),
        ("b", 10, 20, "10"),
        ("b", 20, 50, "40"),
    ]
    assert {*"abcde", "time", "Source a, and 4 other vertices."} <= set(words(chart))


@pytest.mark.parametrize("n", [30, 100, 600])
def test_no_lines_cross(n):
    chart = rp.plot.tree(random_tree(n, seed=n))
    assert layer_with(chart, "vertex", "lane")["lane"].sort().to_list() == list(range(n + 1))
    assert crossings(chart) == 0


def test_the_order_of_rows_does_not_show():
    tree = random_tree(40)
    assert rp.plot.tree(tree.reverse()).to_dict() == rp.plot.tree(tree).to_dict()


def test_a_deep_chain_in_one_instant_stays_near_its_time():
    chain = pl.DataFrame({"vertex": range(1, 1501)}).with_columns(source=0, parent=pl.col("vertex") - 1, hops="vertex")
    chart = rp.plot.tree(chain.with_columns(arrival=(pl.col("vertex") == 1500) * 100))
    x = layer_with(chart, "to", "x").sort("to")["x"]
    assert x.diff().min() > 0
    assert x[-2] < 1


def test_a_large_tree_names_its_source_and_targets_and_says_how_to_name_all():
    tree = random_tree(400)
    chart = rp.plot.tree(tree, targets=400)
    assert chart.height < 1450
    assert {"0", "400"} < set(labels(chart))
    assert np.diff(sorted({mark["y"] for mark in marks(chart, "text")})).min() > 10.9
    assert "max_height=4500" in chart.title.subtitle[-1]
    assert len(labels(rp.plot.tree(tree, max_height=4500))) == 401


def test_a_huge_tree_is_cut_at_a_time():
    chart = rp.plot.tree(random_tree(20_000))
    assert layer_with(chart, "vertex", "lane").height == 5_001
    assert "Only the first 5,000 to be reached are drawn." in chart.title.subtitle
    assert len(json.dumps(chart.to_dict())) < 2_000_000


@pytest.mark.parametrize("targets", [["d", "c", "z"], pl.DataFrame({"vertex": ["c", "d", "z"]})])
def test_targets_are_ringed(targets):
    chart = rp.plot.tree(TREE, targets=targets)
    assert sorted(mark["text"] for mark in marks(chart, "text") if mark["fontWeight"] == "bold") == ["c", "d"]
    assert sum(mark["fill"] == "white" for mark in marks(chart, "symbol")) == 2
    assert "Ringed: the targets, of which 1 of 3 are not shown." in chart.title.subtitle


@pytest.mark.parametrize(
    ("choice", "runs"), [({}, [0, 1, 2]), ({"run": 1}, [1]), ({"run": [0, 2], "source": "a"}, [0, 2])]
)
def test_runs_are_drawn_one_below_the_other(choice, runs):
    chart = rp.plot.tree(RUNS, **choice)
    assert [label for label in labels(chart) if "run" in label] == [f"a in run {run}" for run in runs]
    assert len(labels(chart)) == sum(5 - run for run in runs)


def test_by_default_only_the_trees_that_fit_are_drawn():
    runs = pl.concat(random_tree(30, run).with_columns(run=run) for run in range(5))
    assert "The first 2 of 5 trees. Choose others with `source` or `run`." in rp.plot.tree(runs).title.subtitle
    assert layer_with(rp.plot.tree(runs, run=range(5)), "vertex", "lane").height == 5 * 31


def test_a_run_that_infects_nobody_is_an_empty_chart():
    assert "The result has no tree for that choice of source and run." in words(rp.plot.tree(RUNS, run=7))


def test_an_undecided_source_is_counted_and_not_drawn():
    result = pl.concat([pl.DataFrame({"source": "z", "proven": False}), TREE.with_columns(proven=True)], how="diagonal")
    assert labels(rp.plot.tree(result)) == list("acbed")
    for rows in (result, result.head(1)):
        assert "Undecided, and not drawn: 1 source." in words(rp.plot.tree(rows))


@pytest.mark.parametrize("dtype", [pl.Null, pl.Int64])
def test_a_static_tree_is_drawn_by_hops(dtype):
    chart = rp.plot.tree(TREE.with_columns(arrival=pl.lit(None, dtype)))
    assert dict(layer_with(chart, "vertex", "x").rows()) == {"a": 0, "b": 1, "c": 1, "d": 2, "e": 2}
    assert "hops" in words(chart)


def test_every_kind_of_table_draws_the_same():
    for other in (TREE.lazy(), TREE.to_pandas(), TREE.to_arrow(), duckdb.connect().from_arrow(TREE.to_arrow())):
        assert rp.plot.tree(other).to_dict() == rp.plot.tree(TREE).to_dict()


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        (RUNS.drop("run"), {}, "vertex . is in one tree twice.*keep its `run`"),
        (TREE.slice(1), {}, "vertex d has a parent that is neither"),
        (TREE.with_columns(parent=pl.Series(list("dabb"))), {}, "vertex b is not one hop after"),
        (TREE.with_columns(arrival=pl.Series([10, 30, 5, 50])), {}, "vertex d has no arrival at or after"),
        (TREE, {"run": 0}, "no column 'run'"),
        (RUNS, {"run": "0"}, "`run` must be an integer"),
        (TREE, {"source": 1}, "`source` has 1 of type Int64"),
        (TREE, {"targets": [1]}, "`targets` has 1 of type Int64"),
    ],
)
def test_bad_input(result, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.plot.tree(result, **options)
