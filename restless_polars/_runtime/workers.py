"""Runs jobs on an executor's workers. Those on this machine share one index, and it travels once to any other.

Retrying is the executor's business. A job that it gives up for lost runs in this process.
"""

from __future__ import annotations

import pickle
import queue
import time
import uuid
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any

from .._errors import InputError, RestlessError
from .._kernel.binding import WaitGraph
from .._kernel.resources import thread_count
from .._tuning import MOST_INDEX_SENDS, POLL_SECONDS, QUIET_SECONDS
from .lending import Loan
from .network import SharedGraph
from .supervisor import Supervisor

# Called with the graph (if it needs it), a supervisor, and a function to call now and then while it waits.
Work = Callable[[Any, Supervisor, Callable[[], None]], Any]

# These two live in the workers.
_abandoned: deque[str] = deque(maxlen=1024)
_held: deque[tuple[bytes, WaitGraph]] = deque(maxlen=1)


@dataclass(frozen=True)
class _Job:
    work: Work
    run: str
    threads: int
    memory_limit: int | None

    def __call__(self, graph: WaitGraph | None) -> Any:
        with Supervisor(self.threads, self.memory_limit) as supervisor:
            return self.work(graph, supervisor, self._stop_if_abandoned)

    def _stop_if_abandoned(self) -> None:
        if self.run in _abandoned:
            raise CancelledError


@dataclass(frozen=True)
class _LacksIndex:
    """A job's result on a worker that has not been sent the index yet. Dask would log an exception as a failure."""

    worker: str | None = None


def _run_with_held_index(job: _Job, token: bytes, sent: Loan | bytes | WaitGraph | None) -> Any:
    graph = dict(_held).get(token)
    if graph is None:
        _held.clear()
        graph = sent.open() if isinstance(sent, Loan) else pickle.loads(sent) if isinstance(sent, bytes) else sent
        if graph is None:
            return _LacksIndex()
        _held.append((token, graph))
    return job(graph)


def _run_on_dask(job: _Job, token: bytes, loan: Loan | None, graph: WaitGraph | None) -> Any:
    from distributed import get_worker

    result = _run_with_held_index(job, token, loan if graph is None else graph)
    return _LacksIndex(get_worker().address) if isinstance(result, _LacksIndex) else result


def _abandon(run: str) -> None:
    _abandoned.append(run)


class Workers:
    """Any `concurrent.futures.Executor`."""

    lost_job: type[BaseException] = BrokenExecutor
    lost_index: tuple[type[BaseException], ...] = ()

    def __init__(self, executor: Any, shared: SharedGraph, threads: int | None, memory_limit: int | None) -> None:
        self._executor = executor
        self._shared = shared
        self._limits = (threads or 1, memory_limit)

    @cached_property
    def count(self) -> int:
        return getattr(self._executor, "_max_workers", None) or thread_count(None)

    def map(
        self, works: Iterable[Work], poll: Callable[[], None], *, needs_index: bool = True
    ) -> Iterator[tuple[int, Any]]:
        """Yield each piece of work's position and result as it finishes. `poll` may raise, to give the rest up."""
        run = uuid.uuid4().hex
        waiting = enumerate(_Job(work, run, *self._limits) for work in works)
        running: dict[Any, tuple[int, _Job, int]] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

        def start(position: int, job: _Job, n_misses: int, miss: _LacksIndex | None = None) -> None:
            future = self._submit(job, needs_index, miss) if n_misses <= MOST_INDEX_SENDS else None
            if future is None:
                future, n_misses = self._stand_in.submit(job, self._shared.graph), MOST_INDEX_SENDS + 1
            running[future] = (position, job, n_misses)
            future.add_done_callback(finished.put)

        try:
            while True:
                for position, job in islice(waiting, self._room - len(running)):
                    start(position, job, 0)
                if not running:
                    return
                future = self._next_finished(finished, poll)
                position, job, n_misses = running.pop(future)
                try:
                    result = future.result()
                except self.lost_index as error:
                    if isinstance(error, RestlessError) or n_misses > MOST_INDEX_SENDS:  # the job's own
                        raise
                    result = _LacksIndex()
                except self.lost_job:
                    result, n_misses = _LacksIndex(), MOST_INDEX_SENDS
                if isinstance(result, _LacksIndex):
                    start(position, job, n_misses + 1, result)
                else:
                    yield position, result
        finally:
            if running:
                self._give_up(run, list(running))

    def wake(self, poll: Callable[[], None]) -> None:
        """Have workers started, if they come on demand."""

    def _next_finished(self, finished: queue.SimpleQueue[Any], poll: Callable[[], None]) -> Any:
        while True:
            deadline = time.monotonic() + QUIET_SECONDS
            while time.monotonic() < deadline:
                poll()
                with suppress(queue.Empty):
                    return finished.get(timeout=POLL_SECONDS)
            for future in self._stranded():
                future.cancel()

    def _stranded(self) -> list[Any]:
        """The jobs that would wait for ever. A pool fails those by itself."""
        return []

    @property
    def _room(self) -> int:
        # A job beyond one per worker would be sent the index a second time.
        return self.count

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self._shared.graph, pickle.HIGHEST_PROTOCOL)

    @cached_property
    def _stand_in(self) -> ThreadPoolExecutor:
        warnings.warn("the executor has lost its workers, so this process takes over", RuntimeWarning, stacklevel=2)
        return ThreadPoolExecutor(max(thread_count(None) // self._limits[0], 1))

    def _submit(self, job: _Job, needs_index: bool, miss: _LacksIndex | None) -> Any:
        """Return a future, or None if the executor has no worker for the job."""
        try:
            if not needs_index:
                return self._executor.submit(job, None)
            if isinstance(self._executor, ThreadPoolExecutor):
                return self._executor.submit(job, self._shared.graph)
            sent = self._pickled if miss else self._shared.loan
            return self._executor.submit(_run_with_held_index, job, self._shared.token, sent)
        except BrokenExecutor:
            return None
        except RuntimeError as error:
            raise InputError(f"`executor` takes no work ({error}); pass one that is running") from error

    def _give_up(self, run: str, futures: list[Any]) -> None:
        _abandon(run)
        for future in futures:
            future.cancel()


class DaskWorkers(Workers):
    """Dask holds one copy of the index, and would drop any more. So each worker fetches it once, and holds its own."""

    def __init__(self, executor: Any, shared: SharedGraph, threads: int | None, memory_limit: int | None) -> None:
        import dask.utils
        from distributed import KilledWorker

        if executor.status != "running":
            raise InputError(f"`executor` is a Dask client that is {executor.status}; pass one that is running")
        super().__init__(executor, shared, threads, memory_limit)
        # Where a worker goes just as its result comes, Dask's executor fails to unpack that result as an error.
        self.lost_job, self.lost_index = KilledWorker, (CancelledError, TypeError, ValueError)
        # Its futures finish with the result in hand. The client's own block for ever on one that a worker took along.
        self._pool = executor.get_executor(pure=False)
        self._indexes: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()  # by job's future
        self._timeout = dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
        self._has_waited = False

    @cached_property
    def count(self) -> int:
        return sum(self._executor.nthreads().values()) or 1

    def wake(self, poll: Callable[[], None]) -> None:
        """An adaptive cluster starts workers for a task, but not for data that it is handed."""
        if self._has_waited or self._executor.nthreads():
            return
        demand, deadline = self._executor.submit(int, pure=False), time.monotonic() + 2 * self._timeout
        while not demand.done() and time.monotonic() < deadline:
            poll()
            time.sleep(POLL_SECONDS)
        self._has_waited = not demand.done()

    @property
    def _room(self) -> int:
        return 2 * self.count  # so that no worker waits for the scheduler

    def _submit(self, job: _Job, needs_index: bool, miss: _LacksIndex | None) -> Any:
        if self._has_waited and not self._executor.nthreads():
            return None  # or else each job would wait out Dask's timeout
        try:
            graph = self._scattered() if needs_index and miss else None
        except (OSError, CancelledError):  # a worker died on the way, or none is left
            self._has_waited = True
            return None
        # `partial` keeps Dask from looking inside the job.
        task = partial(_run_on_dask, job, self._shared.token, self._shared.loan) if needs_index else partial(job)
        # Dask would rather send the job to the copy that it has.
        place = {"workers": [miss.worker], "allow_other_workers": True} if miss and miss.worker else {}
        future = self._pool.submit(task, graph, key=f"restless-{uuid.uuid4().hex}", **place)
        self._indexes[future] = graph
        return future

    def _stranded(self) -> list[Any]:
        is_deserted = not self._executor.nthreads()
        jobs = list(self._indexes.items())
        return [future for future, index in jobs if is_deserted or (index is not None and index.status != "finished")]

    def _scattered(self) -> Any:
        client, known = self._executor, self._shared.scattered
        if client.id not in known or known[client.id].status != "finished":
            (known[client.id],) = client.scatter([self._shared.graph], hash=False, timeout=self._timeout)
        return known[client.id]

    def _give_up(self, run: str, futures: list[Any]) -> None:
        super()._give_up(run, futures)
        if self._executor.status == "running":
            self._executor.run(_abandon, run, on_error="ignore")


def workers_of(executor: Any, shared: SharedGraph, threads: int | None, memory_limit: int | None) -> Workers:
    return (DaskWorkers if hasattr(executor, "scatter") else Workers)(executor, shared, threads, memory_limit)
