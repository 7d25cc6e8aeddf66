"""Brings our errors through DuckDB as themselves.

DuckDB keeps only the text of an error in a Python function, and raises `InvalidInputException` with it. So the error
waits here under a ticket that the text shows, and making that exception from such a text gives the error back.
"""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import duckdb

from .._errors import InputError, LimitError, RestlessError, UndecidedError
from .._verbs.catalog import VERBS
from .parameters import LEFT_OUT, NAMES, parameters_of

_TICKET = re.compile(r"\[restless error (\d+)\]")
_FROM_EXTENSION = re.compile(
    r"Invalid Input Error: (.*) \[restless ((?:Input|Limit|Undecided|Restless)Error)\]", re.DOTALL
)
_OUR_MACRO = rf'Binder Error: Macro "?(restless_)?({"|".join(VERBS)}|reach_list)"?\(\) '
_REFUSED_ARGUMENTS = re.compile(f"{_OUR_MACRO}does not support the supplied arguments.*{LEFT_OUT}", re.DOTALL)
# Only inside our table macros are such columns in sight.
_COMPARED_OPTION = re.compile(r'Binder Error: Referenced column "(\w+)" not found.*\nCandidate bindings: .*"_restless_')
_UNNAMED_OPTION = re.compile(f"{_OUR_MACRO}has positional argument following named")
_INTERRUPTED = "Invalid Input Error: Python exception occurred while executing the UDF: KeyboardInterrupt"
_KINDS: dict[str, type[RestlessError]] = {
    kind.__name__: kind for kind in (InputError, LimitError, UndecidedError, RestlessError)
}
_MOST_WAITING = 64  # an error is never claimed if another one ends its query first

_tickets = itertools.count()
_waiting: dict[int, RestlessError] = {}


@contextlib.contextmanager
def ticketed() -> Iterator[None]:
    try:
        yield
    except RestlessError as error:
        ticket = next(_tickets)
        # Without its traceback and causes, it does not keep the tables alive.
        error.__cause__ = error.__context__ = None
        _waiting[ticket] = error.with_traceback(None)
        _waiting.pop(ticket - _MOST_WAITING, None)
        raise type(error)(f"{error} [restless error {ticket}]") from None


def _claim(text: str) -> RestlessError | KeyboardInterrupt | None:
    if text.startswith(_INTERRUPTED) or text.endswith("[restless KeyboardInterrupt]"):
        # it can strike before any `try`, and so has no ticket
        return KeyboardInterrupt()
    if native := _FROM_EXTENSION.match(text):
        return _KINDS[native[2]](native[1])
    tickets = _TICKET.findall(text)
    return _waiting.pop(int(tickets[-1]), None) if tickets else None


def _macro(named: re.Match[str]) -> str:
    return f"{named[1] or 'restless.'}{named[2]}"


def _wrong_arguments(text: str) -> InputError | None:
    """The binder refuses these calls before we see them."""
    if refusal := _REFUSED_ARGUMENTS.match(text):
        return InputError(
            f"`{_macro(refusal)}` has an unknown option (DuckDB does not say which), or lacks an argument; "
            f"check the names against its options: {', '.join(parameters_of(refusal[2]))}"
        )
    if unnamed := _UNNAMED_OPTION.match(text):
        return InputError(
            f"`{_macro(unnamed)}` has an unnamed argument after a named one; write `name := ...` and not `=`"
        )
    if (compared := _COMPARED_OPTION.match(text)) and (name := compared[1].lower()) in NAMES:
        return InputError(f"`{name}` is read as a column; to give the option, write `{name} := ...` and not `=`")
    return None


@cache
def install() -> None:
    _hook(duckdb.InvalidInputException, _claim)
    _hook(duckdb.BinderException, _wrong_arguments)


def _hook(theirs: Any, recognise: Callable[[str], RestlessError | KeyboardInterrupt | None]) -> None:
    """Have a class of DuckDB's make our error from a text that is recognised, and its own from any other."""
    make = theirs.__new__

    def make_either(cls: type, /, *args: Any, **kwargs: Any) -> Any:
        error = recognise(args[0]) if args and isinstance(args[0], str) else None
        if not isinstance(error, RestlessError):
            return error or make(cls, *args, **kwargs)
        ours: type = type(error)
        both = make(_subclass_of_both(ours, theirs), *error.args)
        both.__dict__.update(error.__dict__)
        return both

    # If DuckDB ever seals its classes, our error's name and message still arrive as text.
    with contextlib.suppress(TypeError):
        theirs.__new__ = staticmethod(make_either)


@cache
def _subclass_of_both(ours: type, theirs: type) -> type:
    """So that `except duckdb.Error` still catches it."""
    members = {
        "__module__": ours.__module__,
        "__init__": lambda self, *_: None,  # Python calls it with DuckDB's text
        "__reduce__": lambda self: (ours, self.args, self.__dict__),
    }
    return type(ours.__name__, (ours, theirs), members)
