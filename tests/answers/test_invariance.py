"""Changes that must leave a table exactly as it was, down to its hops and paths."""

from dataclasses import replace
from random import Random

import polars as pl
import pytest
from oracle.case import METHODS, SAME_COLUMNS, Asker, Run
from oracle.generate import draw_case, draw_run
from oracle.shapes import EASY, HARD
from oracle.spelling import CLOCKS
from oracle.verify import SIEVE_HOPS
from polars.testing import assert_frame_equal

from restless_polars._kernel.binding import BACKENDS

every_method = pytest.mark.parametrize("method", METHODS)


def samples(method, count, **arguments):
    """Yield easy and hard cases, with a run that is plain or tuned."""
    for seed in range(count):
        rng = Random(f"{method} {seed}")
        shapes, instances = (HARD if seed % 3 else EASY), rng.choice((1, 6))
        verb = {"verb": rng.choice(("chains", "cycles"))} if seed % 6 == 0 else {}
        if seed % 6 == 3:
            verb, instances = {"verb": "tree"}, 1
        case = draw_case(rng, shapes=shapes, instances=instances, wanted=["paths"], richness=0.6, **verb | arguments)
        run = draw_run(rng, method, must_finish=True) if seed % 2 else Run(method)
        yield case.for_sieve(SIEVE_HOPS) if method == "sieve" else case, run, rng


def answer(case, run, **controls):
    """Without the columns that no option names, which come from the first of the rows that count once."""
    same = case.options.get("same", [])
    named = {
        case.options.get("amount"),
        case.options.get("edge_id"),
        case.options.get("trip"),
        *([same] if isinstance(same, str) else same),
    }
    unnamed = {"row", "amount", "id", "van", *SAME_COLUMNS} - named
    return Asker(case)(replace(run, controls=run.controls | controls))[0].drop(unnamed, strict=False)


@every_method
def test_the_thread_count_changes_nothing(method):
    for case, run, _ in samples(method, 30):
        alone = answer(case, run, threads=1)
        for threads in (2, 5):
            assert_frame_equal(answer(case, run, threads=threads), alone, check_exact=True)


@every_method
def test_row_order_repeated_rows_and_self_loops_change_nothing(method):
    for case, run, rng in samples(method, 30):
        loops = [(edge[0], edge[0], *edge[2:]) for edge in rng.choices(case.edges, k=5)]
        repeats = rng.choices(case.edges, k=len(case.edges))
        edges = case.edges + ([] if "edge_id" in case.options else repeats + loops)  # ids make every row count
        rng.shuffle(edges)
        lists = {name: value[::-1] for name, value in case.options.items() if name in ("sources", "vertices")}
        assert_frame_equal(answer(replace(case.having(**lists), edges=edges), run), answer(case, run), check_exact=True)


def test_the_back_end_changes_nothing():
    for case, run, _ in samples("sieve", 20, unwanted={"walk"}):
        first, *others = (answer(case, replace(run, switches=run.switches | {"backend": name})) for name in BACKENDS)
        for other in others:
            assert_frame_equal(other, first, check_exact=True)


@every_method
def test_the_span_of_time_changes_nothing(method):
    vast = CLOCKS["vast"]
    for case, run, _ in samples(method, 20, verb="reach", unwanted={"tenths", "lasting"}):
        small, large = (answer(replace(case, clock=clock), run) for clock in ("integer", "vast"))
        scaled = small.with_columns(pl.col("arrival") * vast.step + vast.origin, pl.col("^cost$") * vast.step)
        assert_frame_equal(large, scaled, check_exact=True)


@every_method
def test_a_wait_longer_than_the_span_is_no_limit(method):
    for case, run, _ in samples(method, 15, unwanted={"tenths", "static"}):
        case = replace(case, clock="integer")
        unlimited = answer(case.having(max_wait=None), run)
        for wait in (1000, 2**63 - 1):
            assert_frame_equal(answer(case.having(max_wait=wait), run), unlimited, check_exact=True)
