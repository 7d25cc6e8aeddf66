"""One question, answered in this process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._ext.question import Question
from .._ext.solver import solve
from .._ext.windows import Windows
from .rows import Rows, question_for
from .supervisor import Supervisor

Solved = tuple[Rows, Counter[str]]  # with the kernel's tally

_HURRIED_SECONDS = 0.1
_TINY = 20_000  # sources times edges: about the work that it takes to start a team of threads
_TINY_SECONDS = 0.02  # for all the sources


def hurried(question: Question) -> Question:
    """Once a query is sure to raise, its other sources get only a short turn. Their rows and bounds stay true."""
    limit = question.time_limit
    return replace(question, stop_if_undecided=False, time_limit=limit and min(limit, _HURRIED_SECONDS))


def solve_if_tiny(windows: Windows, question: Question, supervisor: Supervisor) -> Solved | None:
    """Spare a tiny question the cost of starting threads. A small graph can still be hard, so the try is short."""
    n_sources = len(question.sources)
    if min(n_sources, supervisor.control.threads) < 2 or n_sources * windows.index.n_arcs > _TINY:
        return None
    limit = _TINY_SECONDS / n_sources
    if question.time_limit is not None and question.time_limit < limit:
        return None
    brief = replace(question, time_limit=limit, stop_if_undecided=True)
    answers = supervisor.run(lambda control: solve(windows, brief, control), alone=True)
    return None if len(answers.unproven) else (Rows.of(answers, question), Counter(answers.tally))


def solve_here(
    windows: Windows, question: Question, supervisor: Supervisor, while_waiting: Callable[[], None]
) -> Solved:
    answers = supervisor.run(lambda control: solve(windows, question, control), while_waiting)
    rows, tally = Rows.of(answers, question), Counter(answers.tally)
    if question.stop_if_undecided and answers.skipped.any():
        rest, more = solve_here(windows, hurried(question_for(question, answers.skipped)), supervisor, while_waiting)
        rows = Rows.concatenate([rows, rest])
        return rows.take(np.argsort(rows.source, kind="stable")), tally + more
    return rows, tally
