"""The extension gives rows as they come, stops when its query does, and then holds nothing."""

import ctypes
import os
import time
from contextlib import suppress
from functools import partial

import duckdb
import pytest

import restless_polars as rp
from restless_polars._kernel.binding import HAS_OPENMP
from restless_polars._kernel.resources import thread_count
from sql.processes import holdings, once_at_work, seconds_by_thread, soon, stopwatch, threads_at_work, worker_of
from sql.routes import IS_OLD

CLIQUE = "CREATE TABLE clique AS FROM range(40) a(src), range(40) b(dst), range(20) t(time)"
CHAIN = "CREATE TABLE chain AS SELECT i AS src, i + 1 AS dst, i AS time, -i AS extra FROM range({}) t(i)".format
SIEVE_OPTIONS = "max_wait := 1, min_hops := 24, max_hops := 24, method := 'sieve'"
SIEVE = f"FROM restless.reach('clique', 0, {SIEVE_OPTIONS}{{}})".format
ENDLESS = {
    "one long question": SIEVE(""),
    "many rows": "SELECT sum(run) FROM restless.simulate('clique', max_wait := 1, runs := 1_000_000_000)",
    "many questions": "SELECT count(*) FROM range(100_000) t(i), restless.reach('clique', max_wait := 1, seed := i)",
    "one long group": f"SELECT restless.reach_list(src, dst, time, 0, {SIEVE_OPTIONS}) FROM clique",
    "many groups": """
        SELECT restless.reach_list(src, dst, time, 0, max_wait := 1, min_hops := 12, max_hops := 12, method := 'sieve')
        FROM clique, range(200) t(i) WHERE time < 2 GROUP BY i
    """,
}


def bytes_in_use():
    process = ctypes.CDLL(None)
    if sanitizer := getattr(process, "__sanitizer_get_current_allocated_bytes", None):
        sanitizer.restype = ctypes.c_size_t
        return sanitizer()

    class Counts(ctypes.Structure):
        _fields_ = (("counts", ctypes.c_size_t * 10),)

    process.mallinfo2.restype = Counts
    counts = process.mallinfo2().counts
    return counts[4] + counts[7]  # mapped, and in the heaps


def interrupted(con, query, look=lambda: None):
    """Give what `look` gave just before the interrupt."""
    seen = once_at_work(worker_of(os.getpid()), lambda: (look(), con.interrupt())[0])
    with pytest.raises(duckdb.Error, match=r"(?i)interrupt"):
        con.execute(query).fetchall()
    return seen.result()


@pytest.mark.parametrize("verb", ["reach", "paths", "chains", "spread", "simulate"])
def test_limit_ends_the_work(native, verb):
    native.execute(CHAIN(300_000))  # whose whole answer has 90 million rows or more
    query = f"SELECT source FROM restless.{verb}('chain', max_wait := 1, max_hops := 300) LIMIT 5"
    assert native.execute(query).fetchall() == [(0,)] * 5


@pytest.mark.skipif(IS_OLD, reason="DuckDB 1.4 sees that a LIMIT is met only when more rows come")
def test_limit_does_not_wait_for_a_later_source(native):
    """Four easy sources make the first batch. Waiting for the next would end in its error."""
    native.execute(f"SET threads = 1; {CLIQUE}; INSERT INTO clique SELECT -i, -9, 0 FROM range(1, 5) t(i)")
    options = "[-4, -3, -2, -1, 0], max_wait := 1, max_hops := 24, method := 'sieve', first := true, time_limit := 99"
    assert native.execute(f"SELECT source FROM restless.arrivals('clique', {options}) LIMIT 1").fetchall() == [(-4,)]


def test_a_result_far_larger_than_the_memory_limit_streams_in_order(native):
    native.execute(CHAIN(2_000))
    query = "SELECT source * 10_000 + vertex AS pair FROM restless.reach('chain', max_wait := 1, memory_limit := 8e6)"
    pairs = native.sql(query).pl()["pair"]
    assert (pairs.len(), pairs.n_unique(), pairs.is_sorted()) == (2_001_000, 2_001_000, True)


def test_one_sources_chains_come_in_parts(native):
    native.execute(CLIQUE)
    query = "FROM restless.chains('clique', 0, max_wait := 0, max_hops := 3, until := 0{})"
    whole = native.sql(query.format("")).pl()
    assert whole.height > 150_000
    assert native.sql(query.format(", memory_limit := 8e6")).pl().equals(whole)


def test_the_kernels_memory_limit_holds(native):
    native.execute(CLIQUE)
    with pytest.raises(rp.LimitError, match=r"the result needs more memory than the limit of 7\.6 MiB"):
        native.execute("FROM restless.chains('clique', 0, targets := 1, max_wait := 0, memory_limit := 8e6)").fetchall()


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("work", ENDLESS)
def test_an_interrupt_ends_the_work_within_a_second(native, threads, work):
    easy = "SELECT count(*) FROM restless.reach('clique', 0, max_wait := 0)"
    native.execute(f"SET threads = {threads}; {CLIQUE}; {easy}").fetchall()
    spent = interrupted(native, ENDLESS[work], partial(stopwatch, os.getpid(), worker_of(os.getpid())))
    assert native.execute(easy).fetchall() == [(39,)]
    assert spent() < min(threads, thread_count(None))


def test_nothing_is_left_however_a_query_ends(native):
    native.execute(f"SET threads = 2; {CHAIN(200_000)}")
    few = "FROM restless.reach('chain', max_wait := 1, max_hops := 50"
    failing = [
        f"{few}, sources := -1)",
        f"SELECT error('theirs' || hops) {few})",
        "WITH e AS (FROM chain WHERE if(src < 190_000, true, error('theirs'))) FROM restless.reach('e', max_wait := 1)",
    ]

    def end_each_way():
        native.execute(f"{few}, sources := 5)").fetchall()
        native.execute(f"{few}) LIMIT 3").fetchall()
        for query in failing:
            with pytest.raises(duckdb.Error, match=r"theirs|has -1"):
                native.execute(query).fetchall()
        interrupted(native, "SELECT sum(hops) FROM restless.reach('chain', max_wait := 1, max_hops := 9_999)")
        with native.cursor() as cursor:
            cursor.execute(f"{few})").fetchone()
        native.execute("CALL restless.create_index('chain'); CALL restless.drop_index('chain')").fetchall()

    def held():
        return *holdings(os.getpid()), *holdings(worker_of(os.getpid()))

    end_each_way()
    end_each_way()
    time.sleep(0.2)  # if more is then still held, the test only asks less
    bytes_before, before = bytes_in_use(), held()
    end_each_way()
    end_each_way()
    # Threads end in their own time.
    assert soon(lambda: all(later <= earlier for later, earlier in zip(held(), before, strict=True)))
    assert soon(lambda: bytes_in_use() - bytes_before < 1_000_000)  # one column of the edges takes more


@pytest.mark.parametrize(
    ("setting", "option", "expected"), [(1, "NULL", 1), (3, "NULL", min(3, thread_count(None))), (3, 3, 3), (2, 8, 2)]
)
def test_duckdbs_number_of_threads_is_the_most(native, setting, option, expected):
    native.execute(f"SET threads = {setting}; {CLIQUE}; FROM restless.reach('clique', 0, max_wait := 0)").fetchall()
    expected = expected if HAS_OPENMP else 1
    worker = worker_of(os.getpid())
    n_at_work = partial(threads_at_work, worker, seconds_by_thread(worker), expected)
    assert interrupted(native, SIEVE(f", threads := {option}"), n_at_work) == expected


@pytest.mark.parametrize("threads", [1, 4])
def test_each_outer_row_gets_all_its_rows(con, threads):
    """Some answers fit in one turn and some do not, and some rows ask the same."""
    con.execute(f"SET threads = {threads}; {CHAIN(400)}")
    query = """
        SELECT n, count(*) FROM (SELECT i, if(i % 50 = 0, 400, i % 7 + 1) AS n FROM range(150) t(i)),
            restless.reach('chain', range(n), max_wait := CASE WHEN false THEN i ELSE 1 END)
        GROUP BY n ORDER BY n
    """
    repeats = [400 if i % 50 == 0 else i % 7 + 1 for i in range(150)].count
    assert con.execute(query).fetchall() == [(n, repeats(n) * sum(range(401 - n, 401))) for n in (*range(1, 8), 400)]


def test_groups_get_all_their_rows_however_many_turns_they_take(con):
    con.execute(CHAIN(2_000))
    query = """
        SELECT count(*), len(restless.reach_list(src, dst, time, max_wait := 1, max_hops := count(*)))
        FROM chain GROUP BY CASE WHEN src < 800 THEN -1 ELSE src // 2 END ORDER BY ALL
    """
    assert con.execute(query).fetchall() == [(2, 3)] * 600 + [(800, 800 * 801 // 2)]


def test_edges_that_vary_by_row_keep_their_other_columns(con):
    con.execute(f"SET threads = 4; {CHAIN(150_000)}")
    query = """
        SELECT count(*), bool_and(extra = -src) FROM range(3) t(part), LATERAL (
            WITH own AS (FROM chain WHERE src % 3 = part) FROM restless.paths('own', max_wait := 0)
        )
    """
    assert con.execute(query).fetchall() == [(150_000, True)]


def test_the_same_call_twice_in_a_query_and_in_a_recursion(con):
    call = "restless.paths('calls', max_wait := 2)"
    assert con.execute(f"SELECT count(*), count(b.hop) FROM {call} AS a, {call} AS b").fetchall() == [(25, 25)]
    query = """
        WITH RECURSIVE seen(id) AS (
            SELECT 'a' UNION SELECT vertex FROM seen, restless.reach('calls', max_wait := 0) WHERE source = id
        ) FROM seen ORDER BY id
    """
    assert con.execute(query).fetchall() == [("a",), ("b",), ("c",), ("d",)]


@pytest.mark.parametrize(
    "misuse",
    [
        "SELECT _restless_route_reach(12345678::UBIGINT, true)",
        "SELECT _restless_route_wait(NULL)",
        "SELECT _restless_route_turns(12345678, NULL, NULL)",
        "SELECT _restless_route_gather(12345678::UBIGINT, {'a': 1})",
        "SELECT _restless_route_gather((FROM _restless_route_owner()), 2)",
        "SELECT _restless_route_ask((FROM _restless_route_owner()), false, 1, 2, 3)",
        "SELECT _restless_route_ask((FROM _restless_route_owner()), false, 1, 2, {'edges': {'rows': 1, 'types': 2}})",
        "SELECT _restless_route_reach({'verb': 'stand_in', 'name': 'calls', 'detail': ''}, true)",
    ],
)
def test_the_private_functions_refuse_other_callers(native, misuse):
    native.execute("CALL restless.create_index('calls')")
    with pytest.raises(duckdb.Error, match="only for its macros"):
        native.execute(misuse).fetchall()


def test_the_readers_own_time_does_not_count_against_the_total(native):
    native.execute(f"SET threads = 1; {CHAIN(1_200)}")

    def outlasts(limit):
        with suppress(rp.UndecidedError):
            native.execute(f"FROM restless.reach('chain', max_wait := 1, min_hops := 2, total_time_limit := {limit})")
            native.fetchone()
            time.sleep(limit + 0.1)
            return len(native.fetchall()) == 1_200 * 1_199 // 2 - 1

    assert any(map(outlasts, (2, 8, 32)))  # on a busy machine the work itself may need more


def test_months_inside_a_struct_are_refused(con):
    with pytest.raises(rp.InputError, match="interval in months"):
        con.execute(
            "SELECT restless.reach_list(src, dst, time, same := {'a': to_months(time)}, max_wait := 2) FROM calls"
        ).fetchall()
