"""The tables and options that a macro hands over in Arrow form, as Polars frames and Python values."""

from __future__ import annotations

from collections.abc import Collection
from decimal import Decimal
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ..._query.frames import durations, first_row
from ..._query.options import OPTIONS
from ..._query.quantities import DAY, NANOSECONDS
from .macros import LEFT_OUT_TYPE, NULL_TYPE

_UUID_GROUPS = r"^(.{8})(.{4})(.{4})(.{4})"


class HandedTable:
    """One row of an array of tables, as `_restless_table` builds them."""

    def __init__(self, tables: pa.StructArray, row: int) -> None:
        self.types: dict[str, str] = {column["name"]: column["type"] for column in tables.field("columns")[row].as_py()}
        self._rows = _items(tables.field("rows"), row)

    @property
    def exists(self) -> bool:
        return "_restless_no_table" not in self.types

    def spelling(self, name: Any) -> Any:
        """The table's own spelling of a column's name, as SQL minds no case. Any other value stays as it is."""
        if not isinstance(name, str) or name in self.types:
            return name
        return next((own for own in self.types if own.lower() == name.lower()), name)

    def frame(self, names: Collection[str]) -> pl.DataFrame:
        """Read the named columns. The others are there as nulls, for messages that list or suggest columns."""
        return pl.DataFrame(
            [
                _series(f"column {name!r}", self._rows.field(name), sql_type).alias(name)
                if name in names
                else pl.Series(name, pa.nulls(len(self._rows)))
                for name, sql_type in self.types.items()
                if name in names or not name.startswith("_restless_")
            ]
        )


def read_options(options: pa.StructArray, row: int) -> dict[str, Any]:
    """Read the options that one question gives."""
    values = options.field("values")
    return {
        field.name: _value(field.name, values.field(field.name).slice(row, 1), sql_type)
        for field, sql_type in zip(values.type, options.field("types")[row].as_py(), strict=True)
        if sql_type != LEFT_OUT_TYPE
    }


def _value(name: str, one: pa.Array, sql_type: str) -> Any:
    label, kind = f"`{name}`", OPTIONS[name].kind
    # `list(id)` over no rows is a null list, which must mean no ids and not all of them.
    if sql_type == NULL_TYPE or (one.null_count and kind not in ("ids", "sources")):
        return None
    if kind in ("ids", "sources", "colors"):
        if sql_type.endswith("]"):
            return _series(label, _items(one, 0), sql_type[: sql_type.rindex("[")])
        return _series(label, one, sql_type)
    series = _series(label, one, sql_type)
    if series.dtype.is_temporal() and kind in ("wait", "time"):
        return series  # Python's own types would lose the nanoseconds
    value = series.to_list()[0]
    # In SQL, 0.5 is a DECIMAL. Only waits and times need it exact.
    return float(value) if isinstance(value, Decimal) and kind not in ("wait", "time") else value


def _series(label: str, values: pa.Array, sql_type: str) -> pl.Series:
    if sql_type in ("HUGEINT", "UHUGEINT"):
        # They come as decimals that may have too many digits, or as bytes. Either way the bits are right.
        bits = pl.Series(_storage(values).view(pa.decimal128(38, 0))).to_physical()
        return bits.reinterpret(signed=sql_type == "HUGEINT")
    if isinstance(values, pa.ExtensionArray):  # under `SET arrow_lossless_conversion = true`
        if sql_type == "UUID":
            return pl.Series(values.storage).bin.encode("hex").str.replace(_UUID_GROUPS, "$1-$2-$3-$4-")
        if sql_type == "BOOLEAN":
            return pl.Series(values.storage).cast(pl.Boolean)
    if sql_type in ("TIME WITH TIME ZONE", "BIGNUM", "BIT", "VARIANT") or sql_type.startswith("UNION"):
        raise InputError(f"{label} has type {sql_type}, which is not supported; cast it to a plainer type")
    if pa.types.is_dictionary(values.type):
        members = pl.Series(values.dictionary)
        return members.cast(pl.Enum(members)).gather(pl.Series(values.indices))
    if pa.types.is_timestamp(values.type) or pa.types.is_date(values.type):
        _refuse_infinite(label, values)
    if pa.types.is_time(values.type):
        _refuse_end_of_day(label, values)
    if pa.types.is_interval(values.type):
        return durations(label, values)
    try:
        return pl.Series(_storage(values))
    except pl.exceptions.ComputeError:
        is_zoned = getattr(values.type, "tz", None)
        fix = "SET TimeZone to a name such as 'America/Denver'" if is_zoned else "cast it to a plainer type"
        raise InputError(f"{label} cannot be read as {values.type}; {fix}") from None


def _items(lists: pa.Array, row: int) -> pa.Array:
    """One list's items. Aggregating no rows gives a null list."""
    return lists[row].values if lists[row].is_valid else lists.values.slice(0, 0)


def _storage(values: pa.Array) -> pa.Array:
    return values.storage if isinstance(values, pa.ExtensionArray) else values


def _refuse_infinite(label: str, times: pa.Array) -> None:
    """DuckDB writes 'infinity' as the largest integer, which would pass for a time."""
    ticks = times.view(pa.int32() if pa.types.is_date32(times.type) else pa.int64())
    infinity = 2 ** (ticks.type.bit_width - 1) - 1
    if {infinity, -infinity} & set(pc.min_max(ticks).as_py().values()):
        where = _where(pl.Series(ticks).abs() == infinity)
        raise InputError(f"{label} is infinite{where}; give a finite time, or leave it out")


def _refuse_end_of_day(label: str, times: pa.Array) -> None:
    """DuckDB has a time 24:00:00, which Polars would read as null."""
    is_past = pl.Series(times.view(pa.int64())) >= DAY // NANOSECONDS[times.type.unit]
    if is_past.any():
        raise InputError(
            f"{label} is 24:00:00{_where(is_past)}, but a time of day must be before that; "
            "use an INTERVAL since midnight for the times, or a TIMESTAMP"
        )


def _where(is_wrong: pl.Series) -> str:
    return f", first in row {first_row(is_wrong.fill_null(False))}" if is_wrong.len() > 1 else ""
