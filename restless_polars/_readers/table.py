"""A file's rows, before anyone has decided what the columns mean."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import polars as pl

from .._errors import InputError


@dataclass(frozen=True)
class Table:
    frame: pl.DataFrame
    lines: pl.Series | None = None  # Each row's line in a text file. Other files are counted in rows.
    has_names: bool = True
    is_json: bool = False
    is_sheet: bool = False
    directed: bool | None = None  # If the file says.
    separator: str | None = None  # Set just when the cells come from delimited text, and so have no types yet.

    def __post_init__(self) -> None:
        self.frame.columns = distinct_names(self.frame.columns)

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def keep(self, rows: pl.Series) -> "Table":
        return replace(
            self, frame=self.frame.filter(rows), lines=None if self.lines is None else self.lines.filter(rows)
        )

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise InputError(f"{self.place(error.row)}, column {error.column!r}: {error}") from None


class CellError(InputError):
    """A fault in the first of some cells. Whoever holds the table adds where in the file that is."""

    def __init__(self, cells: pl.Series, faulty: pl.Series, problem: str) -> None:
        self.row: int = faulty.arg_true()[0]
        self.column = cells.name
        value = cells[self.row]
        super().__init__(f"{'an empty cell' if value is None else repr(shorten(value))} {problem}")


def refuse(cells: pl.Series, faulty: pl.Series, problem: str) -> None:
    if faulty.any():
        raise CellError(cells, faulty, problem)


def shorten(value: object, width: int = 60) -> str:
    text = str(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def distinct_names(names: Sequence[str]) -> list[str]:
    """Name a nameless column by position. Number a name that is repeated or that Polars takes for a pattern."""
    distinct: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        name = name or f"column_{position}"
        while name in distinct or name == "*" or (name.startswith("^") and name.endswith("$")):
            name = f"{name}_{position}"
        distinct[name] = None
    return list(distinct)


def gist(error: BaseException) -> str:
    return str(error).partition("\n")[0].rstrip(".")
