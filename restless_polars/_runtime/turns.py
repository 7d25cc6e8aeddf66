"""Two turns under `total_time_limit`, for a call that can use what is known when the time is up.

In the first, a hard start gives way so that the later ones have time for their walks. In the second, those that are
left open start again with all the time that remains. So a row stays open only once a limit has truly run out.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._kernel.question import Question
from .._records import replace
from .blanks import is_blank, leaving_blanks
from .rows import Rows

GAVE_WAY = "gave_way"  # the kernel's count of the starts that did


def first_turn(question: Question) -> Question:
    """The kernel makes a start give way only where more is to come after its cursor, as the second turn is."""
    return replace(question, later_starts=1)


def with_second_turn(rows: Rows, question: Question, solve: Callable[[Question], Rows]) -> Rows:
    """Each start keeps the turn that left it fewer open rows, since the second may be the shorter."""
    places = _places(rows, question)
    n_open = _count_open(rows, places, question)
    again = solve(leaving_blanks(replace(question.keeping(n_open > 0), sizes=False)))
    new_places = _places(again, question)
    is_better = (n_open > 0) & (_count_open(again, new_places, question) < n_open)
    chosen = np.flatnonzero(np.append(~is_better[places], is_better[new_places]))
    order = np.argsort(np.append(places, new_places)[chosen], kind="stable")
    return Rows.concatenate([rows, again]).take(chosen[order])


def _places(rows: Rows, question: Question) -> NDArray[np.intp]:
    """Of each row's start, among the question's."""
    keys = question.starts if question.own_limits is None else question.own_limits["number"]
    order = np.argsort(keys)
    return order[np.searchsorted(keys[order], rows.starts(question) if rows.start is None else rows.start)]


def _count_open(rows: Rows, places: NDArray[np.intp], question: Question) -> NDArray[np.float64]:
    return np.bincount(places, np.where(is_blank(rows), np.inf, ~rows.proven), len(question.starts)).astype(np.float64)
