"""Hard questions: the pairs that stay undecided, against an earlier release and without each technique."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import polars as pl

from restless_polars._runtime.switches import switched

from .harness import Report, Row, Settings, Skip
from .harness.datasets import real
from .peers.hard_runner import ask

_RUNNER = Path(__file__).with_name("peers") / "hard_runner.py"
_OFF = ("repair", "packing", "far_goals", "shared_sinks", "cliques", "probes")


def run(settings: Settings, report: Report) -> None:
    cases = json.loads(settings.file("../hard.json").read_text())[: settings.size(quick=2, full=None)]
    seconds = settings.size(quick=0.5, full=5)
    with tempfile.TemporaryDirectory() as folder:
        files = {name: str(Path(folder) / name) for name in {case["data"] for case in cases}}
        for name, file in files.items():
            real(settings, name).edges.write_parquet(file)
        questions = [_question(case, files, time_limit=seconds) for case in cases]
        _known_verdicts(settings, report, cases, files)
        with report.skipping():
            _against_the_release(settings, report, cases, questions)
        _without_each_technique(settings, report, cases, questions)


def _question(case: dict[str, Any], files: dict[str, str], **options: Any) -> dict[str, Any]:
    asked = {"sources": [case["source"]], "max_wait": case["max_wait"]} | options
    return {"file": files[case["data"]], "directed": case["directed"], "options": asked}


def _n_open(rows: pl.DataFrame) -> int:
    return int((~rows["proven"]).sum())


def _against_the_release(settings: Settings, report: Report, cases: list[Any], questions: list[Any]) -> None:
    if settings.release_python is None:
        raise Skip("name a Python that has an earlier release installed with --release-python")
    for case, question in zip(cases, questions, strict=True):
        done = subprocess.run([settings.release_python, "-P", _RUNNER, json.dumps(question)], capture_output=True)
        done.check_returncode()
        then, now = pl.read_ipc(done.stdout), ask(**question)
        report.check(str(case), _consistent(then, now) and _consistent(now, then))
        cells: Row = {"Set": case["data"], "Wait": case["max_wait"], "Source": str(case["source"])}
        some_path = ask(**question | {"options": question["options"] | {"objective": "any"}})
        report.row("sources", cells | {"Earlier": _n_open(then), "Now": _n_open(now), "`any`": _n_open(some_path)})
    sums = report.frame("sources").select("Earlier", "Now", "`any`").sum().row(0, named=True)
    report.row("sources", {"Set": "all"} | sums)
    report.target("Hard sources: open pairs now over then", sums["Now"] / max(sums["Earlier"], 1), at_most=0.333)


def _consistent(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    """Each path that one side has found lies within the other's bounds."""
    pairs = one.drop_nulls("arrival").join(other, on="vertex", how="left")
    return bool((pairs["arrival"] >= pairs["bound_right"]).fill_null(False).all())


def _known_verdicts(settings: Settings, report: Report, cases: list[Any], files: dict[str, str]) -> None:
    n_missed, limit = 0, settings.size(quick=1, full=10)
    for case, pair in [(each, pair) for each in cases for pair in each.get("hardest", ())]:
        question = _question(case, files, targets=[pair["target"]], until=pair["until"], time_limit=limit)
        start = time.perf_counter()
        rows = ask(**question)
        verdict = None if _n_open(rows) else bool(rows.height)
        report.check(f"{case['data']} {pair}", None in (verdict, pair["path"]) or verdict == pair["path"])
        n_missed += verdict is None and pair["path"] is not None
        words = {True: "a path", False: "none", None: "open"}
        cells: Row = {"Set": case["data"], "Wait": case["max_wait"], "Pair": f"{case['source']} to {pair['target']}"}
        seconds = time.perf_counter() - start
        report.row("pairs", cells | {"Known": words[pair["path"]], "Ours": words[verdict], "Time (s)": seconds})
    report.target("Hardest pairs with a known verdict: open after 10 s", n_missed, at_most=0)


def _without_each_technique(settings: Settings, report: Report, cases: list[Any], questions: list[Any]) -> None:
    for off in ((), *((name,) for name in _OFF))[: settings.size(quick=2, full=None)]:
        by_set = dict.fromkeys((case["data"] for case in cases), 0)
        for case, question in zip(cases, questions, strict=True):
            with switched(off=off):
                by_set[case["data"]] += _n_open(ask(**question))
        report.row("techniques", {"Switched off": "".join(off) or "nothing", **by_set, "All": sum(by_set.values())})
