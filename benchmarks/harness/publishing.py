"""Saved runs into the docs.

A page marks a table's place with the lines `<!-- benchmark SUITE/TABLE -->` and `<!-- end -->`. `SUITE/targets` is
a suite's figures against their targets, and several names, with spaces between them, make one table.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from .report import Report, Row, markdown
from .suites import load

_PLACE = re.compile(r"(<!-- benchmark ([^>]+?) -->\n).*?(<!-- end -->)", re.DOTALL)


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
    rows: list[Row] = []
    for suite, _, table in (name.partition("/") for name in place[2].split()):
        if suite not in reports:
            return place[0]
        report = reports[suite]
        machine: Row = {"Measured on": report.machine}
        tables = report.tables | {"targets": report.targets, "machine": [machine]}
        if table not in tables:
            return place[0]
        rows += tables[table]
    return f"{place[1]}{markdown(rows)}\n{place[3]}"
