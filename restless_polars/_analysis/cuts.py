"""Sets of vertices that do much together and little alone: all the ways out of a source, or into a group."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .trials import Trial, Trials
from .witnesses import Mask, Numbers, Paths, mask_of

LARGEST_CUT = 32
_ROUNDS_PER_VERTEX = 4


def first_hops(trials: Trials, budget: int) -> Iterator[Numbers]:
    """Yield the neighbours of all the sources together, then of each, fewest first, as far as the budget goes."""
    cases = trials.cases
    if cases.request.query.sources is None:
        return  # it is cheaper to block the source itself
    one_hop = replace(cases.question, min_hops=1, max_hops=1, motif=None, wanted=None, paths=False)
    rows = cases.request.solve(one_hop)
    source, neighbour = (column[cases.is_candidate[rows.vertex]] for column in (rows.source, rows.vertex))
    sources, counts = np.unique(source, return_counts=True)
    if len(sources) > 1 and len(together := np.unique(neighbour)) <= budget:
        yield together
    for which in np.argsort(counts, kind="stable")[: np.count_nonzero(counts <= budget)]:
        yield neighbour[source == sources[which]]


def busiest_group(trials: Trials, trial: Trial, is_tried: Mask) -> tuple[int, Mask] | None:
    """Find the untried vertex with most blame for cases beyond it, and those cases, for one source.

    Whatever lies behind a narrow passage shares its vertices, on however many detours it is seen.
    """
    cases, paths = trials.cases, trials.witnesses(trial)
    pair = cases.pair_of[paths.case[paths.path]]
    is_inner = (paths.vertex != cases.source[pair]) & (paths.vertex != cases.target[pair])
    paths = Paths(paths.case, paths.path[is_inner], paths.vertex[is_inner])
    blame = trials.blame(paths) * ~is_tried
    vertex = int(blame.argmax())
    if blame[vertex] == 0:
        return None
    group = paths.case[paths.path[paths.vertex == vertex]]
    if not cases.request.query.merge_sources:
        source = cases.source[cases.pair_of[group]]
        group = group[source == np.bincount(source).argmax()]
    return vertex, mask_of(group, len(cases))


def cut_off(trials: Trials, trial: Trial, group: Mask, limit: int, *, until: float) -> Numbers | None:
    """Find a few vertices that end many of a group's cases: hit their witnesses, ask for new ones, and start again.

    The cut is of real paths, so an edge at the wrong time, which a cut of the static graph would pay for, is free.
    """
    trial = Trial(trial.blocked, group)
    n_rounds = largest = 0
    while trials.work <= until and n_rounds <= _ROUNDS_PER_VERTEX * (largest + 2):
        cut = _hitting_set(trials, trials.witnesses(trial), limit)
        if len(cut) == 0:
            return None
        n_known = len(trials.known)
        left = trials.adding(trial, cut)
        if len(trials.known) == n_known:
            return cut if left.reach < trial.reach else None
        n_rounds, largest = n_rounds + 1, max(largest, len(cut))
    return None


def _hitting_set(trials: Trials, paths: Paths, limit: int) -> Numbers:
    """Take the vertex with most blame, while that is more than the one case that any target has."""
    cases, cut = trials.cases, []
    is_source = mask_of(cases.source[cases.pair_of[paths.case]], cases.n_vertices)
    while len(cut) < limit:
        blame = trials.blame(paths) * ~is_source
        vertex = int(blame.argmax())
        if blame[vertex] < 1 + 1e-6:
            break
        cut.append(vertex)
        paths = paths.avoiding(mask_of(vertex, cases.n_vertices))
    return np.array(cut, np.intp)
