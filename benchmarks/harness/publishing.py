"""Saved runs into the docs.

A page marks a table's place with the lines `<!-- benchmark SUITE/TABLE -->` and `<!-- end -->`. `SUITE/targets` is
a suite's figures against their targets, and `SUITE/machine` what it ran on. `*/TABLE` joins those of all suites.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from .report import Cell, Report, Row, markdown
from .suites import SUITES, load

_PLACE = re.compile(r"(<!-- benchmark (\S+)/(\S+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def publish(suites: Iterable[str], results: Path, docs: Path) -> None:
    """Rewrite the tables and charts of these suites. What has no saved run, or a wrong answer, stays as it is."""
    reports = {}
    for name in suites:
        report = Report.load(results, name)
        if report is None or report.disagreements:
            print(f"{name}: left out, as {'its answers disagree' if report else f'{results} has no run of it'}")
            continue
        reports[name] = report
        for file, chart in getattr(load(name), "charts", lambda _: {})(report).items():
            chart.save(docs / "images" / file)
    for page in (docs.parent / "README.md", *docs.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        filled = _PLACE.sub(lambda place: _filled(place, reports), text)
        if filled != text:
            page.write_text(filled, encoding="utf-8")
            print(f"rewrote {page}")


def _filled(place: re.Match[str], reports: dict[str, Report]) -> str:
    opening, suite, table, text, closing = place.groups()
    fresh = {name: _tables(report).get(table) for name, report in reports.items()}
    rows = _joined(fresh, _rows_in(text)) if suite == "*" else fresh.get(suite)
    return f"{opening}{markdown(rows)}\n{closing}" if rows else place[0]


def _tables(report: Report) -> dict[str, list[Row]]:
    return report.tables | {"targets": report.targets, "machine": [{"Measured on": report.machine}]}


def _rows_in(text: str) -> list[dict[str, str]]:
    lines = [line[2:-2].split(" | ") for line in text.splitlines()]
    return [dict(zip(lines[0], cells, strict=True)) for cells in lines[2:]]


def _joined(fresh: dict[str, list[Row] | None], published: list[dict[str, str]]) -> list[Row]:
    """A suite that has not run keeps its rows. Suites with the same row share it."""
    suites_of: dict[tuple[tuple[str, Cell], ...], list[str]] = {}
    for suite in SUITES:
        for row in fresh.get(suite) or [row for row in published if f"`{suite}`" in row["Suite"]]:
            suites_of.setdefault(tuple(item for item in row.items() if item[0] != "Suite"), []).append(f"`{suite}`")
    return [{"Suite": ", ".join(suites), **dict(row)} for row, suites in suites_of.items()]
