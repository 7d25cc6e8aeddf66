"""Every error starts with the file that it is about."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from .._errors import InputError, LimitError

File = str | os.PathLike[str] | IO[bytes] | IO[str]


@contextmanager
def naming(file: File) -> Iterator[None]:
    name = os.fspath(file) if isinstance(file, str | os.PathLike) else getattr(file, "name", "the input")
    try:
        yield
    except (InputError, LimitError) as error:
        raise (InputError if isinstance(error, InputError) else LimitError)(f"{name}: {error}") from None
    except MemoryError:
        raise LimitError(f"{name}: it does not fit in memory; filter or split it") from None
