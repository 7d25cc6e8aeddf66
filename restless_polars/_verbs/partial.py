"""An error whose `partial` is made when it is first read. That may take far longer than the time limit allowed."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import polars as pl

from .. import _errors


class UndecidedError(_errors.UndecidedError):
    __module__ = "restless_polars"
    make_partial: Callable[[], pl.DataFrame | None]

    @cached_property
    def partial(self) -> pl.DataFrame | None:  # type: ignore[override]
        return self.make_partial()

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled as the plain error."""
        state = {name: value for name, value in vars(self).items() if name != "make_partial"}
        try:
            return _errors.UndecidedError, self.args, state | {"partial": self.partial}
        except _errors.LimitError:
            return _errors.UndecidedError, self.args, state


def with_partial(error: _errors.UndecidedError, make: Callable[[], pl.DataFrame | None]) -> UndecidedError:
    later = UndecidedError(*error.args)
    vars(later).update(vars(error), make_partial=make)
    del later.partial
    return later
