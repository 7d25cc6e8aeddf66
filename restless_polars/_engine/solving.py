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


def hurried(question: Question) -> Question:
    """Once a query is sure to raise, its other sources get only a short turn. Their rows and bounds stay true."""
    limit = question.time_limit
    return replace(question, stop_if_undecided=False, time_limit=limit and min(limit, _HURRIED_SECONDS))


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
