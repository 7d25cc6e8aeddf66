"""What tells edges apart beyond their ends and times: an amount, columns that must stay the same, a trip, an id."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._kernel.binding import NONE
from .._options.query import Table
from .._tables.series import as_printed, first_row, refuse_gaps, unnamed
from .clock import is_wide
from .ids import Ids, id_family
from .numbering import Numbers, Poll, number_values
from .strangers import folded


@dataclass(frozen=True, eq=False)
class Details:
    """Arrays of an `EdgeList`, each None where the table names no such column."""

    amount: NDArray[Any] | None
    amount_high: NDArray[np.uint64] | None
    same: Numbers | None
    trip: Numbers | None
    by_id: Numbers | None
    one_way: NDArray[np.bool_] | None  # only if some rows are, and others are not
    kind: Numbers | None
    edge_ids: Ids | None  # numbered as `by_id` lists their rows

    @classmethod
    def of(cls, frame: pl.DataFrame, table: Table, poll: Poll) -> Details:
        amount, amount_high = (None, None) if table.amount is None else _amounts(frame[table.amount])
        same = _groups([frame[name] for name in table.same], poll) if table.same else None
        trip = None if table.trip is None else _trips(frame[table.trip], poll)
        edge_ids, by_id = (None, None) if table.edge_id is None else _ordered_rows(frame[table.edge_id], poll)
        one_way = frame[table.directed].to_numpy() if isinstance(table.directed, str) else None
        if one_way is None or one_way.all() or not one_way.any():
            return cls(amount, amount_high, same, trip, by_id, None, None, edge_ids)
        return cls(amount, amount_high, same, trip, by_id, one_way, one_way.astype(np.uint32), edge_ids)

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        """Those that are there, by the names that `build_index` gives them."""
        return {name: array for name, array in vars(self).items() if isinstance(array, np.ndarray)}


def check_detail_types(schema: pl.Schema, table: Table) -> None:
    if table.amount is not None and not ((dtype := schema[table.amount]).is_numeric() or dtype == pl.Null):
        raise InputError(
            f"column {table.amount!r} has type {dtype}, which cannot hold an `amount`; cast it to an integer, a "
            "Decimal or a float, or name it as the `amount` when the file is read"
        )
    if isinstance(table.directed, str):
        check_direction_type(schema, table.directed)
    for name in (*(table.same or ()), table.trip):
        if name is not None and schema[name] == pl.Object:
            option = table.needed[name]
            raise InputError(f"column {name!r} holds Python objects, which `{option}` cannot compare; cast it to text")
    if table.trip is not None and schema[table.trip] == pl.Boolean:
        raise InputError(f"column {table.trip!r} is Boolean, so it names no vehicle's run; pass `trip=None`")
    if table.edge_id is not None and id_family(dtype := schema[table.edge_id]) is None:
        raise InputError(f"column {table.edge_id!r} has type {dtype}, which cannot hold ids; use integers or strings")


def check_direction_type(schema: pl.Schema, name: str) -> None:
    if schema[name] not in (pl.Boolean, pl.Null):
        raise InputError(
            f"column {name!r} has type {schema[name]}, so it does not say which rows are directed; make it Boolean, "
            "or pass `directed=True` or `directed=False` for all rows"
        )


def _amounts(column: pl.Series) -> tuple[NDArray[Any], NDArray[np.uint64] | None]:
    """Floats, or else whole units in one or two words. A Decimal's scale is the same for all, so it drops out."""
    values = unnamed(column).to_physical()
    if values.is_empty():
        return np.empty(0, np.uint64), None
    faults = {"negative": values < 0} | ({"infinite": values.is_infinite()} if values.dtype.is_float() else {})
    for fault, is_wrong in faults.items():
        if is_wrong.any():
            raise InputError(
                f"column {column.name!r} is {fault} in {is_wrong.sum()} rows, first in row {first_row(is_wrong)}; "
                "an `amount` is a finite number, 0 or more, so fix or drop those rows (for a refund, swap the ends)"
            )
    if values.dtype.is_float():
        return as_printed(values).to_numpy(), None
    if not is_wide(values.dtype):
        return values.cast(pl.Int64).to_numpy().view(np.uint64), None
    low = values.cast(pl.UInt64, wrap_numerical=True).to_numpy()
    if int(values.max()) < 2**64:  # type: ignore[arg-type]
        return low, None
    return low, (values // pl.Series([2**64], dtype=values.dtype)).cast(pl.UInt64).to_numpy()


def _groups(columns: list[pl.Series], poll: Poll) -> Numbers:
    """Number the distinct combinations in the order of their values, so that row order cannot show in a result."""
    groups, *others = (_numbers(column, poll, is_compared=True) for column in columns)
    for numbers in others:
        _, (groups,) = number_values([pl.Series(groups.astype(np.uint64) << np.uint64(32) | numbers)], poll)
    return groups


def _trips(column: pl.Series, poll: Poll) -> Numbers:
    values = unnamed(column)
    values = values.fill_nan(None) if values.dtype.is_float() else values  # as pandas writes a gap among numbers
    values = values.cast(pl.String).replace("", None) if id_family(values.dtype) == "strings" else values
    trips = np.full(values.len(), NONE, np.uint32)
    trips[values.is_not_null().to_numpy()] = _numbers(values.drop_nulls().alias(column.name), poll)
    return trips


def _numbers(column: pl.Series, poll: Poll, *, is_compared: bool = False) -> Numbers:
    values = unnamed(column)
    if values.is_empty():
        return np.empty(0, np.uint32)
    if isinstance(values.dtype, pl.Struct):
        fields = values.struct.unnest().get_columns()
        for field in fields:
            refuse_gaps(f"field {field.name!r} of column {column.name!r}", field, "fill those in, or drop the rows")
        return _groups(fields, poll) if fields else np.zeros(values.len(), np.uint32)
    if values.dtype.is_nested():
        refuse_gaps(f"an item of column {column.name!r}", values.explode(empty_as_null=False), "fill those in")
        return values.rank("dense").cast(pl.UInt32).to_numpy()
    if id_family(values.dtype) is None:
        values = values.cast(pl.UInt8) if values.dtype == pl.Boolean else values.to_physical()
    distinct, (numbers,) = Ids.of_columns({column.name: values}, values.dtype, poll)
    if is_compared and values.dtype == pl.String and len(distinct) > 1:
        _refuse_two_spellings(column.name, distinct.values)
    return numbers


def _refuse_two_spellings(name: str, texts: pl.Series) -> None:
    """A file's reader cannot know which of its columns a question will compare."""
    keys = folded(texts).str.normalize("NFKC").str.strip_suffix(".")
    if keys.n_unique() < keys.len():
        one, other = texts.filter(keys == keys.filter(keys.is_duplicated())[0]).head(2)
        raise InputError(
            f"column {name!r} has {one!r} and {other!r}, which differ only in case, width, spaces or a final full "
            "stop; write them alike, or to keep them apart make the column Categorical (in SQL, a BLOB)"
        )


def _ordered_rows(column: pl.Series, poll: Poll) -> tuple[Ids, Numbers]:
    ids, (numbers,) = Ids.of_columns({column.name: column}, column.dtype, poll)
    if len(ids) < column.len():
        row = first_row(~pl.Series(numbers).is_first_distinct())
        raise InputError(
            f"column {column.name!r} has {column[row]!r} a second time in row {row}, but an `edge_id` names one row; "
            "drop the repeats, or number the rows"
        )
    rows = np.empty(len(numbers), np.uint32)
    rows[numbers] = np.arange(len(numbers), dtype=np.uint32)
    return ids, rows
