"""A job's rows, as they are found."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import polars as pl

from .._runtime.request import Request
from .._runtime.rows import Rows
from .._tuning import MOST_UNDECODED_ROWS
from .._verbs.listing import Listing
from .._verbs.verb import Verb
from .carriers import SHOWN
from .edges import ROW


class Undecoded(NamedTuple):
    """A few proven rows. Decoding has a fixed cost, which the questions of a lateral call can share."""

    rows: Rows
    call: Listing
    request: Request


class Part(NamedTuple):
    """Some rows of one question, or all those of several."""

    rows: pl.DataFrame | Undecoded
    first: int  # of the questions
    heights: Sequence[int]
    memory_limit: int | None = None


def parts_of(question: int, call: Verb, request: Request, *, streams: bool) -> Iterator[Part]:
    in_batches = streams and call.comes_in_batches
    found: Iterable[Rows | pl.DataFrame]
    if isinstance(call, Listing):
        found = request.batches() if in_batches else [request.rows()]
    else:
        found = call.batches(request, None, to_file=False) if in_batches else [call.answer(request)]
    for rows in found:
        if isinstance(rows, Rows):
            assert isinstance(call, Listing)
            is_few = len(rows) < MOST_UNDECODED_ROWS and request.start_keys is None and rows.all_proven
            held = Undecoded(rows, call, request) if is_few else _decoded(Undecoded(rows, call, request))
        else:
            held = _own_columns(rows, call, request)
        height = held.call.height(held.rows) if isinstance(held, Undecoded) else held.height
        paused = time.time()
        yield Part(held, question, [height], call.memory_limit)
        request.paused_seconds += time.time() - paused


def joined(parts: Iterable[Part]) -> pl.DataFrame:
    frames: list[pl.DataFrame] = []
    held = (part.rows for part in parts)
    for _, run in groupby(held, lambda rows: id(rows.request.edges) if isinstance(rows, Undecoded) else id(rows)):
        first, *others = run
        if isinstance(first, Undecoded):
            more = [other.rows for other in others if isinstance(other, Undecoded)]
            first = _decoded(first._replace(rows=Rows.concatenate([first.rows, *more])))
        frames.append(first)
    return pl.concat(frames, rechunk=True)


def _decoded(held: Undecoded) -> pl.DataFrame:
    return _own_columns(held.call.frame(held.rows, held.request), held.call, held.request)


def _own_columns(rows: pl.DataFrame, call: Verb, request: Request) -> pl.DataFrame:
    """SQL has the edges' other columns itself, and needs only each row's number."""
    if not call.shows_edges:
        return rows
    own = [rows.get_column(column.name) for column in call.asked_columns(request.edges.table)]
    return pl.DataFrame([*own, rows.get_column(ROW).alias(SHOWN.name)])
