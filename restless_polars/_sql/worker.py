"""The transport of the extension: a process that answers the jobs of the one that started it.

Its standard input is one end of a socket pair, so nothing but that host can reach it. Each job comes on it as a socket
of its own, and hanging that up ends the job. `ext/duckdb/worker.hpp` is the other side.
"""

from __future__ import annotations

import os
import resource
import signal
import socket
import struct
import threading
import time
import warnings
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, NoReturn

from .._errors import LimitError, RestlessWarning
from .._kernel.resources import THREADS_VARIABLE, threads_asked_of
from .._runtime.ctrl_c import caller_check
from .._runtime.supervisor import Supervisor
from .._tuning import HOST_POLL_SECONDS
from .answering import Job
from .indexes import Indexes
from .installed import extension_path, extension_stamp
from .questions import Networks
from .replies import HungUp, Replies
from .wire import Message

# A database, a query and the sizes of a job's message. Without a job, it says that the first number has ended.
_NOTICE = struct.Struct("4Q")
_MOST_FILES = 253  # that Linux passes at once

_serving = threading.local()


@dataclass(frozen=True)
class _Kept:
    """What a database or a query keeps between its jobs."""

    indexes: Indexes = field(default_factory=Indexes)
    networks: Networks = field(default_factory=dict)
    warnings: set[str] = field(default_factory=set)  # that it has given
    working: threading.Lock = field(default_factory=threading.Lock)  # so that they keep to DuckDB's threads together


def serve(stamp: str) -> NoReturn:
    host = socket.socket(fileno=0)
    if stamp != extension_stamp():
        host.send(f"this extension is of another build than its package; LOAD '{extension_path()}' instead".encode())
        os._exit(1)
    _settle_in()
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    kept: defaultdict[int, _Kept] = defaultdict(_Kept)
    with suppress(ConnectionError):
        host.send(b"ready")
        while (received := socket.recv_fds(host, _NOTICE.size, _MOST_FILES))[0]:
            notice, files, flags, _ = received
            database, query, *sizes = _NOTICE.unpack(notice)
            if not any(sizes):
                kept.pop(database, None)
            elif flags & socket.MSG_CTRUNC or not _started(
                kept[database], kept[query] if query else _Kept(), files, sizes
            ):
                _refuse(files)
    os._exit(0)


def _settle_in() -> None:
    for file in map(int, os.listdir("/proc/self/fd")):
        with suppress(OSError):
            if file > 2 and os.get_inheritable(file):  # the host's, which must be able to close them
                os.close(file)
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))  # each mapped column takes one
    os.environ[THREADS_VARIABLE] = threads_asked_of(os.getppid())
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("always", RestlessWarning)
    warnings.showwarning = _show_warning


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    if isinstance(message, RestlessWarning):
        _serving.replies.warn(str(message))


def _end_with(host: int) -> None:
    """The end of the socket does not tell, if the host has forked a child that holds it open."""
    while os.getppid() == host:
        time.sleep(HOST_POLL_SECONDS)
    os._exit(0)


def _started(*job: Any) -> bool:
    try:
        threading.Thread(target=_answer, args=job, daemon=True).start()
    except RuntimeError:
        return False
    return True


def _refuse(files: list[int]) -> None:
    if files:
        with socket.socket(fileno=files[0]) as channel:
            Replies(channel, set()).fail(
                LimitError("the worker was refused a thread or a file; raise the process's limits")
            )
    for file in files[1:]:
        os.close(file)


def _answer(database: _Kept, query: _Kept, files: list[int], sizes: list[int]) -> None:
    with socket.socket(fileno=files[0]) as channel:
        replies = _serving.replies = Replies(channel, query.warnings)
        caller_check.set(replies.check)
        try:
            with Supervisor(None, None):  # which turns running out of memory into our error
                replies.job = _read_job(database, query, files[1:], sizes)
                _stream(replies, query.working)
        except HungUp:
            pass
        except BaseException as error:
            replies.fail(error)


def _read_job(database: _Kept, query: _Kept, files: list[int], sizes: list[int]) -> Job:
    try:
        message = Message(files, *sizes)
    except OSError as error:
        raise LimitError(f"the tables cannot be mapped ({error.strerror}); raise the process's limits") from None
    finally:
        for file in files:
            os.close(file)
    return Job(message.about, database.indexes, message.options, message.tables, query.networks, streams=True)


def _stream(replies: Replies, working: threading.Lock) -> None:
    with closing(replies.job.parts()) as parts:
        while True:
            with working:
                part = next(parts, None)
            if part is None:
                return replies.finish()
            replies.add(part)
