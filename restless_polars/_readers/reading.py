"""Tell a file's format from its content, and hand it to that format's reader."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from .._errors import InputError
from .._tables.series import TEXT_TYPES
from . import sheets
from .columnar import read_columnar, read_parts
from .delimited import read_delimited
from .direction import with_direction
from .edges import to_edges
from .instance import Instance
from .naming import File, naming
from .options import ReadOptions
from .paper import is_paper, read_paper
from .records import is_json, read_json
from .room import require_room_for_text
from .table import Table, distinct_names
from .text import to_utf8
from .unpack import as_folder, load, names_in, refuse_feed

_KONECT = re.compile(rb"\s*% *(sym|asym|bip)[ \t]+([a-z]+)[ \t]*\n")
_KONECT_COLUMNS = ["src", "dst", "weight", "time"]


class SheetText(bytes):
    """Text that was a spreadsheet, whose separator and numbers leave no doubt."""


def read(file: File, options: ReadOptions, labels: Mapping[str, str] | None = None) -> Instance:
    with naming(file):
        data = content(file, options)
        if isinstance(data, bytes) and is_paper(data):
            instance = read_paper(data)
            return replace(
                instance, edges=with_direction(to_edges(Table(instance.edges), options), instance.directed).edges
            )
        if isinstance(data, bytes) and (konect := _KONECT.match(data)):
            return _read_konect(data, konect[1].decode(), konect[2].decode(), options)
        table = to_table(data, options)
        del data  # As large as the table, and no longer needed.
        return with_direction(to_edges(table, options, labels), table.directed)


def content(file: File, options: ReadOptions) -> bytes | pl.DataFrame:
    """A table if the file has a schema, and else UTF-8 text in which the skipped lines are blank."""
    if (folder := as_folder(file)) is not None:
        refuse_feed(names_in(folder))
        return read_parts(folder)
    data = load(file)
    if (frame := read_columnar(data)) is not None:
        return frame
    is_sheet = sheets.is_sheet(data)
    if options.sheet is not None and not is_sheet:
        raise InputError("it is no spreadsheet, so leave out `sheet`")
    data = sheets.sheet_as_text(data, options.sheet) if is_sheet else to_utf8(data, options.encoding)
    require_room_for_text(data)
    if options.skip_lines:
        *skipped, rest = data.split(b"\n", min(options.skip_lines, len(data)))
        data = b"\n" * len(skipped) + (rest if len(skipped) == options.skip_lines else b"")
    if not data or data.isspace():
        raise InputError("it is empty; check that the export worked")
    return SheetText(data) if is_sheet else data


def to_table(data: bytes | pl.DataFrame, options: ReadOptions) -> Table:
    if isinstance(data, pl.DataFrame):
        table = Table(data)
    elif isinstance(data, SheetText):
        as_written = replace(options, separator=sheets.SEPARATOR, has_quotes=True)
        table = replace(read_delimited(data, as_written), is_sheet=True)
    else:
        table = read_json(data) if is_json(data) and not options.separator else read_delimited(data, options)
    text = pl.col(*TEXT_TYPES)
    present = pl.when(~text.cast(pl.String).is_in(options.null_words)).then(text)
    return replace(table, frame=table.frame.with_columns(present)) if options.null_words else table


def _read_konect(data: bytes, kind: str, weights: str, options: ReadOptions) -> Instance:
    table = read_delimited(data, replace(options, separator=" ", comment_prefix="%", has_header=False))
    width = table.frame.width
    if width < len(_KONECT_COLUMNS) and options.time is None:
        raise InputError("this KONECT file has no fourth column of times; for a graph without times, pass time=False")
    table.frame.columns = distinct_names([*_KONECT_COLUMNS, *[""] * width][:width])
    if weights == "dynamic" and width > 2:  # The weight -1 removes an edge, which is no contact.
        table = table.keep(table.frame["weight"].ne_missing("-1"))
    edges = to_edges(replace(table, has_names=True), options)
    if kind == "bip":  # Each side numbers its vertices from 1, so the same number means two vertices.
        edges = edges.with_columns(src=pl.format("left:{}", "src"), dst=pl.format("right:{}", "dst"))
    return with_direction(edges, kind == "asym")
