"""Checks on the columns of ids and times, for edges and for stays."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._tables.series import first_row, unnamed
from .._tables.times import are_comparable, family_of, printable
from .ids import common_id_type, id_family


def id_type(schema: Mapping[str, pl.DataType], one: str, other: str) -> pl.DataType:
    for name in (one, other):
        if id_family(schema[name]) is None:
            raise InputError(f"column {name!r} has type {schema[name]}, which cannot hold ids; use integers or strings")
    src, dst = schema[one], schema[other]
    # A column of nothing but nulls is refused for those, when the rows are seen.
    common = dst if src == pl.Null else src if dst == pl.Null else common_id_type(src, dst)
    if common is None:
        raise InputError(
            f"column {one!r} has type {src} and {other!r} has {dst}, so their ids cannot be matched; "
            "cast both to one type"
        )
    return common


def check_time_types(schema: Mapping[str, pl.DataType], first: str, second: str, second_option: str) -> None:
    for name in (first, second):
        if family_of(schema[name]) is None and schema[name] != pl.Null:
            raise InputError(
                f"column {name!r} has type {schema[name]}, which cannot hold times; make it a number or a temporal "
                f"type, as with `pl.col({name!r}).str.to_datetime()`, or a cast to TIMESTAMP in SQL"
            )
    families = family_of(schema[first]), family_of(schema[second])
    ends_with_day = second_option == "end_time" and families == ("zoned", "local")
    if None not in families and not are_comparable(*families) and not ends_with_day:
        raise InputError(
            f"column {first!r} has type {schema[first]} and {second!r} has {schema[second]}, which cannot be compared; "
            f"`{second_option}` is a time and not a duration, so give both one type"
        )


def refuse_infinite(column: pl.Series, rows: str) -> None:
    if column.dtype.is_float() and (is_wrong := ~unnamed(column).is_finite().fill_null(True)).any():
        row = first_row(is_wrong)
        raise InputError(
            f"column {column.name!r} is {'NaN' if math.isnan(column[row]) else 'infinite'} in {is_wrong.sum()} rows, "
            f"first in row {row}; give those {rows} a finite time (or null, for an end that has not come), or drop them"
        )


def refuse_backwards(first: pl.Series, second: pl.Series, is_backwards: NDArray[np.bool_], why: str) -> None:
    if is_backwards.any():
        row = first_row(is_backwards)
        raise InputError(
            f"column {second.name!r} is before {first.name!r} in {is_backwards.sum()} rows, first in row {row} "
            f"({printable(second, row)} < {printable(first, row)}); {why}, so fix or drop those rows"
        )
