"""The host process survives: interrupts, threads, forks and lack of memory."""

import itertools
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import random_edges
from restless_polars._encoding import edges as edges_module
from restless_polars._runtime import supervisor
from restless_polars._runtime.switches import switched

# A sanitizer holds freed memory back and reserves terabytes of addresses.
measures_memory = pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""), reason="needs Linux without a sanitizer"
)


def python(script):
    prelude = f"""
import os, signal, sys, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
sys.path.insert(0, {str(Path(__file__).parents[1])!r})
import polars as pl, restless_polars as rp
from core.samples import *
def is_working():
    return any(thread.name == "restless-polars" for thread in threading.enumerate())
def announce():
    while not all(time.sleep(0.02) or is_working() for _ in range(5)):
        pass
    print("working")
def status(name):
    words = open("/proc/self/status").read().split()
    return int(words[words.index(name) + 1]) * 1024
"""
    return [sys.executable, "-P", "-u", "-c", prelude + script]


def output_of(script):
    return subprocess.run(python(script), check=True, stdout=subprocess.PIPE, text=True, timeout=120).stdout.strip()


def test_ctrl_c_stops_every_method_on_any_thread_and_the_graph_still_works():
    calls = [
        "graph.reach(0, method='search', **options)",
        "graph.reach(0, method='sieve', **options)",
        "graph.reach(**options)",
        "graph.reach(executor=pool, **options)",
        "pool.submit(graph.reach, 0, **options).result()",
        "edges.lazy().restless.reach(directed=False, **options).collect(engine='streaming')",
        "pool.submit(edges.lazy().restless.reach(directed=False, **options).collect).result()",
        "edges.group_by('time').agg(pl.struct('src', 'dst', t='time').restless.reach(directed=False, **options))",
    ]
    script = f"""
from concurrent.futures import ThreadPoolExecutor
edges, options, pool = lopsided_biclique(), dict(HARD, time_limit=None), ThreadPoolExecutor(2)
graph = rp.Graph(edges, directed=False)
for call in {calls!r}:
    threading.Thread(target=announce).start()
    try:
        eval(call)
    except KeyboardInterrupt:
        while is_working():
            time.sleep(0.01)
        print("stopped", graph.reach(0, max_wait=0).height)
"""
    with subprocess.Popen(python(script), stdout=subprocess.PIPE, text=True) as child, ThreadPoolExecutor(1) as reader:
        try:
            for call in calls:
                assert reader.submit(child.stdout.readline).result(60) == "working\n", call
                child.send_signal(signal.SIGINT)
                assert reader.submit(child.stdout.readline).result(60) == "stopped 38\n", call  # of hours of work
        finally:
            child.kill()


def test_many_threads_query_one_graph():
    edges = random_edges(40, 400)
    questions = list(itertools.product(["reach", "origins", "paths"], range(6))) * 4
    expected = {(verb, wait): getattr(edges.restless, verb)(max_wait=wait) for verb, wait in set(questions)}
    graph = rp.Graph(edges)
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda question: getattr(graph, question[0])(max_wait=question[1], threads=2), questions)
        for question, answer in zip(questions, answers, strict=True):
            assert_frame_equal(answer, expected[question])


def test_a_child_forked_after_a_query_does_not_hang():
    script = """
import warnings
warnings.simplefilter("ignore")
graph = rp.Graph(random_edges().cast({"src": pl.String, "dst": pl.String}), threads=2)
waits = pl.DataFrame({"vertex": list(map(str, range(30))), "max_wait": 4})
expected = graph.reach(max_wait=3, threads=2).rows()
if os.fork() == 0:
    signal.alarm(100)
    graph.origins(["1", "2"], vertices=waits, max_wait=4, threads=2)
    os._exit(graph.reach(max_wait=3, threads=2).rows() != expected)
print(os.wait()[1])
"""
    assert output_of(script) == "0"


@measures_memory
def test_a_thousand_queries_do_not_grow_the_process():
    script = """
graph = rp.Graph(random_edges(1_000, 10_000, 3_000))
def ask(count):
    for number in range(count):
        graph.reach([number % 300, 7], max_wait=20 + number % 2, max_hops=3, threads=1 if number % 50 else 2)
    return status("VmRSS:"), len(os.listdir("/proc/self/task"))
before, after = ask(200), ask(1_000)
print(after[0] - before[0] < 2**23, after[1] - before[1] < 9)
"""
    assert output_of(script) == "True True"


@measures_memory
def test_an_impossible_request_under_an_address_space_cap_is_refused():
    script = """
import resource
star = pl.DataFrame({"src": 0, "dst": range(1, 100_000), "time": 0})
graph = rp.Graph(star, directed=False)
graph.reach([1, 2], max_wait=0)
resource.setrlimit(resource.RLIMIT_AS, (status("VmSize:") + 2**28, resource.getrlimit(resource.RLIMIT_AS)[1]))
try:
    graph.reach(max_wait=0)
except rp.LimitError:
    print("refused", graph.reach(1, max_wait=0).height)
"""
    assert output_of(script) == "refused 99999"


@pytest.mark.parametrize(
    ("verb", "options"),
    [
        ("reach", {"objective": "least_waiting", "paths": True}),
        ("origins", {"min_hops": 4}),
        ("paths", {"method": "sieve", "max_hops": 4}),
        ("arrivals", {"max_hops": 3, "mode": "walk"}),
    ],
)
def test_each_allocation_may_fail(verb, options, monkeypatch):
    controls, control_class = [], supervisor.Control
    monkeypatch.setattr(
        supervisor, "Control", lambda **limits: controls.append(control_class(**limits)) or controls[-1]
    )
    edges = random_edges(7, 30, 12)

    def ask():
        return getattr(edges.restless, verb)(0, max_wait=2, directed=False, threads=1, **options)

    with switched(first_budget=1):
        expected = ask()
    n_allocations = sum(control.progress()["allocations"] for control in controls)
    assert n_allocations > 10
    for failing in range(1, n_allocations + 1):
        with switched(first_budget=1, fail_allocation=failing), pytest.raises(rp.LimitError, match="memory"):
            ask()
        assert not any(control.progress()["scratch_bytes"] for control in controls[-3:])
    with switched(first_budget=1):
        assert_frame_equal(ask(), expected)


def test_an_index_built_for_one_call_counts_against_its_limit():
    edges = random_edges(400, 20_000, 3)
    graph, options = rp.Graph(edges), {"max_wait": None, "max_hops": 2, "threads": 1}

    def is_refused(ask, limit):
        try:
            ask(range(50), memory_limit=limit, **options)
        except rp.LimitError:
            return True
        return False

    least = next(limit for limit in range(2**20, 2**23, 2**16) if not is_refused(graph.reach, limit))
    assert least > 2**20
    assert is_refused(edges.restless.reach, least)
    assert not is_refused(edges.restless.reach, least + 2**20)


def test_a_table_too_large_for_the_memory_limit_is_refused():
    with pytest.raises(rp.LimitError, match=r"limit of 1\.0 KiB.*`memory_limit`"):
        rp.Graph(random_edges(), memory_limit=1024)


@pytest.mark.parametrize(
    ("limit", "value", "message"), [("MAX_ARCS", 299, "300 edges"), ("MAX_VERTICES", 29, "30 vertices")]
)
def test_a_table_past_a_stated_limit_is_refused(limit, value, message, monkeypatch):
    monkeypatch.setattr(edges_module, limit, value)
    with pytest.raises(rp.LimitError, match=f"{message}.*limit of {value}"):
        rp.Graph(random_edges(), directed=False)


def test_a_path_of_a_million_hops():
    hops = 10**6
    edges = pl.select(src=pl.int_range(hops), dst=pl.int_range(1, hops + 1), time=pl.int_range(hops))
    found = edges.restless.reach(0, targets=hops, max_wait=1, paths=True)
    assert found["path"][0].equals(pl.int_range(hops + 1, eager=True))


@pytest.mark.parametrize("main", ["ask()", "await asyncio.to_thread(ask)"])
def test_ctrl_c_ends_a_program_under_asyncio(main):
    script = f"""
import asyncio
graph = rp.Graph(lopsided_biclique(), directed=False)
def ask():
    threading.Thread(target=announce).start()
    graph.reach(0, **HARD, time_limit=None, threads=1)
async def main(): {main}
asyncio.run(main())
"""
    with subprocess.Popen(python(script), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[1].endswith(b"KeyboardInterrupt\n")
        finally:
            child.kill()


SHORT_OF_THREADS = """
import resource
from concurrent.futures import ThreadPoolExecutor
graph = rp.Graph(random_edges(200, 2_000))
def ask(threads):
    try:
        return graph.reach(max_wait=3, threads=threads).equals(expected)
    except rp.LimitError:
        return "refused"
expected = graph.reach(max_wait=3, threads=1)
"""


@measures_memory
@pytest.mark.parametrize("stack", [None, "1 g"])
def test_with_no_room_for_the_stacks_of_all_threads_fewer_do_the_work(monkeypatch, stack):
    if stack:
        monkeypatch.setenv("OMP_STACKSIZE", stack)
    script = f"""
resource.setrlimit(resource.RLIMIT_AS, (status("VmSize:") + {2**32 if stack else 2**27}, resource.RLIM_INFINITY))
print(ask(64), ask(64))
"""
    assert output_of(SHORT_OF_THREADS + script) == "True True"


@pytest.mark.skipif(sys.platform != "linux" or os.geteuid() != 0, reason="needs a user with no other processes")
def test_a_limit_on_threads_ends_no_process_however_many_calls_meet_it():
    script = """
pool, all_there = ThreadPoolExecutor(4), threading.Barrier(4)
list(pool.map(lambda _: (all_there.wait(), ask(1)), range(4)))
os.setuid(2**30 + os.getpid())  # the limit does not hold for root
n_threads, answers = len(os.listdir("/proc/self/task")), set()
for room in range(24, 4, -1):
    resource.setrlimit(resource.RLIMIT_NPROC, (n_threads + room,) * 2)
    answers.update(pool.map(ask, [16] * 4))
print(answers - {"refused"})
"""
    assert output_of(SHORT_OF_THREADS + script) == "{True}"


@measures_memory
@pytest.mark.parametrize("call", ["chain.restless.spread(max_wait=1)", "rp.read_edges(file)"])
def test_a_cap_on_memory_gives_a_refusal_and_no_abort(tmp_path, call):
    script = f"""
import resource
steps = pl.int_range(6_000, eager=True)
chain, file = pl.DataFrame({{"src": steps, "dst": steps + 1, "time": steps}}), {str(tmp_path / "edges.csv")!r}
pl.concat([chain] * 700).write_csv(file)
chain.head(900).restless.spread(max_wait=1)
resource.setrlimit(resource.RLIMIT_AS, (status("VmSize:") + 300 * 2**20, resource.RLIM_INFINITY))
try:
    {call}
except rp.LimitError as error:
    print(error)
"""
    assert "memory" in output_of(script)


@pytest.mark.skipif(
    len(os.sched_getaffinity(0)) < 2 if hasattr(os, "sched_getaffinity") else True, reason="needs two cores"
)
def test_pinning_does_not_lower_the_number_of_threads(monkeypatch):
    script = "from restless_polars._kernel.resources import thread_count; print(thread_count(None))"
    usual = output_of(script)
    monkeypatch.setenv("OMP_PROC_BIND", "true")
    assert output_of(script) == usual
