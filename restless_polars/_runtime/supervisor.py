"""Runs the kernel within a request's threads and memory, and keeps it stoppable."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Self, TypeVar

from .._errors import LimitError
from .._kernel.binding import Control, InterruptWatch, OutOfMemory
from .._kernel.resources import memory_budget, thread_count
from .._tuning import POLL_SECONDS
from .ctrl_c import caller_check, needs_watching
from .progress import Bar
from .switches import current_experiment

T = TypeVar("T")


def _size(n_bytes: float) -> str:
    for unit, size in (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if n_bytes >= size:
            return f"{n_bytes / size:,.1f} {unit}"
    return f"{n_bytes} bytes"


class Supervisor:
    """Open for the life of one request. On the way out, running short of memory becomes a `LimitError`."""

    def __init__(self, threads: int | None, memory_limit: int | None, progress: bool | None = False) -> None:
        self.memory_limit = memory_budget(memory_limit)
        self._threads = thread_count(threads)
        self.began = time.time()
        self._held = 0
        self._fail_allocation = current_experiment().fail_allocation
        self.control = self._new_control()
        self.threads = self.control.progress()["threads"]  # as the kernel grants them
        self.cancelled = False
        self._progress = progress
        self._bar: Bar | None = None
        self._watch: InterruptWatch | None = None
        self._check_caller = caller_check.get()
        self._exits = ExitStack()

    def __enter__(self) -> Self:
        if needs_watching():
            self._watch = self._exits.enter_context(InterruptWatch())
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        self._exits.close()
        if isinstance(error, MemoryError):
            raise LimitError(self._explain(error)) from None
        if error is None:
            self.poll()  # in a run of short requests, no other poll may come after Ctrl-C

    @property
    def room(self) -> int:
        return self.memory_limit - self._held

    def require(self, n_bytes: int, *, for_result: bool = False) -> None:
        """Refuse before a large allocation outside the kernel."""
        if n_bytes > self.room:
            raise OutOfMemory(n_bytes, for_result)

    def hold(self, n_bytes: int) -> None:
        """Take what the request has built, and keeps, off the room for the rest of its work."""
        self._held += n_bytes
        self._fail_allocation -= self.control.progress()["allocations"]
        self.control = self._new_control()
        if self.cancelled:  # while `run` was in the middle of its work
            self.control.cancel()

    @contextmanager
    def holding(self, n_bytes: int) -> Iterator[None]:
        self.hold(n_bytes)
        try:
            yield
        finally:
            self.hold(-n_bytes)

    def keep_ctrl_c(self) -> None:
        """From now on it stops this request alone, if that is not on the main thread."""
        if self._watch is not None:
            self._watch.keep()

    def poll(self) -> None:
        """Raise if Ctrl-C was pressed or the caller has left, and keep the progress bar alive."""
        if self._watch is not None and self._watch.fired:
            raise KeyboardInterrupt
        self._check_caller()
        if self._bar is not None:
            self._bar.advance(0)

    def run_briefly(self, work: Callable[[Control], T]) -> T:
        """Call the kernel on this thread alone, for work that ends sooner than another could start."""
        self.poll()
        return work(self._new_control(threads=1))

    def run(self, work: Callable[[Control], T], while_waiting: Callable[[], None] = lambda: None) -> T:
        """Call the kernel on a fresh thread.

        That frees this thread to notice Ctrl-C. It also leaves no OpenMP team behind, for which a forked child
        would wait for ever.
        """
        control = self.control
        results: list[T] = []
        errors: list[BaseException] = []
        finished = threading.Event()

        def call() -> None:
            try:
                results.append(work(control))
            except BaseException as error:
                errors.append(error)
            finally:
                finished.set()

        self.poll()
        thread = threading.Thread(target=call, name="restless-polars", daemon=True)
        try:
            _start(thread)
            while not finished.wait(POLL_SECONDS):
                self.poll()
                while_waiting()
        except BaseException:
            self.cancelled = True
            control.cancel()
            self.control.cancel()
            if thread.ident is not None:
                finished.wait()
            raise
        thread.join()
        if errors:
            raise errors.pop()  # a reference left here would keep the kernel's arrays alive in a cycle
        return results.pop()

    @contextmanager
    def progress(self, total: int, unit: str) -> Iterator[Callable[..., None]]:
        """Yield a function that counts steps done. Only the outermost bar shows."""
        if self._bar is not None or self._progress is False:
            yield lambda steps=1: None
            return
        self._bar = Bar(total, unit, self._progress)
        try:
            yield self._bar.advance
        finally:
            self._bar.close()
            self._bar = None

    def _new_control(self, threads: int | None = None) -> Control:
        room = max(self.room, 1)
        failing = max(self._fail_allocation, 0)
        return Control(threads=threads or self._threads, memory_limit=room, fail_allocation=failing)

    def _explain(self, error: MemoryError) -> str:
        is_over = isinstance(error, OutOfMemory) and error.needed + self._held > self.memory_limit
        cause = f"needs more memory than the limit of {_size(self.memory_limit)}" if is_over else "ran out of memory"
        if isinstance(error, OutOfMemory) and error.for_result:
            return (
                f"the result {cause}; ask for less (fewer `sources`, `targets` or `runs`, a lower `max_hops` or "
                "`max_duration`, `first=True` for arrivals, `top` for chains and cycles), stream it with "
                "`Graph.iter_batches` or `Graph.write_parquet`, or raise `memory_limit`"
            )
        return f"the work {cause}; use fewer `threads`, fewer edges or a lower `max_hops`, or raise `memory_limit`"


def _start(thread: threading.Thread) -> None:
    try:
        thread.start()
    except RuntimeError as error:
        raise LimitError("the system refused a new thread; raise the process's limit on memory or threads") from error
