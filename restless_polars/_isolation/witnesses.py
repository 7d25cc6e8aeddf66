"""Exact reach under any set of blocked vertices, from the paths seen so far and as few new ones as it takes.

A *case* is what reach counts: a source and a vertex that it reaches, or under `merge_sources` just the vertex. A path
is a *witness* of its case for as long as none of its vertices is blocked. Only cases that have lost every witness go
back to the kernel.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._runtime.blanks import is_blank, leaving_blanks
from .._runtime.request import Request
from .._runtime.rows import Rows
from .._runtime.solving import hurried, ready_to_hurry
from .._tuning import WITNESS_BYTES_PER_ROW, WITNESS_BYTES_PER_STEP
from .paths import NO_VERTEX, Forest, Mask, Numbers, Paths


def mask_of(numbers: Numbers | int, size: int) -> Mask:
    mask = np.zeros(size, np.bool_)
    mask[numbers] = True
    return mask


def ranks_of(order: Numbers, n_vertices: int) -> Numbers:
    """Each vertex's place in the order. Those that are not in it come last."""
    rank = np.full(n_vertices, len(order))
    rank[order] = np.arange(len(order))
    return rank


class Cases:
    """The cases with nothing more blocked, and the way to ask the kernel about some of them again."""

    def __init__(self, request: Request, candidates: Mask | None = None) -> None:
        question = request.question
        self.request = request
        self.n_vertices = len(request.edges.ids)
        self._blocked = np.zeros(self.n_vertices, np.bool_) if question.blocked is None else question.blocked
        self.is_candidate = ~self._blocked if candidates is None else candidates & ~self._blocked
        if request.query.sources is not None:
            self.is_candidate[question.starts] = False
        if request.query.targets is not None and candidates is None:
            self.is_candidate[question.targets] = False  # they are what is to be protected
        self.question = replace(
            leaving_blanks(question),
            objective="any",
            paths=True,
            shares_steps=True,
            bytes_per_row=WITNESS_BYTES_PER_ROW,
            bytes_per_step=WITNESS_BYTES_PER_STEP,
        )

        rows = request.solve(self.question)
        is_pair = ~is_blank(rows)
        self.unanswered = rows.source[~is_pair]  # sources that have no cases here, though they may reach any vertex
        self.source, self.target = rows.source[is_pair], rows.target[is_pair]  # per pair
        self._keys = self._keys_of(rows)[is_pair]
        self.of_pair: Numbers = np.arange(len(self.source))  # the case of each pair
        self.pair_of = self.of_pair  # a pair of each case
        if request.query.merge_sources:
            _, self.pair_of, self.of_pair = np.unique(self.target, return_index=True, return_inverse=True)
        self.first_paths = Paths.none()
        if not request.is_overdue:  # putting them in order takes as long as finding them did
            self.first_paths = self._paths_of(rows, rows.found, self.of_pair[rows.found[is_pair]])
        request.hold(len(rows) * WITNESS_BYTES_PER_ROW)
        request.require(self.first_paths.n_bytes)

    def __len__(self) -> int:
        return len(self.pair_of)

    def find_paths(self, asked: Mask, blocked: Mask, *, in_a_hurry: bool = False) -> tuple[Paths, Mask]:
        """Return witnesses for the asked cases that still hold, and the cases that the time limit left open."""
        pairs = np.flatnonzero(asked[self.of_pair])
        pairs = pairs[~blocked[self.source[pairs]] & ~blocked[self.target[pairs]]]
        if len(pairs) == 0:
            return Paths.none(), np.zeros(len(self), np.bool_)
        question = self.question.for_starts(mask_of(self.source[pairs], self.n_vertices)[self.question.starts])
        targets = np.flatnonzero(mask_of(self.target[pairs], self.n_vertices)).astype(np.uint32)
        question = replace(question, blocked=self._blocked | blocked, targets=targets)
        rows = self.request.solve(hurried(ready_to_hurry(question)) if in_a_hurry else question)

        # Sources share one list of targets, so there are also rows that nobody asked for.
        keys, asked_keys = self._keys_of(rows), self._keys[pairs]
        places = np.searchsorted(asked_keys, keys).clip(max=len(pairs) - 1)
        is_asked, cases = asked_keys[places] == keys, self.of_pair[pairs[places]]
        paths = self._paths_of(rows, is_asked & rows.found, cases[is_asked & rows.found])
        is_open = mask_of(cases[is_asked & ~rows.found], len(self))
        is_open[self.of_pair[pairs[mask_of(rows.source[is_blank(rows)], self.n_vertices)[self.source[pairs]]]]] = True
        return paths, is_open & ~mask_of(paths.case, len(self))

    def _keys_of(self, rows: Rows) -> NDArray[np.uint64]:
        return rows.source.astype(np.uint64) << np.uint64(32) | rows.target

    def _paths_of(self, rows: Rows, is_kept: Mask, cases: Numbers) -> Paths:
        """The nodes are 0, then the sources, then the steps."""
        assert rows.step_dst is not None
        assert rows.own_steps is not None
        assert rows.step_back is not None
        sources, owner = np.unique(rows.source, return_inverse=True)
        steps = 1 + len(sources) + np.arange(len(rows.step_dst))
        parent = np.where(rows.step_back > 0, steps - rows.step_back, 1 + np.repeat(owner, rows.own_steps))
        vertex = np.append(sources, rows.step_dst).astype(np.intp)
        forest = Forest(
            np.append(np.zeros(1 + len(sources), np.intp), parent),
            np.append(NO_VERTEX, np.where(self.is_candidate[vertex], vertex, NO_VERTEX)),
        )
        ends = len(sources) + np.cumsum(rows.own_steps, dtype=np.intp)
        return Paths.of(cases, ends[is_kept], forest, self.n_vertices)
