"""Brings our errors through DuckDB as themselves.

DuckDB keeps only the text of an error in a Python function, and raises `InvalidInputException` with it. So the error
waits here under a ticket that the text shows, and making that exception from such a text gives the error back.
"""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import duckdb

from ..._errors import RestlessError

_TICKET = re.compile(r"\[restless error (\d+)\]")
_MOST_WAITING = 64  # an error is never claimed if another one ends its query first

_tickets = itertools.count()
_waiting: dict[int, RestlessError | KeyboardInterrupt] = {}


@contextlib.contextmanager
def ticketed() -> Iterator[None]:
    try:
        yield
    except (RestlessError, KeyboardInterrupt) as error:
        ticket = next(_tickets)
        # Without its traceback and causes, it does not keep the tables alive.
        error.__cause__ = error.__context__ = None
        _waiting[ticket] = error.with_traceback(None)
        _waiting.pop(ticket - _MOST_WAITING, None)
        raise type(error)(f"{error} [restless error {ticket}]") from None


@cache
def install() -> None:
    """Hook the making of `InvalidInputException`. One without a ticket is made as before."""
    make = duckdb.InvalidInputException.__new__

    def make_or_claim(cls: type[duckdb.InvalidInputException], /, *args: Any, **kwargs: Any) -> BaseException:
        tickets = _TICKET.findall(args[0]) if args and isinstance(args[0], str) else []
        error = _waiting.pop(int(tickets[-1]), None) if tickets else None
        if error is None:
            return make(cls, *args, **kwargs)
        if isinstance(error, KeyboardInterrupt):
            return error
        ours: type = type(error)
        both = make(_also_duckdbs(ours), *error.args)
        both.__dict__.update(error.__dict__)
        return both

    # If DuckDB ever seals the class, the error's name and message still arrive as text.
    with contextlib.suppress(TypeError):
        duckdb.InvalidInputException.__new__ = staticmethod(make_or_claim)  # type: ignore[method-assign, assignment]


@cache
def _also_duckdbs(ours: type) -> type[duckdb.InvalidInputException]:
    """A subclass that `except duckdb.Error` still catches."""
    members = {
        "__module__": ours.__module__,
        "__init__": lambda self, *_: None,  # Python calls it with DuckDB's text
        "__reduce__": lambda self: (ours, self.args, self.__dict__),
    }
    return type(ours.__name__, (ours, duckdb.InvalidInputException), members)
