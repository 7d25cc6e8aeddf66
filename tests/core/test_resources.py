import io
import sys

import polars as pl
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


def group(limit, used, statistics="", cap="max"):
    files = {f"memory.{cap}": limit, "memory.current": used, "memory.stat": statistics}
    return {"proc/self/cgroup": "0::/pod/job"} | {f"sys/fs/cgroup/pod/{name}": text for name, text in files.items()}


VERSION_1 = {
    "proc/self/cgroup": "4:memory:/hidden\n3:cpu,cpuacct:/hidden",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": 2 * GIB,
    "sys/fs/cgroup/memory/memory.usage_in_bytes": GIB,
}


@pytest.mark.parametrize(
    ("files", "free"),
    [
        pytest.param({}, 8 * GIB, id="no groups"),
        pytest.param(group("max", GIB), 8 * GIB, id="no limits"),
        pytest.param(group(4 * GIB, 3 * GIB, f"anon 5\ninactive_file {GIB}"), 2 * GIB, id="file cache"),
        pytest.param(group(4 * GIB, 4 * GIB, f"slab_reclaimable {GIB}\nslab {2 * GIB}"), GIB, id="slab"),
        pytest.param(group(GIB, 2 * GIB, cap="high"), 8 * GIB, id="throttled"),
        pytest.param(VERSION_1, GIB, id="version 1"),
    ],
)
def test_container_limits_are_read(tmp_path, files, free):
    assert resources.free_memory(machine(tmp_path, files)) == free


@pytest.mark.parametrize("used", [GIB, GIB + 4096])
def test_a_container_that_seems_full_still_answers_a_small_question(tmp_path, monkeypatch, used):
    root = machine(tmp_path, group(GIB, used))
    monkeypatch.setattr(resources, "_recent_free_memory", lambda _: resources.free_memory(root))
    assert CHAIN.restless.paths(max_wait=2).height == 5
    with pytest.raises(rp.LimitError, match=r"limit of 4\.0 MiB"):
        random_edges(100_000, 200_000).restless.reach(max_wait=2)


@pytest.mark.parametrize(("variable", "threads"), [("", 6), ("4", 4), ("3,2", 3), ("junk", 6), ("99", 6)])
def test_default_threads_are_those_of_polars_or_fewer_if_the_environment_says_so(monkeypatch, variable, threads):
    monkeypatch.setattr(pl, "thread_pool_size", lambda: 6)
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
