"""The exact reach after each vertex of an order is blocked."""

from __future__ import annotations

import numpy as np

from .._runtime.blanks import possible_ends
from .paths import Numbers, Paths
from .witnesses import Cases, ranks_of


def reach_curve(cases: Cases, known: Paths, order: Numbers) -> tuple[Numbers, Numbers]:
    """Count, for each rank, the cases that surely hold and those that may. They differ only if time ran out.

    A witness lasts until the first of its vertices is blocked, so the kernel is needed only at ranks where a case
    loses its last one.
    """
    never = len(order)
    rank = ranks_of(order, cases.n_vertices)
    holds_before = known.lifetimes(rank, never, len(cases))
    fails_from = np.zeros(len(cases), np.intp)
    np.maximum.at(fails_from, cases.of_pair, np.minimum(rank[cases.source], rank[cases.target]))
    in_a_hurry = False

    def settle(step: int) -> None:
        nonlocal in_a_hurry
        asked = (holds_before <= step) & (step < fails_from)
        paths, is_open = cases.find_paths(asked, rank <= step, in_a_hurry=in_a_hurry)
        np.maximum(holds_before, paths.lifetimes(rank, never, len(cases)), out=holds_before)
        fails_from[asked & (holds_before <= step) & ~is_open] = step
        in_a_hurry |= cases.request.query.undecided == "raise" and bool(is_open.any())

    def next_unsettled(start: int) -> int:
        unsettled_from = np.maximum(holds_before, start)
        return int(unsettled_from[unsettled_from < fails_from].min(initial=never))

    with cases.request.progress(never, "vertices") as advance:
        if not cases.request.is_overdue:
            settle(never - 1)  # in dense data most cases outlast the whole order, and one path shows it
        done = 0
        while not cases.request.is_overdue and (step := next_unsettled(done)) < never - 1:
            settle(step)
            advance(step + 1 - done)
            done = step + 1
        advance(never - done)
    possible = _count_above(np.maximum(fails_from, holds_before), never)
    return _count_above(holds_before, never), _with_unanswered(possible, cases, rank)


def _with_unanswered(possible: Numbers, cases: Cases, rank: Numbers) -> Numbers:
    """Until it is blocked, such a source may reach every other end that is not."""
    if len(cases.unanswered) == 0:
        return possible
    is_end, sources = possible_ends(cases.question, cases.n_vertices), cases.unanswered
    n_ends, n_sources, n_both = (
        _count_above(rank[which], len(possible)) for which in (is_end, sources, sources[is_end[sources]])
    )
    return n_ends if cases.request.query.merge_sources else possible + n_sources * n_ends - n_both


def _count_above(ends: Numbers, n_ranks: int) -> Numbers:
    return len(ends) - np.cumsum(np.bincount(ends, minlength=n_ranks))[:n_ranks]
