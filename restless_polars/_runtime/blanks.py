"""Blanks: one row for a start whose walks the time limit cut off, in place of an unproven row for each of its ends.

The starts times the ends may be far too many to write, and most callers need only their number. A blank has `NONE` as
its other end, and the weakest bound. Where rows are per length, so are blanks.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._kernel.binding import NONE
from .._kernel.question import Question
from .._records import replace
from .rows import Rows


def leaving_blanks(question: Question) -> Question:
    return replace(question, takes_blanks=True)


def is_blank(rows: Rows) -> NDArray[np.bool_]:
    blank: NDArray[np.bool_] = (rows.source == NONE) | (rows.target == NONE)
    return blank


def possible_ends(question: Question, n_vertices: int) -> NDArray[np.bool_]:
    is_end, listed = np.zeros(n_vertices, np.bool_), question.sources if question.backward else question.targets
    is_end[slice(None) if listed is None else listed] = True
    return is_end if question.blocked is None else is_end & ~question.blocked


def widths(rows: Rows, question: Question, n_vertices: int) -> NDArray[np.int64]:
    """How many rows each one stands for."""
    counts, blank = np.ones(len(rows), np.int64), is_blank(rows)
    if blank.any():
        is_end = possible_ends(question, n_vertices)
        counts[blank] = np.count_nonzero(is_end) - is_end[rows.starts(question)[blank]].astype(np.int64)
    return counts


def spelled_out(rows: Rows, which: NDArray[np.bool_], question: Question, n_vertices: int) -> Rows:
    """Put a row for each possible end in place of these blanks."""
    ends = np.flatnonzero(possible_ends(question, n_vertices))
    counts = np.where(which, len(ends), 1)
    order, is_new = np.repeat(np.arange(len(rows)), counts), np.repeat(which, counts)
    n_lengths = np.count_nonzero(which & (rows.source == rows.source[which][0])) if question.rows != "pair" else 1
    blanks = np.flatnonzero(which).reshape(-1, 1, n_lengths)
    order[is_new] = np.repeat(blanks, len(ends), axis=1).ravel()  # by start, then end, then length
    many = rows.take(order)
    other_ends = many.source if question.backward else many.target
    other_ends[is_new] = np.tile(np.repeat(ends, n_lengths), len(blanks))
    return many.take(np.flatnonzero(~is_new | (many.source != many.target)))
