"""DuckDB's columns as Polars ones. They come in Arrow form, which blurs some of SQL's types."""

from __future__ import annotations

import os
from collections.abc import Collection
from functools import cache
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._tuning import FEW_ROWS
from .series import first_row
from .sql_types import field_types, part_among
from .times import DAY, NANOSECONDS, durations

UNSUPPORTED = "TIME WITH TIME ZONE|BIGNUM|BIT|VARIANT|GEOMETRY|UNION"
_UUID_GROUPS = r"^(.{8})(.{4})(.{4})(.{4})"


def read_relation(label: str, relation: Any, needed: Collection[str]) -> pl.DataFrame:
    """A column that Polars cannot hold is refused if it is needed, and otherwise comes along as text."""
    columns = []
    for name, sql_type, chunks in zip(relation.columns, relation.types, relation.to_arrow_table().columns, strict=True):
        if str(sql_type) in ("VARCHAR", "BLOB"):  # which may be too long for one chunk
            columns.append(pl.Series(chunks).alias(name))
            continue
        try:
            column = read_column(f"column {name!r} of {label}", chunks.combine_chunks(), str(sql_type))
        except InputError:
            if name in needed:
                raise
            column = as_text(chunks)
        columns.append(column.alias(name))
    return pl.DataFrame(columns)


@cache
def _spare_database(_process: int) -> Any:
    import duckdb

    return duckdb.connect(config={"threads": 1})


def as_text(values: pa.Array | pa.ChunkedArray, sql_type: str | None = None) -> pl.Series:
    """As DuckDB writes them, after a cast to the type."""
    text = f"value::{sql_type}::VARCHAR" if sql_type else "value::VARCHAR"
    with _spare_database(os.getpid()).cursor() as con:
        return pl.Series(con.from_arrow(pa.table({"value": values})).project(text).to_arrow_table()[0])


def collated_alike(texts: pa.Array, collation: str) -> list[str] | None:
    """Two of some distinct texts that are equal under a collation."""
    query = f"SELECT list_sort(list(text))[:2] FROM texts GROUP BY text COLLATE {collation} HAVING count(*) > 1"
    with _spare_database(os.getpid()).cursor() as con:
        found = con.from_arrow(pa.table({"text": texts})).query("texts", f"{query} ORDER BY 1 LIMIT 1").fetchall()
    return found[0][0] if found else None


def read_or_spelt_out(label: str, values: pa.Array, sql_type: str) -> pl.Series:
    """For values that are only compared. Those that Polars cannot hold come as text."""
    try:
        return read_column(label, values, sql_type)
    except InputError:
        if part_among(sql_type, UNSUPPORTED):  # which the extension does not carry
            raise
        return as_text(values)


def read_column(label: str, values: pa.Array, sql_type: str) -> pl.Series:
    if sql_type in ("HUGEINT", "UHUGEINT"):
        # They come as decimals that may have too many digits, or as bytes. Either way the bits are right.
        bits = pl.Series(_storage(values).view(pa.decimal128(38, 0))).to_physical()
        return bits.reinterpret(signed=sql_type == "HUGEINT")
    if isinstance(values, pa.ExtensionArray):  # under `SET arrow_lossless_conversion = true`
        if sql_type == "UUID":
            return uuid_text(values.storage)
        if sql_type == "BOOLEAN":
            return pl.Series(values.storage).cast(pl.Boolean)
    if part_among(sql_type, UNSUPPORTED) or "_union<" in str(values.type):
        raise InputError(f"{label} has type {sql_type}, which is not supported; cast it to a plainer type")
    if pa.types.is_dictionary(values.type):
        if sql_type[:4] != "ENUM" and len(values) < FEW_ROWS:
            return pl.Series(values.dictionary_decode())
        members = pl.Series(values.dictionary)
        return (members.cast(pl.Enum(members)) if sql_type[:4] == "ENUM" else members).gather(pl.Series(values.indices))
    if pa.types.is_struct(values.type) and list(fields := field_types(sql_type)) == values.type.names:
        parts = (read_column(label, part, fields[name]) for name, part in zip(fields, values.flatten(), strict=True))
        structs = pl.DataFrame(dict(zip(fields, parts, strict=True))).to_struct()
        return structs.zip_with(pl.Series(values.is_valid()), structs.clear(1)) if values.null_count else structs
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


def uuid_text(bytes_of_each: pa.Array) -> pl.Series:
    return pl.Series(bytes_of_each).bin.encode("hex").str.replace(_UUID_GROUPS, "$1-$2-$3-$4-")


def respelt_uuids(texts: pl.Series) -> pl.Series:
    """Each that SQL would cast to a UUID, as SQL writes that."""
    digits = texts.str.to_lowercase().str.replace_all(r"^\{(.*)\}$", "$1").str.replace_all("-", "")
    return digits.str.replace(_UUID_GROUPS, "$1-$2-$3-$4-").zip_with(digits.str.contains("^[0-9a-f]{32}$"), texts)


def _storage(values: pa.Array) -> pa.Array:
    return values.storage if isinstance(values, pa.ExtensionArray) else values


def _refuse_infinite(label: str, times: pa.Array) -> None:
    """DuckDB writes 'infinity' as the largest integer, which would pass for a time."""
    ticks = times.view(pa.int32() if pa.types.is_date32(times.type) else pa.int64())
    infinity = 2 ** (ticks.type.bit_width - 1) - 1
    if {infinity, -infinity} & set(pc.min_max(ticks).as_py().values()):
        where = _where(pl.Series(ticks).abs() == infinity)
        raise InputError(
            f"{label} is infinite{where}; give a finite time, or NULL for an end that has not come, or leave it out"
        )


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
