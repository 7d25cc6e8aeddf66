"""Asks one build of the package the questions of `released.py`. It uses only what the first release had.

It prints their names, and then for each name that it reads, the CPU seconds and the number of rows.
"""

import json
import sys
import time
from collections.abc import Callable

import duckdb
import numpy as np
import polars as pl

import restless_polars as rp


def _random_edges(n_vertices: int, n_edges: int, n_times: int) -> pl.DataFrame:
    src, dst, times = np.random.RandomState(0).randint(0, [[n_vertices], [n_vertices], [n_times]], (3, n_edges))
    return pl.DataFrame({"src": src, "dst": dst, "time": times})


def _questions() -> dict[str, Callable[[], int]]:
    edges, waits, planted = rp.generate.regular(10_000, 200, planted_hops=9)
    large = {"sources": planted["src"][0], "vertices": waits, "max_wait": 10, "directed": False, "max_hops": 9}
    sparse, dense = _random_edges(20_000, 120_000, 150), _random_edges(300, 30_000, 3000)
    ward = rp.generate.ward().contacts
    con = duckdb.connect(config={"threads": 1})
    rp.register(con)
    con.from_arrow(dense.head(20)).create("tiny")
    con.from_arrow(sparse).create("sparse")

    def ask(table: pl.DataFrame, verb: str, times: int = 1, **options: object) -> Callable[[], int]:
        return lambda: sum(getattr(table.restless, verb)(**options, threads=1).height for _ in range(times))

    def in_sql(query: str, times: int = 1) -> Callable[[], int]:
        return lambda: sum(con.sql(query).fetchall()[0][0] for _ in range(times))

    return {
        "One source in 10^6 edges": ask(edges, "reach", **large),
        "The same by the sieve": ask(edges, "reach", method="sieve", **large),
        "The same for walks": ask(edges, "reach", mode="walk", **large),
        "All sources of a sparse graph": ask(sparse, "reach", max_wait=15, max_hops=6),
        "All sources of a dense graph": ask(dense, "reach", max_wait=30),
        "The same backward": ask(dense, "origins", max_wait=30),
        "The same, fastest": ask(dense, "reach", max_wait=30, objective="fastest"),
        "`paths` on the generated ward": ask(ward, "paths", 5, max_wait="5m", directed=False),
        "Tiny calls": ask(dense.head(20), "reach", 100, max_wait=30),
        "SQL on the sparse graph": in_sql("SELECT count(*) FROM restless_reach('sparse', max_wait := 10)"),
        "Tiny calls of `restless_reach`": in_sql("SELECT count(*) FROM restless_reach('tiny', max_wait := 9)", 5),
        "Tiny calls of `restless_paths`": in_sql("SELECT count(*) FROM restless_paths('tiny', max_wait := 9)", 5),
    }


if __name__ == "__main__":
    questions = _questions()
    print(json.dumps(list(questions)), flush=True)
    for line in sys.stdin:
        start = time.process_time()
        size = questions[line.strip()]()
        print(json.dumps([time.process_time() - start, size]), flush=True)
