"""`simulate`: every run keeps the rule, and outcomes come as often as their exact probabilities say."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from math import sqrt
from random import Random

import polars as pl
import pytest
from hypothesis import given
from oracle.case import Asker, Case, Run
from oracle.generate import draw_case
from oracle.rule import Detail
from oracle.strategies import cases, examples
from oracle.trees import chances_of_outbreaks
from oracle.verify import verify
from polars.testing import assert_frame_equal

import restless_polars as rp

RUNS = 20_000
WARD = rp.generate.ward().contacts
ON_THE_WARD = {"sources": ["p01", "n02"], "max_wait": "1h", "directed": False, "runs": 50}


@examples(300)
@given(cases(verb="simulate"))
def test_every_run_keeps_the_rule_and_a_certain_one_is_the_first_to_arrive(case):
    verify(case, Run())
    for probability in (0.08, 0.6):  # the kernel draws gaps for one, and each edge for the other
        verify(case.having(probability=probability, runs=12), Run())


def require_exact_chances(case, chances):
    """`chances` is one for all rows, or a list."""
    options, table = case.arguments(), case.table()
    by_row = chances if isinstance(chances, list) else [chances] * table.height
    probability = "chance" if isinstance(chances, list) else chances
    rows = table.with_columns(chance=pl.Series(by_row, dtype=pl.Float64)).restless.simulate(
        probability=probability, runs=RUNS, **options
    )
    outcomes = Counter(
        tuple(tuple(row.values()) for row in outbreak)
        for outbreak in rows.group_by("run").agg(pl.struct("vertex", "parent", "arrival", "hops"))["vertex"].to_list()
    )
    outcomes[()] = RUNS - outcomes.total()
    (source,) = case.rule().sources
    exact = chances_of_outbreaks(case.rule(), source, by_row.__getitem__)
    assert (+outcomes).keys() <= exact.keys(), case
    for outcome, chance in exact.items():
        assert abs(outcomes[outcome] - RUNS * chance) <= 5 * sqrt(RUNS * chance * (1 - chance)) + 3, (case, outcome)
    return len(exact)


@pytest.mark.parametrize(
    "wanted", ["undirected", "partly_directed", "lasting", "durations", "windows", "edge_id", "max_hops"]
)
def test_outcomes_match_their_exact_probabilities(wanted):
    n_outcomes, seed = 0, 0
    while n_outcomes < 120:
        rng, seed = Random(f"{wanted} {seed}"), seed + 1
        case = draw_case(
            rng, verb="simulate", wanted=[wanted], unwanted={"all_sources", "tenths", "static"}, richness=0.3
        )
        case = Case("simulate", case.edges, case.options | {"sources": case.options["sources"][:1]})
        rule = case.rule()
        if len(rule.first_row) > (9 if rule.directed else 18) or not rule.first_arcs(*rule.sources):
            continue
        # Rows that count once must agree.
        choices = rng.choice([(0, 0.3, 0.9, 1), (0.02, 0.09)])
        by_pair = [Random(f"{seed} {sorted(edge[:3])}").choice(choices) for edge in case.edges]
        by_row = [rng.choice(choices) for _ in case.edges] if "edge_id" in case.options else by_pair
        by_row = by_row if rule.directed or "edge_id" in case.options else [choices[1]] * len(by_row)
        n_outcomes += require_exact_chances(case, rng.choice((0.09, 0.5, by_row)))


def test_rows_that_count_once_are_one_trial_and_others_are_not():
    twice = [(0, 1, 5, Detail(1, ("EUR", False), id_)) for id_ in range(2)]
    overlapping = [(0, 1, 0, 1), (1, 0, 1, 2), (0, 1, 0, 1)]
    options = {"sources": [0], "max_wait": 1}
    for edges, more, n_trials in [
        (twice, {}, 1),
        (twice, {"edge_id": "id"}, 2),
        (overlapping, {"end_time": "end_time", "directed": False}, 4),
    ]:
        infected, _ = Asker(Case("simulate", edges, options | more | {"probability": 0.25, "runs": RUNS}))(Run())
        assert infected.height / RUNS == pytest.approx(1 - 0.75**n_trials, abs=0.015)


def test_some_run_infects_just_those_that_reach_names():
    for seed in range(60):
        case = draw_case(Random(seed), verb="simulate", unwanted={"lasting"}, richness=0.5)
        infected, _ = Asker(
            Case("simulate", case.edges, case.options | {"probability": 0.6, "runs": 3000}, clock=case.clock)
        )(Run())
        reached, _ = Asker(Case("reach", case.edges, case.options, clock=case.clock))(Run())
        assert set(infected.select("source", "vertex").rows()) == set(reached.select("source", "vertex").rows())


@pytest.mark.parametrize("probability", [0.05, 0.5])
def test_one_seed_gives_one_result(probability):
    options = ON_THE_WARD | {"probability": probability, "seed": 3}
    expected = WARD.restless.simulate(threads=1, **options)
    assert expected.height > 100
    noisy = pl.concat([WARD, WARD.head(500).with_columns(src="dst", dst="src")]).sample(
        fraction=1, shuffle=True, seed=0
    )
    graph, on_graph = rp.Graph(WARD, directed=False), {k: v for k, v in options.items() if k != "directed"}
    graph.between([], max_wait="1h")  # which gives its index rows
    with ThreadPoolExecutor(2) as pool:
        for other in (
            WARD.restless.simulate(threads=3, **options),
            WARD.restless.simulate(executor=pool, **options),
            noisy.restless.simulate(**options),
            WARD.with_columns(p=probability).lazy().restless.simulate(**options | {"probability": "p"}).collect(),
            pl.concat(graph.iter_batches("simulate", batch_size=7, **on_graph)),
        ):
            assert_frame_equal(other, expected)
    fewer = WARD.restless.simulate(**options | {"sources": "p01", "runs": 20})
    assert_frame_equal(fewer, expected.filter(pl.col("run") < 20, source="p01"))
    assert not WARD.restless.simulate(**options | {"seed": 4}).equals(expected)


def test_an_edge_is_tried_once_however_its_vertex_is_reached_within_an_instant():
    rng, n = Random(0), 60
    certain = [(vertex, vertex + 1) for vertex in range(n - 1)] + [tuple(rng.sample(range(n), 2)) for _ in range(n)]
    rows = [(*ends, 0, 1.0) for ends in certain] + [(vertex, n + vertex, 1, 0.5) for vertex in range(n)]
    edges = pl.DataFrame(rows, schema=["src", "dst", "time", "p"], orient="row")
    infected = edges.restless.simulate(0, probability="p", runs=2000, max_wait=1)["vertex"]
    times = infected.filter(infected >= n).value_counts()["count"]
    assert (times.len(), times.min() > 900, times.max() < 1100) == (n, True, True)
