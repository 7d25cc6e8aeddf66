"""The kernel's answers as parallel arrays that can be cut, joined and reordered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._ext.question import Answers, Question

_STEP_FIELDS = ("step_vertex", "step_departure", "step_arrival")


def question_for(question: Question, chosen: slice | NDArray[Any]) -> Question:
    """The same question for some of its sources."""
    return replace(
        question,
        sources=question.sources[chosen],
        leave_from=None if question.leave_from is None else question.leave_from[chosen],
        leave_by=None if question.leave_by is None else question.leave_by[chosen],
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Rows:
    """One entry per row, as in `Answers`. For `origins` they are in the kernel's terms, with time reversed."""

    source: NDArray[np.uint32]
    vertex: NDArray[np.uint32]
    hops: NDArray[np.uint32]
    arrival: NDArray[np.int64]
    cost: NDArray[Any] | None
    proven: NDArray[np.bool_]
    found: NDArray[np.bool_]  # False where no path is known, so that arrival and cost mean nothing
    bound: NDArray[Any]  # equals the objective's value on a proven row

    # With paths: the edges of all rows, `n_steps` to a row.
    step_vertex: NDArray[np.uint32] | None
    step_departure: NDArray[np.int64] | None
    step_arrival: NDArray[np.int64] | None

    @classmethod
    def of(cls, answers: Answers, question: Question) -> Rows:
        proven = found = np.ones(len(answers.vertex), np.bool_)
        bound = objective_values(answers, question)
        if len(answers.unproven):
            proven, found, bound = proven.copy(), found.copy(), bound.copy()
            proven[answers.unproven] = False
            found[answers.unproven] = answers.unproven_found
            bound[answers.unproven] = answers.unproven_bound
        return cls(
            source=np.repeat(question.sources, answers.row_counts),
            vertex=answers.vertex,
            hops=answers.hops,
            arrival=answers.arrival,
            cost=answers.cost,
            proven=proven,
            found=found,
            bound=bound,
            **{name: getattr(answers, name) for name in _STEP_FIELDS},
        )

    @classmethod
    def concatenate(cls, parts: Sequence[Rows]) -> Rows:
        if len(parts) == 1:
            return parts[0]
        names = parts[0]._arrays()
        return replace(parts[0], **{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})

    def __len__(self) -> int:
        return len(self.vertex)

    @property
    def n_steps(self) -> NDArray[np.int64]:
        return np.where(self.found, self.hops, 0).astype(np.int64)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._arrays().values())

    def take(self, rows: NDArray[np.integer[Any]]) -> Rows:
        steps = rows
        if self.step_vertex is not None:
            n_steps = self.n_steps
            old_ends, new_ends = np.cumsum(n_steps)[rows], np.cumsum(n_steps[rows])
            steps = np.repeat(old_ends - new_ends, n_steps[rows])
            steps += np.arange(len(steps))
        arrays = self._arrays().items()
        return replace(self, **{name: array[steps if name in _STEP_FIELDS else rows] for name, array in arrays})

    def _arrays(self) -> dict[str, Any]:
        return {field.name: array for field in fields(self) if (array := getattr(self, field.name)) is not None}


def objective_values(rows: Rows | Answers, question: Question) -> NDArray[Any]:
    if question.objective == "fewest_hops":
        return rows.hops
    return rows.arrival if rows.cost is None else rows.cost
