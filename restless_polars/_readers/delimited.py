"""Split delimited text into cells of text: with Polars where it is regular, and else with the csv module."""

import csv
import io
import re
from dataclasses import replace

import polars as pl

from .._errors import InputError
from .._tables.files import FORMULA
from .comments import blank_comments, top_comments
from .layout import Layout, find_layout, find_separator, quoted_field, sample_rows, with_spilled_cells
from .options import ReadOptions
from .table import Table, distinct_names, shorten
from .text import squeeze_blanks, to_utf8

_PADDING = " \t\n\0\u00a0\u202f\u3000\u200b\ufeff"
_PLAIN_QUOTE = "\ufdd0"  # which Unicode keeps out of text
_ESCAPE = rf"^'({FORMULA})"
_EXCEL_HINT = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\n', re.IGNORECASE)


def read_delimited(data: bytes, options: ReadOptions) -> Table:
    if options.has_quotes is False and b'"' in data:
        table = read_delimited(data.replace(b'"', _PLAIN_QUOTE.encode()), options)
        frame = table.frame.select(pl.all().str.replace_all(_PLAIN_QUOTE, '"', literal=True))
        return replace(table, frame=frame.rename(lambda name: name.replace(_PLAIN_QUOTE, '"')))
    needed = len(options.columns)
    separator = options.separator
    if hint := _EXCEL_HINT.match(data):
        separator, data = separator or hint[1].decode(), data[hint.end() - 1 :]
    separator = separator or find_separator(data, needed)
    if separator == " " and b'"' not in data:
        data = squeeze_blanks(data)

    comments = top_comments(data, separator)
    data = blank_comments(data, separator, options)
    rows = sample_rows(data, separator)
    if not rows and not comments:
        raise InputError("there is no table at the top of the file; check that the export worked")
    layout = find_layout(rows, comments, options) if rows else Layout(len(comments[-1].cells), comments[-1].cells, 0)
    table = _table_of(data, separator, with_spilled_cells(layout, rows))
    if options.has_quotes is None and b'"' in data:
        _refuse_swallowed_rows(table, separator)
    if separator == " " and table.frame.width and not options.drop_incomplete:
        _refuse_short_rows(table)
    if b"'" in data:  # The command puts it before what a spreadsheet would take for a formula.
        frame = table.frame.select(pl.all().str.replace(_ESCAPE, "${1}"))
        frame.columns = distinct_names([re.sub(_ESCAPE, r"\1", name) for name in frame.columns])
        return replace(table, frame=frame)
    return table


def read_standard_csv(data: bytes) -> Table:
    """For a format that leaves nothing to work out: commas, a header on the first line, and no comments."""
    try:
        if not (rows := sample_rows(data := to_utf8(data, None), ",")):
            return Table(pl.DataFrame())
        return _table_of(data, ",", Layout(len(rows[0].cells), rows[0].cells, rows[0].last_line))
    except InputError as error:  # Its own advice names options of `read_edges`.
        advice = "save it in UTF-8, with the header first, commas between values, and quotes where needed"
        raise InputError(f"{error.cause}; {advice}") from None


def _table_of(data: bytes, separator: str, layout: Layout) -> Table:
    cells, lines = _split(data, separator, layout)
    names = (layout.names or [""] * layout.width)[: cells.width]
    while names and not names[-1] and cells.to_series(len(names) - 1).null_count() == cells.height:
        names.pop()  # A separator at the end of each line.
    cells = cells.select(cells.columns[: len(names)])
    cells.columns = distinct_names(names)
    table = Table(cells, lines, has_names=layout.names is not None, separator=separator)
    if cells.width and all(column.has_nulls() for column in cells):
        table = table.keep(cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series())
    return table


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
    quoted = f"(?m)({quoted_field(separator)})"
    if separator == " ":
        body = re.sub(rf"{quoted}|\t", lambda found: found[1] or " ", body)
    else:
        body = re.sub(f"{quoted} *", r"\1", body)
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
            f'field that is too long ({error}); close it, and write a quote inside quotes as "", or if quotes '
            "are plain text in this file, pass has_quotes=False"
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


def _refuse_swallowed_rows(table: Table, separator: str) -> None:
    """Two stray quotes make one cell of all between them. It has the fields of rows, with digits where rows do."""
    gap = rf"\x{ord(separator):02x}"
    digits = table.frame.head(100).select(pl.all().str.contains(r"^-?\d").all() & pl.all().is_not_null().all())
    for place, cells in enumerate(table.frame):
        if cells.str.contains("\n", literal=True).any():
            fields = [r" *-?\d" * (has and own != place) + rf"[^\n{gap}]*" for own, has in enumerate(digits.row(0))]
            rest, row, start = (gap.join(part) for part in (fields[place:], fields, fields[: place + 1]))
            whole = rf"|\n{row}\n" * (separator != " " and any(digits.row(0)))
            if (is_odd := cells.str.contains(rf"\A{rest}\n+(?:{row}\n+)*{start}\z{whole}")).any():
                raise InputError(
                    f"a quote in {table.place(is_odd.arg_true()[0])} makes one cell of several lines that look like "
                    "rows; pass has_quotes=False if quotes are plain text in this file, or has_quotes=True if the "
                    "cell is right"
                )
