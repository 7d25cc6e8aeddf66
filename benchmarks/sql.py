"""Both routes of SQL against Polars, on large tables and small ones, and a named index against none."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import duckdb
import numpy as np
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
        with _connect() as con:
            con.create_function("count_rows", _count_rows, None, "BIGINT", type="arrow", side_effects=True)
            con.from_arrow(data.edges).create("edges")
            _one_source(settings, report, con, kind, data, source)
            _named_index(settings, report, con, kind, source)
    _small_questions(settings, report)


def _connect() -> duckdb.DuckDBPyConnection:
    """`restless.<verb>` is the extension's, and `restless_<verb>` goes by Python."""
    con = duckdb.connect(config={"allow_unsigned_extensions": True})
    rp.register(con)
    return con.execute(f"LOAD '{extension_path()}'")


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


def _small_questions(settings: Settings, report: Report) -> None:
    n_groups, n_rows = settings.size(quick=(200, 30), full=(2_000, 300))
    src, dst, time = np.random.RandomState(0).randint(0, [[8], [8], [10]], (3, 20 * n_groups))
    groups = pl.DataFrame({"g": np.arange(20 * n_groups) // 20, "src": src, "dst": dst, "time": time})
    edges, reached = rp.generate.regular(1_000, 6, time_steps=50).edges, pl.struct("src", "dst", "time").restless
    graph, outer = rp.Graph(edges), f"SELECT count(*) FROM range({n_rows}) o(k),"
    cases = {
        "One call on 20 edges": (
            "SELECT count(*) FROM {}reach('tiny', 0, max_wait := 2)",
            lambda: rp.on(groups[:20]).reach(0, max_wait=2).height,
        ),
        f"A lateral call with {n_rows} sources": (
            outer + " {}reach('edges', k, max_wait := 5)",
            lambda: sum(graph.reach(k, max_wait=5).height for k in range(n_rows)),
        ),
        f"A lateral call with {n_rows} waits": (
            outer + " {}reach('edges', 0, max_wait := k, max_hops := 3)",
            lambda: sum(graph.reach(0, max_wait=k, max_hops=3).height for k in range(n_rows)),
        ),
        f"{n_groups:,} groups of 20 edges": (
            "SELECT sum(len(#1)) FROM (SELECT {}reach_list(src, dst, time, 0, max_wait := 2) FROM groups GROUP BY g)",
            lambda: groups.group_by("g").agg(reached.reach(0, max_wait=2).list.len())["reach"].sum(),
        ),
    }
    with _connect() as con:
        for name, table in (("tiny", groups[:20]), ("groups", groups), ("edges", edges)):
            con.from_arrow(table).create(name)
        for work, (query, in_polars) in cases.items():
            routes = {"Extension": "restless.", "Python route": "restless_"}
            calls = {route: partial(_count, con, query.format(prefix)) for route, prefix in routes.items()}
            timed = in_turns(calls | {"Polars": in_polars}, settings.size(quick=1, full=3))
            report.check(work, len({count for count, _ in timed.values()}) == 1)
            report.row(
                "small", {"Work": work, **{f"{name} (ms)": 1e3 * seconds for name, (_, seconds) in timed.items()}}
            )
            for route in routes if "groups" in work else ():
                ratio = timed[route][1] / timed["Polars"][1]
                report.target(f"`reach_list` over the Polars expression, {work}: {route}", ratio, at_most=2)


def _count(con: duckdb.DuckDBPyConnection, query: str) -> int:
    return int(con.execute(query).fetchall()[0][0])


def _rows(con: duckdb.DuckDBPyConnection, query: str, source: object) -> list[tuple[Any, ...]]:
    return con.execute(query.replace("$source", repr(source))).fetchall()


def _fetch(con: duckdb.DuckDBPyConnection, query: str, **parameters: object) -> pl.DataFrame:
    return pl.DataFrame(con.sql(query, params=parameters).pl())


def _count_rows(tables: pa.ChunkedArray) -> pa.Array:
    return pa.array([len(table) for table in tables])
