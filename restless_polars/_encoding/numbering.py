"""Numbers the distinct values of some columns from 0, in sorted order, by the quickest route that suits them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Numbers = NDArray[np.uint32]
Numbering = tuple[pl.Series, list[Numbers]]  # the distinct values, and each column's numbers

_CHUNK = 1 << 18  # rows at a time, which bounds the temporary arrays and keeps them in cache


def number_values(columns: Sequence[pl.Series]) -> Numbering:
    """The columns have one type and one length, and no nulls."""
    dtype = columns[0].dtype
    if columns[0].is_empty():
        return columns[0], [np.empty(0, np.uint32) for _ in columns]
    if isinstance(dtype, pl.Categorical | pl.Enum):
        return _number_categories(columns)
    if dtype.is_integer():
        least = min(int(column.min()) for column in columns)  # type: ignore[arg-type]
        most = max(int(column.max()) for column in columns)  # type: ignore[arg-type]
        if most - least < min(2 * columns[0].len() + _CHUNK, 2**32) and least >= -(2**63) and most < 2**63:
            return _number_range(columns, least, most)
    return _number_by_join(columns)


def _chunks(column: pl.Series) -> Iterator[tuple[slice, pl.Series]]:
    for start in range(0, column.len(), _CHUNK):
        yield slice(start, start + _CHUNK), column.slice(start, _CHUNK)


def _renumber(numbers: Numbers, new_numbers: NDArray[Any]) -> None:
    for start in range(0, len(numbers), _CHUNK):
        part = numbers[start : start + _CHUNK]
        part[:] = new_numbers.take(part)


def _number_range(columns: Sequence[pl.Series], least: int, most: int) -> Numbering:
    """Integers in a small range need no hashing."""
    is_used = np.zeros(most - least + 1, np.bool_)
    numbers = [np.empty(column.len(), np.uint32) for column in columns]
    for column, column_numbers in zip(columns, numbers, strict=True):
        for rows, chunk in _chunks(column):
            offsets = chunk.cast(pl.Int64).to_numpy() - least
            is_used[offsets] = True
            column_numbers[rows] = offsets
    used = np.flatnonzero(is_used)
    if len(used) < len(is_used):
        ranks = np.empty(len(is_used), np.uint32)
        ranks[used] = np.arange(len(used), dtype=np.uint32)
        for column_numbers in numbers:
            _renumber(column_numbers, ranks)
    return pl.Series(used + least).cast(columns[0].dtype), numbers


def _number_categories(columns: Sequence[pl.Series]) -> Numbering:
    codes, numbers = number_values([column.to_physical() for column in columns])
    return _sorted(codes.cat.to(columns[0].dtype), numbers)


def _sorted(values: pl.Series, numbers: list[Numbers]) -> Numbering:
    order = values.arg_sort().to_numpy()
    ranks = np.empty(len(order), np.uint32)
    ranks[order] = np.arange(len(order), dtype=np.uint32)
    for column_numbers in numbers:
        _renumber(column_numbers, ranks)
    return values[order], numbers


def _number_by_join(columns: Sequence[pl.Series]) -> Numbering:
    values = pl.concat([column.unique().alias("id") for column in columns]).unique().sort()
    known = values.to_frame().with_row_index("number")
    joined = (column.to_frame("id").join(known, on="id", how="left", maintain_order="left") for column in columns)
    return values, [frame["number"].cast(pl.UInt32).to_numpy() for frame in joined]
