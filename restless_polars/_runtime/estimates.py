"""The memory that a call takes outside the kernel, which counts against its limit too."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from .._encoding.edges import Edges
from .._encoding.question import Encoded
from .._options.query import Query, Table
from .._tuning import (
    BYTES_PER_ID,
    LOOKUP_BYTES_PER_ROW,
    NUMBER_BYTES_PER_EDGE,
    NUMBERING_BYTES_PER_VALUE,
    SORTING_BYTES_PER_EDGE,
)


def encoding_bytes(frame: pl.DataFrame, table: Table, free_bytes: int) -> int:
    """At its peak. Distinct values are counted only if the worst case would not fit."""
    names = {table.src, table.dst, table.edge_id, table.trip, *(table.same or ())}
    columns = [frame[name] for name in frame.columns if name in names]
    for_rows = frame.height * (NUMBER_BYTES_PER_EDGE + SORTING_BYTES_PER_EDGE)
    for count in (len, _span, _n_distinct):
        if (n_bytes := for_rows + NUMBERING_BYTES_PER_VALUE * sum(map(count, columns))) <= free_bytes:
            break
    return n_bytes


def _span(column: pl.Series) -> int:
    if not column.dtype.is_integer() or column.null_count() == column.len():
        return column.len()
    return min(column.len(), int(column.max()) - int(column.min()) + 1)  # type: ignore[arg-type]


def _n_distinct(column: pl.Series) -> int:
    return column.len() if column.dtype == pl.Object else int(column.hash().approx_n_unique() or 0)  # type: ignore[arg-type]


def kept_bytes(edges: Edges) -> int:
    """Of the numbers, the keys of the times, and the ids. Polars keeps the pages of a hash table for a while."""
    n_times = 1 + (edges.table.second_time is not None)
    for_ids = sum(
        len(ids) * (BYTES_PER_ID if ids.family == "integers" else NUMBERING_BYTES_PER_VALUE)
        for ids in (edges.ids, edges.details.edge_ids)
        if ids is not None
    )
    per_row = NUMBER_BYTES_PER_EDGE + n_times * np.dtype(np.int64).itemsize
    return edges.frame.height * per_row + for_ids + _bytes_of(edges.details.arrays.values())


def lookup_bytes(query: Query) -> int:
    """To look up the ids that the options list, and to read the columns beside them."""
    n_ids = sum(value.len() for value in vars(query).values() if value is not None and isinstance(value, pl.Series))
    n_rows = sum(table.height for table in query.tables.values() if isinstance(table, pl.DataFrame))
    return n_ids * BYTES_PER_ID + n_rows * LOOKUP_BYTES_PER_ROW


def question_bytes(encoded: Encoded) -> int:
    return _bytes_of((*vars(encoded.question).values(), *encoded.waits))


def nested_bytes(frame: pl.DataFrame) -> int:
    """Of the mean row's lists and structs, which a result copies. Text is shared."""
    return int(sum(column.estimated_size() for column in frame if column.dtype.is_nested())) // max(frame.height, 1)


def _bytes_of(values: Iterable[Any]) -> int:
    return sum(value.nbytes for value in values if isinstance(value, np.ndarray))
