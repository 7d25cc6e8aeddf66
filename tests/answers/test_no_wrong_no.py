"""Graphs that are too large for brute force, where only the late techniques can settle a pair."""

from collections import Counter
from random import Random

import polars as pl
import pytest
from oracle.case import Asker, Case, Run
from oracle.integer_program import earliest_arrival
from oracle.shapes import shifts

EARLY = ["certify", "greedy", "search"]
SWITCHES = [
    {},
    {"off": EARLY, "first_budget": 1},
    {"off": ["certify", "greedy", "priced_search"], "first_budget": 1},
    {"off": [*EARLY, "repair", "prices"], "first_budget": 1},
    {"off": [*EARLY, "repair", "sweep", "must_visit"], "first_budget": 5},
]
LATE = ("repair", "packing", "far_goals", "prices", "cliques")


@pytest.mark.parametrize("wait", [1, 2, 3])
def test_a_planted_path_that_needs_everybody_is_never_refuted(wait):
    counters = Counter()
    for seed in range(4):
        rng = Random(f"{wait} {seed}")
        n_people = rng.choice((40, 70, 150))
        edges = shifts(rng, n_people, n_people * wait, wait, crowd=rng.randint(3, 7), planted=True)
        # Each person on the path has a neighbour whom nobody else meets, and only at the last moment.
        edges += [(person, 1000 + person, person * wait) for person in range(1, n_people + 1)]
        ask = Asker(Case("reach", edges, {"sources": [0], "max_wait": wait}))
        for switches in SWITCHES:
            answer, counted = ask(Run("search", {"time_limit": 0.2, "undecided": "keep"}, switches))
            counters += counted
            assert answer["vertex"].filter(answer["vertex"] > 1000).to_list() == list(range(1001, 1001 + n_people))
            assert answer.filter(pl.col("bound") > (pl.col("vertex") - 1) * wait).is_empty()
    assert counters["refuted_too_dear"], counters


def test_a_general_solver_agrees_on_where_paths_run_out():
    counters, verdicts = Counter(), Counter()
    for seed in range(10):
        rng = Random(seed)
        n_people, wait = rng.randint(16, 22), rng.choice((1, 2))
        length = n_people * wait + 4
        edges = shifts(rng, n_people, length, wait, crowd=4)
        exits = {1000 + time: time for time in range(length)}
        edges += [(rng.choice([dst for _, dst, at in edges if at == time]), door, time) for door, time in exits.items()]
        case = Case("reach", edges, {"sources": [0], "targets": list(exits), "max_wait": wait})
        answers = []
        for switches in SWITCHES:
            answer, counted = Asker(case)(Run("search", {"time_limit": None}, switches))
            answers.append(set(answer["vertex"]))
            counters += counted
        assert all(answer == answers[0] for answer in answers)
        walked = set(Asker(case.having(mode="walk"))(Run())[0]["vertex"])
        for door in [*sorted(answers[0])[-1:], *sorted(walked - answers[0])[:2]]:
            inner = [edge for edge in edges if edge[2] <= exits[door] and (edge[1] < 1000 or edge[1] == door)]
            assert (earliest_arrival(inner, 0, door, wait) is not None) == (door in answers[0])
            verdicts[door in answers[0]] += 1
    assert min(verdicts[True], verdicts[False]) >= 8, verdicts
    assert [stage for stage in LATE if not counters[stage]] == []
