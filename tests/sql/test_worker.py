"""The extension's worker: how it is found, when it ends, and what can reach it."""

import os
import resource
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import restless_polars as rp
from restless_polars._kernel.binding import HAS_OPENMP
from restless_polars._kernel.resources import thread_count
from restless_polars._sql.installed import extension_path
from sql.processes import (
    holdings,
    is_running,
    once_at_work,
    open_files,
    seconds_by_thread,
    soon,
    stopwatch,
    threads_at_work,
    worker_of,
)
from sql.routes import CALLS, connect
from sql.test_streaming import CHAIN, CLIQUE, SIEVE

QUERY = "SELECT count(*) FROM restless.reach('calls', max_wait := 2)"
HOST = f"""
import os, sys, duckdb
con = duckdb.connect(config={{"allow_unsigned_extensions": True}})
con.execute(f"LOAD '{{sys.argv[1]}}'; " + {CALLS!r}).execute("SET enable_progress_bar = false")
def ask(query={QUERY!r}):
    try:
        print(con.execute(query).fetchall(), flush=True)
    except duckdb.Error as error:
        print(error, flush=True)
"""


def start_host(script, extension=None, **options):
    command = [sys.executable, "-P", "-c", HOST + script, extension or extension_path()]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, **options)


def said_by(script, extension=None, **options):
    with start_host(script, extension, **options) as host:
        return host.communicate(timeout=120)[0]


@pytest.fixture
def copy(tmp_path):
    """As `INSTALL` makes one."""
    return shutil.copy(extension_path(), tmp_path)


def test_a_killed_worker_gives_a_clear_error_and_the_next_query_works(native):
    native.execute(f"{CLIQUE}; {QUERY}").fetchall()
    first = worker_of(os.getpid())
    once_at_work(first, lambda: os.kill(first, signal.SIGKILL))
    with pytest.raises(rp.RestlessError, match=r"worker process was killed.*the next query starts another"):
        native.execute(SIEVE("")).fetchall()
    assert native.execute(QUERY).fetchall() == [(4,)]
    assert not Path(f"/proc/{first}").exists()


def test_one_that_was_killed_between_queries_is_replaced(native):
    native.execute(QUERY).fetchall()
    os.kill(first := worker_of(os.getpid()), signal.SIGKILL)
    assert soon(lambda: not is_running(first) and os.listdir(f"/proc/{first}/task") == [str(first)])
    assert native.execute(QUERY).fetchall() == [(4,)]


@pytest.mark.parametrize("ending", ["exits", "is killed at work", "is killed, and a forked child lives on"])
def test_no_worker_outlives_its_host(ending):
    more = {"exits": "", "is killed at work": f"ask({CLIQUE + ';' + SIEVE('')!r})"}
    forks = "os.fork() and print(flush=True); input(); os._exit(0)"  # DuckDB cannot close in a forked child
    script = f"ask(); input(); {more.get(ending, forks)}"
    with start_host(script) as host:
        assert host.stdout.readline() == "[(4,)]\n"
        worker = worker_of(host.pid)
        spent = stopwatch(worker)
        print(file=host.stdin, flush=True)
        if ending != "exits":
            assert host.stdout.readline() if "forked" in ending else soon(lambda: spent() > 0.3)
            host.kill()
        assert soon(lambda: not is_running(worker))
        if "forked" in ending:
            print(file=host.stdin, flush=True)


def test_a_forked_host_starts_a_worker_of_its_own():
    script = "con.execute('SET threads = 1'); ask(); os.wait() if os.fork() else (ask(), os._exit(0)); ask()"
    assert said_by(script) == "[(4,)]\n" * 3


def test_it_holds_nothing_that_another_process_could_connect_to(tmp_path):
    with (
        socket.socket(socket.AF_UNIX) as hosts_own,
        start_host("ask(); input()", pass_fds=[hosts_own.fileno()]) as host,
    ):
        assert host.stdout.readline() == "[(4,)]\n"
        worker = worker_of(host.pid)
        assert soon(lambda: sum(link.startswith("socket:") for link in open_files(worker)) == 1)
        inode = str(os.stat(f"/proc/{worker}/fd/0").st_ino)
        (entry,) = (line.split() for line in Path("/proc/net/unix").read_text().splitlines() if inode in line.split())
        assert (entry[3], entry[5], entry[7:]) == (
            "00000000",
            "03",
            [],
        )  # it does not listen, is connected, has no name
        host.communicate("\n")


def test_the_hosts_python_settings_and_folder_do_not_reach_it(tmp_path):
    (tmp_path / "polars.py").write_text("raise SystemExit")
    script = f"os.environ.update(PYTHONPATH={str(tmp_path)!r}, PYTHONHOME='/nowhere'); ask()"
    for named in ({}, {"RESTLESS_POLARS_PYTHON": sys.executable}):
        assert said_by(script, cwd=tmp_path, env=os.environ | named) == "[(4,)]\n"


@pytest.mark.skipif(not HAS_OPENMP or thread_count(None) < 2, reason="needs two threads")
def test_what_a_local_dask_cluster_left_in_the_host_takes_no_thread_from_it():
    left = {"OMP_NUM_THREADS": "1", "MALLOC_TRIM_THRESHOLD_": "65536"}
    script = f"os.environ.update({left}); ask(); input(); ask({'SET threads = 3;' + CLIQUE + ';' + SIEVE('')!r})"
    with start_host(script, env={name: value for name, value in os.environ.items() if name not in left}) as host:
        assert host.stdout.readline() == "[(4,)]\n"
        worker, expected = worker_of(host.pid), min(3, thread_count(None))
        before = seconds_by_thread(worker)
        print(file=host.stdin, flush=True)
        n_at_work = threads_at_work(worker, before, expected)
        host.kill()
    assert n_at_work == expected


def test_a_copy_says_how_to_name_its_python(copy):
    tries = ["", "/nowhere/python", shutil.which("false"), sys.executable]
    said = said_by(f"for python in {tries}: os.environ['RESTLESS_POLARS_PYTHON'] = python; ask()", copy).splitlines()
    causes = ["none is installed around", "/nowhere/python cannot be run", "false ended before it was ready"]
    for line, cause in zip(said[:-1], causes, strict=True):
        assert cause in line
        assert "set the environment variable RESTLESS_POLARS_PYTHON" in line
    assert said[-1] == "[(4,)]"


def test_an_extension_of_another_build_is_refused(tmp_path):
    (python := tmp_path / "python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$1" "$2" "$3" "$4" "other$5"\n')
    python.chmod(0o755)
    said = said_by("ask()", env=os.environ | {"RESTLESS_POLARS_PYTHON": str(python)})
    assert f"of another build than its package; LOAD '{extension_path()}'" in said


def test_closing_the_database_frees_its_indexes(native):
    native.execute(QUERY).fetchall()
    worker = worker_of(os.getpid())
    with connect("native") as con:
        con.execute(f"{CHAIN(200_000)}; CALL restless.create_index('chain')").fetchall()
        assert holdings(worker)[2] > 4 * 8 * 200_000
    assert soon(lambda: holdings(worker)[2] < 200_000)


@pytest.mark.parametrize("limit", ["RLIMIT_NOFILE, (64, 64)", "RLIMIT_FSIZE, (10**9, 10**9)"])
def test_many_large_groups_fit_within_the_hosts_limits(limit):
    query = """
        SELECT sum(len(reached)) FROM (
            SELECT restless.reach_list(i // 30, i // 30 + 1, i // 30, 0, max_wait := 1, max_hops := 2) AS reached
            FROM range(30 * 40_000) t(i) GROUP BY i % 30
        )
    """
    assert said_by(f"import resource; resource.setrlimit(resource.{limit}); ask({query!r})") == "[(60,)]\n"


def test_loading_starts_no_python():
    assert said_by("print(repr(open(f'/proc/self/task/{os.getpid()}/children').read()))") == "''\n"


def test_too_low_a_limit_on_files_is_an_error_and_not_the_hosts_end():
    limit = "signal.signal(signal.SIGXFSZ, signal.SIG_DFL); resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))"
    query = f"{CHAIN(100_000)}; FROM restless.reach('chain', 0, max_wait := 0)"
    refusal, answer = said_by(f"import resource, signal; {limit}; ask({query!r}); ask()").splitlines()
    assert ("`ulimit -f`" in refusal, answer) == (True, "[(4,)]")


def test_a_worker_that_is_short_of_files_says_so_and_keeps_its_indexes(native):
    native.execute("CALL restless.create_index('calls')").fetchall()
    worker = worker_of(os.getpid())
    assert soon(lambda: sum(link.startswith("socket:") for link in open_files(worker)) == 1)
    first_free = min(set(range(10_000)) - set(map(int, os.listdir(f"/proc/{worker}/fd"))))
    usual = resource.prlimit(worker, resource.RLIMIT_NOFILE)
    resource.prlimit(worker, resource.RLIMIT_NOFILE, (first_free + 1, usual[1]))
    try:
        with pytest.raises(rp.LimitError, match="refused a thread or a file"):
            native.execute(QUERY).fetchall()
    finally:
        resource.prlimit(worker, resource.RLIMIT_NOFILE, usual)
    assert native.execute("SELECT name FROM restless.indexes()").fetchall() == [("calls",)]
