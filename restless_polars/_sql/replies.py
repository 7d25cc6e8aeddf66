"""What goes back to the bridge on a job's socket. `ext/duckdb/frames.hpp` reads it."""

from __future__ import annotations

import select
import socket
import struct
import time
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from .._tuning import POLL_SECONDS, ROWS_PER_FRAME
from .answering import Job
from .parts import Part, joined

_ROWS, _WARNING, _ERROR = range(3)
_ALIGNMENT = 8


class HungUp(BaseException):
    """The query has ended, so the work should."""


class Replies:
    """Small parts wait a moment for each other, since a frame costs as much as a thousand rows do."""

    def __init__(self, channel: socket.socket) -> None:
        self._channel, self._hang_up = channel, select.poll()
        self._hang_up.register(channel, 0)
        self._unsent: deque[memoryview] = deque()
        self._warned: set[str] = set()
        self._parts: list[Part] = []
        self._n_rows, self._due = 0, 0.0
        self.job: Job

    def add(self, part: Part) -> None:
        """This waits while the reader is behind."""
        if not self._parts:
            self._due = time.monotonic() + POLL_SECONDS / 2
        self._parts.append(part)
        self._n_rows += sum(part.heights)
        if self._n_rows >= ROWS_PER_FRAME or time.monotonic() > self._due:
            self._flush(waits=True)

    def finish(self) -> None:
        self._flush(waits=True)
        self._queue_rows(len(self.job), np.empty((0, 2), np.int64), None)
        self._send(waits=True)

    def check(self) -> None:
        """In the midst of the work, so it never waits."""
        if self._hang_up.poll(0):
            raise HungUp
        if self._unsent or (self._parts and time.monotonic() > self._due):
            self._flush(waits=False)

    def warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self._queue(_WARNING, [f"Warning: {text}\n".encode(errors="replace")])

    def fail(self, text: str) -> None:
        self._queue(_ERROR, [text.encode(errors="replace")])
        with suppress(HungUp):
            self._send(waits=True)

    def _flush(self, *, waits: bool) -> None:
        if parts := self._parts:
            self._parts, self._n_rows = [], 0
            questions = np.array([part.first + place for part in parts for place in range(len(part.heights))])
            ends = np.cumsum([height for part in parts for height in part.heights])
            rows = joined(parts)
            for first in range(0, max(rows.height, 1), ROWS_PER_FRAME):
                stop = min(first + ROWS_PER_FRAME, rows.height)
                heights = np.diff(ends.clip(first, stop), prepend=first)
                unfinished = questions[min(int(np.searchsorted(ends, stop, "right")), len(ends) - 1)]
                self._queue_rows(unfinished, np.stack([questions, heights], 1)[heights > 0], rows[first:stop])
                self._send(waits=waits)
        self._send(waits=waits)

    def _queue_rows(self, n_finished: int, heights: Any, rows: pl.DataFrame | None) -> None:
        """`heights` has each question that has rows here, with their number."""
        buffers: list[Any] = [_numbers(n_finished), heights.tobytes()]
        for array in self.job.hits(rows) if rows is not None and rows.height else ():
            buffers.append(_numbers(array is not None))
            buffers += [] if array is None else pa.concat_arrays([array]).buffers()  # a copy starts at its first byte
        pieces = []
        for buffer in (buffer or b"" for buffer in buffers):
            pieces += [_numbers(len(buffer)), buffer, bytes(-len(buffer) % _ALIGNMENT)]
        self._queue(_ROWS, pieces)

    def _queue(self, kind: int, pieces: list[bytes]) -> None:
        self._unsent.append(memoryview(b"".join([_numbers(kind, sum(map(len, pieces))), *pieces])))

    def _send(self, *, waits: bool) -> None:
        try:
            while self._unsent:
                n_sent = self._channel.send(self._unsent[0], 0 if waits else socket.MSG_DONTWAIT)
                if rest := self._unsent.popleft()[n_sent:]:
                    self._unsent.appendleft(rest)
        except BlockingIOError:
            pass
        except ConnectionError:
            raise HungUp from None


def _numbers(*numbers: int) -> bytes:
    return struct.pack(f"{len(numbers)}Q", *numbers)
