"""One question about each of many small groups of rows, which are encoded together and then solved one by one."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernel.binding import NONE, Control, WaitGraph, build_index
from .._kernel.structs import EdgeList, Waits
from .._records import replace
from .network import edge_list
from .request import Request
from .rows import Rows
from .solving import solve
from .supervisor import Supervisor
from .switches import current_experiment
from .turns import GAVE_WAY, with_second_turn

_PER_VERTEX = ("leave_since", "leave_by", "blocked", "colors")


class _Groups:
    """Each group numbers its vertices as it would alone, and so gets the very rows that it would get alone."""

    def __init__(self, request: Request, lengths: NDArray[np.int64]) -> None:
        edges, question = request.edges, request.first_turn(request.own_question)
        n_ids = len(edges.ids)
        offsets = np.repeat(np.arange(len(lengths)) * n_ids, lengths)
        keys, places = np.unique(np.append(offsets + edges.src, offsets + edges.dst), return_inverse=True)
        owner, vertex = np.divmod(keys, n_ids)
        self.vertices = vertex.astype(np.uint32)  # group by group
        self.first_vertex = np.searchsorted(owner, np.arange(len(lengths) + 1))
        self._first_row = np.append(0, np.cumsum(lengths))
        self._numbers = (np.arange(len(keys)) - self.first_vertex[owner]).astype(np.uint32)
        src, dst = self._numbers[places].reshape(2, -1)
        self._edges = edge_list(edges, (question.since, question.until))._replace(src=src, dst=dst)
        self._question, self._waits = question, request.waits
        self._is_listed = {
            name: np.isin(vertex, listed)
            for name in ("sources", "targets")
            if (listed := getattr(question, name)) is not None
        }

    def solve(self, group: int, deadline: float, control: Control) -> tuple[Rows, dict[str, int]]:
        own, rows = slice(*self.first_vertex[group : group + 2]), slice(*self._first_row[group : group + 2])
        vertices = self.vertices[own]
        edges = EdgeList._make(_part(value, rows) for value in self._edges)._replace(n_vertices=len(vertices))
        waits = Waits._make(_part(value, vertices) if _is_per_vertex(value) else value for value in self._waits)
        arrays = {name: _part(getattr(self._question, name), vertices) for name in _PER_VERTEX}
        arrays |= {name: self._numbers[own][is_listed[own]] for name, is_listed in self._is_listed.items()}
        question = replace(self._question, deadline=deadline, **arrays)
        graph = WaitGraph(build_index(edges, control), waits, control)
        found, counters = solve(graph, question, control)
        if counters[GAVE_WAY] and time.time() < deadline:
            found = with_second_turn(found, question, lambda again: solve(graph, again, control)[0])
        return found, counters


def _is_per_vertex(value: Any) -> bool:
    return isinstance(value, np.ndarray) and len(value) > 1  # a wait that holds for all has one entry


def _part(value: Any, chosen: slice | NDArray[np.uint32]) -> Any:
    return value[chosen] if isinstance(value, np.ndarray) else value


def solve_groups(request: Request, lengths: NDArray[np.int64], supervisor: Supervisor) -> tuple[Rows, list[int]]:
    """Give all rows, and how many each group has. No group is empty. They end early if the call is sure to raise."""
    groups, experiment = _Groups(request, lengths), current_experiment()
    seconds = request.query.total_time_limit

    def solve_each(control: Control) -> list[Rows]:
        parts = []
        for group in range(len(lengths)):
            rows, counters = groups.solve(group, np.inf if seconds is None else time.time() + seconds, control)
            experiment.record(counters)
            parts.append(rows)
            if request.query.undecided == "raise" and not rows.all_proven:
                break
        return parts

    parts = supervisor.run(solve_each)
    rows, heights = Rows.concatenate(parts), list(map(len, parts))
    offsets = np.repeat(groups.first_vertex[: len(parts)], heights)
    ends = {"source": groups.vertices[rows.source + offsets]}
    ends["target"] = np.where(rows.target == NONE, NONE, groups.vertices.take(rows.target + offsets, mode="clip"))
    if rows.step_dst is not None:
        ends["step_dst"] = groups.vertices[rows.step_dst + np.repeat(offsets, rows.n_steps)]
    return replace(rows, **ends), heights
