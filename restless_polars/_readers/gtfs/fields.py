"""The kinds of value that the GTFS reference defines. An empty cell stays null."""

import polars as pl

from ..._errors import InputError
from ..table import Table, refuse


def require_values(table: Table, *columns: str) -> None:
    for name in columns:
        if (is_empty := table.frame[name].is_null()).any():
            raise InputError(f"{table.place(is_empty.arg_true()[0])} has no value in column {name!r}; fill it in")


def as_seconds(cells: pl.Series) -> pl.Series:
    """From the start of the service day. Each distinct time is read once, since a feed repeats them many times."""
    written = cells.unique().drop_nulls()
    parts = written.str.extract_groups(r"^([0-9]{1,3}):([0-5][0-9]):([0-5][0-9])$").struct.unnest().cast(pl.Int64)
    seconds = parts.select(pl.nth(0) * 3600 + pl.nth(1) * 60 + pl.nth(2)).to_series()
    read = cells.replace_strict(written, seconds, default=None, return_dtype=pl.Int64)
    return _all_read(cells, read, "is not a time; write it as 08:05:00, or as 25:05:00 after midnight")


def as_clock(seconds: pl.Expr) -> pl.Expr:
    parts = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    return pl.concat_str([part.cast(pl.String).str.zfill(2) for part in parts], separator=":")


def as_dates(cells: pl.Series) -> pl.Series:
    dates = cells.str.extract(r"^([0-9]{8})$").str.to_date("%Y%m%d", strict=False)
    return _all_read(cells, dates, "is not a date; write it as 20240314")


def as_integers(cells: pl.Series) -> pl.Series:
    numbers = cells.cast(pl.Int64, strict=False)
    if numbers.null_count() > cells.null_count():  # pandas writes 1.0 for 1 in a column with gaps.
        numbers = cells.str.replace(r"\.0+$", "").cast(pl.Int64, strict=False)
    return _all_read(cells, numbers, "is not a whole number; correct it")


def as_codes(cells: pl.Series, *allowed: int) -> pl.Series:
    codes = as_integers(cells)
    refuse(cells, ~codes.is_in(allowed), f"is none of {', '.join(map(str, allowed))}; correct it")
    return codes


def as_distances(cells: pl.Series) -> pl.Series:
    distances = cells.cast(pl.Float64, strict=False)
    distances = distances.set(distances.is_infinite().fill_null(False), None).fill_nan(None)
    return _all_read(cells, distances, "is not a distance; write it as 1250.5, or leave it empty")


def _all_read(cells: pl.Series, values: pl.Series, problem: str) -> pl.Series:
    refuse(cells, values.is_null() & cells.is_not_null(), problem)
    return values
