"""Chains of payments under a ratio, in DuckDB's own SQL. Each payment is half of the last or more, and no larger."""

from __future__ import annotations

import duckdb
import polars as pl

# A chain is extended by one hash join a hop. It carries only its accounts, and for round trips its rows.
_FOLLOWS = """
    src = vertex AND payments.time BETWEEN chain.time AND chain.time + $max_wait
    AND payments.value BETWEEN 0.5 * chain.value AND chain.value AND len(visited) <= $max_hops
"""
_REACH = f"""
WITH RECURSIVE chain(source, vertex, time, value, visited) AS (
    SELECT src, dst, time, value, [src, dst] FROM payments WHERE src <> dst
    UNION ALL
    SELECT source, dst, payments.time, payments.value, list_append(visited, dst)
    FROM chain JOIN payments ON {_FOLLOWS}
    WHERE NOT list_contains(visited, dst)
)
SELECT source, vertex, min(time) AS arrival FROM chain GROUP BY ALL
"""
_CYCLES = f"""
WITH RECURSIVE chain(source, vertex, time, value, visited, ids) AS (
    SELECT src, dst, time, value, [src, dst], [id] FROM payments WHERE src <> dst
    UNION ALL
    SELECT source, dst, payments.time, payments.value, list_append(visited, dst), list_append(ids, id)
    FROM chain JOIN payments ON {_FOLLOWS}
    WHERE vertex <> source AND (dst = source OR NOT list_contains(visited, dst))
)
SELECT source, ids FROM chain WHERE vertex = source
"""


def connect(payments: pl.DataFrame) -> duckdb.DuckDBPyConnection:
    """Load `id, src, dst, time, value` into a database that uses one thread."""
    con = duckdb.connect(config={"threads": 1})
    con.from_arrow(payments).create("payments")
    return con


def ask(con: duckdb.DuckDBPyConnection, verb: str, *, max_wait: int, max_hops: int) -> pl.DataFrame:
    query = {"reach": _REACH, "cycles": _CYCLES}[verb]
    return pl.DataFrame(con.sql(query, params={"max_wait": max_wait, "max_hops": max_hops}).pl())
