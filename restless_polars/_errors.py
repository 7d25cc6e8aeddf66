"""The errors that the package raises, and its warning."""

from __future__ import annotations

import difflib
import inspect
import re
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

if TYPE_CHECKING:
    import polars as pl

Partial: TypeAlias = "pl.DataFrame | Callable[[], pl.DataFrame] | None"  # making it may take far longer than the work

_PASSED_OVER = ("restless_polars", "contextlib")
# A message names an option as `name`, `name=` or name=value, and has the user's own text in quotes.
_TEXT = "'[^']*'" + '|"[^"]*"'
_MENTION = re.compile(
    rf"(?<=[ (\[])(?:{_TEXT})(?![^ ,;:.)\]])|`(?P<name>\w+)=?`"
    rf"|(?:`|(?<![^ ]))(?P<set>\w+)=(?P<value>{_TEXT}|\[(?:{_TEXT}|[\d, ])+\]|\w+)`?"
)


class Mention(NamedTuple):
    """An option in a message, which each front end spells in its own way."""

    option: str
    value: str | None  # as Python writes it
    written: str


def parts_of(message: str) -> list[str | Mention]:
    parts: list[str | Mention] = []
    end = 0
    for found in _MENTION.finditer(message):
        if option := found["name"] or found["set"]:
            parts += [message[end : found.start()], Mention(option, found["value"], found[0])]
            end = found.end()
    return [*parts, message[end:]]


class RestlessError(Exception):
    """The base of every error that this package raises. Its message is a cause, then a semicolon and the fix."""

    __module__ = "restless_polars"

    @property
    def cause(self) -> str:
        return str(self).rpartition("; ")[0] or str(self)

    @property
    def options(self) -> list[str]:
        """The names that the message mentions. The first is most often the one at fault."""
        return [part.option for part in parts_of(str(self)) if isinstance(part, Mention)]


class InputError(RestlessError, ValueError):
    """A table or an option is wrong. The message names the cause and the fix."""

    __module__ = "restless_polars"


class LimitError(RestlessError):
    """The request does not fit in memory, or is past one of the stated limits."""

    __module__ = "restless_polars"


class UndecidedError(RestlessError):
    """The time limit ended the work before every answer was proven.

    Attributes
    ----------
    partial
        What is known, in the form that `undecided="keep"` returns. A pair without a row is unreachable,
        except for `chains` and `cycles`, where it has only the finished pairs, and in batches, where it has the last.
        It is None when the error comes out of an expression, because Polars keeps only an error's type and text.
        It is made when it is first read, which raises `LimitError` if it does not fit in memory.
    """

    __module__ = "restless_polars"

    def __init__(self, message: str, partial: Partial = None) -> None:
        super().__init__(message)
        self._partial = partial
        self._plain_message = message

    @cached_property
    def partial(self) -> pl.DataFrame | None:
        return self._partial() if callable(self._partial) else self._partial

    def __reduce__(self) -> tuple[Any, ...]:
        known = None
        with suppress(LimitError):
            known = self.partial
        return UndecidedError, (str(self), known), {"_plain_message": self._plain_message}


def undecided(message: str, partial: Partial, holds: str = "it is also") -> UndecidedError:
    """The error, with a word on what its `partial` holds."""
    error = UndecidedError(f"{message} ({holds} in this error's `partial`)", partial)
    error._plain_message = message
    return error


def plain_message(error: BaseException) -> str:
    """For those who get an error's text alone."""
    return error._plain_message if isinstance(error, UndecidedError) else str(error)


class RestlessWarning(UserWarning):
    """The call is valid, but probably not what was meant. The message says what to do instead."""

    __module__ = "restless_polars"


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package this is."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _PASSED_OVER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RestlessWarning, stacklevel=level)


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """Suggest the nearest known word, as a clause for a message, or nothing if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower(), by_lower_case, n=1) if isinstance(word, str) else []
    return f" (did you mean {by_lower_case[near[0]]!r}?)" if near else ""
