"""What a suite measured: tables, figures against their targets, and whether the answers agreed."""

from __future__ import annotations

import json
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

import polars as pl

from .settings import Skip

Cell = str | int | float | None
Row = dict[str, Cell]


@dataclass
class Report:
    suite: str
    machine: str
    tables: dict[str, list[Row]] = field(default_factory=dict)
    targets: list[Row] = field(default_factory=list)
    agreements: int = 0
    disagreements: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def row(self, table: str, cells: Row) -> None:
        """Add a row to a table. The keys are the headings, with their units."""
        self.tables.setdefault(table, []).append(cells)
        logging.getLogger("benchmarks").info("  ... %s", " | ".join(map(_text, cells.values())))

    def target(self, claim: str, value: float, *, at_least: float = -math.inf, at_most: float = math.inf) -> None:
        goal = f"≥ {at_least:,}" if at_most == math.inf else f"≤ {at_most:,}"
        verdict = "met" if at_least <= value <= at_most else "**missed**"
        self.targets.append({"Figure": claim, "Measured": value, "Target": goal, "Verdict": verdict})

    def check(self, what: str, holds: bool) -> None:
        if holds:
            self.agreements += 1
        else:
            self.disagreements.append(what)

    def agree(self, what: str, one: pl.DataFrame, other: pl.DataFrame, columns: Sequence[str] = ()) -> None:
        """Check that two answers have the same rows in these columns; by default all but the free choice of path."""
        columns = columns or [name for name in one.columns if name not in ("hops", "path")]
        one, other = one.select(columns), other.select(columns)
        self.check(what, one.sort(columns).equals(other.cast(one.schema).sort(columns)))

    @contextmanager
    def skipping(self) -> Iterator[None]:
        """Go on after a part that lacks its data or its peer."""
        try:
            yield
        except Skip as reason:
            if str(reason) not in self.skipped:
                self.skipped.append(str(reason))

    def frame(self, table: str) -> pl.DataFrame:
        return pl.DataFrame(self.tables[table], infer_schema_length=None, strict=False)

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{self.suite}.json").write_text(json.dumps(asdict(self), indent=1))

    @classmethod
    def load(cls, folder: Path, suite: str) -> Report | None:
        file = folder / f"{suite}.json"
        return cls(**json.loads(file.read_text())) if file.exists() else None

    def __str__(self) -> str:
        tables = [markdown(rows, align=True) + "\n" for rows in (*self.tables.values(), self.targets) if rows]
        agreed = [f"Answers agree in {self.agreements} comparisons."] if self.agreements else []
        wrong = [f"ANSWERS DISAGREE: {what}" for what in self.disagreements]
        return "\n".join([*tables, *agreed, *wrong, *(f"Skipped: {reason}" for reason in self.skipped)])


def markdown(rows: Sequence[Row], *, align: bool = False) -> str:
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    columns = []
    for heading in headings:
        cells = [heading, *(_text(row.get(heading)) for row in rows)]
        width = max(3, *map(len, cells)) if align else 3
        if any(isinstance(row.get(heading), int | float) for row in rows):
            rule, cells = "-" * (width - 1) + ":", [cell.rjust(width * align) for cell in cells]
        else:
            rule, cells = "-" * width, [cell.ljust(width * align) for cell in cells]
        columns.append([cells[0], rule, *cells[1:]])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def _text(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, int) or cell == 0:
        return f"{cell:,.0f}"
    decimals = 2 - math.floor(math.log10(abs(cell)))  # three significant digits
    return f"{round(cell, decimals):,.{max(decimals, 0)}f}"
