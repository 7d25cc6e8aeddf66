"""SQL and Polars give equal tables."""

from dataclasses import replace
from random import Random

import polars as pl
import pytest
from oracle.generate import LISTINGS, TREES, VERBS, draw_case
from polars.testing import assert_frame_equal

import restless_polars as rp
from restless_polars._tables.frames import as_frame
from sql.calling import ask_in_sql


def assert_equal_tables(con, verb, edges, options):
    expected = getattr(edges.restless, verb)(**options)
    found = as_frame("the result", ask_in_sql(con, verb, edges, options))
    # SQL has one zone per session, and one unit for intervals.
    zoned = {name: dtype for name, dtype in expected.schema.items() if getattr(dtype, "time_zone", None)}
    assert_frame_equal(found.cast(zoned), expected.cast({pl.Duration: pl.Duration("us")}), check_exact=True)
    return found


@pytest.mark.parametrize("verb", [*VERBS, *LISTINGS, *TREES, "sizes"])
def test_mixes_of_options(con, route, verb):
    n_rows = 0
    for seed in range(9):
        case = draw_case(Random(f"{route} {verb} {seed}"), verb=verb, instances=1 if verb == "tree" else 4)
        if case.amounts in ("vast", "unsigned"):  # which Arrow cannot carry
            case = replace(case, amounts="cents")
        keeps = seed % 3 == 0 and verb not in ("chains", "cycles", "simulate")
        options = case.arguments() | ({"undecided": "keep"} if keeps else {})
        options |= {"probability": 0.7, "runs": 3, "seed": seed} if verb == "simulate" else {}
        print(case)
        n_rows += assert_equal_tables(con, verb, case.table(), options).height
    assert n_rows > (5 if verb == "tree" else 25)


@pytest.mark.parametrize("strategy", ["greedy", "degree", "random"])
def test_isolate(con, strategy):
    contacts, _ = rp.generate.ward(patients=8, nurses=3, doctors=1, days=1)
    options = {"sources": ["p01", "p02"], "max_wait": "5m", "directed": False, "max_hops": 3, "seed": 7}
    options |= {"budget": 3, "strategy": strategy, "undecided": "keep" if strategy == "greedy" else "raise"}
    assert assert_equal_tables(con, "isolate", contacts, options).height == 3


def test_groups(con):
    contacts, _ = rp.generate.ward(patients=8, nurses=3, doctors=1)
    contacts = contacts.with_columns(hour=pl.col("time").dt.truncate("1h"))
    reach = pl.struct("src", "dst", "time").restless.reach("p01", max_wait="5m", directed=False, paths=True)
    found = con.sql(
        "SELECT hour, restless.reach_list(src, dst, time, 'p01', max_wait := '5m', directed := false, paths := true) "
        "AS reach FROM contacts GROUP BY hour ORDER BY hour"
    ).pl()
    assert_frame_equal(found, contacts.group_by("hour").agg(reach).sort("hour"))
    assert found["reach"].list.len().max() > 1


def test_a_result_of_many_vectors_keeps_its_order(con):
    edges = rp.generate.regular(3000, 6, time_steps=10).edges
    for verb in ("reach", "paths"):
        assert assert_equal_tables(con, verb, edges, {"max_wait": 10, "max_hops": 5}).height > 30_000


@pytest.mark.parametrize("ids", ["'v' || {}", "md5({}::VARCHAR)::UUID", "('v' || {})::BLOB", "{}::DECIMAL(9, 0)"])
def test_a_table_in_shared_memory_with_other_words_beside_its_ids(con, ids):
    """The words of `same` are in the ids' dictionary, and one of them is an id too."""
    src, dst, coin = (ids.format(f"({n})") for n in ("hash(i, 1) % 60_000", "hash(i + 1) % 60_000", "59_999 + i % 2"))
    con.execute(
        f"CREATE TABLE e AS SELECT {src} AS src, {dst} AS dst, i % 50 AS time, {coin} AS coin, "
        "nullif(i % 3, 0)::VARCHAR AS run FROM range(70_000) t(i)"
    )
    options = {"max_wait": 20, "max_hops": 3, "same": "coin", "trip": "run"}
    graph = rp.Graph(con.table("e"), same="coin", trip="run")
    arguments = ", ".join(f"{name} := {value!r}" for name, value in options.items())
    for verb in ("sizes", "reach"):
        found = as_frame("the result", con.sql(f"FROM restless.{verb}('e', {arguments})"))
        assert_frame_equal(found, getattr(graph, verb)(max_wait=20, max_hops=3))
    # The groups' words are joined. No path leaves its group, but a pair may have one in each.
    groups = (
        "SELECT restless.reach_list(src, dst, time, max_wait := 20, max_hops := 3, trip := run) FROM e GROUP BY coin"
    )
    pairs = f"SELECT DISTINCT source, vertex FROM (SELECT unnest(#1, max_depth := 2) FROM ({groups})) ORDER BY ALL"
    assert_frame_equal(as_frame("the pairs", con.sql(pairs)), found.select("source", "vertex"))
