"""Tables of edges whose ids are never held whole: a lazy one, taken in batches, and one that has them as codes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from .._options.query import Table
from .._records import replace
from .._tuning import ROWS_PER_SCANNED_BATCH
from .edges import Edges, EdgeTypes
from .ids import Ids
from .numbering import Numbers, Poll, number_codes, renumber


class _Seen:
    """The ids so far. Each keeps the number that it got on arrival, until all are known and can be put in order."""

    def __init__(self, dtype: pl.DataType, poll: Poll) -> None:
        self._dtype, self._poll = dtype, poll
        self.ids, (self._numbers,) = Ids.of_columns({"": pl.Series(dtype=dtype)}, dtype, poll)

    def add(self, ends: dict[str, pl.Series]) -> list[Numbers]:
        new, numbers = Ids.of_columns(ends, self._dtype, self._poll)
        n_old = len(self.ids)
        self.ids, (places,) = Ids.of_columns({"": pl.concat([self.ids.values, new.values])}, self._dtype, self._poll)
        is_new = np.ones(len(self.ids), np.bool_)
        is_new[places[:n_old]] = False
        old_numbers, self._numbers = self._numbers, np.empty(len(self.ids), np.uint32)
        self._numbers[places[:n_old]], self._numbers[is_new] = old_numbers, np.arange(n_old, len(self.ids))
        own_numbers = self._numbers[places[n_old:]]
        return [own_numbers[column] for column in numbers]

    def in_order(self, parts: list[Numbers]) -> Numbers:
        """Join a column's parts, which it empties, and give each id its final number."""
        numbers = np.concatenate(parts)
        parts.clear()
        renumber(numbers, np.argsort(self._numbers).astype(np.uint32))
        return numbers


def scan_edges(edges: pl.LazyFrame, table: Table, poll: Poll) -> Edges:
    """The result has numbers in place of the two columns of ids, so no other option may name those."""
    types = EdgeTypes.of(edges.collect_schema(), table)
    seen, others = _Seen(types.id, poll), []
    parts: dict[str, list[Numbers]] = {table.src: [], table.dst: []}
    for batch in _at_least(edges.collect_batches(chunk_size=ROWS_PER_SCANNED_BATCH), seen):
        ends = {name: batch[name] for name in parts}
        if any(ids.has_nulls() or (ids.dtype.is_float() and ids.is_nan().any()) for ids in ends.values()):
            return Edges(edges.collect(), table, poll)  # which says how many there are, and where
        for column, numbers in zip(parts.values(), seen.add(ends), strict=True):
            column.append(numbers)
        others.append(batch.drop(parts))
    if not others:
        return Edges(edges.clear().collect(), table, poll)
    numbered = {name: seen.in_order(column) for name, column in parts.items()}
    columns = [*pl.concat(others, rechunk=True), *(pl.Series(name, numbers) for name, numbers in numbered.items())]
    others.clear()
    return Edges(pl.DataFrame(columns), table, poll, numbered_as=(seen.ids, types))


def edges_from_codes(frame: pl.DataFrame, words: pl.Series, table: Table, poll: Poll) -> Edges:
    """The two columns of ids have places in `words`, which are distinct. No other option may name those."""
    ends = (table.src, table.dst)
    types = EdgeTypes.of(pl.Schema({**frame.schema, **dict.fromkeys(ends, words.dtype)}), table)
    ids, numbers = number_codes([frame[end].to_numpy().copy() for end in ends], words, poll)
    return Edges(frame.with_columns(map(pl.Series, ends, numbers)), table, poll, numbered_as=(Ids(ids, ids), types))


def can_scan(table: Table, more_columns: Iterable[str]) -> bool:
    others = {*replace(table, src=None, dst=None).needed, *more_columns}  # type: ignore[arg-type]
    return others.isdisjoint((table.src, table.dst))


def _at_least(batches: Iterable[pl.DataFrame], seen: _Seen) -> Iterator[pl.DataFrame]:
    """Join batches until they have a row for each id so far, which keeps the work on those ids linear."""
    waiting: list[pl.DataFrame] = []
    for batch in batches:
        waiting.append(batch)
        if sum(part.height for part in waiting) > len(seen.ids):
            yield pl.concat(waiting)
            waiting = []
    if any(part.height for part in waiting):
        yield pl.concat(waiting)
