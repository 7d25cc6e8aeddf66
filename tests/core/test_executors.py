import gc
import multiprocessing
import os
import signal
import threading
import warnings
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from unittest import mock

import pytest
from polars.testing import assert_frame_equal
from sql.processes import soon

import restless_polars as rp
from core.samples import HARD, lopsided_biclique, random_edges
from restless_polars._kernel.resources import thread_count
from restless_polars._runtime import network, sharing, workers
from restless_polars._runtime.switches import switched

OPTIONS = {"max_wait": 4, "paths": True, "objective": "least_waiting"}


@pytest.fixture(scope="module")
def graph():
    return rp.Graph(random_edges(60, 600))


@pytest.fixture
def far_graph(monkeypatch):
    """Its loan leads nowhere, as on another machine."""
    lend = network.lend
    monkeypatch.setattr(network, "lend", lambda *args: (loan := lend(*args)) and replace(loan, name="another"))
    return rp.Graph(random_edges(60, 600))


def loans_mapped():
    lines = Path("/proc/self/maps").read_text().splitlines()
    return {line.split()[4] for line in lines if "memfd:restless-" in line}


@contextmanager
def local_cluster(n_workers=2, *, processes):
    distributed = pytest.importorskip("distributed")
    addresses = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        mock.patch.dict(os.environ),
        distributed.LocalCluster(
            n_workers=n_workers,
            threads_per_worker=1,
            processes=processes,
            scheduler_kwargs={"dashboard": False},
            **addresses,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def soon_giving_up_on_the_dead():
    """Dask would go on calling a killed worker for 30 s."""
    return pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "3s"})


@pytest.fixture(scope="module")
def client():
    with local_cluster(processes=True) as client:
        yield client


class NotingPool(ProcessPoolExecutor):
    """Counts the jobs that carry the index, and can have one kill its worker."""

    def __init__(self, n_workers=2):
        super().__init__(n_workers, multiprocessing.get_context("spawn"))
        self.jobs = self.with_index = 0
        self.kill_at = None

    def submit(self, function, *arguments):
        self.jobs += 1
        self.with_index += isinstance(arguments[-1], bytes)
        if self.jobs == self.kill_at:
            return super().submit(signal.raise_signal, signal.SIGKILL)
        return super().submit(function, *arguments)


def test_threads_give_the_same_rows(graph):
    with ThreadPoolExecutor(3) as pool:
        for verb, options in (("reach", OPTIONS), ("origins", OPTIONS), ("arrivals", {"max_wait": 4, "max_hops": 3})):
            ask = getattr(graph, verb)
            assert_frame_equal(ask(executor=pool, **options), ask(**options))
        merged = {"merge_sources": True, **OPTIONS}
        assert_frame_equal(graph.reach(range(20), executor=pool, **merged), graph.reach(range(20), **merged))
        assert graph.reach([], executor=pool, **OPTIONS).is_empty()
    with pytest.raises(rp.InputError, match="takes no work"):
        graph.reach(executor=pool, **OPTIONS)


def test_processes_keep_the_index_and_a_killed_one_changes_nothing(far_graph):
    graph = far_graph
    expected = graph.reach(**OPTIONS)
    with NotingPool(1) as pool:  # among more, which takes a job is a matter of timing
        for _ in range(3):
            assert_frame_equal(graph.reach(executor=pool, **OPTIONS), expected)
        assert pool.with_index == 1
        pool.kill_at = pool.jobs + 5
        with pytest.warns(RuntimeWarning, match="takes over"):
            during, after = (graph.reach(executor=pool, **OPTIONS) for _ in range(2))
    assert_frame_equal(during, expected)
    assert_frame_equal(after, expected)


@pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")
def test_processes_on_this_machine_map_one_index(client, monkeypatch):
    graph = rp.Graph(random_edges(60, 600))
    expected = graph.reach(**OPTIONS)
    with NotingPool() as pool:
        assert_frame_equal(graph.reach(executor=pool, **OPTIONS), expected)
        assert pool.with_index == 0
    monkeypatch.setattr(client, "scatter", None)
    assert_frame_equal(graph.reach(executor=client, **OPTIONS), expected)
    assert len(set().union(*client.run(loans_mapped).values())) == 1

    (loan,) = (shared.loan for shared in graph._network._graphs.values())
    assert loan.open() is not None
    del graph
    gc.collect()
    assert loan.open() is None


def test_limits_hold_on_workers(graph):
    hard = rp.Graph(lopsided_biclique(), directed=False)
    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(rp.UndecidedError) as caught:
            hard.reach(range(4), executor=pool, time_limit=0.02, **HARD)
        assert caught.value.partial["source"].unique().to_list() == [0, 1, 2, 3]
        with pytest.raises(rp.LimitError, match="the result"):
            rp.Graph(random_edges(400, 4_000, 3)).reach(executor=pool, max_wait=None, memory_limit=2**22)


def test_each_dask_worker_fetches_the_index_once_though_dask_drops_its_copies(far_graph, client, monkeypatch):
    graph, (first, second) = far_graph, client.nthreads()
    expected, submit, indexes = graph.reach(**OPTIONS), client.submit, []

    def n_jobs_with_index(worker):
        def submit_there(job, index, **options):
            assert options.get("workers", [worker]) == [worker]
            indexes.append(index)
            return submit(job, index, **options | {"workers": [worker], "allow_other_workers": False})

        n_before = len(indexes)
        monkeypatch.setattr(client, "submit", submit_there)
        with switched() as counters:
            assert_frame_equal(graph.reach(executor=client, **OPTIONS), expected)
        assert counters["steps"] > 0
        return sum(index is not None for index in indexes[n_before:])

    assert n_jobs_with_index(first)
    assert n_jobs_with_index(second)
    (index,) = set(indexes) - {None}
    assert soon(lambda: client.amm.run_once() or len(client.who_has([index])[index.key]) == 1)
    assert (n_jobs_with_index(first), n_jobs_with_index(second)) == (0, 0)


def test_one_sieve_splits_by_label_subsets(graph, client, monkeypatch):
    submitted, submit = [], client.submit
    monkeypatch.setattr(client, "submit", lambda *args, **kwargs: submitted.append(1) or submit(*args, **kwargs))
    monkeypatch.setattr(sharing, "LEAST_SHARED_SIEVE", 0)
    options = {"max_wait": 4, "max_hops": 9, "method": "sieve", "first": True}
    assert_frame_equal(graph.arrivals(0, executor=client, **options), graph.arrivals(0, **options))
    assert len(submitted) >= 2


def test_a_shared_sieve_stops_at_the_time_limit():
    hard = rp.Graph(lopsided_biclique(), directed=False)
    with ThreadPoolExecutor(2) as pool:
        kept = hard.reach(0, executor=pool, method="sieve", time_limit=0.2, undecided="keep", **HARD)
    assert not kept["proven"].any()
    assert not any(thread.name == "restless-polars" for thread in threading.enumerate())


def test_an_index_lost_from_every_dask_worker_is_sent_again(far_graph, client, monkeypatch):
    graph = far_graph
    submit, indexes = client.submit, []

    def lose_and_submit(job, index, **options):
        if index is not None:
            indexes.append(index)
            client.cancel(indexes[0], force=True)
        return submit(job, index, **options)

    monkeypatch.setattr(client, "submit", lose_and_submit)
    assert_frame_equal(graph.reach(executor=client, **OPTIONS), graph.reach(**OPTIONS))
    assert indexes[0].key != indexes[-1].key


def test_a_killed_dask_worker_changes_nothing(graph, client, monkeypatch):
    victim, submit, calls = min(client.run(os.getpid).values()), client.submit, []

    def kill_and_submit(*args, **kwargs):
        calls.append(1)
        if len(calls) == 8:
            os.kill(victim, signal.SIGKILL)
        return submit(*args, **kwargs)

    monkeypatch.setattr(client, "submit", kill_and_submit)
    with soon_giving_up_on_the_dead():
        assert_frame_equal(graph.reach(executor=client, **OPTIONS), graph.reach(**OPTIONS))
    assert len(calls) > 8


def test_this_process_takes_over_when_every_dask_worker_is_gone(graph, monkeypatch):
    with local_cluster(processes=False) as client:
        submit, calls = client.submit, []

        def close_all_and_submit(*args, **kwargs):
            calls.append(1)
            if len(calls) == 6:
                for worker in list(client.cluster.workers.values()):
                    client.cluster.sync(worker.close)
            return submit(*args, **kwargs)

        monkeypatch.setattr(client, "submit", close_all_and_submit)
        # `pytest.warns` is not safe beside Dask's threads.
        with soon_giving_up_on_the_dead(), mock.patch.object(workers, "warnings") as warned:
            assert_frame_equal(graph.reach(executor=client, **OPTIONS), graph.reach(**OPTIONS))
    assert "takes over" in warned.warn.call_args.args[0]


def test_a_result_that_dask_takes_for_an_error_is_worked_out_again(graph, client, monkeypatch):
    from distributed.cfexecutor import ClientExecutor

    submit, spoilt = ClientExecutor.submit, Future()
    spoilt.set_exception(ValueError("not enough values to unpack (expected 3, got 2)"))
    firsts = [spoilt]
    monkeypatch.setattr(ClientExecutor, "submit", lambda *args, **kw: firsts.pop() if firsts else submit(*args, **kw))
    assert_frame_equal(graph.reach(executor=client, **OPTIONS), graph.reach(**OPTIONS))
    assert not firsts


def test_an_adaptive_cluster_starts_a_worker_and_leaves_our_threads_alone():
    edges, usual = random_edges(), thread_count(None)
    with local_cluster(0, processes=True) as client:
        client.cluster.adapt(minimum=0, maximum=1, interval="200ms", wait_count=500)
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            assert edges.restless.reach(max_wait=3, executor=client).equals(edges.restless.reach(max_wait=3))
        assert thread_count(None) == usual
