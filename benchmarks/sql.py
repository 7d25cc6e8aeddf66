"""Both routes of SQL against Polars, and a named index against none."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa

import restless_polars as rp
from restless_polars._sql.installed import extension_path

from .harness import Report, Settings
from .harness.datasets import generated
from .harness.timing import in_turns

_OPTIONS = "sources := [$source], max_wait := 10, directed := false"
_HAND_OVER = "SELECT count_rows((SELECT list({'src': src, 'dst': dst, 'time': time}) FROM edges))"


def run(settings: Settings, report: Report) -> None:
    # At this degree the question itself is cheap, so that it hides none of the cost of getting the rows in.
    numbers = generated("regular", settings.size(quick=10**5, full=10**7), 20)
    numbers = replace(numbers, edges=numbers.edges.cast(pl.Int64))
    names = numbers.edges.with_columns(pl.format("person-{}", end).alias(end) for end in ("src", "dst"))
    cases = {
        "integer": (numbers, numbers.source),
        "text": (replace(numbers, edges=names), f"person-{numbers.source}"),
    }
    for kind, (data, source) in cases.items():
        with duckdb.connect(config={"allow_unsigned_extensions": True}) as con:
            rp.register(con)
            con.execute(f"LOAD '{extension_path()}'")
            con.create_function("count_rows", _count_rows, None, "BIGINT", type="arrow", side_effects=True)
            con.from_arrow(data.edges).create("edges")
            _one_source(settings, report, con, kind, data, source)
            _named_index(settings, report, con, kind, source)


def _one_source(
    settings: Settings, report: Report, con: duckdb.DuckDBPyConnection, kind: str, data: Any, source: object
) -> None:
    calls = {
        "Extension": partial(_fetch, con, f"FROM restless.reach('edges', {_OPTIONS}, max_hops := 9)", source=source),
        "Python route": partial(_fetch, con, f"FROM restless_reach('edges', {_OPTIONS}, max_hops := 9)", source=source),
        "Polars": partial(data.reach, None, sources=source, max_wait=10, max_hops=9),
        "Hand-over": partial(_fetch, con, _HAND_OVER),
    }
    timed = in_turns(calls, settings.size(quick=1, full=3))  # the first rounds pay for fresh pages
    (native_rows, native), (python_rows, python), (polars_rows, polars), (count, hand_over) = timed.values()
    for route, rows in (("the extension", native_rows), ("the Python route", python_rows)):
        report.agree(f"{route} and Polars, {kind} ids", rows, polars_rows, polars_rows.columns)
    report.check("the bare function got every row", count.item() == data.edges.height)
    report.row("times", {"Ids": kind, **{f"{name} (s)": seconds for name, (_, seconds) in timed.items()}})
    about = f"{data.edges.height:,} edges, {kind} ids"
    report.target(f"The extension over Polars, {about}", native / polars, at_most=1.25)
    report.target(
        f"The Python route over Polars plus the hand-over, {about}", python / (polars + hand_over), at_most=1.25
    )


def _named_index(settings: Settings, report: Report, con: duckdb.DuckDBPyConnection, kind: str, source: object) -> None:
    con.execute("CALL restless.create_index('edges', directed := false)").fetchall()
    for verb in ("reach", "paths"):
        calls = {
            table: partial(_rows, con, f"FROM restless.{verb}({table}, {_OPTIONS}, max_hops := 3)", source)
            for table in ("'edges'", "restless.index('edges')")
        }
        (expected, without), (found, on_index) = in_turns(calls, settings.size(quick=1, full=2)).values()
        report.check(f"`{verb}` on a named index, {kind} ids", bool(found) and found == expected)
        report.row(
            "index", {"Ids": kind, "Verb": f"`{verb}`", "Table (ms)": 1e3 * without, "Index (ms)": 1e3 * on_index}
        )
        report.target(f"`{verb}` with 3 hops: a named index over none, {kind} ids", on_index / without, at_most=0.05)


def _rows(con: duckdb.DuckDBPyConnection, query: str, source: object) -> list[tuple[Any, ...]]:
    return con.execute(query.replace("$source", repr(source))).fetchall()


def _fetch(con: duckdb.DuckDBPyConnection, query: str, **parameters: object) -> pl.DataFrame:
    return pl.DataFrame(con.sql(query, params=parameters).pl())


def _count_rows(tables: pa.ChunkedArray) -> pa.Array:
    return pa.array([len(table) for table in tables])
