"""Read edges from the files that people have.

unpack -> columnar, or sheets and text -> delimited (with layout), records or paper -> edges (with columns, ids,
times and amounts) -> direction
"""

from collections.abc import Sequence
from typing import Literal

import polars as pl

from .instance import Instance
from .naming import File
from .options import Column, Columns, ReadOptions, TimeUnit
from .reading import read

__all__ = ["Instance", "read_edges", "read_instance"]


def read_edges(
    path: File,
    *,
    src: Columns | None = None,
    dst: Columns | None = None,
    time: Columns | Literal[False] | None = None,
    arrival_time: Columns | Literal[False] | None = None,
    end_time: Columns | Literal[False] | None = None,
    amount: Column | None = None,
    time_unit: TimeUnit | None = None,
    time_format: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    decimal_comma: bool | None = None,
    has_header: bool | None = None,
    comment_prefix: str | None = None,
    skip_lines: int = 0,
    drop_incomplete: bool = False,
    null_values: str | Sequence[str] | None = None,
    has_quotes: bool | None = None,
    lowercase_ids: bool | None = None,
    sheet: str | None = None,
) -> pl.DataFrame:
    """Read a file of edges into a table whose first columns are `src`, `dst` and `time`.

    The format is told from the content: delimited text, a spreadsheet, Parquet, Arrow, Avro, JSON, KONECT or the
    paper's own, plain, compressed or alone in an archive. What the file leaves in doubt raises `InputError`, which
    names the option that settles it. A file that says that edges are undirected gives the column `directed`.

    Parameters
    ----------
    path
        One local file, an open one, or a folder of Parquet parts. Never a URL or a pattern.
    src
        Column with the vertex that an edge leaves, by name or by position from 1. Several make one id, as in 10~7.
    dst
        Column with the vertex that an edge reaches.
    time
        Column with the time at which an edge leaves, or two with its day and its clock. False reads no times.
    arrival_time
        Column with the time at which a trip ends, by default one of that name. False leaves it unread as a time.
    end_time
        Column with the time until which a contact lasts, by default one of that name. False leaves it unread as a time.
    amount
        Column with the amounts that ratios compare. Text is read exactly, and a unit is passed over.
    time_unit
        What numeric times count: seconds to nanoseconds since 1970, a spreadsheet's days, or plain ticks.
    time_format
        How dates are written, such as "%d/%m/%Y %H:%M". Needed only if day and month could be swapped.
    separator
        Character between fields. A space stands for any run of spaces and tabs.
    encoding
        Encoding of the text, if it is not UTF-8, UTF-16 or Windows-1252.
    decimal_comma
        Whether one and a half is written 1,5. Needed only for numbers such as 1,500.
    has_header
        Whether the first row names the columns.
    comment_prefix
        What comment lines start with, or "" if there are none. By default "#", "%" and "//", unless the line is a row.
    skip_lines
        Lines to skip at the top. Titles above a header are skipped anyway.
    drop_incomplete
        Leave out rows that lack an id, a time or their amount, instead of refusing the file.
    null_values
        Text that stands for no value in any column, such as "NA". Empty text says that all such words are names.
    has_quotes
        Whether quotes enclose fields. If not, a quote is a character like any other.
    lowercase_ids
        Whether ids that differ only in case, width or a final full stop are one id, in lower case.
    sheet
        Name of the sheet with the edges, if a spreadsheet has several.

    Examples
    --------
    >>> import io
    >>> import restless_polars as rp
    >>> rp.read_edges(io.StringIO("Date;From;To\\n14.03.2024;007;1e5\\n")).rows()
    [('007', '1e5', datetime.date(2024, 3, 14))]
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    return read(path, ReadOptions(**options)).edges


def read_instance(path: File) -> Instance:
    """Read a file that holds a question as well as edges.

    A file in the format of Thejaswi, Lauri and Gionis states its direction, its waits and its source, and a KONECT
    file, a table from Gephi or node-link JSON states its direction.

    Examples
    --------
    >>> import io
    >>> import restless_polars as rp
    >>> instance = rp.read_instance(io.StringIO("p motif 3 2 9 5 0\\ne 1 2 1\\ne 2 3 4\\nr 2 3\\ns 1 1\\n"))
    >>> instance.sources, instance.directed, instance.max_wait, instance.vertices.rows()
    ([1], False, 5, [(2, 3)])
    """
    return read(path, ReadOptions())
