"""Ids, times and tables of vertices or starts, read from text so that they match the edges."""

import re
from dataclasses import replace
from uuid import UUID

import polars as pl

from restless_polars._errors import InputError
from restless_polars._readers.naming import File, doubt, naming
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.reading import content, to_table
from restless_polars._readers.records import is_json
from restless_polars._readers.table import CellError, Table, refuse
from restless_polars._readers.times import as_times
from restless_polars._readers.values import (
    SPREADSHEET_ERRORS,
    as_ids,
    as_numbers,
    as_plain_integers,
    blank_missing,
    standard_spelling,
)
from restless_polars._tables import headings
from restless_polars._tables.series import TEXT_TYPES

_WINDOW = ("leave_since", "leave_by", "arrive_since", "arrive_by")
_NAMES = {name: name for name in ("vertex", "max_wait", "min_wait", "color", "since", *_WINDOW)} | {"colour": "color"}
_START_NAMES = ("start", "source", "edge", "target", *_WINDOW)
_TITLE_BYTES = 4096
_WITH_HEADER = ReadOptions(time=False, has_header=True)


def read_vertices(file: File, edges: pl.DataFrame, edge_options: ReadOptions) -> pl.DataFrame:
    """Read a table with a column `vertex`, or a bare list of ids, one on each line."""
    with naming(file):
        table = _read_table(file, edge_options)
        known = {found: name for word, name in _NAMES.items() for found in headings.named(table.frame.columns, word)}
        if "vertex" not in known.values() or len(set(known.values())) < len(known):
            raise InputError(f"it needs one column named 'vertex', and no name twice, but has {table.frame.columns}")
        frame = table.frame.rename(known)
        with table.placing_errors():
            _refuse_formula_errors(frame.select(known.values()))
            refuse(frame["vertex"], frame["vertex"].is_null(), "is no id; complete the row")
            return pl.DataFrame([_typed(cells, edges, edge_options, table.separator) for cells in frame])


def read_starts(file: File, edges: pl.DataFrame, edge_options: ReadOptions, edge_id: str) -> pl.DataFrame:
    """Read a table of questions. `edge_id` names the edges' column of ids, if they have one."""
    with naming(file):
        table = to_table(_content(file, edge_options, "source|edge"), _WITH_HEADER)
        known = {found: name for name in _START_NAMES for found in headings.named(table.frame.columns, name)}
        if len(set(known.values())) < len(known):
            raise InputError(f"it needs no name twice, but has {table.frame.columns}")

        def typed(cells: pl.Series) -> pl.Series:
            if cells.name in ("source", "target") or (cells.name == "edge" and edge_id in edges):
                return ids_like(cells, edges[edge_id if cells.name == "edge" else "src"].dtype)
            if cells.name == "start" and table.separator:
                return cells if (numbers := as_plain_integers(cells)) is None else numbers
            if cells.name in _WINDOW and "time" in edges:
                present = blank_missing(cells) if cells.dtype == pl.String else cells
                return times_like(present, edges["time"].dtype, edge_options, table.separator).alias(cells.name)
            return cells

        with table.placing_errors():
            _refuse_formula_errors(table.frame.rename(known).select(known.values()))
            return pl.DataFrame(list(map(typed, table.frame.rename(known))))


def ids_like(cells: pl.Series, dtype: pl.DataType) -> pl.Series:
    """Give ids that were typed as text the type of the edges' ids."""
    if dtype in (*TEXT_TYPES, pl.Null):
        return cells.cast(pl.String) if cells.dtype.is_numeric() else cells
    if cells.dtype != pl.String:
        return cells
    if dtype.is_integer() and (integers := as_ids([cells])[0]).dtype.is_integer():
        return integers
    if dtype.is_numeric():
        numbers = cells.cast(pl.Float64 if dtype.is_float() else pl.Int128, strict=False)
        is_wrong = numbers.is_null() & cells.is_not_null()
        kind = "a number" if dtype.is_float() else "an integer"
        refuse(cells, is_wrong, f"is not {kind}, as all the ids in the edges are; check the id")
        return numbers if dtype.is_float() else as_numbers(cells)
    is_uuid = cells.str.contains(r"^[[:xdigit:]]{8}(-?[[:xdigit:]]{4}){3}-?[[:xdigit:]]{12}$")
    if is_uuid.all():
        return pl.Series(cells.name, [text and UUID(text).bytes for text in cells], dtype=pl.Binary)
    return cells.cast(pl.Binary)


def times_like(cells: pl.Series, dtype: pl.DataType, options: ReadOptions, separator: str | None = None) -> pl.Series:
    """Read times that are spelled as in the edges' file, or in any way that leaves no doubt."""
    if cells.null_count() == len(cells):
        return pl.Series(cells.name, [None] * len(cells), dtype=dtype)
    try:
        times = cells if cells.dtype.is_temporal() else as_times(cells, options, separator)
    except CellError:
        times = as_times(cells, replace(options, time_format=None, time_unit=None), separator)
    if isinstance(dtype, pl.Duration) and times.dtype == pl.Time:
        return times.cast(pl.Duration("ns"))
    if isinstance(dtype, pl.Datetime) and isinstance(times.dtype, pl.Datetime) and not times.dtype.time_zone:
        zoned = times.dt.replace_time_zone(dtype.time_zone, ambiguous="null", non_existent="null")
        refuse(cells, zoned.is_null() & times.is_not_null(), "falls in a clock change; add its offset, as in +01:00")
        return zoned
    return times


def _refuse_formula_errors(frame: pl.DataFrame) -> None:
    for cells in frame.select(pl.col(pl.String)):
        words = cells.str.to_lowercase()
        refuse(
            cells, words.is_in(SPREADSHEET_ERRORS) & (words != "#n/a"), "is a spreadsheet's error; correct or clear it"
        )
        if (words == "#n/a").any():
            doubt(f"column {cells.name!r} has '#N/A', which is read as empty; correct its formula, or clear it")


def _content(file: File, edge_options: ReadOptions, headings: str) -> bytes | pl.DataFrame:
    """Titles above the line with one of the headings are made blank."""
    try:
        data = content(file, _WITH_HEADER)
    except InputError:
        if edge_options.encoding is None:
            raise
        data = content(file, replace(_WITH_HEADER, encoding=edge_options.encoding))
    if isinstance(data, pl.DataFrame) or is_json(data):
        return data
    header = re.search(rf'(?im)^(?:.*[,;|\t])?[ "]*(?:{headings})[ "]*(?:[,;|\t].*)?$'.encode(), data[:_TITLE_BYTES])
    above = data[: header.start()] if header else b""
    is_bare = header is not None and not re.search(rb"[,;|\t]", header[0])
    if not above.strip() or above.lower().startswith(b"sep=") or (is_bare and not re.search(rb" |\n\n", above)):
        return data  # In a bare list, what looks like a heading may be an id.
    return type(data)(b"\n" * above.count(b"\n") + data[len(above) :])


def _read_table(file: File, edge_options: ReadOptions) -> Table:
    data, options = _content(file, edge_options, "vertex"), _WITH_HEADER
    lines = [line.strip() for line in data[:_TITLE_BYTES].splitlines()] if isinstance(data, bytes) else []
    first = next((line for line in lines if line and not line.startswith(b"#")), None)
    if first is None or any(mark in first for mark in b",;|\t[{") or re.search(rb"(?i)vertex | vertex", first):
        return to_table(data, options)
    table = to_table(data, replace(options, separator="\t", has_header=first.strip(b'"').lower() == b"vertex"))
    return replace(table, frame=table.frame.rename({table.frame.columns[0]: "vertex"}))


def _typed(cells: pl.Series, edges: pl.DataFrame, options: ReadOptions, separator: str | None) -> pl.Series:
    if cells.name == "vertex":
        return ids_like(cells, edges["src"].dtype)
    if cells.name == "color":  # Always text, as the motif is.
        if cells.dtype.is_nested():
            return cells.cast(pl.List(pl.String))
        return cells.cast(pl.String).str.replace_all(r"\s*\|\s*", "|").str.split("|")
    if cells.name in _NAMES and cells.dtype == pl.String:
        cells = blank_missing(cells.replace("none", "inf") if cells.name == "max_wait" else cells)
    if cells.name in ("since", *_WINDOW) and "time" in edges:
        return times_like(cells, edges["time"].dtype, options, separator).alias(cells.name)
    if cells.name in ("min_wait", "max_wait") and cells.dtype == pl.String:
        if cells.str.contains(r"\d ?[a-zA-Zµ]+$|\d:\d\d:\d\d").any():
            return cells.replace("0", "0s")  # Durations such as "5m", which the query reads.
        return as_numbers(standard_spelling(cells, options.decimal_comma, separator))
    return cells
