"""Work out from the top of a delimited file what separates its fields and where its rows begin."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from .._errors import InputError
from .._tables import headings
from .dates import DATE
from .options import ReadOptions, listed
from .values import MISSING

SAMPLE_BYTES = 1 << 18
COMMENT_MARK = r"(?:[#%]|//)"
_SAMPLE_ROWS = 200
_NUMBERED_TITLES = 10
_SEPARATORS = "\t;|, "  # On a tie the earlier wins: commas and spaces also occur inside numbers and dates.
_LIST_WORDS = {"features", "list", "vector", "embedding", "attributes"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_VALUE = re.compile(rf"[-+]?[.,]?\d[\d.,: ]*(e[-+]?\d+)?|{DATE}.*", re.IGNORECASE)


class Row(NamedTuple):
    first_line: int
    last_line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def has_value(self) -> bool:
        return any(map(_VALUE.fullmatch, self.cells))


@dataclass(frozen=True)
class Layout:
    width: int
    names: list[str] | None
    lines_above: int  # Titles and the header.


def quoted_field(separator: str) -> str:
    start = r"(?<![^\n \t])" if separator == " " else rf"(?<![^\n\x{ord(separator):02x}]) *+"
    return start + '"(?:[^"]++|"")*+"'


def first_unmarked(data: bytes) -> int:
    """Where the first line starts that is neither blank nor marked as a comment."""
    return _length_of(rf"(?:[ \t]*+(?:{COMMENT_MARK}.*+)?(?:\n|\Z))*+".encode(), data)


def unmarked_sample(data: bytes) -> bytes:
    start = first_unmarked(data)
    return re.sub(rf"(?m)^[ \t]*{COMMENT_MARK}.*".encode(), b"", data[start : start + 2 * SAMPLE_BYTES])


def _length_of(pattern: bytes, data: bytes) -> int:
    found = re.match(pattern, data)
    return found.end() if found else 0


def sample_rows(data: bytes, separator: str) -> list[Row]:
    """The first rows that are not blank."""
    start = _length_of(rb"\n*", data)
    head = data[start : start + SAMPLE_BYTES].decode(errors="ignore")
    if len(data) > start + SAMPLE_BYTES:
        head = head.rpartition("\n")[0] or head
    if separator == " ":
        head = re.sub(r"(?m)(?<! ) ++$", "", head.replace("\t", " "))
    reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    previous_line = start
    with suppress(csv.Error):  # The full read reports it, with its line.
        for cells in reader:
            row = Row(previous_line + 1, start + reader.line_num, [cell.strip() for cell in cells])
            previous_line = row.last_line
            rows += [row] if row.filled else []
            if len(rows) == _SAMPLE_ROWS:
                break
    return rows


def find_separator(data: bytes, needed: int) -> str:
    """The separator that gives the most lines `needed` fields, or failing that two."""
    head = unmarked_sample(data).strip() or data[:SAMPLE_BYTES]

    def score(separator: str) -> tuple[float, ...]:
        widths = [len(row.cells) for row in sample_rows(head, separator)]
        weight = 0.5 if separator == " " else 1  # Any title or remark splits at spaces.
        return tuple(weight * sum(width >= least for width in widths) for least in (needed, 2))

    return max(_SEPARATORS, key=score)


def usual_width(rows: list[Row], needed: int) -> int:
    widths = [len(row.cells) for row in rows]
    return Counter([width for width in widths if width >= needed] or widths or [0]).most_common(1)[0][0]


def find_layout(rows: list[Row], comments: list[Row], options: ReadOptions) -> Layout:
    """`comments` are the comment lines above the first row, without their marks. One of them may be the header."""
    needed = len(options.columns)
    width = usual_width(rows, needed)
    if options.has_header is False:
        return Layout(width, None, 0)
    # Nothing that could be an edge is ever skipped.
    top = next((i for i, row in enumerate(rows) if _could_be_edge(row, width, options)), len(rows))
    for index, row in enumerate(rows[: top + _NUMBERED_TITLES]):
        if _names_columns(row, options) and (index < top or not _has_time(row, rows[index + 1 :])):
            if _are_titles(rows[top:index], row):
                return _headed(row)
            break
    for row in reversed(comments):
        if len(row.cells) == width and _names_columns(row, options) and not row.has_value:
            return Layout(width, row.cells, 0)
    wordy = [row for row in rows[:top] if row.filled >= min(needed, width)]
    if options.has_header:
        return _headed((wordy or rows)[0])
    if wordy and _is_header(wordy[-1], rows[top:]) and all(len(row.cells) != width for row in wordy[:-1]):
        return _headed(wordy[-1])
    if options.is_static and rows and not rows[0].has_value and _is_header(rows[0], rows[1:]):
        if not any(row.has_value for row in rows):
            raise InputError(
                f"line {rows[0].first_line} could be a header or an edge; pass has_header=True or has_header=False"
            )
        return _headed(rows[0])
    titles = [row for row in rows[:top] if row.filled == 1 and not row.has_value]
    return Layout(width, None, titles[-1].last_line if titles and titles == rows[: len(titles)] else 0)


def with_spilled_cells(layout: Layout, rows: list[Row]) -> Layout:
    """The last heading may stand for a list of numbers, as in the JODIE sets.

    One cell too many is more often a row's name in front, as R writes it, or a decimal comma.
    """
    body = [row.cells for row in rows if row.first_line > layout.lines_above]
    if layout.names is None or len({len(cells) for cells in body}) != 1 or (surplus := len(body[0]) - layout.width) < 1:
        return layout
    last = layout.names[-1]
    is_list = surplus > 1 or not _LIST_WORDS.isdisjoint(headings.words(last))
    has_role = any(headings.candidates([last], role) for role in ("src", "dst", "time"))
    are_numbers = all(_NUMBER.fullmatch(cell) for cells in body for cell in cells[layout.width - 1 :])
    if not (is_list and are_numbers and layout.width > 3) or has_role:
        return layout
    return Layout(
        len(body[0]), [*layout.names, *(f"{last}_{place}" for place in range(2, surplus + 2))], layout.lines_above
    )


def _headed(header: Row) -> Layout:
    names = [re.sub(rf"^{COMMENT_MARK}\s*(?=\w)", "", header.cells[0]), *header.cells[1:]]
    return Layout(len(names), names, header.last_line)


def _could_be_edge(row: Row, width: int, options: ReadOptions) -> bool:
    if options.is_static:
        return row.filled >= 2
    is_all_values = row.filled >= 2 and all(_VALUE.fullmatch(cell) for cell in row.cells if cell)
    return is_all_values or (row.has_value and row.filled >= 3 and not any(row.cells[width:]))


def _names_columns(row: Row, options: ReadOptions) -> bool:
    """Whether the row has a name for both ends of an edge, or for two of an end and the time."""
    given = {role: listed(column or 1, row.cells)[0] for role, column in options.columns.items()}
    hits = [
        headings.named(row.cells, column) if isinstance(column, str) else headings.candidates(row.cells, role)
        for role, column in given.items()
        if role in ("src", "dst", "time")
    ]
    return sum(map(bool, hits)) >= 2 and not (options.is_static and _has_numbered_pair(row))


def _has_numbered_pair(row: Row) -> bool:
    """Without a time to tell them apart, "node1, node2" is as likely an edge as a header."""
    return not any(headings.candidates([cell], role) for cell in row.cells for role in ("src", "dst"))


def _has_time(row: Row, below: list[Row]) -> bool:
    """Whether a row with numbers in it is an edge, such as "source, target, 5", rather than an odd header."""
    return row.has_value and (
        not headings.candidates(row.cells, "time") or (bool(below) and not _is_header(row, below))
    )


def _are_titles(above: list[Row], header: Row) -> bool:
    """A row such as "Exported, 2024-01-01, by Ann" has no time where the header says that edges have theirs."""
    places = [header.cells.index(name) for name in headings.candidates(header.cells, "time")]
    return all(places and not any(map(_VALUE.fullmatch, row.cells[places[0] : places[0] + 1])) for row in above)


def _is_header(row: Row, below: list[Row]) -> bool:
    """A row of words is still data if a word stands for a missing value or turns up again as an id."""
    seen = {cell for other in below for cell in other.cells if not _VALUE.fullmatch(cell)}
    return not any(cell in seen or cell.lower() in MISSING for cell in row.cells if cell)
