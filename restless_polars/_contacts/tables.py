"""Taking a table in: its kind, its column names and its ids."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import polars as pl

from .._encoding.columns import id_type
from .._encoding.ids import Ids
from .._encoding.numbering import Numbers
from .._errors import InputError
from .._options.aliases import AnyTable
from .._tables.frames import Frame, as_frame, require_column
from .._tables.series import refuse_gaps


def with_named_columns(label: str, table: AnyTable, columns: Mapping[str, str]) -> Frame:
    """The table as a frame that has the columns, which come by the option that names each."""
    for option, name in columns.items():
        if not isinstance(name, str):
            raise InputError(f"`{option}` must be the name of a column, not {name!r}")
    frame = as_frame(label, table, list(columns.values()))
    for option, name in columns.items():
        require_column(label, name, frame.collect_schema().names(), f"name the right one with `{option}=`")
    return frame


def apply(work: Callable[[pl.DataFrame], pl.DataFrame], frame: Frame, columns: Mapping[str, str]) -> Frame:
    """Do the work now, or for a LazyFrame at `collect`."""
    if isinstance(frame, pl.DataFrame):
        return work(frame)
    frame = frame.select(pl.selectors.by_name(*dict.fromkeys(columns.values())))
    return frame.map_batches(
        work,
        schema=work(pl.DataFrame(schema=frame.collect_schema())).schema,  # which also checks the types at once
        # A filter or a slice of the result is not one of the input.
        predicate_pushdown=False,
        projection_pushdown=False,
        slice_pushdown=False,
        streamable=False,
    )


def packed(high: str, low: str) -> pl.Expr:
    """Two 32-bit columns as one key, which sorts as they do and twice as fast."""
    return pl.col(high).cast(pl.UInt64) * 2**32 + pl.col(low)


def number_ids(*columns: pl.Series) -> tuple[Ids, list[Numbers]]:
    """The ids that one or two columns have, and each column's numbers, which follow the order of the ids."""
    dtype = id_type({column.name: column.dtype for column in columns}, columns[0].name, columns[-1].name)
    for column in columns:
        refuse_gaps(f"column {column.name!r}", column, "fill those in, or drop the rows")
    named = {column.name: column for column in columns}
    ids, numbers = Ids.of_columns(named, dtype, poll=lambda: None)
    ids.refuse_shared(dict(zip(named, numbers, strict=True)))
    return ids, numbers
