"""One question, timed on an earlier release and then on this build, each in a process of its own."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import polars as pl

from ..harness import Report, Settings, Skip

_RUNNER = Path(__file__).with_name("timed_runner.py")


def then_and_now(
    settings: Settings, report: Report, name: str, edges: pl.DataFrame, **options: Any
) -> tuple[float, float]:
    """Give both CPU times for a function of `timed_runner.py`, and check that the answers agree."""
    if settings.release_python is None:
        raise Skip("name a Python that has an earlier release installed with --release-python")
    with tempfile.TemporaryDirectory() as folder:
        edges.write_parquet(file := f"{folder}/edges")
        question = json.dumps({"name": name, "file": file, "options": options})
        then, now = (
            pl.read_ipc(subprocess.check_output([python, "-P", _RUNNER, question]))
            for python in (settings.release_python, Path(sys.executable))
        )
    report.agree(f"{name} with {list(options)}", then.drop("seconds"), now.drop("seconds"))
    return then["seconds"][0], now["seconds"][0]
