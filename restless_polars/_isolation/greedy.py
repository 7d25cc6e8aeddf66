"""The greedy strategy: block the best vertex again and again, then trade vertices for sets that do better."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from .._tuning import (
    ANSWERS_TO_GROW,
    ANSWERS_TO_IMPROVE,
    CUTS_DIVISOR,
    EXCHANGE_DIVISOR,
    FIRST_HOPS_DIVISOR,
    LARGEST_EXCHANGE,
    LEAST_STEPS_TO_IMPROVE,
    ORDERING_DIVISOR,
    SMALL_IMPROVEMENT_ANSWERS,
    STEPS_TO_CUT,
    STEPS_TO_GROW,
    STEPS_TO_IMPROVE,
    UPSTREAM_DIVISOR,
)
from .cuts import busiest_group, cut_off, first_hops
from .moves import best_set, grow, shrink
from .orders import by_degree, degrees
from .paths import Numbers
from .trials import OutOfTime, Trial, Trials


def choose(trials: Trials, budget: int) -> Numbers:
    """Return the vertices to block, best first. If time runs out, they are the best so far."""
    cases, one_answer = trials.cases, trials.work
    to_grow = max(STEPS_TO_GROW, ANSWERS_TO_GROW * one_answer)
    choices = by_degree(degrees(cases.request), cases.is_candidate)

    with cases.request.progress(2 * budget, "choices") as advance:
        order, grown = grow(trials, trials.start, choices, budget, until=to_grow, advance=advance)
        best = grown
        with suppress(OutOfTime):
            for better in _improve(trials, grown, choices[:budget], one_answer) if budget < len(choices) else ():
                best = better
        if best is grown:
            advance(budget)
            return order

        # Put the better set in order, and spend what it leaves of the budget.
        members, until = choices[best.blocked[choices]], trials.work + to_grow // ORDERING_DIVISOR
        order, best = grow(trials, trials.start, members, best.size, until=until, advance=advance)
        rest, _ = grow(trials, best, choices, budget - best.size, until=until, advance=advance)
    return np.append(order, rest)


def _improve(trials: Trials, best: Trial, busiest: Numbers, one_answer: int) -> Iterator[Trial]:
    """Yield the best set after each stage."""
    budget = len(busiest)
    yield (best := min(best, trials.adding(trials.start, busiest, to_beat=best.reach), key=lambda trial: trial.reach))
    least = LEAST_STEPS_TO_IMPROVE * min(budget, LARGEST_EXCHANGE)
    work = min(max(2 * trials.work + SMALL_IMPROVEMENT_ANSWERS * one_answer, least), STEPS_TO_IMPROVE)
    work = max(work, ANSWERS_TO_IMPROVE * one_answer)
    if budget > 1 and best.reach:
        until = trials.work + work // FIRST_HOPS_DIVISOR
        for cut in first_hops(trials, budget):
            if trials.work > until:
                break
            yield (best := _trade(trials, best, cut, budget, until=until))
        until = trials.work + max(work // CUTS_DIVISOR, STEPS_TO_CUT)
        yield (best := _trade_for_cuts(trials, best, budget, until=until))
        yield (best := _move_upstream(trials, best, budget, until=trials.work + work // UPSTREAM_DIVISOR))
    yield _exchange(trials, best, budget, until=trials.work + work // EXCHANGE_DIVISOR)


def _trade(trials: Trials, best: Trial, cut: Numbers, budget: int, *, until: int) -> Trial:
    """Block the cut as well, and give up the vertices that are then missed least, if that lowers the reach."""
    return shrink(trials, trials.adding(best, cut), budget, to_beat=best.reach, until=until) or best


def _trade_for_cuts(trials: Trials, best: Trial, budget: int, *, until: int) -> Trial:
    def least_coverage() -> float:
        """With less, not even a whole budget of such vertices makes up for the one that is missed least."""
        return max(float(trials.least_lost(best)[best.blocked].min()) / budget, 1)

    is_tried, threshold = np.zeros_like(best.blocked), least_coverage()
    while trials.work <= until and (found := busiest_group(trials, best, is_tried, threshold)):
        vertex, group = found
        is_tried[vertex] = True
        # A cut that leans on the vertices already chosen may not fit beside them, where one that stands alone does.
        for base in (best, trials.start):
            if (cut := cut_off(trials, base, group, budget, until=until)) is None:
                break
            if (traded := _trade(trials, best, cut, budget, until=until)) is not best:
                best = traded
                threshold = least_coverage()
                break
    return best


def _move_upstream(trials: Trials, best: Trial, budget: int, *, until: int) -> Trial:
    """Try to do the job of each vertex that shields much with a cut nearer the sources, which shields more."""
    shielded = trials.least_lost(best)
    for vertex in np.argsort(-shielded, kind="stable")[: np.count_nonzero(shielded > 1)]:
        if trials.work > until:
            break
        if best.blocked[vertex]:
            without = trials.dropping(best, vertex)
            cut = cut_off(trials, without, without.holds & ~best.holds, budget, spare_targets=True, until=until)
            if cut is not None:
                best = _trade(trials, best, cut, budget, until=until)
    return best


def _exchange(trials: Trials, best: Trial, budget: int, *, until: int) -> Trial:
    """Put the best one, two, three... vertices in place of those missed least. Replacing them all gives the optimum."""
    count = 1
    while best.reach and count <= min(budget, LARGEST_EXCHANGE):
        kept = trials.start
        if count < budget:
            if not (rest := shrink(trials, best, budget - count, to_beat=kept.reach + 1, until=until)):
                break
            kept = rest
        allowed = trials.cases.is_candidate & ~kept.blocked
        better = best_set(trials, kept, count, allowed, to_beat=best.reach, until=until)
        best = better or best
        if not better or count == budget:
            count += 1
    return best
