"""One question, answered in this process."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._kernel.binding import Control, Cursor, WaitGraph
from .._kernel.question import Question
from .._records import replace
from .._tuning import HURRIED_SECONDS, TINY_SECONDS, TINY_SECONDS_PER_SOURCE, TINY_WORK
from .rows import Rows
from .supervisor import Supervisor

Solved = tuple[Rows, dict[str, int]]  # with the kernel's counters


def ready_to_hurry(question: Question) -> Question:
    """Once a call is sure to raise, its other sources need only a short turn. Their rows and bounds stay true."""
    is_limited = min(question.time_limit, question.deadline) < math.inf
    return replace(question, hurried_time_limit=HURRIED_SECONDS, takes_blanks=True) if is_limited else question


def hurried(question: Question) -> Question:
    """The question as it goes on after an unproven row."""
    return replace(question, time_limit=min(question.time_limit, question.hurried_time_limit))


def solve_if_tiny(graph: WaitGraph, question: Question, supervisor: Supervisor) -> Solved | None:
    """Spare a tiny question the cost of starting threads. A small graph can still be hard, so the try is short."""
    n_starts = len(question.starts)
    if not 0 < n_starts * graph.index.facts()["n_arcs"] <= TINY_WORK:
        return None
    limit = min(TINY_SECONDS / n_starts, TINY_SECONDS_PER_SOURCE)
    if question.time_limit < limit:
        return None
    brief = replace(question, time_limit=limit, hurried_time_limit=0, takes_blanks=True)
    rows, counters = supervisor.run_briefly(lambda control: solve(graph, brief, control))
    return (rows, counters) if rows.all_proven else None


def solve_here(
    graph: WaitGraph, question: Question, supervisor: Supervisor, while_waiting: Callable[[], None]
) -> Solved:
    return supervisor.run(lambda control: solve(graph, question, control), while_waiting)


def solve(graph: WaitGraph, question: Question, control: Control) -> Solved:
    columns, counters = Cursor(graph, question, control).next(control)
    return Rows.of(columns, question), counters
