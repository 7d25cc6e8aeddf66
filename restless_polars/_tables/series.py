"""Single columns: lists from other libraries as Polars ones, and the search for a bad row."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from decimal import Decimal
from typing import Any
from uuid import UUID

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError

TEXT_TYPES = (pl.String, pl.Categorical, pl.Enum)
DECIMAL_DIGITS = 38  # the most that Polars holds
_ID_CLASSES = (int, str, bytes, float, UUID, Decimal)


def is_a(value: Any, module: str, *names: str) -> bool:
    """Like `isinstance`, without importing a library that the user has not."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, name) for name in names))


def unnamed(column: pl.Series) -> pl.Series:
    """Polars takes a name like `^a$` for a pattern, even on a Series. So drop a user's name before any work."""
    return column.alias("")


def as_printed(column: pl.Series) -> pl.Series:
    """Floats as the Float64 that print alike. A plain cast would make 0.100000001 of a Float32's 0.1."""
    is_narrow = column.dtype.is_float() and column.dtype != pl.Float64
    return column.cast(pl.String).cast(pl.Float64) if is_narrow else column


def first_row(is_wrong: pl.Series | np.ndarray[Any, Any]) -> int:
    return int(np.argmax(np.asarray(is_wrong)))


def refuse_gaps(label: str, column: pl.Series, fix: str) -> None:
    """Raise if the column has a null or a NaN."""
    column = unnamed(column)
    if column.has_nulls():
        gap, is_gap = "null", column.is_null()
    elif column.dtype.is_float() and (is_gap := column.is_nan()).any():
        gap = "NaN"
    else:
        return
    raise InputError(
        f"{label} is {gap} in {is_gap.sum()} of {column.len()} rows, first in row {first_row(is_gap)}; {fix}"
    )


def as_series(label: str, values: Any) -> pl.Series:
    """Read one id or colour, or any iterable of them."""
    if isinstance(values, pl.Expr):
        raise InputError(f"{label} takes values, not an expression; evaluate it first, as in `df['column']`")
    if isinstance(values, pl.Series):
        series = unnamed(values)
    elif is_a(values, "pyarrow", "Array", "ChunkedArray") or (
        isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf"
    ):
        series = pl.Series(values)
    elif isinstance(values, str | bytes) or not isinstance(values, Iterable):
        series = _from_list(label, [values])
    else:
        series = _from_list(label, list(np.atleast_1d(values) if isinstance(values, np.ndarray) else values))
    refuse_gaps(label, series, "leave those out")
    return series


def _from_list(label: str, values: list[Any]) -> pl.Series:
    classes = set(map(type, values)) - {type(None)}
    if any(issubclass(kind, np.generic) for kind in classes):
        return _from_list(label, [value.item() if isinstance(value, np.generic) else value for value in values])
    for kind in classes:
        if issubclass(kind, bool) or not issubclass(kind, _ID_CLASSES):
            example = next(value for value in values if isinstance(value, kind))
            raise InputError(f"{label} has {example!r} of type {kind.__name__}; use integers, strings, bytes or UUIDs")
    kinds = {next(base for base in _ID_CLASSES if issubclass(kind, base)) for kind in classes}
    if len(kinds) > 1:
        raise InputError(f"{label} mixes {' and '.join(sorted(kind.__name__ for kind in kinds))}; use one type")
    if kinds != {int} or None in values:
        return pl.Series(values, strict=False)
    least, most = min(values), max(values)
    for dtype, start, stop in ((pl.Int64, -(2**63), 2**63), (pl.Int128, -(2**127), 2**127), (pl.UInt128, 0, 2**128)):
        if start <= least and most < stop:
            return pl.Series(values, dtype=dtype)
    raise InputError(f"{label} has integers that do not fit in 128 bits; use strings for such ids")


def spread_over(values: pl.Series, is_present: NDArray[np.bool_]) -> pl.Series:
    """Put the values where the mask is set, and nulls elsewhere."""
    if values.len() == len(is_present):
        return values
    return values.gather(pl.Series(np.cumsum(is_present) - 1).set(pl.Series(~is_present), None))
