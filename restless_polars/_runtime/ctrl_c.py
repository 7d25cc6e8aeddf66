"""When Ctrl-C should stop a call that Python's own handler would not stop."""

from __future__ import annotations

import signal
import sys
import threading
import traceback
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


def pool_is_abandoned() -> bool:
    """Whether the main thread has met Ctrl-C, and only waits for a thread pool to run out of queued calls."""
    main = threading.main_thread().ident or 0
    if threading.get_ident() == main or not _waits_for_pool(main):
        return False
    handled = sys._current_exceptions().get(main)
    error = handled[1] if isinstance(handled, tuple) else handled  # before Python 3.12
    is_exiting = not threading.main_thread().is_alive() or getattr(threading, "_SHUTTING_DOWN", False)
    return isinstance(getattr(sys, "last_value", None) if is_exiting else error, KeyboardInterrupt)


def _waits_for_pool(thread: int) -> bool:
    frame = sys._current_frames().get(thread)
    return frame is not None and any(
        caller.f_globals.get("__name__") == "concurrent.futures.thread"
        and caller.f_code.co_name in ("shutdown", "_python_exit")
        for caller, _ in traceback.walk_stack(frame)
    )
