"""Tell a file's format from its content, and hand it to that format's reader."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

import polars as pl

from restless_polars._errors import InputError, LimitError
from restless_polars._readers.delimited import read_delimited
from restless_polars._readers.edges import to_edges
from restless_polars._readers.instance import Instance
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.paper import is_paper, read_paper
from restless_polars._readers.records import is_json, is_parquet, read_json, read_parquet
from restless_polars._readers.table import Table, distinct_names
from restless_polars._readers.text import to_utf8
from restless_polars._readers.unpack import File, load, name_of

_KONECT = re.compile(rb"\s*% *(sym|asym|bip)[ \t]+[a-z]+[ \t]*\n")
_KONECT_COLUMNS = ["src", "dst", "weight", "time"]


def read(file: File, options: ReadOptions, labels: Collection[str] = ()) -> Instance:
    with naming(file):
        data = content(file, options)
        if is_paper(data):
            instance = read_paper(data)
            return replace(instance, edges=to_edges(Table(instance.edges), options))
        if konect := _KONECT.match(data):
            return _read_konect(data, konect[1].decode(), options)
        table = to_table(data, options)
        del data  # As large as the table, and no longer needed.
        return Instance(to_edges(table, options, labels))


@contextmanager
def naming(file: File) -> Iterator[None]:
    """Start every error with the file that it is about."""
    try:
        yield
    except (InputError, LimitError) as error:
        kind = InputError if isinstance(error, InputError) else LimitError
        raise kind(f"{name_of(file)}: {error}") from None
    except MemoryError:
        raise LimitError(f"{name_of(file)}: it does not fit in memory; filter or split it") from None


def content(file: File, options: ReadOptions) -> bytes:
    """Parquet as it is, and anything else as UTF-8 text in which the skipped lines are blank."""
    data = load(file)
    if is_parquet(data):
        return data
    data = to_utf8(data, options.encoding)
    if options.skip_lines:
        *skipped, rest = data.split(b"\n", min(options.skip_lines, len(data)))
        data = b"\n" * len(skipped) + (rest if len(skipped) == options.skip_lines else b"")
    if not data or data.isspace():
        raise InputError("it is empty; check that the export worked")
    return data


def to_table(data: bytes, options: ReadOptions) -> Table:
    if is_parquet(data):
        return read_parquet(data)
    return read_json(data) if is_json(data) and not options.separator else read_delimited(data, options)


def _read_konect(data: bytes, kind: str, options: ReadOptions) -> Instance:
    table = read_delimited(data, replace(options, separator=" ", comment_prefix="%", has_header=False))
    width = table.frame.width
    if width < len(_KONECT_COLUMNS) and options.time is None:
        raise InputError("this KONECT file has no fourth column of times; for a graph without times, pass time=False")
    table.frame.columns = distinct_names([*_KONECT_COLUMNS, *[""] * width][:width])
    edges = to_edges(replace(table, has_names=True), options)
    if kind == "bip":  # Each side numbers its vertices from 1, so the same number means two vertices.
        edges = edges.with_columns(src=pl.format("left:{}", "src"), dst=pl.format("right:{}", "dst"))
    return Instance(edges, directed=kind == "asym")
