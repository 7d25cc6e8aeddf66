"""`merge_sources`: a fold over the rows of each source, which holds about one batch at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernel.question import Question
from .._kernel.structs import EARLIEST_TIME
from .._records import replace
from .blanks import is_blank
from .rows import Rows


def merge_sources(batches: Iterable[Rows], question: Question) -> Rows:
    """Keep the best row of each vertex: by value, then by arrival, then by source. Blanks are left out."""
    kept: list[Rows] = []
    for batch in batches:
        pairs = batch.take(np.flatnonzero(~blank)) if (blank := is_blank(batch)).any() else batch
        kept = [_without_losers(Rows.concatenate([*kept, pairs]), question)]
    rows = kept[0]
    best, rivals, contested = _contenders(rows, question)
    merged = rows.take(best)
    if question.objective == "any":  # one source with a path settles a vertex
        rivals, contested = rivals[~merged.found[contested]], contested[~merged.found[contested]]

    value, rival_bound = merged.values(question)[contested], rows.bound[rivals]
    may_win_tie = (question.objective != "earliest") | (rows.source[rivals] < merged.source[contested])
    proven, bound = merged.proven.copy(), merged.bound.copy()
    proven[contested] &= (rival_bound > value) | ((rival_bound == value) & ~may_win_tie)
    if question.rows == "arrival" and (is_late := ~rows.found & (rows.bound == EARLIEST_TIME)).any():
        # A source without its walks may arrive at any time, and would take the row from a larger one.
        proven &= (merged.source < rows.source[is_late].min()) & (bound != EARLIEST_TIME)
    bound[contested] = np.minimum(bound[contested], rival_bound)
    return replace(merged, proven=proven, bound=bound).take(np.argsort(merged.source, kind="stable"))


def merge_with_rivals(batches: Iterable[Rows], question: Question) -> tuple[Rows, Rows]:
    """Also give the rows of other sources that may yet take a vertex from the one that leads, and the blanks."""
    unproven = []

    def noting_unproven() -> Iterator[Rows]:
        for batch in batches:
            unproven.append(batch.take(np.flatnonzero(~batch.proven)))
            yield batch

    rows = merge_sources(noting_unproven(), question)
    rivals = Rows.concatenate(unproven)
    by_vertex, may_win = np.argsort(rows.target), is_blank(rivals)
    pairs = np.flatnonzero(~may_win)
    leader = by_vertex[np.searchsorted(rows.target, rivals.target[pairs], sorter=by_vertex)]
    may_win[pairs] = ~rows.proven[leader] & (rivals.source[pairs] != rows.source[leader])
    return rows, rivals.take(np.flatnonzero(may_win))


def _without_losers(rows: Rows, question: Question) -> Rows:
    best, rivals, _ = _contenders(rows, question)
    return rows.take(np.union1d(best, rivals))


def _contenders(rows: Rows, question: Question) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """Find each group's best row, the unproven rows most likely to beat them, and the groups of those."""
    keys: list[NDArray[Any]] = [rows.target]
    if question.rows != "pair":
        keys.append(rows.hops)
    if question.rows == "arrival":
        keys.append(rows.bound)
    values = np.where(rows.found, rows.values(question), rows.bound)
    order = np.lexsort((rows.source, np.where(rows.found, rows.time, 0), values, ~rows.found, *reversed(keys)))
    starts_group = _changes([key[order] for key in keys])
    groups = np.empty(len(rows), np.intp)
    groups[order] = np.cumsum(starts_group) - 1

    unproven = np.flatnonzero(~rows.proven)
    unproven = unproven[np.lexsort((rows.source[unproven], rows.bound[unproven], groups[unproven]))]
    rivals = unproven[_changes([groups[unproven]])]
    return order[starts_group], rivals, groups[rivals]


def _changes(sorted_keys: list[NDArray[Any]]) -> NDArray[np.bool_]:
    is_first = np.ones(len(sorted_keys[0]), np.bool_)
    is_first[1:] = np.any([key[1:] != key[:-1] for key in sorted_keys], axis=0)
    return is_first
