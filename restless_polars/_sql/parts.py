"""A job's rows, as they are found."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeGuard

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.listed import Listed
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
        height = int(held.call.heights(held.rows).sum()) if isinstance(held, Undecoded) else held.height
        paused = time.time()
        yield Part(held, question, [height], call.memory_limit)
        request.paused_seconds += time.time() - paused


def can_join_starts(call: Verb) -> TypeGuard[Listing]:
    """Whether the rows of each of its starts stand together, and are what that start would get alone."""
    is_plain = call.total_time_limit is None and call.undecided == "raise" and call.outline().listing != "outbreaks"
    return isinstance(call, Listing) and call.start_column is not None and is_plain


def places_of_starts(call: Listing, request: Request) -> NDArray[np.intp]:
    """The call lists a start for each question. Give each one's place among the request's, or -1 if it has none."""
    numbers = Listed(call.subject, getattr(call, call.subject), request.edges).numbers
    starts = request.question.starts
    return np.where(np.isin(numbers, starts), np.searchsorted(starts, numbers), -1)


def are_apart(places: NDArray[np.intp]) -> bool:
    return len(np.unique(places[places >= 0])) == np.count_nonzero(places >= 0)


def parts_by_start(call: Listing, request: Request, places: NDArray[np.intp]) -> Iterator[Part]:
    """All questions at once, if they differ in nothing else and no two have one start."""
    questions, starts = np.flatnonzero(places >= 0), request.question.starts
    places = places[questions]
    by_place = np.empty_like(questions)
    by_place[places] = questions
    for rows in request.batches(question=request.own_question.keeping(places)):
        frame = _decoded(Undecoded(rows, call, request))
        owners = by_place[np.searchsorted(starts, rows.target if request.question.backward else rows.source)]
        first = int(owners[0]) if len(owners) else 0
        yield Part(
            frame, first, np.bincount(owners - first, call.heights(rows)).astype(np.int64).tolist(), call.memory_limit
        )


def joined(parts: Iterable[Part]) -> pl.DataFrame:
    frames: list[pl.DataFrame] = []
    held = (part.rows for part in parts)
    for _, run in groupby(held, lambda rows: id(rows.request.edges) if isinstance(rows, Undecoded) else id(rows)):
        first, *others = run
        if isinstance(first, Undecoded):
            more = [other.rows for other in others if isinstance(other, Undecoded)]
            first = _decoded(first._replace(rows=Rows.concatenate([first.rows, *more])))
        frames.append(first)
    return frames[0] if len(frames) == 1 else pl.concat(frames, rechunk=True)


def _decoded(held: Undecoded) -> pl.DataFrame:
    return _own_columns(held.call.frame(held.rows, held.request), held.call, held.request)


def _own_columns(rows: pl.DataFrame, call: Verb, request: Request) -> pl.DataFrame:
    """SQL has the edges' other columns itself, and needs only each row's number."""
    if not call.shows_edges:
        return rows
    own = [rows.get_column(column.name) for column in call.asked_columns(request.edges.table)]
    return pl.DataFrame([*own, rows.get_column(ROW).alias(SHOWN.name)])
