"""When Ctrl-C should stop a call that Python's own handler would not stop."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable
from contextvars import ContextVar

# A front end's own reason to stop. Work calls it now and then, and it raises.
caller_check: ContextVar[Callable[[], None]] = ContextVar("caller_check", default=lambda: None)


def needs_watching() -> bool:
    """Python's handler raises on the main thread only, and asyncio's only cancels a task, which cannot end a call.

    A program with a handler of its own decides what Ctrl-C means.
    """
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        return threading.current_thread() is not threading.main_thread()
    return getattr(getattr(handler, "func", handler), "__module__", None) == "asyncio.runners"
