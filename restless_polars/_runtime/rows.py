"""The kernel's answers as parallel arrays that can be cut, joined and reordered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernel.question import Question
from .._kernel.structs import Batch
from .._records import replace


class Rows(Batch):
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
        if self.sizes is not None and not np.array_equal(self.sizes["reaches"], self.sizes["reaches_bound"]):
            return False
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

    def starts(self, question: Question) -> NDArray[np.uint32]:
        return self.target if question.backward else self.source

    def values(self, question: Question) -> NDArray[Any]:
        """What the objective measures on each row."""
        if question.objective == "fewest_hops":
            return self.hops
        return self.time if self.cost is None else self.cost

    def take(self, rows: NDArray[np.integer[Any]]) -> Rows:
        """Where rows share their steps, those of one source have to stay together."""
        steps = rows
        if self.step_dst is not None:
            n_steps = self.n_steps if self.own_steps is None else self.own_steps.astype(np.int64)
            old_ends, new_ends = np.cumsum(n_steps)[rows], np.cumsum(n_steps[rows])
            steps = np.repeat(old_ends - new_ends, n_steps[rows])
            steps += np.arange(len(steps))
        arrays = self._arrays().items()
        return replace(self, **{name: array[steps if name.startswith("step_") else rows] for name, array in arrays})

    def _arrays(self) -> dict[str, Any]:
        return {field.name: array for field in fields(self) if (array := getattr(self, field.name)) is not None}
