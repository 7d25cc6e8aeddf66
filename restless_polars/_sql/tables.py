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
    is_whole: bool = True  # and no slice of a longer array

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
        nulls = pl.Series(pa.nulls(len(self.rows)))
        return pl.DataFrame([self.column(name) if name in names else nulls.alias(name) for name in self.types])

    def frame_as(self, names: Iterable[str]) -> pl.DataFrame:
        """Likewise, with those columns spelt as they are named."""
        spellings = {self.spelling(name): name for name in names}
        return self.frame(spellings).rename(spellings, strict=False)

    def coded(self, name: str) -> tuple[pl.Series, pl.Series] | None:
        """A column's distinct values and its codes into them, if it came so and has no null."""
        values, sql_type = self.rows.field(name), self.types[name]
        if not (self.is_whole and pa.types.is_dictionary(values.type)) or values.null_count or sql_type[:4] == "ENUM":
            return None
        return read_column(f"column {name!r}", values.dictionary, sql_type), pl.Series(name, values.indices)


class Tables:
    """What one parameter is in each question of a job. A table's rows come with the first question that has its key."""

    def __init__(self, keys: list[int], starts: NDArray[np.int64], rows: pa.StructArray, types: str) -> None:
        self.keys, self._starts, self._rows = keys, starts, rows
        self._types = {name: entry for name, entry in field_types(types).items() if not name.startswith("_restless_")}
        self._firsts = {key: question for question, key in reversed(list(enumerate(keys)))}

    @property
    def are_distinct(self) -> bool:
        return len(self._firsts) == len(self.keys)

    def __getitem__(self, question: int) -> HandedTable:
        first = self._firsts[self.keys[question]]
        return self.joined(first, first + 1)[0]

    def joined(self, first: int, stop: int) -> tuple[HandedTable, NDArray[np.int64]]:
        """The rows that come with some questions, end to end, and how many come with each."""
        starts = self._starts[first : stop + 1]
        rows = self._rows.slice(starts[0], starts[-1] - starts[0])
        return HandedTable(rows, self._types, len(rows) == len(self._rows)), np.diff(starts)
