"""The judges are judged too: the oracles against each other, and the checks against answers that are wrong."""

from itertools import pairwise, permutations
from random import Random

import polars as pl
import pytest

from oracle import brute_force, expected, subsets, sweep
from oracle.case import Case
from oracle.generate import draw_case
from oracle.judge import Judge
from oracle.replay import WrongAnswer, replay_arcs, replay_route
from oracle.rule import Arc, Outcome, Rule
from oracle.shapes import EASY, hamiltonian_reduction, layers

DETOUR = [("s", "a", 1), ("a", "b", 2), ("b", "a", 3), ("a", "t", 4), ("b", "t", 5), ("b", "c", 2), ("c", "t", 3)]


@pytest.mark.parametrize("shapes", [EASY, [layers]], ids=["easy", "layers"])
def test_subsets_agree_with_brute_force(shapes):
    for seed in range(200):
        rule = draw_case(Random(seed), shapes=shapes, unwanted={"walk", "static", "no_max_wait", "starts"}).rule()
        assert expected.all_outcomes(rule, subsets) == expected.all_outcomes(rule, brute_force)


@pytest.mark.parametrize("shapes", [EASY, [layers]], ids=["easy", "layers"])
def test_the_sweep_agrees_with_brute_force(shapes):
    for seed in range(200):
        rule = draw_case(
            Random(seed), shapes=shapes, unwanted={"walk", "motif", "static", "no_max_wait", "starts"}
        ).rule()
        assert expected.all_outcomes(rule, sweep) == expected.all_outcomes(rule, brute_force)


def test_the_reduction_decides_hamiltonian_path():
    rng, verdicts = Random(0), set()
    for _ in range(40):
        links = rng.sample(list(permutations(range(1, 6), 2)), 5)
        joined = {frozenset(link) for link in links}
        orders = permutations(range(1, 6))
        has_path = any(all(frozenset(step) in joined for step in pairwise(order)) for order in orders)
        shape = hamiltonian_reduction(links, 5, wait=2)
        assert bool(expected.reach(shape.edges, [0], max_wait=2, targets=shape.exits)) == has_path
        verdicts.add(has_path)
    assert verdicts == {True, False}


def test_a_true_path_replays():
    rule = Rule(DETOUR, ["s"], max_wait=1)
    arcs = [Arc("s", "a", 1, 1), Arc("a", "b", 2, 2), Arc("b", "c", 2, 2), Arc("c", "t", 3, 3)]
    assert replay_arcs(rule, arcs) == Outcome(departure=1, arrival=3, hops=4, waiting=2)
    assert replay_route(rule, list("sabct")) == {replay_arcs(rule, arcs)}


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ("sabat", {}),
        ("sabt", {}),
        ("sact", {}),
        ("abct", {}),
        ("sabct", {"strict": True}),
        ("sabct", {"min_wait": 1}),
        ("sabct", {"vertices": [{"vertex": "c", "max_wait": 0}]}),
        ("sabct", {"max_hops": 3}),
        ("sabct", {"min_hops": 5}),
        ("sabct", {"blocked": ["c"]}),
        ("sabct", {"targets": ["c"]}),
        ("sabct", {"since": 2}),
        ("sabct", {"until": 2}),
        ("sabct", {"sources": [{"vertex": "s", "leave_by": 0}]}),
        ("sab", {"motif": list("xyy"), "vertices": [{"vertex": v, "color": "x" if v > "a" else "y"} for v in "sab"]}),
    ],
)
def test_a_false_path_is_refused(route, options):
    rule = Rule(DETOUR, **{"sources": ["s"], "max_wait": 1} | options)
    times = {(src, dst): time for src, dst, time in DETOUR}
    arcs = [Arc(*ends, times.get(ends, 2), times.get(ends, 2)) for ends in pairwise(route)]
    with pytest.raises(WrongAnswer):
        replay_route(rule, list(route))
    with pytest.raises(WrongAnswer):
        replay_arcs(rule, arcs)


FORK = Case("reach", [(0, 1, 1), (0, 1, 2), (1, 2, 3), (1, 3, 9)], {"sources": [0], "max_wait": 2, "paths": True})
TO_1, TO_2 = (0, 1, 1, 1, [0, 1], True, 1), (0, 2, 3, 2, [0, 1, 2], True, 3)


def judge_fork(*rows):
    columns = ["source", "vertex", "arrival", "hops", "path", "proven", "bound"]
    Judge(FORK, brute_force).check(pl.DataFrame(rows, schema=columns, orient="row"))


def test_true_tables_pass():
    judge_fork(TO_1, TO_2)
    judge_fork((0, 1, 2, 1, [0, 1], False, 0), (0, 2, None, None, None, False, 3), (0, 3, None, None, None, False, 9))


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([TO_1], r"missing \[\(0, 2\)\]"),
        ([TO_1, TO_2, (0, 3, 9, 2, [0, 1, 3], True, 9)], r"not expected \[\(0, 3\)\]"),
        ([TO_2, TO_1], "out of order"),
        ([TO_1, TO_1, TO_2], "repeated"),
        ([(0, 1, 2, 1, [0, 1], True, 2), TO_2], "not the best"),
        ([(0, 1, 1, 2, [0, 1], True, 1), TO_2], "no such path"),
        ([(0, 1, 0, 1, [0, 1], False, 0), TO_2], "no such path"),
        ([TO_1, (0, 2, 3, 2, [0, 3, 2], True, 3)], "no choice of edges"),
        ([(0, 1, 2, 1, [0, 1], False, 2), TO_2], "beats the bound"),
        ([(0, 1, 1, 1, [0, 1], True, 0), TO_2], "bound is not its value"),
    ],
)
def test_a_false_table_is_refused(rows, complaint):
    with pytest.raises(WrongAnswer, match=complaint):
        judge_fork(*rows)
