"""Paths as sets of vertices, kept as a forest so that what they have in common is held once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._tuning import ENTRIES_AT_ONCE, JUMP_BYTES, WITNESS_BYTES_PER_ROW, WITNESS_BYTES_PER_STEP

Mask = NDArray[np.bool_]
Numbers = NDArray[np.integer[Any]]

NO_VERTEX = -1


@dataclass(frozen=True, eq=False)
class Forest:
    """Node 0 is above every root, and its own parent. Whole paths are summed by jumps of doubling length."""

    parent: Numbers
    vertex: Numbers  # or NO_VERTEX, where it could not be blocked

    @cached_property
    def _jumps(self) -> list[Numbers]:
        jumps = [self.parent]
        while jumps[-1].any():
            jumps.append(jumps[-1][jumps[-1]])
        return jumps[:-1]

    def down(self, of_vertex: NDArray[Any], combine: np.ufunc, neutral: int) -> NDArray[Any]:
        """For each node, combine the values of the vertices on the way to it."""
        values = np.append(of_vertex, neutral)[self.vertex]
        for jump in self._jumps:
            combine(values, values[jump], out=values)
        return values

    def up(self, nodes: Numbers, weights: NDArray[Any] | None = None) -> NDArray[np.float64]:
        """For each node but 0, sum the weights of those of these nodes that it is on the way to."""
        sums = np.bincount(nodes, weights, len(self.parent)).astype(np.float64)
        for jump in self._jumps:
            sums += np.bincount(jump, sums, len(sums))
        return sums


@dataclass(frozen=True, eq=False)
class Paths:
    """A walk counts a vertex at each visit. That can only loosen the limits which are drawn from it."""

    case: Numbers  # per path, as are the next two
    end: Numbers
    size: Numbers  # its vertices that could be blocked
    forest: Forest

    @classmethod
    def of(cls, case: Numbers, end: Numbers, forest: Forest, n_vertices: int) -> Paths:
        return cls(case, end, forest.down(np.ones(n_vertices, np.intp), np.add, 0)[end], forest)._pruned()

    @classmethod
    def none(cls) -> Paths:
        nothing = np.empty(0, np.intp)
        return cls(nothing, nothing, nothing, Forest(np.zeros(1, np.intp), np.full(1, NO_VERTEX)))

    def __len__(self) -> int:
        return len(self.case)

    @property
    def n_bytes(self) -> int:
        """With what a pass over them takes, and a copy of those that it picks."""
        per_node = WITNESS_BYTES_PER_STEP + JUMP_BYTES * int(self.size.max(initial=0)).bit_length()
        return len(self) * WITNESS_BYTES_PER_ROW + len(self.forest.parent) * per_node

    def __add__(self, other: Paths) -> Paths:
        offset, theirs = len(self.forest.parent) - 1, other.forest.parent[1:]
        parent = np.append(self.forest.parent, theirs + offset * (theirs > 0))
        forest = Forest(parent, np.append(self.forest.vertex, other.forest.vertex[1:]))
        ends = np.append(self.end, other.end + offset)
        return Paths(np.append(self.case, other.case), ends, np.append(self.size, other.size), forest)

    def where(self, is_kept: Mask) -> Paths:
        kept = Paths(self.case[is_kept], self.end[is_kept], self.size[is_kept], self.forest)
        return kept._pruned() if 2 * len(kept) < len(self) else kept

    def without(self, is_dropped: Mask) -> Paths:
        """The same paths, without these vertices."""
        vertex = np.where(is_dropped[self.forest.vertex], NO_VERTEX, self.forest.vertex)
        return Paths.of(self.case, self.end, Forest(self.forest.parent, vertex), len(is_dropped))

    def sums(self, of_vertex: NDArray[Any]) -> NDArray[Any]:
        """For each path, over its vertices."""
        return self.forest.down(of_vertex, np.add, 0)[self.end]

    def loads(self, of_path: NDArray[Any], n_vertices: int) -> NDArray[np.float64]:
        """For each vertex, the sum over the paths that it is on."""
        sums = np.bincount(self.forest.vertex + 1, self.forest.up(self.end, of_path), n_vertices + 1)
        return sums[1:].astype(np.float64)

    def hits(self, blocked: Mask) -> Numbers:
        """Count the blocked vertices on each path."""
        return self.sums(blocked.astype(np.intp))

    def lifetimes(self, rank: Numbers, n_ranks: int, n_cases: int) -> Numbers:
        """If vertices are blocked in order of rank, find for each case how many leave it a witness."""
        of_case = np.zeros(n_cases, np.intp)
        np.maximum.at(of_case, self.case, self.forest.down(rank, np.minimum, n_ranks)[self.end])
        return of_case

    def entries(self) -> Iterator[tuple[Numbers, Numbers]]:
        """Yield each vertex of each path with its case, for some whole cases at a time."""
        parts = np.cumsum(np.bincount(self.case, self.size)) // ENTRIES_AT_ONCE
        for part in np.unique(parts[self.case]):
            is_here = parts[self.case] == part
            cases, nodes = [self.case[is_here]], [self.end[is_here]]
            while len(nodes[-1]):
                parent = self.forest.parent[nodes[-1]]
                cases.append(cases[-1][parent > 0])
                nodes.append(parent[parent > 0])
            case, vertex = np.concatenate(cases), self.forest.vertex[np.concatenate(nodes)]
            yield case[vertex != NO_VERTEX], vertex[vertex != NO_VERTEX]

    def _pruned(self) -> Paths:
        is_used = self.forest.up(self.end) > 0
        is_used[0] = True
        numbers = np.cumsum(is_used) - 1
        forest = Forest(numbers[self.forest.parent[is_used]], self.forest.vertex[is_used])
        return replace(self, end=numbers[self.end], forest=forest)
