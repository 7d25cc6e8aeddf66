"""The first release's questions, asked of this build and of an earlier one at the same time."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from .harness import Report, Settings, Skip

_RUNNER = Path(__file__).with_name("peers") / "release_runner.py"


def run(settings: Settings, report: Report) -> None:
    if settings.release_python is None:
        raise Skip("name a Python that has an earlier release installed with --release-python")
    # Both builds share a core, so a slow spell of the machine falls on both.
    pin = partial(os.sched_setaffinity, 0, {max(os.sched_getaffinity(0))})
    with ExitStack() as stack:
        builds = [
            stack.enter_context(
                subprocess.Popen(
                    [python, "-P", _RUNNER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, preexec_fn=pin
                )
            )
            for python in (settings.release_python, Path(sys.executable))
        ]
        ratios = []
        for question in _replies(builds)[0]:
            rounds = [_replies(builds, question) for _ in range(settings.size(quick=3, full=11))]
            (before, its_size), (_, size) = rounds[-1]
            # Among equally good paths a release is free to choose, and they may differ in length.
            report.check(question, size == its_size or "`paths`" in question)
            ratios.append(median(now / then for (then, _), (now, _) in rounds))
            report.row("ratios", {"Question": question, "Earlier (ms)": 1e3 * before, "Now over earlier": ratios[-1]})
    report.target(
        "The first release's questions: time now over then, geometric mean", geometric_mean(ratios), at_most=1
    )


def _replies(builds: list[subprocess.Popen[str]], question: str | None = None) -> list[Any]:
    for build in builds if question else ():
        print(question, file=build.stdin, flush=True)
    return [json.loads(build.stdout.readline()) for build in builds if build.stdout]
