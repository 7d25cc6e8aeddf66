"""Checks each option's value by itself, by its kind, and puts it in the form that `Query` holds."""

from __future__ import annotations

import difflib
import math
from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError, did_you_mean
from .._kernel.binding import MAX_MOTIF
from .._tables.frames import Frame, as_frame, is_table, require_column
from .._tables.series import as_series
from .declaring import Kind, Option
from .quantities import read_time, read_wait


def checked(option: Option, value: Any) -> Any:
    if value is None and option.by_name:
        return option.default
    return None if value is None and option.takes_none else _CHECKS[option.kind](option, value)


def columns_of(value: Frame | pl.Series | None) -> list[str]:
    if isinstance(value, pl.LazyFrame):
        return value.collect_schema().names()
    return value.columns if isinstance(value, pl.DataFrame) else []


def has_values(table: Frame | pl.Series | None, column: str) -> bool:
    """Whether the table has the column, and not just nulls in it."""
    if isinstance(table, pl.Series) or table is None or column not in columns_of(table):
        return False
    return bool(table.lazy().select(pl.col(column).is_not_null().any()).collect().item())


def _wrong(option: Option, value: Any, expected: str) -> InputError:
    return InputError(f"`{option.name}` must be {expected}{', or None' if option.takes_none else ''}, not {value!r}")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def _column(option: Option, value: Any) -> str:
    if not isinstance(value, str):
        raise _wrong(option, value, "the name of a column")
    return value


def _columns(option: Option, value: Any) -> tuple[str, ...] | None:
    names = [value] if isinstance(value, str) else value
    if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
        raise _wrong(option, value, "the name of a column, or a list of names")
    return tuple(dict.fromkeys(names)) or None


def _flag(option: Option, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise _wrong(option, value, "True or False")
    return bool(value)


def _choice(option: Option, value: Any) -> str:
    if not isinstance(value, str) or value not in option.choices:
        choices = ", ".join(map(repr, option.choices))
        raise InputError(
            f"`{option.name}` must be one of {choices}, not {value!r}{did_you_mean(value, option.choices)}"
        )
    return value


def _integer(option: Option, value: Any) -> int:
    if not (_is_number(value) and isinstance(value, Integral) and option.least <= int(value) < 2**64):
        raise _wrong(option, value, f"an integer from {option.least} to 2**64 - 1")
    return int(value)


def _seconds(option: Option, value: Any) -> float | None:
    if not (_is_number(value) and value >= 0):
        raise _wrong(option, value, "a number of seconds, 0 or more")
    return float(value) if value < 2**32 else None


def _bytes(option: Option, value: Any) -> int:
    if not (_is_number(value) and 1 <= value < math.inf):
        raise _wrong(option, value, "a positive number of bytes")
    return min(int(value), 2**62)


def _ratio(option: Option, value: Any) -> Fraction | None:
    """A float is the decimal that it prints as."""
    if not (_is_number(value) or isinstance(value, Decimal)) or str(value).lower().endswith("nan") or value < 0:
        raise _wrong(option, value, "a number, 0 or more, such as 0.9")
    if value != math.inf:
        return Fraction(str(value))
    if option.name == "min_ratio":
        raise _wrong(option, value, "a finite number")
    return None


def _probability(option: Option, value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if not ((_is_number(value) or isinstance(value, Decimal)) and 0 <= float(value) <= 1):
        raise _wrong(option, value, "a number from 0 to 1, or the name of a column")
    return float(value)


def _table(option: Option, value: Any) -> Frame:
    label, known = f"`{option.name}`", (*option.keys, *option.columns)
    frame = as_frame(label, value, known)
    columns = columns_of(frame)
    if set(columns).isdisjoint(option.keys):
        fix = f"rename the column of ids to {' or '.join(map(repr, option.keys))}"
        require_column(label, option.keys[0], columns, fix)
    # Other columns are welcome, but a misspelt one would change the answer without a word.
    others = {name.lower(): name for name in columns if name not in known}
    for name in known if others else ():
        if name not in columns and (near := difflib.get_close_matches(name, others, n=1, cutoff=0.85)):
            raise InputError(f"{label} has a column {others[near[0]]!r}; rename it to {name!r}, or drop it")
    return frame


def _ids(option: Option, value: Any) -> Frame | pl.Series:
    if isinstance(value, Mapping):
        raise _wrong(option, value, "an id, a list of ids or a table")
    if not is_table(value):
        return as_series(f"`{option.name}`", value)
    return _table(option, value)


def _colors(option: Option, value: Any) -> pl.Series:
    if isinstance(value, Mapping):
        if not all(isinstance(count, Integral) and 0 <= int(count) <= MAX_MOTIF for count in value.values()):
            raise _wrong(option, value, f"a list of colours, or a count from 0 to {MAX_MOTIF} for each colour")
        value = Counter(value).elements()
    is_flags = isinstance(value, list | tuple) and all(isinstance(color, bool) for color in value)
    colors = as_series(f"`{option.name}`", pl.Series(value) if is_flags else value)
    if not 2 <= colors.len() <= MAX_MOTIF:
        raise InputError(
            f"`{option.name}` must list 2 to {MAX_MOTIF} colours, one for each vertex of the path, not {colors.len()}"
        )
    return colors


def _executor(option: Option, value: Any) -> Any:
    if isinstance(value, type) or not callable(getattr(value, "submit", None)):
        raise _wrong(option, value, "a Dask client or a `concurrent.futures.Executor`")
    return value


_CHECKS: dict[Kind, Callable[[Option, Any], Any]] = {
    "column": _column,
    "columns": _columns,
    "flag": _flag,
    "choice": _choice,
    "integer": _integer,
    "seconds": _seconds,
    "bytes": _bytes,
    "ratio": _ratio,
    "probability": _probability,
    "wait": lambda option, value: read_wait(f"`{option.name}`", value),
    "time": lambda option, value: read_time(f"`{option.name}`", value),
    "ids": _ids,
    "sources": _ids,
    "colors": _colors,
    "frame": _table,
    "executor": _executor,
}
