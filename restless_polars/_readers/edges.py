"""From a table of any shape to one that starts with `src`, `dst` and `time`."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import polars as pl

from restless_polars._errors import InputError
from restless_polars._readers import doubts
from restless_polars._readers.amounts import as_amounts
from restless_polars._readers.columns import choose
from restless_polars._readers.dates import as_dates, looks_like_clock, looks_like_date
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.table import CellError, Table, distinct_names, refuse
from restless_polars._readers.times import as_times
from restless_polars._readers.values import (
    as_ids,
    as_numbers,
    as_plain_integers,
    blank_missing,
    blank_missing_ids,
    looks_like_number,
    refuse_rounded_ids,
    standard_spelling,
    without,
)
from restless_polars._tables import headings
from restless_polars._tables.series import TEXT_TYPES


def to_edges(table: Table, options: ReadOptions, labels: Collection[str] = ()) -> pl.DataFrame:
    """The columns named in `labels` are read as ids are, so that "1.1" and "1.10" stay apart."""
    table = _join_date_and_clock(table, options)
    chosen = choose(table, options.columns)
    doubts.check_choice(table, chosen, options)
    if table.is_sheet and options.decimal_comma is None:
        options = replace(options, decimal_comma=False)
    ends = [table.frame[chosen[role]] for role in ("src", "dst")]
    with table.placing_errors():
        ends = _text_ids(ends) if table.separator else _typed_ids(ends)
        if table.is_json and all(ids.dtype == pl.String for ids in ends):
            ends = blank_missing_ids([_json_ids(ids) for ids in ends])
    if options.lowercase_ids:
        ends = [ids.cast(pl.String).str.to_lowercase() if ids.dtype in TEXT_TYPES else ids for ids in ends]
    times = [_blank_missing_times(table.frame[name]) for role, name in chosen.items() if role.endswith("time")]
    table = _complete_rows(table, [*ends, *times], options.drop_incomplete)

    columns = {role: table.frame[name] for role, name in chosen.items()}
    doubts.check_ids([columns["src"], columns["dst"]], table, options)
    for name in (name for label in labels for name in headings.named(table.frame.columns, label)):
        doubts.check_markers(table.frame[name], table, options, "counts as a value that all such rows share")
    with table.placing_errors():
        columns |= _typed_times(
            {role: cells for role, cells in columns.items() if role.endswith("time")}, table, options
        )
    if "time" in columns and table.has_names:
        doubts.check_day_numbers(columns["time"], chosen["time"])
    if table.frame.is_empty() and (table.separator or table.is_json):  # Nothing shows their types, so any query suits.
        columns = {role: pl.Series(dtype=pl.Null) for role in columns}
    as_typed = {name for label in labels for name in headings.named(table.frame.columns, label) if table.separator}
    others = [
        as_ids([cells])[0] if cells.name in as_typed else _typed_extra(cells, table, options)
        for cells in table.frame
        if cells.name not in chosen.values()
    ]
    if "amount" in columns:  # It keeps its name.
        with table.placing_errors():
            others.insert(0, as_amounts(columns.pop("amount").alias(chosen["amount"]), table, options))
    names = distinct_names([*columns, *(cells.name for cells in others)])
    return pl.DataFrame(dict(zip(names, [*columns.values(), *others], strict=True)))


def _join_date_and_clock(table: Table, options: ReadOptions) -> Table:
    """Make one column of a day and its time of day, if the header calls both a time or a space has split them."""
    frame = table.frame
    if options.is_static or (options.time is not None if table.has_names else table.separator != " "):
        return table
    names = headings.candidates(frame.columns, "time") if table.has_names else frame.columns
    texts = [frame[name] for name in names if frame[name].dtype == pl.String]
    days = [cells for cells in texts if looks_like_date(cells) and not cells.head(20).str.contains(":").any()]
    clocks = [cells for cells in texts if looks_like_clock(cells)]
    if len(days) != 1 or len(clocks) != 1:
        return table
    day, clock = days[0], clocks[0]
    if table.has_names:
        return replace(table, frame=frame.with_columns(day + " " + clock).drop(clock.name))
    if names.index(clock.name) != names.index(day.name) + 1:
        return table
    return replace(table, frame=frame.with_columns(day + " " + clock))  # The clock stays, so that positions do too.


def _text_ids(ends: list[pl.Series]) -> list[pl.Series]:
    ends = as_ids(ends)
    if ends[0].dtype != pl.String:
        return ends
    blanked = blank_missing_ids(ends)
    return ends if blanked is ends else as_ids(blanked)


def _json_ids(ids: pl.Series) -> pl.Series:
    refuse_rounded_ids(ids)
    return without(ids, ids.str.strip_chars() == "")


def _typed_ids(ends: list[pl.Series]) -> list[pl.Series]:
    """Keep the file's types, but undo what JSON and pandas do to ids: 7.0 for 7, and numbers in just one column."""
    for index, ids in enumerate(ends):
        if ids.dtype.is_nested():
            raise InputError(f"column {ids.name!r} holds {ids.dtype}, not ids; flatten it, or choose another column")
        if ids.dtype.is_float():
            ends[index] = ids = ids.fill_nan(None)
            refuse(ids, ids.abs() >= 2**53, "is an id that floating point may have rounded; store the ids as text")
            if (ids == ids.floor()).all():
                ends[index] = ids.cast(pl.Int64)
    if any(ids.dtype == pl.String for ids in ends):
        return [ids.cast(pl.String) if ids.dtype.is_numeric() else ids for ids in ends]
    return ends


def _blank_missing_times(cells: pl.Series) -> pl.Series:
    if cells.dtype.is_float():
        return cells.fill_nan(None)
    if cells.dtype != pl.String:
        return cells
    numbers = as_plain_integers(cells)  # The common case, and much the quickest to rule out.
    if numbers is not None:
        return numbers
    text = cells.str.strip_chars()
    return blank_missing(without(text, text == ""))


def _complete_rows(table: Table, needed: list[pl.Series], drop: bool) -> Table:
    updated = replace(table, frame=table.frame.with_columns(needed))
    if not any(cells.has_nulls() for cells in needed):
        return updated
    is_complete = pl.select(pl.all_horizontal(cells.is_not_null() for cells in needed)).to_series()
    if drop:
        return updated.keep(is_complete)
    rows = (~is_complete).arg_true()
    name = next(cells.name for cells in needed if cells[rows[0]] is None)
    written = table.frame[name][rows[0]]
    raise InputError(
        f"{table.place(rows[0])} has no value in column {name!r}{f' (only {written!r})' if written else ''}; "
        f"complete it, or pass drop_incomplete=True to leave out such rows ({len(rows)} of {table.frame.height})"
    )


def _typed_times(times: dict[str, pl.Series], table: Table, options: ReadOptions) -> dict[str, pl.Series]:
    """Departures and arrivals written as text are read as one column, so that they get one type and one date order."""
    if len(times) < 2 or any(cells.dtype != pl.String for cells in times.values()):
        return {role: as_times(cells, options, table.separator) for role, cells in times.items()}
    height = table.frame.height
    try:
        both = as_times(pl.concat(times.values()), options, table.separator)
    except CellError as error:
        error.column = list(times.values())[error.row // height].name
        error.row %= height
        raise
    return {role: both.slice(index * height, height) for index, role in enumerate(times)}


def _typed_extra(cells: pl.Series, table: Table, options: ReadOptions) -> pl.Series:
    """Numbers or dates if the whole column is beyond doubt. Anything else, ids above all, stays as typed."""
    if cells.dtype != pl.String or cells.null_count() == len(cells):
        return cells
    with suppress(CellError):
        if looks_like_date(cells) and not cells.head(20).str.contains(r"^\d+\.\d+\.\d{1,3}$").any():  # Not 1.2.10.
            return as_dates(cells)
        if table.separator and (numbers := as_plain_integers(cells)) is not None:
            return numbers
        if table.separator and looks_like_number(cells):
            present = blank_missing(cells)
            if not present.str.contains(r"^(?:\+|-?0\d|\d+[eE]\d+$|\d{19,}$)").any():
                return as_numbers(standard_spelling(present, options.decimal_comma, table.separator))
    return cells
