"""Ids, times and tables of vertices or starts, read from text so that they match the edges."""

import re
from dataclasses import replace
from uuid import UUID

import polars as pl

from .._errors import InputError
from .._tables import headings
from .._tables.series import TEXT_TYPES
from .ids import as_ids, in_lower_case, read_ids
from .naming import File, naming
from .options import ReadOptions
from .reading import content, to_table
from .records import is_json
from .table import CellError, Table, refuse
from .times import as_times, to_end_of_day
from .values import SPREADSHEET_ERRORS, as_numbers, blank_missing, standard_spelling

_WINDOW = ("leave_since", "leave_by", "arrive_since", "arrive_by")
_VERTEX_NAMES = ("vertex", "max_wait", "min_wait", "color", "colour", "since", *_WINDOW)
_START_NAMES = ("start", "source", "edge", "target", *_WINDOW)
_TITLE_BYTES = 4096
_WITH_HEADER = ReadOptions(time=False, has_header=True)


def read_side_table(file: File, edges: pl.DataFrame, options: ReadOptions, edge_id: str | None = None) -> pl.DataFrame:
    """A table with a column `vertex`, or a bare list of ids. With an `edge_id`, even "", a table of questions."""
    with naming(file):
        table = _read_table(file, options, "vertex" if edge_id is None else "source|edge")
        names = _VERTEX_NAMES if edge_id is None else _START_NAMES
        known = {
            found: name.replace("colour", "color")
            for name in names
            for found in headings.named(table.frame.columns, name)
        }
        if len(set(known.values())) < len(known) or (edge_id is None and "vertex" not in known.values()):
            needs = "one column named 'vertex', and " * (edge_id is None)
            raise InputError(f"it needs {needs}no name twice, but has {table.frame.columns}")
        with table.placing_errors():
            frame = table.frame.rename(known)
            return frame.with_columns(_typed(frame[name], edges, options, table, edge_id) for name in known.values())


def vertices_like(cells: pl.Series, edges: pl.DataFrame, options: ReadOptions) -> pl.Series:
    ids = _ids_like(cells, edges["src"].dtype)
    if not options.lowercase_ids or ids.dtype not in TEXT_TYPES:
        return ids
    return in_lower_case(ids.cast(pl.String), pl.concat([edges[end].cast(pl.String) for end in ("src", "dst")]))


def times_like(cells: pl.Series, dtype: pl.DataType, options: ReadOptions, separator: str | None = None) -> pl.Series:
    """Read times that are spelled as in the edges' file, or in any way that leaves no doubt."""
    if cells.null_count() == len(cells):
        return pl.Series(cells.name, [None] * len(cells), dtype=dtype)
    spelling = replace(options, time_unit="ticks") if dtype.is_numeric() else options
    try:
        times = cells if cells.dtype.is_temporal() else as_times(cells, spelling, separator)
    except CellError:
        times = as_times(cells, replace(options, time_format=None, time_unit=None), separator)
    if isinstance(dtype, pl.Duration) and times.dtype == pl.Time:
        return times.cast(pl.Duration("ns"))
    if isinstance(dtype, pl.Datetime) and isinstance(times.dtype, pl.Datetime) and not times.dtype.time_zone:
        zoned = times.dt.replace_time_zone(dtype.time_zone, ambiguous="null", non_existent="null")
        refuse(cells, zoned.is_null() & times.is_not_null(), "falls in a clock change; add its offset, as in +01:00")
        return zoned
    return times


def _ids_like(cells: pl.Series, dtype: pl.DataType) -> pl.Series:
    """Give ids that were typed as text the type of the edges' ids."""
    if dtype in (*TEXT_TYPES, pl.Null):
        return cells.cast(pl.String) if cells.dtype.is_numeric() else cells
    if cells.dtype != pl.String:
        return cells
    if dtype.is_integer() and (integers := as_ids([cells])[0]).dtype.is_integer():
        return integers
    if dtype.is_numeric():
        numbers = cells.cast(pl.Float64 if dtype.is_float() else pl.Int128, strict=False)
        problem = f"is not {'a number' if dtype.is_float() else 'an integer'}, as all the ids in the edges are"
        refuse(cells, numbers.is_null() & cells.is_not_null(), f"{problem}; check the id")
        return numbers if dtype.is_float() else as_numbers(cells)
    if cells.str.contains(r"^[[:xdigit:]]{8}(-?[[:xdigit:]]{4}){3}-?[[:xdigit:]]{12}$").all():
        return pl.Series(cells.name, [text and UUID(text).bytes for text in cells], dtype=pl.Binary)
    return cells.cast(pl.Binary)


def _read_table(file: File, edge_options: ReadOptions, keys: str) -> Table:
    """Titles above the line with one of the keys are passed over."""
    try:
        data = content(file, _WITH_HEADER)
    except InputError:
        if edge_options.encoding is None:
            raise
        data = content(file, replace(_WITH_HEADER, encoding=edge_options.encoding))
    if isinstance(data, pl.DataFrame) or is_json(data):
        table = to_table(data, _WITH_HEADER)
        return table if table.frame.height or keys != "vertex" else Table(pl.DataFrame(schema={"vertex": pl.String}))
    header = re.search(rf'(?im)^(?:.*[,;|\t])?[ "]*(?:{keys})[ "]*(?:[,;|\t].*)?$'.encode(), data[:_TITLE_BYTES])
    above = data[: header.start()] if header else b""
    is_bare = header is not None and not re.search(rb"[,;|\t]", header[0])  # Then the heading may be an id in a list.
    if not above.lower().startswith(b"sep=") and (not is_bare or re.search(rb" |\n\n", above)):
        data = type(data)(b"\n" * above.count(b"\n") + data[len(above) :])
    first = next((line for line in map(bytes.strip, data[:_TITLE_BYTES].splitlines()) if line[:1] not in b"#"), b",")
    if keys != "vertex" or re.search(rb"(?i)[,;|\t]|vertex | vertex", first):
        return to_table(data, _WITH_HEADER)
    table = to_table(data, replace(_WITH_HEADER, separator="\t", has_header=first.strip(b'"').lower() == b"vertex"))
    return replace(table, frame=table.frame.rename({table.frame.columns[0]: "vertex"}))


def _typed(cells: pl.Series, edges: pl.DataFrame, options: ReadOptions, table: Table, edge_id: str | None) -> pl.Series:
    name = cells.name
    if cells.dtype == pl.String:
        refuse(
            cells, cells.str.to_lowercase().is_in(SPREADSHEET_ERRORS), "is a spreadsheet's error; correct or clear it"
        )
    if name in ("vertex", "source", "target"):
        refuse(cells, cells.is_null() & (name == "vertex"), "is no id; complete the row")
        return vertices_like(cells, edges, options)
    if name in ("start", "edge"):
        if name == "edge" and edge_id in edges.columns:
            return _ids_like(cells, edges.schema[str(edge_id)])
        return as_ids([cells])[0] if table.separator else cells
    if name == "color":  # Always text, as the motif is.
        if cells.dtype.is_nested():
            return cells.cast(pl.List(pl.String))
        colors = read_ids([cells.cast(pl.String)], table, replace(options, null_values=""))[0].cast(pl.String)
        return colors.str.replace_all(r"\s*\|\s*", "|").str.split("|")
    if cells.dtype == pl.String:
        cells = blank_missing(cells.str.replace("(?i)^none$", "inf") if name == "max_wait" else cells)
    if name in ("since", *_WINDOW) and "time" in edges:
        times = times_like(cells, edges["time"].dtype, options, table.separator).alias(name)
        return to_end_of_day(times, cells, table) if name.endswith("_by") else times
    if name.endswith("_wait") and cells.dtype == pl.String:
        if cells.str.contains(r"\d ?[a-zA-Zµ]+$|\d:\d\d:\d\d").any():
            return cells.replace("0", "0s")  # Durations such as "5m", which the query reads.
        return as_numbers(standard_spelling(cells, options.decimal_comma, table.separator))
    return cells
