"""Wherever the time limit falls, what is reported is true, and running out of time never looks like "no"."""

from dataclasses import replace
from random import Random

import pytest
from oracle import subsets
from oracle.case import METHODS, Asker, Case, Run
from oracle.generate import LISTINGS, VERBS, draw_case, draw_run
from oracle.judge import Judge
from oracle.shapes import EASY, HARD, hamiltonian_reduction, layers
from oracle.verify import verify_methods

import restless_polars as rp

# The first is over at once. The others end the work at places that differ from run to run.
LIMITS = (1e-9, 1e-5, 1e-4)


@pytest.mark.parametrize("verb", [*VERBS, *LISTINGS])
@pytest.mark.parametrize("method", METHODS)
def test_bounds_and_unproven_paths_are_true(method, verb):
    for seed in range(9):
        rng = Random(f"{method} {verb} {seed}")
        hard = [layers] if verb in LISTINGS else HARD  # the others have too many paths to list by brute force
        case = draw_case(rng, shapes=hard if seed % 3 else EASY, verb=verb, instances=4, richness=0.7)
        run = draw_run(rng, method, must_finish=True) if seed % 2 else Run(method)
        limits = [{"time_limit": limit, "undecided": "keep"} for limit in (*LIMITS, None)]
        limits.append({"total_time_limit": rng.choice((0, 1e-3, 2e-3)), "undecided": "keep"})
        verify_methods(case, [replace(run, controls=run.controls | limit) for limit in limits], subsets)


@pytest.fixture(scope="module")
def hard_case():
    """Sides of 5 and 7 leave no Hamiltonian path, though walks get out."""
    links = [(left, right) for left in range(1, 6) for right in range(6, 13)]
    edges = hamiltonian_reduction(links, 12, wait=1).edges
    return Case("reach", edges, {"sources": [0, 1], "max_wait": 1, "max_hops": 13, "paths": True})


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_of_almost_nothing_does_leave_rows_unproven(hard_case, method):
    answer, _ = Asker(hard_case)(Run(method, {"time_limit": LIMITS[0], "undecided": "keep"}))
    Judge(hard_case, subsets).check(answer)
    assert answer.filter(source=0, vertex=13).select("proven", "arrival").rows() == [(False, None)]


@pytest.mark.parametrize("method", METHODS)
def test_the_error_carries_a_true_partial_answer(hard_case, method):
    with pytest.raises(rp.UndecidedError) as raised:
        Asker(hard_case)(Run(method, {"time_limit": LIMITS[0], "threads": 1}))
    assert not raised.value.partial["proven"].all()
    Judge(hard_case, subsets).check(raised.value.partial)
