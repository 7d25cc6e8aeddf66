"""Numbers the distinct values of some columns from 0, in sorted order, by the quickest route that suits them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._tuning import FEW_ROWS, FEW_TEXTS, ROWS_PER_CHUNK

Numbers = NDArray[np.uint32]
Poll = Callable[[], None]  # called now and then, and raises to stop the work
Numbering = tuple[pl.Series, list[Numbers]]  # the distinct values, and each column's numbers

_SHARED = 2**32 - 1  # marks a slot of a hash table that several keys want


def number_values(columns: Sequence[pl.Series], poll: Poll) -> Numbering:
    """The columns have one type and one length, and no nulls."""
    dtype = columns[0].dtype
    if columns[0].is_empty():
        return columns[0], [np.empty(0, np.uint32) for _ in columns]
    if isinstance(dtype, pl.Categorical | pl.Enum):
        return _number_categories(columns, poll)
    if dtype.is_integer():
        least = min(int(column.min()) for column in columns)  # type: ignore[arg-type]
        most = max(int(column.max()) for column in columns)  # type: ignore[arg-type]
        if most - least < min(2 * columns[0].len() + ROWS_PER_CHUNK, 2**32) and least >= -(2**63) and most < 2**63:
            return _number_range(columns, least, most, poll)
    by_fingerprint = _number_by_fingerprint(columns, poll) if columns[0].len() >= FEW_ROWS else None
    return by_fingerprint or _number_by_sorting(columns)


def examples(columns: Sequence[pl.Series], numbers: Sequence[Numbers], count: int) -> pl.Series:
    """For each number, a value that has it."""
    n_rows = columns[0].len()
    rows = np.empty(count, np.int64)
    for position, column_numbers in enumerate(numbers):
        for start in range(0, n_rows, ROWS_PER_CHUNK):
            part = column_numbers[start : start + ROWS_PER_CHUNK]
            rows[part] = np.arange(len(part)) + (position * n_rows + start)
    return pl.concat(columns, rechunk=False).gather(rows).rechunk()


def _chunks(column: pl.Series, poll: Poll) -> Iterator[tuple[slice, pl.Series]]:
    for start in range(0, column.len(), ROWS_PER_CHUNK):
        poll()
        yield slice(start, start + ROWS_PER_CHUNK), column.slice(start, ROWS_PER_CHUNK)


def renumber(numbers: Numbers, new_numbers: NDArray[Any]) -> None:
    for start in range(0, len(numbers), ROWS_PER_CHUNK):
        part = numbers[start : start + ROWS_PER_CHUNK]
        part[:] = new_numbers.take(part)


def _number_range(columns: Sequence[pl.Series], least: int, most: int, poll: Poll) -> Numbering:
    """Integers in a small range need no hashing."""
    is_used = np.zeros(most - least + 1, np.bool_)
    numbers = [np.empty(column.len(), np.uint32) for column in columns]
    for column, column_numbers in zip(columns, numbers, strict=True):
        for rows, chunk in _chunks(column, poll):
            offsets = chunk.cast(pl.Int64).to_numpy() - least
            is_used[offsets] = True
            column_numbers[rows] = offsets
    used = np.flatnonzero(is_used)
    if len(used) < len(is_used):
        _ranked(used, len(is_used), numbers)
    return pl.Series(used + least).cast(columns[0].dtype), numbers


def _number_categories(columns: Sequence[pl.Series], poll: Poll) -> Numbering:
    codes, numbers = number_values([column.to_physical() for column in columns], poll)
    return _sorted(codes.cat.to(columns[0].dtype), numbers)


def number_codes(columns: list[Numbers], words: pl.Series, poll: Poll) -> Numbering:
    """The columns have places in `words`, which are distinct, and are changed in place."""
    is_used = np.zeros(words.len(), np.bool_)
    for codes in columns:
        for start in range(0, len(codes), ROWS_PER_CHUNK):
            poll()
            is_used[codes[start : start + ROWS_PER_CHUNK].astype(np.intp)] = True
    used = np.flatnonzero(is_used)
    order = used[words.filter(is_used).arg_sort().to_numpy()]
    return words[order], _ranked(order, words.len(), columns)


def _ranked(order: NDArray[Any], count: int, numbers: list[Numbers]) -> list[Numbers]:
    ranks = np.empty(count, np.uint32)
    ranks[order] = np.arange(len(order), dtype=np.uint32)
    for column_numbers in numbers:
        renumber(column_numbers, ranks)
    return numbers


def _sorted(values: pl.Series, numbers: list[Numbers]) -> Numbering:
    order = values.arg_sort().to_numpy()
    return values[order], _ranked(order, len(order), numbers)


def _number_by_fingerprint(columns: Sequence[pl.Series], poll: Poll) -> Numbering | None:
    """Hash each value once, and then work on 64-bit keys. None in the rare case that two values share one."""
    dtype = columns[0].dtype
    is_exact = dtype.is_integer() and dtype not in (pl.Int128, pl.UInt128)

    def fingerprints(values: pl.Series) -> pl.Series:
        return values.cast(pl.UInt64, wrap_numerical=True) if is_exact else values.hash()

    keys = [fingerprints(column) for column in columns]
    distinct = distinct_keys(np.concatenate([distinct_keys(column_keys.to_numpy()) for column_keys in keys]))
    table = _PerfectHash(distinct, np.arange(len(distinct), dtype=np.uint32))
    numbers = [np.empty(column.len(), np.uint32) for column in columns]
    for column_numbers in numbers:
        for rows, chunk in _chunks(keys.pop(0), poll):
            column_numbers[rows] = table.look_up(chunk.to_numpy())
    if is_exact:
        return _sorted(pl.Series(distinct).cast(dtype, wrap_numerical=True), numbers)

    values = examples(columns, numbers, len(distinct))
    for column, column_numbers in zip(columns, numbers, strict=True):
        if not all(chunk.equals(values[column_numbers[rows]]) for rows, chunk in _chunks(column, poll)):
            return None
    return _sorted(values, numbers)


def distinct_keys(keys: NDArray[Any]) -> NDArray[Any]:
    keys = np.sort(keys)  # NumPy's vectorised sort beats hashing
    return np.append(keys[:1], keys[1:][keys[1:] != keys[:-1]])


class _PerfectHash:
    """Looks up keys that are known to be there, so a key alone in its slot needs no comparison.

    The keys that share a slot, about one in five, go to a smaller table with another multiplier. Numbering text by a
    cast to `Enum` would take two to five times as long.
    """

    def __init__(self, keys: NDArray[np.uint64], numbers: Numbers, level: int = 1) -> None:
        bits = (4 * len(keys)).bit_length()
        self._multiplier = np.uint64(pow(0x9E3779B97F4A7C15, level, 2**64))
        self._shift = np.uint64(64 - bits)
        self._numbers = np.empty(1 << bits, np.uint32)
        slots = self._slots(keys)
        self._numbers[slots] = numbers
        self._numbers[slots[self._numbers[slots] != numbers]] = _SHARED
        shares = self._numbers[slots] == _SHARED
        self._rest = _PerfectHash(keys[shares], numbers[shares], level + 1) if shares.any() else None

    def look_up(self, keys: NDArray[np.uint64]) -> Numbers:
        numbers: Numbers = self._numbers.take(self._slots(keys))
        if self._rest is not None:
            shares = np.flatnonzero(numbers == _SHARED)
            numbers[shares] = self._rest.look_up(keys[shares])
        return numbers

    def _slots(self, keys: NDArray[np.uint64]) -> NDArray[np.int64]:
        slots = keys * self._multiplier
        slots >>= self._shift
        return slots.view(np.int64)


def _number_by_sorting(columns: Sequence[pl.Series]) -> Numbering:
    both = pl.concat(columns, rechunk=True)
    if both.dtype == pl.String and both.len() < FEW_TEXTS:  # for Polars, each step has a fixed cost
        texts, places = np.unique(both.to_numpy(), return_inverse=True)
        return pl.Series(texts.tolist(), dtype=pl.String), np.split(places.astype(np.uint32), len(columns))
    order = both.arg_sort().to_numpy()
    in_order = both[order]
    is_new = np.append(True, (in_order.slice(1) != in_order.slice(0, len(order) - 1)).to_numpy())
    numbers = np.empty(len(order), np.uint32)
    numbers[order] = np.cumsum(is_new) - 1
    return in_order[np.flatnonzero(is_new)], np.split(numbers, len(columns))
