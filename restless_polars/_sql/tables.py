"""The tables that a macro hands over, in Arrow form, as Polars frames."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from .._tables.duckdb_columns import read_column
from .._tables.sql_types import field_types


@dataclass(frozen=True, eq=False)
class HandedTable:
    rows: pa.StructArray  # with the columns that may be in use
    types: dict[str, str]  # of all
    collation: str | None  # of the ids, if these are edges

    def spelling(self, name: Any) -> Any:
        """The table's own spelling of a column's name, as SQL minds no case. Any other value stays as it is."""
        if isinstance(name, list):
            return list(map(self.spelling, name))
        if not isinstance(name, str) or name in self.types:
            return name
        return next((own for own in self.types if own.lower() == name.lower()), name)

    def column(self, name: str) -> pl.Series:
        return read_column(f"column {name!r}", self.rows.field(name), self.types[name]).alias(name)

    def frame(self, names: Collection[str]) -> pl.DataFrame:
        """Read the named columns. The others are there as nulls, for messages that list or suggest columns."""
        nulls = pa.nulls(len(self.rows))
        return pl.DataFrame([self.column(name) if name in names else pl.Series(name, nulls) for name in self.types])

    def frame_as(self, names: Iterable[str]) -> pl.DataFrame:
        """Likewise, with those columns spelt as they are named."""
        spellings = {self.spelling(name): name for name in names}
        return self.frame(spellings).rename(spellings, strict=False)

    def coded(self, names: Collection[str]) -> tuple[pl.Series, list[pl.Series]] | None:
        """Distinct values, and some columns as codes into them, if they came so and have no null."""
        (sql_type, *others), columns = {self.types[name] for name in names}, list(map(self.rows.field, names))
        if (
            others
            or sql_type[:4] == "ENUM"
            or any(values.null_count or not pa.types.is_dictionary(values.type) for values in columns)
        ):
            return None
        codes = [pl.Series(name, values.indices) for name, values in zip(names, columns, strict=True)]
        return pl.Series(columns[0].dictionary), codes


class Tables:
    """What one parameter is in each question of a job. A table's rows come with the first question that has its key."""

    def __init__(self, keys: list[int], starts: NDArray[np.int64], rows: pa.StructArray, types: str) -> None:
        self.keys, self._starts, self._rows = keys, starts, rows
        self._types = {name: entry for name, entry in field_types(types).items() if not name.startswith("_restless_")}
        self.collation: str | None = None
        self._firsts = {key: question for question, key in reversed(list(enumerate(keys)))}
        self._sliced: dict[int, HandedTable] = {}

    @property
    def are_distinct(self) -> bool:
        return len(self._firsts) == len(self.keys)

    @property
    def are_the_same(self) -> bool:
        return len(self._firsts) == 1

    def __getitem__(self, question: int) -> HandedTable:
        if (key := self.keys[question]) not in self._sliced:
            self._sliced[key] = self.joined(question, question + 1)[0]
        return self._sliced[key]

    def joined(self, first: int, stop: int) -> tuple[HandedTable, NDArray[np.int64]]:
        """The tables of some questions end to end, and their lengths. Several need `are_distinct`."""
        assert stop == first + 1 or self.are_distinct
        own = self._firsts[self.keys[first]]
        starts = self._starts[own : own + stop - first + 1]
        rows = self._rows.slice(starts[0], starts[-1] - starts[0])
        return HandedTable(rows, self._types, self.collation), np.diff(starts)
