"""What `spread` and `isolate` must answer, by the brute force in `oracle`."""

from dataclasses import replace
from itertools import combinations
from random import Random

from oracle import expected
from oracle.case import Asker, Run
from oracle.generate import OBJECTIVES, draw_case


def draw(verb, seed, unwanted=(), **arguments):
    """A case with a random mix of the options that the verb takes."""
    unwanted = {*OBJECTIVES, "paths", "starts", *unwanted}
    case = draw_case(Random(f"{verb} {seed}"), verb="reach", unwanted=unwanted, **arguments)
    return replace(case, verb=verb)


def ask(case, method="auto", **controls):
    return Asker(case)(Run(method, controls))[0]


def reach_rows(case, also_blocked=()):
    rule = case.without("budget", "strategy").having(blocked=[*case.options.get("blocked", ()), *also_blocked]).rule()
    rank = expected.ranking("earliest")
    best = expected.best_outcomes(expected.all_outcomes(rule), rank)
    if case.options.get("merge_sources"):
        best = expected.merged(best, rank, rule.sources)
    return [(source, vertex, outcome.arrival) for (source, vertex), outcome in best.items()]


def mean_reach(case, also_blocked):
    return len(reach_rows(case, also_blocked)) / len(case.without("budget", "strategy").rule().sources)


def candidates(case):
    rule = case.without("budget", "strategy").rule()
    return (
        (set(case.options.get("candidates", rule.vertices - set(case.options.get("targets", ())))) & rule.vertices)
        - rule.blocked
        - (set(rule.sources) if "sources" in case.options else set())
    )


def optimum(case, budget):
    return min(mean_reach(case, chosen) for chosen in combinations(candidates(case), budget))
