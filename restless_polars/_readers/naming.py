"""Every error and warning starts with the file that it is about."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import IO

from restless_polars._errors import InputError, LimitError, warn

File = str | os.PathLike[str] | IO[bytes] | IO[str]

_doubts: ContextVar[list[str]] = ContextVar("doubts")


def name_of(file: File) -> str:
    return os.fspath(file) if isinstance(file, str | os.PathLike) else str(getattr(file, "name", "the input"))


def doubt(message: str) -> None:
    """The file can be read as it stands, but is probably meant otherwise. This becomes a warning once it is read."""
    _doubts.get([]).append(message)


@contextmanager
def naming(file: File) -> Iterator[None]:
    doubts: list[str] = []
    token = _doubts.set(doubts)
    try:
        yield
    except (InputError, LimitError) as error:
        kind = InputError if isinstance(error, InputError) else LimitError
        raise kind(f"{name_of(file)}: {error}") from None
    except MemoryError:
        raise LimitError(f"{name_of(file)}: it does not fit in memory; filter or split it") from None
    finally:
        _doubts.reset(token)
    for message in dict.fromkeys(doubts):
        warn(f"{name_of(file)}: {message}")
