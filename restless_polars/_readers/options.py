"""What a caller may say about a file, where the file does not say it itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from .._errors import InputError

Column = str | int
Columns = Column | Sequence[Column]
TimeUnit = Literal["s", "ms", "us", "ns", "excel", "ticks"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The checked options of `read_edges`, whose docstring explains them."""

    src: Columns | None = None
    dst: Columns | None = None
    time: Columns | Literal[False] | None = None
    arrival_time: Columns | Literal[False] | None = None
    end_time: Columns | Literal[False] | None = None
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
        for role, columns in self.columns.items():
            parts = columns if isinstance(columns, list | tuple) and columns and role != "amount" else [columns]
            are_sound = all(isinstance(one, str) or (type(one) is int and one >= 1) for one in parts)
            self._require(role, columns is None or are_sound, "a name or a position from 1")
        self._require("time_unit", self.time_unit in (None, *get_args(TimeUnit)), f"one of {get_args(TimeUnit)}")
        self._require("time_format", self.time_format is None or "%" in str(self.time_format), "like '%d/%m/%Y'")
        self._require("separator", self.separator is None or _is_separator(self.separator), "one ASCII character")
        self._require("encoding", self.encoding is None or _is_encoding(self.encoding), "a name such as 'cp1251'")
        self._require("comment_prefix", isinstance(self.comment_prefix, str | None), "text such as '#'")
        self._require("skip_lines", type(self.skip_lines) is int and self.skip_lines >= 0, "a count of lines")
        self._require("sheet", isinstance(self.sheet, str | None), "the name of a sheet")
        are_words = all(isinstance(word, str) for word in self.null_words)
        self._require("null_values", are_words, "text such as 'NA', or a list")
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
        words = () if self.null_values is None else self.null_values
        return list(words) if isinstance(words, list | tuple) else [words]  # type: ignore[list-item]

    @property
    def columns(self) -> dict[str, Columns | None]:
        """Each column that the result must have, and where the caller says it is."""
        needed = {role: getattr(self, role) for role in ("src", "dst", "time") if role != "time" or not self.is_static}
        optional = {role: getattr(self, role) for role in ("arrival_time", "end_time", "amount")}
        return needed | {
            role: column for role, column in optional.items() if column is not None and column is not False
        }

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise InputError(f"`{name}` must be {expected}, not {getattr(self, name)!r}")


def listed(columns: Columns, names: Sequence[str]) -> list[Column]:
    """Commas separate columns, as the shell writes them, unless the text with its commas is a name."""
    if isinstance(columns, str) and "," in columns and columns not in names:
        return [int(part) if part.strip().isdecimal() else part.strip() for part in columns.split(",")]
    return [columns] if isinstance(columns, str | int) else list(columns)


def _is_separator(separator: object) -> bool:
    return isinstance(separator, str) and len(separator) == 1 and separator.isascii() and separator not in '"\r\n\0'


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)  # Refuses the codecs that are not for text, such as "zlib".
    except (LookupError, TypeError, ValueError):
        return False
    return True
