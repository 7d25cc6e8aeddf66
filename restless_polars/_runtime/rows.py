"""The kernel's answers as parallel arrays that can be cut, joined and reordered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernel.question import Question

_STEP_FIELDS = ("step_dst", "step_departure", "step_arrival", "step_row")


@dataclass(frozen=True, kw_only=True, eq=False)
class Rows:
    """The columns of `restless_batch`, with `proven`, `found` and `bound` always there."""

    source: NDArray[np.uint32]
    target: NDArray[np.uint32]
    hops: NDArray[np.uint32]
    time: NDArray[np.int64]  # the last arrival, or going backward the first departure
    cost: NDArray[Any] | None
    start: NDArray[np.uint32] | None = None
    chain: NDArray[np.uint32] | None = None
    parent: NDArray[np.uint32] | None = None
    proven: NDArray[np.bool_]
    found: NDArray[np.bool_]  # False where no path is known, so that time and cost mean nothing
    bound: NDArray[Any]  # equals the objective's value on a proven row

    # With paths: the edges of all rows, `n_steps` to a row.
    step_dst: NDArray[np.uint32] | None
    step_departure: NDArray[np.int64] | None
    step_arrival: NDArray[np.int64] | None
    step_row: NDArray[np.uint32] | None = None
    own_steps: NDArray[np.uint32] | None = None  # rows that share their steps can be joined, but not taken apart
    step_back: NDArray[np.uint32] | None = None

    sizes: NDArray[Any] | None = None  # of `binding.SIZE`, in place of any row

    @classmethod
    def of(cls, columns: dict[str, Any], question: Question) -> Rows:
        rows = cls(**columns)
        values = rows.values(question)
        if columns["proven"] is not None:
            return replace(rows, bound=rows.bound.astype(values.dtype, copy=False))
        always = np.ones(len(rows), np.bool_)
        return replace(rows, proven=always, found=always, bound=values)

    @classmethod
    def concatenate(cls, parts: Sequence[Rows]) -> Rows:
        if len(parts) == 1:
            return parts[0]
        names = parts[0]._arrays()
        return replace(parts[0], **{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})

    def __len__(self) -> int:
        return len(self.target)

    @property
    def all_proven(self) -> bool:
        if self.sizes is not None:
            return np.array_equal(self.sizes["reaches"], self.sizes["reaches_bound"])
        return bool(self.proven.all())

    @property
    def n_steps(self) -> NDArray[np.int64]:
        return np.where(self.found, self.hops, 0).astype(np.int64)

    @property
    def first_steps(self) -> NDArray[np.int64]:
        """Where the steps of each known path begin."""
        n_steps = self.n_steps[self.found]
        return np.cumsum(n_steps) - n_steps

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._arrays().values())

    def decoding_bytes(self, question: Question) -> int:
        n_steps = 0 if self.step_dst is None else len(self.step_dst)
        return len(self) * question.bytes_per_row + n_steps * question.bytes_per_step

    def values(self, question: Question) -> NDArray[Any]:
        """What the objective measures on each row."""
        if question.objective == "fewest_hops":
            return self.hops
        return self.time if self.cost is None else self.cost

    def take(self, rows: NDArray[np.integer[Any]]) -> Rows:
        assert self.own_steps is None
        steps = rows
        if self.step_dst is not None:
            n_steps = self.n_steps
            old_ends, new_ends = np.cumsum(n_steps)[rows], np.cumsum(n_steps[rows])
            steps = np.repeat(old_ends - new_ends, n_steps[rows])
            steps += np.arange(len(steps))
        arrays = self._arrays().items()
        return replace(self, **{name: array[steps if name in _STEP_FIELDS else rows] for name, array in arrays})

    def _arrays(self) -> dict[str, Any]:
        return {field.name: array for field in fields(self) if (array := getattr(self, field.name)) is not None}
