"""Sets of vertices that do much together and little alone: all the ways out of a source, or into a group."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._tuning import (
    BALANCING_ROUNDS,
    CONGESTION_POWER,
    CUT_ROUNDS_PER_VERTEX,
    MOST_DETOURS,
    MOST_SWEPT,
    SWEPT_PER_VERTEX,
)
from .paths import Mask, Numbers, Paths
from .trials import Trial, Trials
from .witnesses import mask_of, ranks_of


def first_hops(trials: Trials, budget: int) -> Iterator[Numbers]:
    """Yield the neighbours of all the sources together, then of each, fewest first, as far as the budget goes."""
    cases = trials.cases
    if cases.request.query.sources is None:
        return  # it is cheaper to block the source itself
    one_hop = replace(cases.question, min_hops=1, max_hops=1, motif_length=0, colors=None, targets=None)
    rows = cases.request.solve(replace(one_hop, paths=False, shares_steps=False))
    is_kept = np.isin(rows.target, np.flatnonzero(cases.is_candidate))
    source, neighbour = rows.source[is_kept], rows.target[is_kept]
    sources, counts = np.unique(source, return_counts=True)
    if len(sources) > 1 and len(together := np.unique(neighbour)) <= budget:
        yield together
    for which in np.argsort(counts, kind="stable")[: np.count_nonzero(counts <= budget)]:
        yield neighbour[source == sources[which]]


def busiest_group(trials: Trials, trial: Trial, is_tried: Mask, least_coverage: float) -> tuple[int, Mask] | None:
    """Find the untried vertex with most coverage of cases beyond it, and those cases, for one source.

    Whatever lies behind a narrow passage shares its vertices, on however many detours it is seen.
    """
    cases, paths = trials.cases, trials.witnesses(trial)
    held = cases.pair_of[np.unique(paths.case)]
    as_ends = np.bincount(np.append(cases.source[held], cases.target[held]), minlength=cases.n_vertices)
    coverage = (trials.coverage(paths) - as_ends * cases.is_candidate) * ~is_tried
    vertex = int(coverage.argmax())
    if coverage[vertex] < least_coverage:
        return None
    group = paths.case[paths.hits(mask_of(vertex, cases.n_vertices)) > 0]
    group = group[(cases.source[cases.pair_of[group]] != vertex) & (cases.target[cases.pair_of[group]] != vertex)]
    if len(group) == 0:  # only walks that pass their own ends
        return None
    if not cases.request.query.merge_sources:
        source = cases.source[cases.pair_of[group]]
        group = group[source == np.bincount(source).argmax()]
    return vertex, mask_of(group, len(cases))


def cut_off(
    trials: Trials, trial: Trial, group: Mask, limit: int, *, spare_targets: bool = False, until: int
) -> Numbers | None:
    """Find a few vertices that end many of a group's cases: cut their witnesses, ask for new ones, and start again.

    The cut is of real paths, so an edge at the wrong time, which a cut of the static graph would pay for, is free.
    """
    cases, members = trials.cases, np.flatnonzero(group)
    is_spared = mask_of(cases.source[cases.pair_of[members]], cases.n_vertices)
    is_spared[cases.target[cases.pair_of[members]]] |= spare_targets
    # A cut that is too large is tried as well: the detours round it may show a smaller one.
    n_swept = min(SWEPT_PER_VERTEX * limit, MOST_SWEPT)
    sample = Trial(trial.blocked, mask_of(members[:: max(len(members) // (2 * n_swept), 1)], len(cases)))
    n_rounds = largest = 0
    with trials.narrowed_to(sample):
        _find_detours(trials, sample, is_spared, min(limit, MOST_DETOURS), until=until)
        while trials.work <= until and n_rounds <= CUT_ROUNDS_PER_VERTEX * (largest + 2):
            cut, n_known = _narrowest_cut(trials, trials.known, is_spared, n_swept), len(trials.known)
            if len(cut) == 0:
                break
            trials.adding(sample, cut)
            if len(trials.known) == n_known:
                return cut if len(cut) <= limit else None
            n_rounds, largest = n_rounds + 1, max(largest, min(len(cut), limit))
    return None


def _find_detours(trials: Trials, trial: Trial, is_spared: Mask, count: int, *, until: int) -> None:
    """Close the main route from end to end, and then the next. Cuts would get round one place on it at a time."""
    for _ in range(count):
        coverage = trials.coverage(trials.witnesses(trial)) * ~is_spared
        if coverage.max() <= 1 or trials.work > until:
            break
        trial = trials.adding(trial, np.flatnonzero(coverage > coverage.max() / 2))


def _narrowest_cut(trials: Trials, paths: Paths, is_spared: Mask, limit: int) -> Numbers:
    """Find the set that ends most cases per vertex if there are no other witnesses; none if it is not worth trying."""
    paths = paths.without(is_spared)
    if not paths.size.any():
        return paths.case[:0]
    load = _balanced_load(trials, paths)
    order = np.argsort(-load, kind="stable")[: min(limit, np.count_nonzero(load))]
    lifetimes = paths.lifetimes(ranks_of(order, len(load)), len(order), len(trials.cases))
    n_ended = np.cumsum(np.bincount(lifetimes[np.unique(paths.case)], minlength=len(order))[: len(order)])
    size = int(np.argmax(n_ended / np.arange(1, len(order) + 1))) + 1

    # Passages of one width have the same load, and one of them is enough.
    paths, cut = paths.where(lifetimes[paths.case] < size), mask_of(order[:size], len(load))
    trials.charge(paths, passes=size)
    for vertex in order[:size][::-1]:
        cut[vertex] = False
        cut[vertex] = not paths.hits(cut).all()
    return np.flatnonzero(cut) if np.count_nonzero(cut) < n_ended[size - 1] else order[:0]


def _balanced_load(trials: Trials, paths: Paths) -> NDArray[np.float64]:
    """Each case sends a unit of flow over its witnesses, shunning busy vertices. What stays busy has no way round."""
    trials.charge(paths, passes=BALANCING_ROUNDS)
    _, case = np.unique(paths.case, return_inverse=True)
    flow = np.ones(len(paths))
    for _ in range(BALANCING_ROUNDS):
        flow /= np.bincount(case, flow)[case]
        busy = paths.loads(flow, trials.cases.n_vertices)
        flow /= (paths.sums(busy**CONGESTION_POWER) + 1e-9) ** (1 / CONGESTION_POWER)
    return busy.round(6)  # so that rounding errors break no ties
