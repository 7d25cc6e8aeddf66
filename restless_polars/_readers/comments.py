"""Tell comment lines from rows whose first value happens to start with a comment mark."""

import re

from .._errors import InputError
from .layout import (
    COMMENT_MARK,
    SAMPLE_BYTES,
    Row,
    first_unmarked,
    quoted_field,
    sample_rows,
    unmarked_sample,
    usual_width,
)
from .options import ReadOptions
from .text import line_at


def top_comments(data: bytes, separator: str) -> list[Row]:
    """The comments above the first row, without their marks."""
    top = data[: min(first_unmarked(data), SAMPLE_BYTES)]
    return sample_rows(re.sub(rf"(?m)^[ \t]*{COMMENT_MARK}+".encode(), b"", top), separator)


def blank_comments(data: bytes, separator: str, options: ReadOptions) -> bytes:
    """Empty the comment lines. A line such as "#python,#rust,5" is a row, unless the caller names the prefix."""
    prefix = options.comment_prefix
    marks = [b"#", b"%", b"//"] if prefix is None else [prefix.encode()] if prefix else []
    last_mark = max((data.rfind(mark) for mark in marks if mark[:1] in data), default=-1)
    if last_mark < 0:
        return data
    # Most files have comments only at the top. The rest need not be searched, unless a quote reaches into it.
    end = data.find(b"\n", last_mark) + 1
    head = data[:end] if end and data.count(b'"', 0, end) % 2 == 0 else data
    if not re.search(rb"\n[ \t]*(?:" + b"|".join(map(re.escape, marks)) + b")", b"\n" + head):
        return data

    if prefix:
        comment, doubtful = re.escape(prefix), "(?!)"
    else:
        comment, doubtful = _patterns(sample_rows(unmarked_sample(data), separator), separator, options)
    quoted = quoted_field(separator)
    below_the_top = re.compile(rf"(?m)^({COMMENT_MARK}){doubtful}|^[ \t]*{comment}.*|{quoted}".encode())
    if doubt := next((found for found in below_the_top.finditer(head, first_unmarked(head)) if found[1]), None):
        mark = doubt[1].decode()
        raise InputError(
            f"line {line_at(head, doubt.start())} could be a comment or a row whose first value starts with {mark!r}; "
            f"pass comment_prefix={mark!r} to skip such lines, or comment_prefix='' to read them"
        )
    blanked = re.sub(rf"(?m)^[ \t]*{comment}.*|({quoted})".encode(), rb"\1", head)
    return b"".join([blanked, memoryview(data)[len(head) :]])


def _patterns(rows: list[Row], separator: str, options: ReadOptions) -> tuple[str, str]:
    """The start of a comment, and what follows the mark on a line that could be either."""
    needed = len(options.columns)
    gaps = usual_width(rows, needed) - 1 if rows else f"{needed - 1},"
    if separator == " ":  # Prose splits at spaces too, so a row must also have a number and the usual width.
        number = "" if options.is_static else r'(?=.*[ \t][-+"]?\d)'
        like_a_row = rf"(?![\s#%]){number}\S*+(?:[ \t]++\S++){{{gaps}}}[ \t]*$"
        doubtful = []
    else:
        gap = rf"\x{ord(separator):02x}"
        field = rf'(?>"(?:[^"]|"")*+"(?=[\n{gap}])|[^\n{gap}]*+)'
        like_a_row = rf"(?![\s#%])(?:{field}{gap}){{{needed - 1}}}"
        doubtful = [rf'(?=[ \t#%])(?=.*{gap} ?[-+"]?\d)(?:{field}{gap}){{{gaps}}}{field}$']
    if len(rows) > 1 and all(row.cells[0].isdigit() for row in rows[1:]):
        doubtful.append(rf"(?=\d){like_a_row}")
    return rf"{COMMENT_MARK}(?!{like_a_row})", f"(?:{'|'.join(doubtful) or '(?!)'})"
