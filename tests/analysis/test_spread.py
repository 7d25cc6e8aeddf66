from collections import Counter

import polars as pl
import pytest
from oracle.spelling import CLOCKS, IDS

import restless_polars as rp
from analysis.truth import ask, draw, reach_rows

FORK = pl.DataFrame({"src": list("aabdx"), "dst": list("bdcex"), "time": [1, 1, 3, 9, 1]})


def test_vertices_that_arrive_together_share_a_row():
    assert FORK.restless.spread("a", max_wait=2).rows() == [("a", 1, 2, 0.4), ("a", 3, 3, 0.6)]


def test_share_leaves_out_the_blocked_but_not_those_that_are_no_target():
    assert FORK.restless.spread("a", max_wait=2, blocked=["e", "unknown"], targets=["c"]).rows() == [("a", 3, 1, 0.25)]


def test_a_static_graph_has_one_row_per_source():
    assert FORK.restless.spread(time=None).rows() == [("a", None, 4, 0.8), ("b", None, 1, 0.2), ("d", None, 1, 0.2)]


def test_many_batches_join_up():
    edges = rp.generate.regular(300, 6, time_steps=20).edges
    counts = edges.restless.reach(max_wait=5).group_by("source", time="arrival").len().sort("source", "time")
    counts = counts.select("source", "time", reached=pl.col("len").cum_sum().over("source"))
    assert edges.restless.spread(max_wait=5, threads=1).drop("share").equals(counts)


@pytest.mark.parametrize("wanted", [[], ["merge_sources"], ["merge_sources", "targets", "blocked"]], ids=str)
def test_spread_counts_the_rows_of_the_brute_force(wanted):
    for seed in range(25):
        case = draw("spread", seed, wanted=wanted, instances=2)
        rule, rows = case.rule(), reach_rows(case)
        reached, steps = Counter(), []
        for (source, time), gain in sorted(Counter((source, time) for source, _, time in rows).items()):
            reached[source] += gain
            share = reached[source] / (len(rule.vertices - rule.blocked) - 1)
            time = None if case.static else CLOCKS[case.clock].time(time)
            steps.append((IDS[case.ids].write(source), time, reached[source], share))
        answer = ask(case)
        if getattr(answer["time"].dtype, "time_zone", None):
            answer = answer.with_columns(pl.col("time").dt.convert_time_zone("UTC"))
        elif answer["time"].dtype == pl.Float32:
            answer = answer.with_columns(pl.col("time").cast(pl.String).cast(pl.Float64))
        assert answer.rows() == steps, case
