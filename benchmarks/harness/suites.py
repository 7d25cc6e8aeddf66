"""The suites, in the order in which they run.

Each is a module of `benchmarks`. Its docstring's first line is its summary, `run(settings, report)` measures,
and an optional `charts(report)` returns Altair charts by the name of their file in docs/images.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

SUITES = (
    "wrong_walks",
    "authors_real",
    "copresence",
    "sparse",
    "techniques",
    "hard",
    "waits",
    "span_and_wait",
    "questions",
    "money",
    "outbreaks",
    "released",
    "all_sources",
    "spared_work",
    "memory_limit",
    "case_study",
    "carryless",
    "threads",
    "index",
    "sql",
    "growth",
    "scale",
    "authors_large",
    "walk_peers",
    "path_peers",
)


def load(name: str) -> ModuleType:
    return import_module(f"benchmarks.{name}")


def summary(name: str) -> str:
    return (load(name).__doc__ or "").splitlines()[0]
