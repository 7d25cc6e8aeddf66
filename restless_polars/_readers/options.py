"""What a caller may say about a file, where the file does not say it itself."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from restless_polars._errors import InputError

Column = str | int
TimeUnit = Literal["s", "ms", "us", "ns"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The checked options of `read_edges`, whose docstring explains them."""

    src: Column | None = None
    dst: Column | None = None
    time: Column | Literal[False] | None = None
    arrival_time: Column | None = None
    end_time: Column | None = None
    amount: Column | None = None
    time_unit: TimeUnit | None = None
    time_format: str | None = None
    separator: str | None = None
    encoding: str | None = None
    decimal_comma: bool | None = None
    has_header: bool | None = None
    comment_prefix: str | None = None
    skip_lines: int = 0
    drop_incomplete: bool = False
    null_values: str | Sequence[str] | None = None
    has_quotes: bool | None = None
    lowercase_ids: bool | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for role, column in self.columns.items():
            is_position = type(column) is int and column >= 1
            self._require(role, column is None or is_position or isinstance(column, str), "a name or a position from 1")
        self._require("time_unit", self.time_unit in (None, *get_args(TimeUnit)), "'s', 'ms', 'us' or 'ns'")
        self._require("time_format", self.time_format is None or _has_directive(self.time_format), "like '%d/%m/%Y'")
        self._require("separator", self.separator is None or _is_separator(self.separator), "one ASCII character")
        self._require("encoding", self.encoding is None or _is_encoding(self.encoding), "a name such as 'cp1251'")
        self._require("comment_prefix", isinstance(self.comment_prefix, str | None), "text such as '#'")
        self._require("skip_lines", type(self.skip_lines) is int and self.skip_lines >= 0, "a count of lines")
        self._require("sheet", isinstance(self.sheet, str | None), "the name of a sheet")
        is_listed = isinstance(self.null_values, list | tuple) and all(
            isinstance(word, str) for word in self.null_values
        )
        self._require(
            "null_values", is_listed or isinstance(self.null_values, str | None), "text such as 'NA', or a list"
        )
        for name in ("decimal_comma", "has_header", "drop_incomplete", "has_quotes", "lowercase_ids"):
            self._require(name, isinstance(getattr(self, name), bool | None), "True or False")
        if self.time_unit and self.time_format:
            raise InputError("`time_unit` is for numbers and `time_format` for dates written as text; give only one")
        if self.is_static and (self.time_unit or self.time_format or self.arrival_time or self.end_time):
            raise InputError(
                "time=False reads no times, so leave out `time_unit`, `time_format`, `arrival_time` and `end_time`"
            )

    @property
    def is_static(self) -> bool:
        return self.time is False

    @property
    def null_words(self) -> list[str]:
        return [self.null_values] if isinstance(self.null_values, str) else list(self.null_values or ())

    @property
    def columns(self) -> dict[str, Column | None]:
        """Each column that the result must have, and where the caller says it is."""
        wanted: dict[str, Column | None] = {"src": self.src, "dst": self.dst}
        if self.time is not False:
            wanted["time"] = self.time
        optional = {"arrival_time": self.arrival_time, "end_time": self.end_time, "amount": self.amount}
        return wanted | {role: column for role, column in optional.items() if column is not None}

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise InputError(f"`{name}` must be {expected}, not {getattr(self, name)!r}")


def _has_directive(time_format: object) -> bool:
    return isinstance(time_format, str) and "%" in time_format


def _is_separator(separator: object) -> bool:
    return isinstance(separator, str) and len(separator) == 1 and separator.isascii() and separator not in '"\r\n\0'


def _is_encoding(name: str) -> bool:
    try:
        codecs.lookup(name)
        "a".encode(name)  # Refuses the codecs that are not for text, such as "zlib".
    except (LookupError, TypeError, ValueError):
        return False
    return True
