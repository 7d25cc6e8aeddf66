"""Times one question on one build of the package. It uses only what the first release had.

The argument is JSON, with the name of a function here and its arguments. The answer goes out in Arrow's format, with
its CPU seconds as a last column.
"""

import json
import sys
import time
from typing import Any

import duckdb
import polars as pl

import restless_polars as rp

_REPEAT_FOR_SECONDS = 2.0
_connections: list[duckdb.DuckDBPyConnection] = []


def reach(edges: pl.DataFrame, options: dict[str, Any]) -> pl.DataFrame:
    if "vertices" in options:
        options = options | {"vertices": pl.DataFrame(options["vertices"])}
    return edges.restless.reach(**options, threads=1, progress=False)  # type: ignore[attr-defined]


def in_sql(edges: pl.DataFrame, options: dict[str, Any]) -> pl.DataFrame:
    if not _connections:
        _connections.append(con := duckdb.connect(config={"threads": 1}))
        rp.register(con)
        con.from_arrow(edges).create("edges")
    return pl.DataFrame(_connections[0].execute(options["query"]).fetchall(), orient="row")


def per_group(edges: pl.DataFrame, options: dict[str, Any]) -> pl.DataFrame:
    reached = pl.struct("src", "dst", "time").restless.reach(**options)  # type: ignore[attr-defined]
    return edges.group_by("group").agg(reached).explode("reach").unnest("reach")


def main(name: str, file: str, options: dict[str, Any]) -> None:
    edges, times = pl.read_parquet(file), []
    while len(times) < 20 and sum(times) < _REPEAT_FOR_SECONDS:
        start = time.process_time()
        rows = globals()[name](edges, options)
        times.append(time.process_time() - start)
    rows.with_columns(seconds=min(times)).write_ipc(sys.stdout.buffer)


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
