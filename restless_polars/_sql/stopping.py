"""Ctrl-C for a whole query. The core notices it during one question, but DuckDB may be about to ask another."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from .._kernel.binding import InterruptWatch
from .._runtime.ctrl_c import caller_check, needs_watching

_watches: dict[int, InterruptWatch] = {}  # by thread: DuckDB's threads keep no `threading.local` between calls
_stopped_queries: deque[int] = deque(maxlen=64)


def start_watching() -> None:
    """Called just before DuckDB converts a chunk's tables to Arrow, which can take a second."""
    _stop_watching()
    if needs_watching():
        _watches[threading.get_ident()] = InterruptWatch().__enter__()


def _stop_watching() -> None:
    if watch := _watches.pop(threading.get_ident(), None):
        watch.__exit__(None, None, None)


@contextmanager
def stoppable(query: int) -> Iterator[None]:
    """Stop the work once this chunk, or one of the same query on another thread, has met Ctrl-C."""
    watch = _watches.get(threading.get_ident())

    def check() -> None:
        if query in _stopped_queries or (watch is not None and watch.fired):
            raise KeyboardInterrupt

    checking = caller_check.set(check)
    try:
        yield
    except KeyboardInterrupt:
        _stopped_queries.append(query)
        raise
    finally:
        caller_check.reset(checking)
        _stop_watching()
