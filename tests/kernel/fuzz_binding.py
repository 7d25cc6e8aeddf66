"""Random calls of all of the binding, with each allocation failed in turn.

    python tests/kernel/fuzz_binding.py [INSTANCES [SEED]]

It checks what the binding promises, and leaves it to the oracle whether the rows are right. It is made for the
sanitizers (see .ci/sanitizers.sh), and under LeakSanitizer it ends with a search for leaks.
"""

import ctypes
import hashlib
import math
import multiprocessing
import signal
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random

sys.path[0] = str(Path(__file__).resolve().parent.parent)
PROCESS = ctypes.CDLL(None)
SEEKS_LEAKS = hasattr(PROCESS, "__lsan_disable")
if SEEKS_LEAKS:
    PROCESS["__lsan_disable"]()  # what the imports leak is not ours

import numpy as np  # noqa: E402
import pytest  # noqa: E402

from kernel.instances import UNLIMITED, Drawer  # noqa: E402
from restless_polars import InputError, LimitError  # noqa: E402
from restless_polars._kernel import binding  # noqa: E402
from restless_polars._kernel.binding import Cancelled, Control, OutOfMemory  # noqa: E402
from restless_polars._kernel.structs import Batch  # noqa: E402

MOST_SECONDS = 120  # for one instance


class GaveUp(Exception):
    pass


ENDINGS = {
    InputError: "refused", LimitError: "refused", OutOfMemory: "out of memory", Cancelled: "cancelled",
    GaveUp: "cancelled",
}  # fmt: skip


class Run:
    """One instance, from its edges to its last batch."""

    def __init__(self, instance):
        self.instance, self.digest, self.counters = instance, hashlib.sha1(), Counter()
        self.n_calls, self.was_retried, self.is_cancelled, self.is_unproven = 0, False, False, False
        self.control = Control(
            threads=instance.threads, memory_limit=instance.memory_limit, fail_allocation=instance.fail_allocation
        )
        try:
            self.answer()
            self.ending = "answered"
        except tuple(ENDINGS) as error:
            self.ending = ENDINGS[type(error)]
        self.n_allocations = self.control.progress()["allocations"]

    def answer(self):
        instance, question = self.instance, self.instance.question
        is_sound = passes_check(question)
        index = self.call(partial(binding.build_index, instance.edges))
        if instance.by_image:
            index = self.call(partial(binding.open_image, self.image_of(index)))
        graph = self.call(partial(binding.WaitGraph, index, instance.waits))
        sharer = self.share if question.seed % 4 else None
        question = replace(question, deadline=time.time() + question.deadline, share_sieve=sharer)
        cursor = self.call(partial(binding.Cursor, graph, question))
        assert is_sound
        assert question.switches.off.isdisjoint(cursor.techniques())
        check_input(instance)

        starts = question.targets if question.backward else question.sources
        n_batches = -(-(instance.edges.n_vertices if starts is None else len(starts)) // instance.batch_size)
        # The first batch may have no starts, and the last comes after the end.
        for size in [0] * instance.careless + [instance.batch_size] * (n_batches + 1):
            self.read(*self.call(partial(cursor.next, max_starts=size)))

    def call(self, function):
        """The call whose allocation was to fail is made again, to show that nothing is spoilt."""
        failure = result = None
        try:
            result = function(self.control)
        except tuple(ENDINGS) as error:
            failure = error
        instance, progress = self.instance, self.control.progress()
        assert progress["scratch_bytes"] == 0
        assert progress["peak_bytes"] <= instance.memory_limit
        assert progress["threads"] == (max(instance.threads, 1) if binding.HAS_OPENMP else 1)
        assert failure or not self.is_cancelled
        assert not isinstance(failure, InputError | LimitError | Cancelled) or str(failure)
        if self.n_calls == instance.calls_before_cancel:
            self.cancel()
        self.n_calls += 1
        if not self.was_retried and 0 < instance.fail_allocation <= progress["allocations"]:
            assert isinstance(failure, OutOfMemory)
            self.was_retried = True
            return self.call(function)
        if failure:
            raise failure
        return result

    def cancel(self):
        self.control.cancel()
        self.is_cancelled = True

    def image_of(self, index):
        edges, seed, facts = self.instance.edges, self.instance.question.seed, index.facts()
        assert (facts["n_vertices"], facts["n_rows"]) == (edges.n_vertices, len(edges.src))
        assert facts["backward"] == edges.backward
        _, (parts,) = index.__reduce__()
        self.digest.update(np.concatenate(parts[1:]))
        if self.instance.careless and seed % 8 == 0:
            parts[seed % len(parts)] = np.append(parts[seed % len(parts)], np.uint8(0))
        return parts

    def share(self, plan, n_blocks):
        """Sum a plan in two parts, as another process would, with each allocation failing first."""
        instance = self.instance
        if instance.sharing == "gives up":
            raise GaveUp
        if instance.sharing == "cancels":
            self.control.cancel()
        if instance.sharing != "sums":
            return None
        total, failing = 0, 1
        for first, stop in pairwise([0, instance.question.seed % (n_blocks + 1), n_blocks]):
            sums = None
            while sums is None:
                control = Control(threads=instance.threads, fail_allocation=failing)
                with suppress(OutOfMemory):
                    sums = binding.sum_blocks(plan, first, stop, instance.question.backend, control)
                assert (sums is None) == (control.progress()["allocations"] >= failing)
                failing += sums is None
                assert control.progress()["scratch_bytes"] == 0
            total = sums ^ total
        with pytest.raises(InputError, match="not a range"):
            binding.sum_blocks(plan, n_blocks, n_blocks + 1, instance.question.backend, Control())
        return total

    def read(self, columns, counters):
        batch = Batch(**columns)
        for column in columns.values():
            self.digest.update(b"" if column is None else column.tobytes())
        check_rows(batch, self.instance)
        check_steps(batch, self.instance)
        self.is_unproven |= batch.proven is not None
        if (sizes := batch.sizes) is not None:
            assert (sizes["vertex"] < self.instance.edges.n_vertices).all()
            assert all((sizes[name] <= sizes[f"{name}_bound"]).all() for name in ("reaches", "reached_by"))
            self.is_unproven |= (sizes["reaches"] < sizes["reaches_bound"]).any()
        assert all(counters)
        self.counters.update(counters)


def passes_check(question):
    try:
        binding.check(question)
    except InputError:
        return False
    return True


def check_input(instance):
    """Had the kernel let these through, they would crash nothing, and only give wrong rows."""
    edges, waits, question = instance.edges, instance.waits, instance.question
    assert edges.by_id is None or sorted(edges.by_id) == list(range(len(edges.src)))
    assert not np.isnan(waits.min_wait).any()
    assert not np.isnan(waits.max_wait).any()
    assert question.colors is None or all(int(bits) >> question.motif_length == 0 for bits in question.colors)


def known(batch):
    return slice(None) if batch.found is None else batch.found


def check_rows(batch, instance):
    question, n_vertices = instance.question, instance.edges.n_vertices
    assert (batch.cost is not None) == (question.objective in ("least_waiting", "fastest"))
    assert (batch.start is None) == (question.own_limits is None)
    assert (batch.parent is not None) == (question.listing in ("trees", "outbreaks"))
    assert (batch.proven is None) == (batch.found is None) == (batch.bound is None)
    assert batch.proven is None or not batch.proven.all()
    if question.listing != "edges":
        assert (batch.source[known(batch) if question.backward else slice(None)] < n_vertices).all()
        assert (batch.target[known(batch)] < n_vertices).all()
        assert batch.parent is None or (batch.parent[known(batch)] < n_vertices).all()
        lengths = batch.hops[known(batch)].tolist()
        assert all(question.min_hops <= hops <= (question.max_hops or hops) for hops in lengths)


def check_steps(batch, instance):
    assert batch.step_row is None or (batch.step_row < len(instance.edges.src)).all()
    if instance.question.listing == "edges":
        assert len(batch.step_row) == len(batch.source)
    elif batch.step_dst is None:
        assert batch.step_row is None
    else:
        lengths = (batch.hops if batch.own_steps is None else batch.own_steps)[known(batch)]
        assert len(batch.step_dst) == lengths.sum()
        assert (batch.step_dst[np.cumsum(lengths, dtype=int) - 1] == batch.target[known(batch)]).all()
        assert (batch.step_dst < instance.edges.n_vertices).all()
        assert (batch.step_departure <= batch.step_arrival).all()
        assert batch.step_back is None or (batch.step_back <= np.arange(len(batch.step_back))).all()


def without_limits(instance, has_time):
    """So that neither the clock nor the order of the threads decides how a run ends."""
    times = {"time_limit": math.inf, "hurried_time_limit": math.inf, "deadline": math.inf if has_time else -1}
    return replace(instance, memory_limit=UNLIMITED, question=replace(instance.question, listing_bytes=None, **times))


def run_again(instance, clean):
    """Rows that a time limit has cut short are the only ones that may differ."""
    run = Run(instance)
    assert run.ending == "answered"
    assert instance.question.deadline < 0 or run.digest.digest() == clean.digest.digest()
    return run


class Fuzzer:
    def __init__(self):
        self.endings, self.swept_with = Counter(), Counter(dict.fromkeys(binding.TECHNIQUES, 0))
        self.n_swept = self.n_failed = 0

    def try_seed(self, seed):
        instance, random = Drawer(seed).instance(), Random(f"again {seed}")
        first = Run(instance)
        self.endings[first.ending] += 1
        is_steady = instance.calls_before_cancel is None and instance.sharing in ("sums", "declines")
        if first.ending != "answered" or instance.careless or not is_steady:
            return
        clean = Run(without_limits(instance, not first.is_unproven))
        assert clean.ending == "answered"
        if random.random() < 1 / 4:
            run_again(without_limits(Drawer(seed).instance(random.choice([2, 255])), not first.is_unproven), clean)
        self.sweep_allocations(clean, random)

    def sweep_allocations(self, clean, random):
        """A sweep costs the square of the allocations, so it goes to small instances, and first to rare techniques."""
        used = [name for name in binding.TECHNIQUES if clean.counters[name]]
        is_due = random.random() < 1 / 50 or any(self.swept_with[name] * 50 <= self.n_swept for name in used)
        if is_due and clean.n_allocations <= 1000 and clean.counters["steps"] <= 100_000:
            for number in range(1, clean.n_allocations + 1):
                self.n_failed += run_again(replace(clean.instance, fail_allocation=number), clean).was_retried
            self.swept_with.update(used)
            self.n_swept += 1

    def report(self):
        endings, uses = (", ".join(f"{n} {name}" for name, n in it.items()) for it in (self.endings, self.swept_with))
        return f"{endings}\n{self.n_failed} failed allocations in {self.n_swept} instances, which used: {uses}"


def fuzz(seeds, current):
    fuzzer = Fuzzer()
    if SEEKS_LEAKS:
        PROCESS["__lsan_enable"]()
    for current.value in seeds:
        signal.alarm(MOST_SECONDS)
        fuzzer.try_seed(current.value)
    print(fuzzer.report())
    current.value = -1  # a leak shows only now, and may be any instance's
    sys.exit(SEEKS_LEAKS and PROCESS["__lsan_do_recoverable_leak_check"]())


def main(count=1000, first=0):
    """The work is done in a child, so that a crash or a hang still ends with the instance's seed."""
    context = multiprocessing.get_context("spawn")
    current = context.RawValue("q", -1)
    child = context.Process(target=fuzz, args=(range(first, first + count), current))
    child.start()
    child.join()
    if current.value >= 0:
        print(f"to see it again: fuzz_binding.py 1 {current.value}", file=sys.stderr)
    return child.exitcode != 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
