"""Ids that a user names, matched to those of a result."""

from typing import Any

import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.frames import as_frame, collected, is_table, require_column
from restless_polars._tables.series import TEXT_TYPES, as_series, refuse_gaps

from ._data import as_text, sortable


def listed_ids(label: str, given: Any, ids: pl.Series) -> pl.Series:
    """One id, a list or a table with `vertex`, as the text that stands for `ids` in a chart."""
    if is_table(given):
        return vertex_column(label, collected(as_frame(label, given, ["vertex"])), ids)
    return _matched(label, as_series(label, given), ids)


def vertex_column(label: str, table: pl.DataFrame, ids: pl.Series) -> pl.Series:
    require_column(label, "vertex", table.columns, "rename the column of ids to 'vertex'")
    refuse_gaps(f"column 'vertex' of {label}", table["vertex"], "drop those rows")
    return _matched(label, table["vertex"], ids)


def _matched(label: str, given: pl.Series, ids: pl.Series) -> pl.Series:
    given = sortable(given)
    if ids.dtype.is_float() and given.dtype.is_numeric():
        given = given.cast(ids.dtype)
    if given.len() and ids.count() and given.dtype != ids.dtype and _kind(given) != _kind(ids):
        raise InputError(
            f"{label} has {given[0]!r} of type {given.dtype}, but the result's ids have type {ids.dtype}; "
            "cast one to the other"
        )
    return as_text(given)


def _kind(ids: pl.Series) -> object:
    """Ids of one kind are equal if their text is."""
    dtype = ids.dtype
    if dtype.is_integer() or (isinstance(dtype, pl.Decimal) and dtype.scale == 0):
        return int
    are_uuids = dtype == pl.Binary and (ids.bin.size() == 16).all()
    return str if are_uuids or dtype in TEXT_TYPES else dtype
