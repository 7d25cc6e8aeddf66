"""Restless paths in DuckDB's own SQL."""

from __future__ import annotations

import threading
import time

import duckdb
import polars as pl

from ..harness.datasets import Dataset

# A path is kept as the sorted set of its vertices, so that UNION merges paths with the same future.
# The last hop needs no set, and is grouped at once.
_QUERY = """
WITH RECURSIVE path(vertex, arrival, visited) AS (
    SELECT dst, time, list_sort([src, dst]) FROM arcs WHERE src = $source AND dst <> src
    UNION
    SELECT dst, time, list_sort(list_append(visited, dst))
    FROM path JOIN waits USING (vertex) JOIN arcs ON src = vertex AND time BETWEEN arrival AND arrival + max_wait
    WHERE len(visited) < $max_hops AND NOT list_contains(visited, dst)
)
SELECT vertex, min(arrival) AS arrival FROM (
    SELECT vertex, arrival FROM path
    UNION ALL
    SELECT dst, time
    FROM path JOIN waits USING (vertex) JOIN arcs ON src = vertex AND time BETWEEN arrival AND arrival + max_wait
    WHERE len(visited) = $max_hops AND NOT list_contains(visited, dst)
)
GROUP BY vertex
"""


def connect(data: Dataset) -> duckdb.DuckDBPyConnection:
    """Load the tables into a database that uses one thread and no disk."""
    con = duckdb.connect(config={"threads": 1, "memory_limit": "4GB", "temp_directory": ""})
    for name, frame in {"arcs": data.arcs(), "waits": data.waits}.items():
        con.from_arrow(frame).create(name)
    return con


def reach(con: duckdb.DuckDBPyConnection, source: int | None, max_hops: int, seconds: float) -> pl.DataFrame | None:
    """Return `vertex, arrival` for two hops or more, or None if CPU time or memory runs out."""
    done, deadline = threading.Event(), time.process_time() + seconds

    def watch() -> None:
        while not done.wait(0.1):
            if time.process_time() > deadline:
                con.interrupt()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        return pl.DataFrame(con.sql(_QUERY, params={"source": source, "max_hops": max_hops}).pl())
    except (duckdb.InterruptException, duckdb.OutOfMemoryException):
        return None
    finally:
        done.set()
        watcher.join()
