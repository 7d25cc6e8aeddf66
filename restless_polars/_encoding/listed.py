"""The vertices that an option lists, as numbers."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._options.quantities import Quantity
from .._tables.frames import Frame, collected
from .._tables.series import first_row, refuse_gaps
from .bounds import Limit
from .edges import Edges
from .ids import is_among
from .numbering import distinct_keys


class Listed:
    """The vertices that an option lists, row by row."""

    def __init__(self, option: str, value: Frame | pl.Series, edges: Edges) -> None:
        self.label = f"`{option}`"
        self.frame = None if isinstance(value, pl.Series) else collected(value)
        self.written: pl.Series = value if self.frame is None else self.frame["vertex"]  # type: ignore[assignment]
        refuse_gaps(f"column 'vertex' of {self.label}", self.written, "drop those rows")
        self.ids = edges.ids.comparable(self.label, self.written)
        self.numbers = edges.ids.look_up(self.ids)
        self.is_known = self.numbers >= 0
        self._n_vertices = len(edges.ids)

    def has_any(self, columns: tuple[str, ...]) -> bool:
        return self.frame is not None and any(name in self.frame for name in columns)

    def limit(self, name: str, option: Quantity | None = None) -> Limit:
        column = self.frame[name] if self.frame is not None and name in self.frame else None
        return Limit(f"`{name}`", option, column, f"column {name!r} of {self.label}")

    def per_vertex(self, per_row: Any, elsewhere: Any, dtype: Any) -> NDArray[Any]:
        values = np.full(self._n_vertices, elsewhere, dtype)
        values[self.numbers[self.is_known]] = per_row[self.is_known] if isinstance(per_row, np.ndarray) else per_row
        return values

    def mask(self) -> NDArray[np.bool_]:
        return self.per_vertex(True, False, np.bool_)

    def distinct(self) -> NDArray[np.uint32]:
        return distinct_keys(self.numbers[self.is_known]).astype(np.uint32)

    def is_among(self, others: Listed | None) -> NDArray[np.bool_]:
        """Whether each is in the edges or in another list."""
        if others is None or others.ids.is_empty() or self.is_known.all():
            return self.is_known
        return self.is_known | is_among(self.ids, others.ids)

    def refuse_repeats(self, fix: str) -> None:
        is_surely_distinct = np.count_nonzero(self.mask()) == self.ids.len()
        if not is_surely_distinct and self.ids.n_unique() < self.ids.len():
            row = first_row(~self.ids.is_first_distinct())
            raise InputError(f"{self.label} lists vertex {self.written[row]!r} a second time in row {row}; {fix}")
