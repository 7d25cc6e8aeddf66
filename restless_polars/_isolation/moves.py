"""Grow or shrink a set one vertex at a time. Each move tries vertices in order of a limit, until none left can win."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._tuning import LEAST_ROUNDS, LEAST_TRIES_PER_ROUND
from .paths import Mask, Numbers
from .trials import OutOfTime, Trial, Trials
from .witnesses import mask_of


def best_addition(
    trials: Trials, trial: Trial, shortlist: Numbers, most_gained: Numbers, *, to_beat: int, until: int
) -> tuple[int, Trial] | None:
    """Find the vertex that leaves least reach, if that is below `to_beat`. The shortlist is by falling limit."""
    best = None
    for n_tried, vertex in enumerate(shortlist):
        if trial.reach - most_gained[vertex] >= to_beat or (trials.work > until and n_tried >= LEAST_TRIES_PER_ROUND):
            break
        rival = trials.adding(trial, vertex, to_beat=to_beat)
        if rival.reach < to_beat:
            best, to_beat = (int(vertex), rival), rival.reach
    return best


def grow(
    trials: Trials, trial: Trial, choices: Numbers, count: int, *, until: int, advance: Callable[[int], None]
) -> tuple[Numbers, Trial]:
    """Add the best vertex, `count` times. Ties go to the one on most witnesses, which leads towards a cut."""
    order, shortlist = choices[:0], choices
    with suppress(OutOfTime):
        while (left := count - len(order)) > 0:
            choices, paths = choices[~trial.blocked[choices]], trials.witnesses(trial)
            most_gained, coverage = trials.most_gained(paths), trials.coverage(paths)
            shortlist = choices[np.lexsort((-coverage[choices], -most_gained[choices]))]
            spare = max(until - trials.work, 1)
            # Without the work for a round each, several vertices go in on the strength of their limits alone.
            at_once = min(left * trials.work_per_run // spare, math.ceil(count / LEAST_ROUNDS))
            if coverage[shortlist[0]] == 0 or at_once > 1:
                chosen = shortlist[: min(at_once, left) if coverage[shortlist[0]] else left]
                trial = trials.adding(trial, chosen)
            else:
                # Early rounds get more than their share, since the witnesses that they find serve the later ones.
                round_ends = trials.work + int(spare / math.sqrt(left))
                best = best_addition(trials, trial, shortlist, most_gained, to_beat=trial.reach + 1, until=round_ends)
                assert best is not None
                chosen, trial = np.array([best[0]]), best[1]
            order = np.append(order, chosen)
            advance(len(chosen))
    rest = shortlist[~trial.blocked[shortlist]][: count - len(order)]  # for which no time was left
    return np.append(order, rest), Trial(trial.blocked | mask_of(rest, len(trial.blocked)), trial.holds)


def shrink(trials: Trials, trial: Trial, size: int, *, to_beat: int, until: int) -> Trial | None:
    """Drop the vertex that is missed least, down to `size`. Give up once reach is unlikely to stay below `to_beat`."""
    while (excess := trial.size - size) > 0:
        least_lost = trials.least_lost(trial)
        members = np.flatnonzero(trial.blocked)
        members = members[np.argsort(least_lost[members], kind="stable")]
        if trials.work > until or trial.reach + excess * least_lost[members[0]] >= to_beat:
            return None
        best, least = None, to_beat
        for vertex in members:
            if trial.reach + least_lost[vertex] >= least or (best is not None and trials.work > until):
                break
            rival = trials.dropping(trial, int(vertex), to_beat=least)
            if rival.reach < least:
                best, least = rival, rival.reach
        if best is None:
            return None
        trial = best
    return trial if trial.reach < to_beat else None


def best_set(trials: Trials, trial: Trial, count: int, allowed: Mask, *, to_beat: int, until: int) -> Trial | None:
    """Branch and bound for the best `count` vertices to add. If the work lasts, no better set exists."""
    best, allowed = None, allowed.copy()
    while trials.work <= until:
        paths = trials.witnesses(trial)
        is_safe = np.zeros(len(trial.holds), np.bool_)
        is_safe[paths.case[paths.hits(allowed) == 0]] = True
        paths = paths.where(~is_safe[paths.case])
        if count == 1:
            most_gained = trials.most_gained(paths) * allowed
            shortlist = np.argsort(-most_gained, kind="stable")[: np.count_nonzero(most_gained)]
            found = best_addition(trials, trial, shortlist, most_gained, to_beat=to_beat, until=until)
            return found and found[1]
        coverage = trials.coverage(paths) * allowed
        limit = min(np.sort(coverage)[-count:].sum() + 1e-6, np.count_nonzero(trial.holds & ~is_safe))
        if trial.reach - int(limit) >= to_beat or not coverage.any():
            break
        vertex = int(coverage.argmax())
        allowed[vertex] = False
        branch = trials.adding(trial, vertex)
        if branch.reach < to_beat:
            best, to_beat = branch, branch.reach
        if better := best_set(trials, branch, count - 1, allowed, to_beat=to_beat, until=until):
            best, to_beat = better, better.reach
    return best
