"""Split delimited text into cells of text: with Polars where it is regular, and else with the csv module."""

import csv
import io
import re

import polars as pl

from restless_polars._errors import InputError
from restless_polars._readers.layout import (
    COMMENT_MARK,
    SAMPLE_BYTES,
    Layout,
    Row,
    find_layout,
    find_separator,
    sample_rows,
    usual_width,
)
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.table import Table, distinct_names, shorten
from restless_polars._readers.text import line_at, squeeze_blanks

_PADDING = " \t\n\0\u00a0\u202f\u3000\u200b\ufeff"
_EXCEL_HINT = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\n', re.IGNORECASE)
_TOP_COMMENTS = re.compile(rf"(?:[ \t]*(?:{COMMENT_MARK}.*)?\n)*".encode())


def read_delimited(data: bytes, options: ReadOptions) -> Table:
    needed = len(options.columns)
    separator = options.separator
    if hint := _EXCEL_HINT.match(data):
        separator, data = separator or hint[1].decode(), data[hint.end() - 1 :]
    separator = separator or find_separator(data, needed)
    if separator == " " and b'"' not in data:
        data = squeeze_blanks(data)

    top = _TOP_COMMENTS.match(data)
    comments = sample_rows(re.sub(rf"(?m)^[ \t]*{COMMENT_MARK}+".encode(), b"", top[0] if top else b""), separator)
    data = _blank_comments(data, separator, options)
    rows = sample_rows(data, separator)
    if not rows and not comments:
        raise InputError("there is no table at the top of the file; check that the export worked")
    layout = find_layout(rows or comments[-1:], comments, options) if rows else _bare_header(comments)
    cells, lines = _split(data, separator, layout)

    names = (layout.names or [""] * layout.width)[: cells.width]
    while names and not names[-1] and cells.to_series(len(names) - 1).null_count() == cells.height:
        names.pop()  # A separator at the end of each line.
    cells = cells.select(cells.columns[: len(names)])
    cells.columns = distinct_names(names)
    table = Table(cells, lines, has_names=layout.names is not None, separator=separator)
    if cells.width and all(column.has_nulls() for column in cells):
        table = table.keep(cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series())
    if separator == " " and table.frame.width and not options.drop_incomplete:
        _refuse_short_rows(table)
    return table


def _bare_header(comments: list[Row]) -> Layout:
    return Layout(len(comments[-1].cells), comments[-1].cells, 0)


def _blank_comments(data: bytes, separator: str, options: ReadOptions) -> bytes:
    """Empty the comment lines. A line such as "#python,#rust,5" is a row, unless the caller names the prefix."""
    prefix = options.comment_prefix
    marks = ["#", "%", "//"] if prefix is None else [prefix] if prefix else []
    last_mark = max((data.rfind(mark.encode()) for mark in marks if mark[0].encode() in data), default=-1)
    if last_mark < 0 or not any(_starts_a_line(mark, data) for mark in marks):
        return data
    gap = r"[ \t]+" if separator == " " else re.escape(separator)
    if prefix:
        comment = re.escape(prefix)
    else:
        unmarked = re.sub(rf"(?m)^[ \t]*{COMMENT_MARK}.*".encode(), b"", data[: 1 << 20])
        rows = sample_rows(unmarked, separator)
        least = len(options.columns) - 1
        if separator == " ":  # Prose splits at spaces too, so a row must also have a number and the usual width.
            gaps = usual_width(rows, least + 1) - 1 if rows else f"{least},"
            number = "" if options.is_static else r"(?=.*[ \t][-+\"]?\d)"
            rest = rf"{number}\S*(?:{gap}\S+){{{gaps}}}[ \t]*$"
        else:
            rest = rf"(?:[^\n{gap}]*{gap}){{{least}}}"
        like_a_row = rf"(?![\s#%]){rest}"
        comment = rf"{COMMENT_MARK}(?!{like_a_row})"
        if len(rows) > 1 and all(row.cells[0].isdigit() for row in rows[1:]):
            _refuse_marked_numbers(data[: last_mark + SAMPLE_BYTES], rf"(?m)^({COMMENT_MARK})(?=\d+{gap}){like_a_row}")
    quoted = rf'(?:^|(?<={re.escape(separator)})) *"(?:[^"]++|"")*+"'
    # Most files have comments only at the top, and no quotes there: the rest need not be searched.
    end = data.find(b"\n", last_mark) + 1
    end = end if end and data.count(b'"', 0, end) % 2 == 0 else len(data)
    head = re.sub(rf"(?m)^[ \t]*{comment}.*|({quoted})".encode(), rb"\1", data[:end])
    return b"".join([head, memoryview(data)[end:]])


def _starts_a_line(mark: str, data: bytes) -> bool:
    pattern = rb"[ \t]*" + re.escape(mark.encode())
    return bool(re.match(pattern, data) or (mark.encode() in data and re.search(b"\n" + pattern, data)))


def _refuse_marked_numbers(data: bytes, pattern: str) -> None:
    if found := re.search(pattern.encode(), data):
        mark = found[1].decode()
        raise InputError(
            f"line {line_at(data, found.start())} could be a comment or a row whose first value starts with {mark!r}; "
            f"pass comment_prefix={mark!r} to skip such lines, or comment_prefix='' to read them"
        )


def _split(data: bytes, separator: str, layout: Layout) -> tuple[pl.DataFrame, pl.Series]:
    """One row of trimmed cells for each record, blank ones too, and the line on which each begins."""
    start = 0
    for _ in range(layout.lines_above):
        start = data.find(b"\n", start) + 1 or len(data)
    # Our own header fixes the width, and keeps Polars from taking the first bytes for a compressed file's.
    names = [f"c{position}" for position in range(layout.width)]
    header = separator.join(f'"{name}"' for name in names).encode()
    text = b"".join([header, b"\n", memoryview(data)[start:]])
    has_quotes = data.find(b'"', start) >= 0
    try:
        if has_quotes and _has_loose_quotes(text, separator):
            raise pl.exceptions.ComputeError
        cells = pl.read_csv(text, separator=separator, infer_schema=False, truncate_ragged_lines=False)
        lines = pl.int_range(1, cells.height + 1, dtype=pl.UInt32, eager=True)
        if has_quotes and text.count(b"\n") - text.endswith(b"\n") != cells.height:
            breaks = cells.select(pl.sum_horizontal(pl.all().str.count_matches("\n", literal=True))).to_series()
            lines += breaks.cum_sum() - breaks
    except pl.exceptions.PolarsError:
        cells, lines = _split_leniently(data[start:].decode(), separator, layout)
    if has_quotes or not data.isascii() or any(blank in data for blank in {b" ", b"\t", b"\0"} - {separator.encode()}):
        trimmed = pl.all().str.strip_chars(_PADDING)
        cells = cells.select(trimmed if data.isascii() else trimmed.str.normalize("NFC"))
        cells = cells.select(pl.when(pl.all() != "").then(pl.all()))
    return cells, lines + layout.lines_above


def _has_loose_quotes(text: bytes, separator: str) -> bool:
    """Whether quotes do more than enclose whole fields, in which case Polars may keep them or join two lines."""
    gap = rf"\x{ord(separator):02x}"
    field = rf'(?:"(?:[^"]|"")*"|[^"\n{gap}]*)'
    is_regular = pl.Series([text]).cast(pl.String).str.contains(rf"\A{field}(?:[\n{gap}]{field})*\z").item()
    return not is_regular or (separator == " " and any(run in text for run in (b"  ", b"\t", b"\n ")))


def _split_leniently(body: str, separator: str, layout: Layout) -> tuple[pl.DataFrame, pl.Series]:
    gap, blank = re.escape(separator), "" if separator == " " else " "
    quoted = rf'(?m)((?:^|(?<={gap})) *"(?:[^"]++|"")*+")'
    if separator == " ":
        body = re.sub(rf"{quoted}|\t", lambda found: found[1] or " ", body.replace('\t"', ' "'))
    else:
        body = re.sub(rf"{quoted}{blank}*", r"\1", body)
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=True)
    ends = [0]

    def noting_its_end(record: list[str]) -> list[str]:
        ends.append(reader.line_num)
        return record

    try:
        records = pl.Series(list(map(noting_its_end, reader)), dtype=pl.List(pl.String))
    except csv.Error as error:
        raise InputError(
            f"line {layout.lines_above + ends[-1] + 1} has a quote that does not close at the end of its field, or a "
            f'field that is too long ({error}); close it, and write a quote inside quotes as ""'
        ) from None
    lines = pl.Series(ends[:-1], dtype=pl.UInt32) + 1
    is_long = records.list.slice(layout.width).list.join("").str.strip_chars(_PADDING) != ""
    if is_long.any():
        row = is_long.arg_true()[0]
        raise InputError(
            f"line {layout.lines_above + lines[row]} has {len(records[row])} fields, not {layout.width}: "
            f"{shorten(separator.join(records[row]))!r}; put quotes around a value that contains {separator!r}, "
            "or set `separator` or `skip_lines` if the table was misjudged"
        )
    cells = pl.DataFrame({f"c{i}": records.list.get(i, null_on_oob=True) for i in range(layout.width)})
    return cells.select(pl.when(pl.all() != "").then(pl.all())), lines


def _refuse_short_rows(table: Table) -> None:
    """Between spaces an empty cell leaves no trace, and the values after it would move to the wrong columns."""
    is_short = table.frame.to_series(table.frame.width - 1).is_null()
    if is_short.any():
        raise InputError(
            f"{table.place(is_short.arg_true()[0])} has fewer than the table's {table.frame.width} fields; "
            "complete it, or pass drop_incomplete=True to leave such rows out"
        )
