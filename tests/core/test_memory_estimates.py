"""What Polars allocates for a call counts against `memory_limit`. `benchmarks/memory_limit.py` measures the peaks."""

import numpy as np
import polars as pl
import pytest

import restless_polars as rp

N = 50_000
CHAIN = pl.DataFrame({"src": np.arange(N), "dst": np.arange(N) + 1, "time": np.arange(N)})
ONE_HOP = {"max_wait": 1, "max_hops": 1, "threads": 1}


def least_limit(ask, **options):
    for limit in (int(2 ** (exponent / 4)) for exponent in range(64, 128)):
        try:
            ask(**options, memory_limit=limit)
        except rp.LimitError as error:
            assert "`memory_limit`" in str(error)  # noqa: PT017
        else:
            return limit
    pytest.fail("no limit was enough")


def test_many_distinct_ids_take_more_than_few():
    many = CHAIN.cast({"src": pl.String, "dst": pl.String})
    few = many.with_columns(pl.col("src", "dst").str.tail(2))
    assert least_limit(rp.Graph, edges=many) > least_limit(rp.Graph, edges=few) + 64 * N


def test_a_side_table_counts_although_the_index_is_held():
    graph = rp.Graph(CHAIN)
    windows = CHAIN.select(vertex="src", arrive_by="time")
    plain = least_limit(graph.reach, sources=0, **ONE_HOP)
    assert least_limit(graph.reach, sources=0, windows=windows, **ONE_HOP) > plain + 128 * N


def test_lists_that_a_result_copies_count():
    plain, options = CHAIN.head(60), {"max_wait": 1, "threads": 1}
    wide = plain.with_columns(list=pl.concat_list([pl.col("time")] * 40))
    copied = wide.restless.paths(**options)["list"].estimated_size()
    assert least_limit(wide.restless.paths, **options) > least_limit(plain.restless.paths, **options) + copied / 2


def test_the_degrees_of_isolate_count():
    graph, options = rp.Graph(CHAIN), {"sources": 0, "budget": 1, **ONE_HOP}
    assert least_limit(graph.isolate, strategy="degree", **options) > 96 * N
