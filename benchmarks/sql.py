"""SQL against Polars plus DuckDB's bare hand-over of the rows."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import duckdb
import polars as pl
import pyarrow as pa
from duckdb.func import PythonUDFType

import restless_polars as rp

from .harness import Report, Settings
from .harness.datasets import generated
from .harness.timing import in_turns

_REACH = "FROM restless_reach('edges', sources := [$source], max_wait := 10, max_hops := 9, directed := false)"
_HAND_OVER = "SELECT count_rows((SELECT list({'src': src, 'dst': dst, 'time': time}) FROM edges))"


def run(settings: Settings, report: Report) -> None:
    # At this degree the question itself is cheap, so that it hides none of the cost of getting the rows in.
    numbers = generated("regular", settings.size(quick=10**5, full=10**7), 20)
    numbers = replace(numbers, edges=numbers.edges.cast(pl.Int64))
    names = numbers.edges.with_columns(pl.format("person-{}", end).alias(end) for end in ("src", "dst"))
    cases = {
        "integer": (numbers, numbers.source),
        "string": (replace(numbers, edges=names), f"person-{numbers.source}"),
    }
    for kind, (data, source) in cases.items():
        with duckdb.connect() as con:
            rp.register(con)
            con.create_function("count_rows", _count_rows, None, "BIGINT", type=PythonUDFType.ARROW, side_effects=True)
            con.from_arrow(data.edges).create("edges")
            calls = {
                "SQL": partial(_fetch, con, _REACH, source=source),
                "Polars": partial(data.reach, None, sources=source, max_wait=10, max_hops=9),
                "Hand-over": partial(_fetch, con, _HAND_OVER),
            }
            timed = in_turns(calls, settings.size(quick=1, full=4))  # the first rounds pay for fresh pages
        (sql_rows, sql), (polars_rows, polars), (count, hand_over) = timed.values()
        report.agree(f"SQL and Polars, {kind} ids", sql_rows, polars_rows, polars_rows.columns)
        report.check("the bare function got every row", count.item() == data.edges.height)
        report.row("times", {"Ids": kind, **{f"{name} (s)": seconds for name, (_, seconds) in timed.items()}})
        claim = f"SQL over Polars plus the hand-over, {data.edges.height:,} edges, {kind} ids"
        report.target(claim, sql / (polars + hand_over), at_most=1.25)


def _fetch(con: duckdb.DuckDBPyConnection, query: str, **parameters: object) -> pl.DataFrame:
    return pl.DataFrame(con.sql(query, params=parameters).pl())


def _count_rows(tables: pa.ChunkedArray) -> pa.Array:
    return pa.array([len(table) for table in tables])
