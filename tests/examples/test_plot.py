import json
import subprocess
import sys
from datetime import datetime, timedelta
from uuid import UUID

import altair as alt
import duckdb
import numpy as np
import polars as pl
import pytest

import restless_polars as rp
from examples.charts import CHAIN, crossings, layer_with, layers, marks, tree_of, words


def every_chart(edges, sources=None, **options):
    graph = rp.Graph(edges)
    sources = edges["src"].head(1) if sources is None else sources
    return alt.vconcat(
        rp.plot.spread(graph.spread(sources, **options)),
        rp.plot.isolate(graph.isolate(sources, budget=1, **options)),
        rp.plot.paths(graph.paths(sources, **options)),
        rp.plot.reach(graph.reach(sources, **options)),
        rp.plot.tree(tree_of(graph, sources, **options)),
    ).resolve_scale(color="independent")


def test_spread_draws_a_line_for_each_source():
    _, lines = layers(rp.plot.spread(CHAIN.restless.spread([1, 3], max_wait=5)))
    steps = lines.filter(pl.col("x").is_between(10, 16)).select("name", "x", "y")
    assert sorted(steps.rows()) == [("1", 10, 1), ("1", 12, 2), ("1", 16, 3), ("3", 16, 1)]
    assert lines.filter(pl.col("x") < 10)["y"].to_list() == [0, 0]


def test_a_source_that_is_cut_off_still_counts_in_the_mean():
    results = {
        name: CHAIN.restless.spread([1, 3], max_wait=5, blocked=ids) for name, ids in {"a": [], "b": [2]}.items()
    }
    _, lines = layers(rp.plot.spread(results))
    assert dict(lines.group_by("name").agg(pl.max("y")).rows()) == {"a": 2.0, "b": 0.5}


def test_isolate_starts_from_the_unblocked_reach():
    chart = rp.plot.isolate(CHAIN.restless.isolate(1, budget=1, max_wait=5), unblocked=3)
    assert layers(chart)[0].select("x", "y", "vertex").rows() == [(0, 3, ""), (1, 0, "2")]


def plan(vertices, reached):
    return pl.DataFrame({"vertex": vertices, "reached": reached}).with_row_index("rank", offset=1)


def test_isolate_names_the_vertices_of_every_plan_below_their_ranks():
    chart = rp.plot.isolate({"one": plan(["a", "b"], [6.0, 2.0]), "two": plan(["c", "d"], [7.0, 2.0])}, unblocked=8)
    at = {mark["text"]: mark for mark in marks(chart, "text")}
    assert at["a"]["x"] == at["c"]["x"] < at["b"]["x"] == at["d"]["x"]
    assert chart.height < at["a"]["y"] == at["b"]["y"] == at["one"]["y"] < at["c"]["y"] == at["two"]["y"]
    assert abs(at["one: 2 (25% left)"]["y"] - at["two: 2 (25% left)"]["y"]) > 10


def test_isolate_turns_names_that_would_touch_and_says_when_it_drops_them():
    long = plan([f"account {n}" for n in range(60)], np.arange(60.0)[::-1])
    for n_ranks, angles in [(5, [0] * 5), (30, [270] * 30), (60, [])]:
        chart = rp.plot.isolate(long.head(n_ranks))
        assert [mark.get("angle", 0) for mark in marks(chart, "text") if "account" in mark["text"]] == angles
    assert "named in plans of up to 50" in chart.title.subtitle[0]


def test_long_ids_keep_the_ends_that_tell_them_apart():
    assert "accounts/…counts/17" in words(rp.plot.isolate(plan(["accounts/" * 5 + "17"], [1.0])))


def test_paths_share_lanes_only_while_they_are_the_same():
    # The earliest way to c is too early to go on to d.
    edges = pl.DataFrame({"src": list("abbc"), "dst": list("bccd"), "time": [1, 2, 4, 7]})
    chart = rp.plot.paths(edges.restless.paths("a", max_wait=3))
    labels = layer_with(chart, "lane", "label", "bold").sort("lane")
    assert labels.select("label", "bold").rows() == [("a", 0), ("b", 1), ("c", 0), ("d", 1), ("c", 1)]


def test_paths_do_not_cross_and_their_labels_do_not_touch():
    chart = rp.plot.paths(rp.generate.ward().contacts.restless.paths("p01", max_wait="5m", directed=False))
    names = [mark["y"] for mark in marks(chart, "text") if mark["align"] == "left"]
    assert len(names) > 29
    assert np.diff(sorted(names)).min() >= 11
    assert crossings(chart) == 0


def test_a_chain_within_one_instant_does_not_look_like_a_fan():
    chart = rp.plot.paths(CHAIN.with_columns(time=5).restless.paths(1, max_wait=0))
    assert layer_with(chart, "lane", "to", "x").sort("lane")["x"].diff().min() > 0
    assert layers(chart)[1].is_empty()


def test_waits_are_drawn_to_scale_and_once():
    cuts, bars, arrows, *_ = layers(rp.plot.paths(CHAIN.restless.paths(1, max_wait=5)))
    assert (cuts.height, arrows.height) == (0, 3)
    assert bars.select("src", "wait").rows() == [("2", "2"), ("3", "4")]
    short, long = bars["x2"] - bars["x"]
    assert long == pytest.approx(2 * short)


def test_idle_spells_are_cut_so_that_waits_stay_visible():
    much_later = CHAIN.with_columns(pl.col("src", "dst") + 10, pl.col("time") + 10**6)
    chart = rp.plot.paths(pl.concat([CHAIN, much_later]).restless.paths([1, 11], max_wait=5))
    cuts, bars, *_ = layers(chart)
    widths = (bars["x2"] - bars["x"]).to_numpy()
    assert cuts.height == 1
    assert widths.min() > 50
    assert widths / widths[0] == pytest.approx([1, 2, 1, 2])
    assert {"10", "16", "1000012", "1000016"} <= set(words(chart))


def test_a_wait_starts_when_the_trip_ends():
    trips = CHAIN.with_columns(end=pl.col("time") + 1)
    result = trips.restless.paths(1, max_wait=5, arrival_time="end")
    assert layers(rp.plot.paths(result, arrival_time="end"))[1]["wait"].to_list() == ["1", "3"]


def test_the_matrix_has_the_pairs_of_reach_and_of_origins():
    pairs = [("1", "2"), ("1", "3"), ("2", "3"), ("3", "4")]
    for result in (CHAIN.restless.reach(max_wait=2), CHAIN.restless.origins(max_wait=2)):
        assert sorted(layers(rp.plot.reach(result))[0].select("row", "column").rows()) == pairs


@pytest.mark.parametrize(("order", "columns"), [("reach", "432"), ("id", "234"), ([3, 9, 2], "324")])
def test_the_matrix_follows_the_order(order, columns):
    assert f"{columns}to vertex" in "".join(words(rp.plot.reach(CHAIN.restless.reach(max_wait=5), order=order)))


def test_the_matrix_names_every_vertex_of_a_side_or_none():
    for n, n_names in [(90, 90), (91, 0)]:
        star = pl.DataFrame({"src": "hub", "dst": [f"leaf {each}" for each in range(n)], "time": 1})
        drawn = words(rp.plot.reach(star.restless.reach(max_wait=1)))
        assert sum(word.startswith("leaf") for word in drawn) == n_names
    assert "to 91 vertices" in drawn


def test_ties_in_the_matrix_follow_the_rows():
    edges = pl.DataFrame({"src": list("abab"), "dst": list("wxyz"), "time": 1})
    assert "wyxzto vertex" in "".join(words(rp.plot.reach(edges.restless.reach(max_wait=1))))


def test_cells_take_a_column_of_the_result_by_either_name():
    result = CHAIN.restless.reach(max_wait=5)
    assert rp.plot.reach(result, color="hops").to_dict() == rp.plot.reach(result, cells="hops").to_dict()
    assert set(layers(rp.plot.reach(result, cells="hops"))[0]["value"]) == {1, 2, 3}


def test_an_undecided_pair_does_not_look_unreachable():
    result = pl.DataFrame(
        {"source": 1, "vertex": [2, 3], "arrival": [5, None], "hops": [1, None], "proven": [True, False]}
    )
    reachable, undecided = layers(rp.plot.reach(result))
    assert (reachable["column"].to_list(), undecided["column"].to_list()) == (["2"], ["3"])


def test_large_results_make_small_charts_that_say_so():
    n = 700
    source, vertex = np.divmod(np.arange(n * n), n)
    pairs = pl.DataFrame({"source": source, "vertex": vertex, "arrival": source + 7 * vertex, "hops": 1})
    pairs = pairs.filter(pl.col("source") != pl.col("vertex"))
    curves = pairs.select("source", time="arrival", reached=pl.int_range(1, pl.len() + 1).over("source"))
    edges = pairs.select("source", "vertex", hop=1, src="source", dst="vertex", time="arrival")
    matrix, spread, paths = rp.plot.reach(pairs), rp.plot.spread(curves), rp.plot.paths(edges)

    assert set(layers(matrix)[0]["share"]) == {1.0}
    assert layers(rp.plot.reach(pairs.head(500)))[0].height == 500
    assert layers(spread)[1]["y"].max() == n - 1
    assert "The first 40 of 489,300 paths" in paths.title.subtitle[0]
    assert max(len(json.dumps(chart.to_dict())) for chart in (matrix, spread, paths)) < 2_000_000
    with pytest.raises(alt.MaxRowsError):
        alt.Chart(pairs).mark_point().to_dict()


@pytest.mark.parametrize(
    ("convert", "label"),
    [
        (lambda ids: ids.cast(pl.UInt64) + 2**63, "9223372036854775810"),
        (lambda ids: ids.cast(pl.Int128), "2"),
        (lambda ids: ids.cast(pl.String).str.zfill(3), "002"),
        (lambda ids: ids.cast(pl.String) + ',"é', '2,"é'),
        (lambda ids: ids.cast(pl.String).cast(pl.Categorical), "2"),
        (lambda ids: ids.cast(pl.String).cast(pl.Enum(list("4321"))), "2"),
        (lambda ids: pl.Series([UUID(int=each << 120) for each in ids], dtype=pl.Object), "02000000-0000"),
        (lambda ids: pl.Series([UUID(int=each << 120).bytes for each in ids]), "02000000-0000"),
    ],
)
def test_every_id_type(convert, label):
    edges = CHAIN.with_columns(src=convert(CHAIN["src"]), dst=convert(CHAIN["dst"]))
    assert any(word.startswith(label) for word in words(every_chart(edges, max_wait=None)))


TIME = pl.col("time")
MINUTES = pl.lit(datetime(2025, 3, 30, 0, 48)) + pl.duration(minutes=TIME)


@pytest.mark.parametrize(
    ("time", "axis_title", "wait"),
    [
        (TIME.cast(pl.UInt8), "time", "4"),
        (TIME + 2**62, f"time after {2**62 + 10}", "4"),
        (TIME / 10, "time", "0.4"),
        (TIME.cast(pl.Decimal(10, 2)), "time", "4.00"),
        (TIME.cast(pl.Date), "time, from 1970-01-11", "4d"),
        (MINUTES.dt.time(), "time", "4m"),
        (pl.duration(hours=TIME), "time (hours)", "4h"),
        (MINUTES.dt.cast_time_unit("ms"), "time, from 2025-03-30", "4m"),
        (MINUTES.dt.replace_time_zone("Asia/Tokyo"), "time, from 2025-03-30 (Asia/Tokyo)", "4m"),
        (MINUTES.dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/Paris"), "time, from 2025-03-30 (UTC)", "4m"),
        ((TIME + 10**18).cast(pl.Datetime("ns")), "time (nanoseconds after 2001-09-09 01:46:40.000000010)", "4ns"),
    ],
)
def test_every_time_type(time, axis_title, wait):
    assert {axis_title, wait} <= set(words(every_chart(CHAIN.with_columns(time=time), max_wait=None)))


def test_clock_labels_are_in_the_columns_zone():
    edges = CHAIN.with_columns(time=MINUTES.dt.replace_time_zone("Asia/Tokyo"))
    assert "01:00" in words(rp.plot.spread(edges.restless.spread(1, max_wait=timedelta(minutes=5))))


def test_static_graphs_are_drawn_by_hops():
    graph = rp.Graph(CHAIN.drop("time"), time=None)
    assert "hops" in words(rp.plot.paths(graph.paths(1)))
    assert "hops" in words(rp.plot.reach(graph.reach()))


@pytest.mark.parametrize("time", [TIME, MINUTES])
def test_empty_results(time):
    charts = every_chart(CHAIN.with_columns(time=time), sources=[], max_wait=None)
    assert words(charts).count("The result is empty.") == 5


@pytest.mark.parametrize("verb", ["spread", "paths", "reach"])
def test_sql_lazy_and_pandas_results_draw_the_same(verb):
    con = duckdb.connect()
    rp.register(con)
    result, draw = getattr(CHAIN.restless, verb)(max_wait=5), getattr(rp.plot, verb)
    for other in (con.sql(f"FROM restless_{verb}('CHAIN', max_wait := 5)"), result.lazy(), result.to_pandas()):
        assert draw(other).to_dict() == draw(result).to_dict()


@pytest.mark.parametrize(
    ("plot", "verb", "options", "message"),
    [
        ("spread", "reach", {}, "no column 'time'.*result of `spread`"),
        ("spread", "spread", {"y": "hops"}, "`y` must be"),
        ("isolate", "reach", {"unblocked": "3"}, "`unblocked`"),
        ("paths", "paths", {"max_paths": 0}, "`max_paths`"),
        ("paths", "paths", {"arrival_time": "end"}, "no column 'end'"),
        ("reach", "reach", {"color": "hop"}, "did you mean 'hops'"),
        ("paths", "paths", {"max_height": 10}, "`max_height`"),
        ("tree", "reach", {}, "no column 'parent'"),
        ("reach", "reach", {"color": "role"}, "no column 'role'.*pass `vertices`"),
        ("reach", "reach", {"color": "hops", "cells": "hops"}, "`color` names a column of `vertices`"),
        ("reach", "reach", {"order": "size"}, "`order` must be"),
        ("reach", "reach", {"order": ["x"]}, "none of the ids"),
    ],
)
def test_bad_arguments(plot, verb, options, message):
    with pytest.raises(rp.InputError, match=message):
        getattr(rp.plot, plot)(getattr(CHAIN.restless, verb)(max_wait=5), **options)


def test_without_altair_the_error_names_the_extra():
    script = "import sys; sys.modules['altair'] = None; from restless_polars import *; plot.reach(None)"
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert "with its `plot` extra" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize("verb", ["chains", "cycles", "paths"])
def test_each_chain_and_each_start_is_a_path_of_its_own(verb):
    edges = pl.DataFrame({"src": list("aabc"), "dst": list("bbca"), "time": [1, 5, 9, 9]})
    starts = pl.DataFrame({"source": ["a", "a"], "leave_since": [0, 5], "leave_by": [1, 5]})
    found = getattr(edges.restless, verb)(**{"starts": starts} if verb == "paths" else {"sources": "a"}, max_wait=9)
    bars = pl.read_csv(rp.plot.paths(found).layer[1].data.values.encode())
    assert set(bars.select("src", "wait").rows()) == {("b", 8), ("b", 4)}
