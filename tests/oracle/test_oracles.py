"""The judges are judged too: the two oracles against each other, and the checker against paths that are wrong."""

from itertools import pairwise, permutations
from random import Random

import pytest

from oracle import brute_force, expected, subsets
from oracle.generate import draw_case
from oracle.replay import WrongAnswer, replay_arcs, replay_route
from oracle.rule import Arc, Outcome, Rule
from oracle.shapes import EASY, hamiltonian_reduction, layers

DETOUR = [("s", "a", 1), ("a", "b", 2), ("b", "a", 3), ("a", "t", 4), ("b", "t", 5), ("b", "c", 2), ("c", "t", 3)]


@pytest.mark.parametrize("shapes", [EASY, [layers]], ids=["easy", "layers"])
def test_subsets_agree_with_brute_force(shapes):
    for seed in range(200):
        rule = draw_case(Random(seed), shapes=shapes, unwanted={"walk", "static", "no_max_wait"}).rule()
        assert expected.all_outcomes(rule, subsets) == expected.all_outcomes(rule, brute_force)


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
