"""What goes back to the bridge on a job's socket. `ext/duckdb/frames.hpp` reads it."""

from __future__ import annotations

import select
import socket
import struct
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import polars as pl
import pyarrow as pa

from .._errors import RestlessError, plain_message
from .._tuning import POLL_SECONDS, ROWS_PER_FRAME
from .answering import Job
from .parts import Part, joined

_ROWS, _WARNING, _ERROR = range(3)
_ALIGNMENT = 8


class HungUp(BaseException):
    """The query has ended, so the work should."""


class Replies:
    """Small parts wait a moment for each other, since a frame costs as much as a thousand rows do."""

    def __init__(self, channel: socket.socket, warned: set[str]) -> None:
        self._channel, self._hang_up = channel, select.poll()
        self._hang_up.register(channel, 0)
        self._unsent: deque[memoryview] = deque()
        self._warned = warned
        self._parts: list[Part] = []
        self._n_rows, self._n_finished, self._due = 0, 0, 0.0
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
        self._flush(waits=True, is_last=True)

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

    def fail(self, error: BaseException) -> None:
        if not isinstance(error, RestlessError):
            error = RestlessError(f"restless-polars has a bug, please report it: {error!r}")
        text = f"{plain_message(error)} [restless {type(error).__name__}]"
        self._queue(_ERROR, [text.encode(errors="replace")])
        with suppress(HungUp):
            self._send(waits=True)

    def _flush(self, *, waits: bool, is_last: bool = False) -> None:
        parts, self._parts, self._n_rows = self._parts, [], 0
        heights = deque(
            (question, height) for part in parts for question, height in enumerate(part.heights, part.first) if height
        )
        n_finished = len(self.job) if is_last else max([self._n_finished, *(part.first for part in parts)])
        rows, first = joined(parts) if heights else None, 0
        while heights or n_finished > self._n_finished:
            taken = list(_take(heights, ROWS_PER_FRAME))
            n_rows = sum(height for _, height in taken)
            self._n_finished = min(heights[0][0], n_finished) if heights else n_finished
            self._queue_rows(taken, None if rows is None else rows.slice(first, n_rows))
            self._send(waits=waits)
            first += n_rows
        self._send(waits=waits)

    def _queue_rows(self, heights: list[tuple[int, int]], rows: pl.DataFrame | None) -> None:
        buffers: list[Any] = [_numbers(self._n_finished), _numbers(*chain.from_iterable(heights))]
        for array in self.job.hits(rows) if rows is not None else ():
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


def _take(heights: deque[tuple[int, int]], n_rows: int) -> Iterator[tuple[int, int]]:
    """So many rows off the front of some questions, each with its number of rows."""
    while heights and n_rows:
        question, height = heights.popleft()
        if height > n_rows:
            heights.appendleft((question, height - n_rows))
        yield question, min(height, n_rows)
        n_rows -= min(height, n_rows)


def _numbers(*numbers: int) -> bytes:
    return struct.pack(f"{len(numbers)}Q", *numbers)
