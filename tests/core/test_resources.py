import io
import os
import sys

import pytest

import restless_polars as rp
from core.samples import CHAIN, HARD, lopsided_biclique, random_edges
from restless_polars._kernel import resources
from restless_polars._kernel.binding import HAS_OPENMP
from restless_polars._runtime import progress, solving, supervisor

GIB = 2**30


def machine(root, files):
    for name, text in {"proc/meminfo": f"MemTotal: 1 kB\nMemAvailable: {8 * GIB // 1024} kB\n", **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{text}\n")
    return root


@pytest.mark.parametrize(
    ("files", "cores", "free"),
    [
        ({}, None, 8 * GIB),
        (
            {"proc/self/cgroup": "0::/", "sys/fs/cgroup/cpu.max": "max 100000", "sys/fs/cgroup/memory.max": "max"},
            None,
            8 * GIB,
        ),
        (
            {
                "proc/self/cgroup": "0::/pod/job",
                "sys/fs/cgroup/pod/job/cpu.max": "800000 100000",
                "sys/fs/cgroup/pod/cpu.max": "250000 100000",
                "sys/fs/cgroup/pod/memory.max": 4 * GIB,
                "sys/fs/cgroup/pod/memory.current": 3 * GIB,
                "sys/fs/cgroup/pod/memory.stat": f"anon 5\ninactive_file {GIB}",
            },
            3,
            2 * GIB,
        ),
        (
            {
                "proc/self/cgroup": "4:memory:/hidden\n3:cpu,cpuacct:/hidden",
                "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": 50_000,
                "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": 100_000,
                "sys/fs/cgroup/memory/memory.limit_in_bytes": 2 * GIB,
                "sys/fs/cgroup/memory/memory.usage_in_bytes": GIB,
            },
            1,
            GIB,
        ),
    ],
    ids=["no groups", "no limits", "version 2", "version 1"],
)
def test_container_limits_are_read(tmp_path, files, cores, free):
    root = machine(tmp_path, files)
    assert (resources.cpu_quota(root), resources.free_memory(root)) == (cores, free)


@pytest.mark.parametrize(
    ("variable", "quota", "threads"), [("", None, 6), ("4", None, 4), ("3,2", None, 3), ("junk", 5, 5), ("99", 9, 6)]
)
def test_default_threads_are_the_least_of_affinity_quota_and_environment(monkeypatch, variable, quota, threads):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(6)), raising=False)
    monkeypatch.setattr(resources, "cpu_quota", lambda _: quota)
    monkeypatch.setenv("OMP_NUM_THREADS", variable)
    assert resources.thread_count(None) == threads
    assert resources.thread_count(8) == 8


@pytest.mark.skipif(not HAS_OPENMP, reason="needs OpenMP")
def test_only_a_tiny_and_easy_question_is_left_to_one_thread(monkeypatch):
    used, solve = [], solving.solve
    monkeypatch.setattr(solving, "solve", lambda *args: used.append(args[2].progress()["threads"]) or solve(*args))
    monkeypatch.setattr(supervisor, "thread_count", lambda requested: requested or 2)
    hard = lopsided_biclique().restless.reach([0, 1], directed=False, time_limit=0.05, undecided="keep", **HARD)
    assert (used, hard["source"].unique().sort().to_list()) == ([1, 2], [0, 1])

    monkeypatch.setattr(solving, "TINY_SECONDS", 60)  # however busy the machine is
    monkeypatch.setattr(solving, "TINY_SECONDS_PER_SOURCE", 20)
    used.clear()
    assert CHAIN.restless.reach(max_wait=2).equals(CHAIN.restless.reach(max_wait=2, threads=2))
    random_edges(100, 1_000).restless.reach(max_wait=2)
    assert used == [1, 2, 2]


def test_an_absurd_thread_count_does_no_harm():
    assert CHAIN.restless.reach(max_wait=2, threads=10**9).height == 4


@pytest.mark.parametrize(
    ("wanted", "is_terminal", "is_long", "shown"),
    [
        (None, True, True, True),
        (None, True, False, False),
        (None, False, True, False),
        (True, False, False, True),
        (False, True, True, False),
    ],
)
def test_progress_shows_on_long_work_in_a_terminal(monkeypatch, wanted, is_terminal, is_long, shown):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "PROGRESS_BAR_SECONDS", 0 if is_long else 600)
    rp.Graph(CHAIN).reach(max_wait=2, progress=wanted)
    assert ("/4" in stream.getvalue()) if shown else stream.getvalue() == ""
