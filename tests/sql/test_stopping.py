"""What arrives when a query does not finish: our errors, and Ctrl-C."""

import json
import pickle
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import duckdb
import pytest

import restless_polars as rp
from restless_polars._kernel.resources import thread_count
from sql.processes import once_at_work, stopwatch, worker_of
from sql.routes import HARD

OUT_OF_TIME = "'hard', 0, targets := 13, max_wait := 1, time_limit := 1e-9"


def test_an_error_is_ours_and_duckdbs_with_only_our_message(con):
    with pytest.raises(rp.InputError, match=r"^`reach` needs `max_wait`\. [^\[]*$") as raised:
        con.sql("FROM restless.reach('calls')").pl()
    assert isinstance(raised.value, duckdb.InvalidInputException)
    assert type(pickle.loads(pickle.dumps(raised.value))) is rp.InputError
    assert con.sql("SELECT count(*) FROM restless.reach('calls', max_wait := 2)").fetchall() == [(4,)]


@pytest.mark.parametrize(
    ("query", "kind"),
    [("SELECT error('theirs')", duckdb.InvalidInputException), ("SELECT theirs FROM calls", duckdb.BinderException)],
)
def test_duckdbs_own_errors_stay_as_they_are(con, query, kind):
    with pytest.raises(kind, match="theirs") as raised:
        con.execute(query)
    assert type(raised.value) is kind


def test_running_out_of_time_raises_with_what_is_known(python):
    con = python
    con.execute(HARD)
    with pytest.raises(rp.UndecidedError, match="raise `time_limit`") as raised:
        con.execute(f"FROM restless.reach({OUT_OF_TIME})")
    assert not isinstance(raised.value, rp.InputError)
    assert raised.value.partial.select("vertex", "arrival", "proven").rows() == [(13, None, False)]


def test_an_unproven_pair_keeps_its_row(con):
    con.execute(HARD)
    keep = f"{OUT_OF_TIME}, undecided := 'keep'"
    reach = f"SELECT vertex, arrival, path, proven, bound <= 12 FROM restless.reach({keep}, paths := true)"
    assert con.sql(reach).fetchall() == [(13, None, None, False, True)]
    paths = f"SELECT vertex, hop, src, proven FROM restless.paths({keep})"
    assert con.sql(paths).fetchall() == [(13, None, None, False)]


def test_a_result_that_fits_in_polars_but_not_in_duckdb_is_refused(python):
    con = python
    con.execute("CREATE TABLE chain AS SELECT i AS src, i + 1 AS dst, i AS time FROM range(500) t(i)")
    limit = 20 * 2**20
    assert con.sql("FROM chain").pl().restless.reach(max_wait=1, memory_limit=limit).height == 125_250
    with pytest.raises(rp.LimitError, match="the result needs more memory than the limit"):
        con.execute("FROM restless.reach('chain', max_wait := 1, memory_limit := ?)", [limit])


INTERRUPTED = """
import json, signal, sys
import duckdb
from sql.routes import connect

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
con = connect(sys.argv[1])
con.execute("CREATE TABLE clique AS FROM range(40) a(src), range(40) b(dst), range(20) t(time)")
for query in json.loads(sys.argv[2]):
    print(con.execute("SELECT count(*) FROM restless.reach('clique', 0, max_wait := 0)").fetchall(), flush=True)
    try:
        con.execute(query).fetchall()
    except (KeyboardInterrupt, RuntimeError) as error:
        print(repr(error), flush=True)
"""
ENDLESS = (
    "FROM restless.reach('clique', 0, max_wait := 1, min_hops := 24, max_hops := 24, method := 'sieve')",
    "SELECT count(*) FROM range(100_000) t(i), restless.reach('clique', i % 40, max_wait := i)",
)


def test_ctrl_c_stops_a_query_and_the_connection_goes_on(route):
    # With one thread DuckDB calls us on the main thread, and with more on any.
    queries = [f"SET threads = {threads}; {query}" for threads in (1, 8, 8) for query in ENDLESS]
    command = [sys.executable, "-c", INTERRUPTED, route, json.dumps(queries)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parent.parent) as child:
        try:
            for _ in queries:
                assert child.stdout.readline() == "[(39,)]\n"
                processes = [child.pid, worker_of(child.pid)] if route == "native" else [child.pid]
                spent = once_at_work(processes[-1], partial(stopwatch, *processes)).result()
                child.send_signal(signal.SIGINT)
                assert child.stdout.readline() in ("KeyboardInterrupt()\n", "RuntimeError('Query interrupted')\n")
                assert spent() < thread_count(None)  # a second of each core
        finally:
            child.kill()
