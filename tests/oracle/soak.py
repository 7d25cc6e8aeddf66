"""Put random instances through every method against brute force, then fuzz the file readers.

    python tests/oracle/soak.py [--instances 1000000] [--seed 0] [--jobs 1]

An instance is a small graph with its own sources, waits and colours. Up to a few hundred go into one table as disjoint
components, under one random mix of options. One in thirty is a hard one, judged by the faster oracle.
"""

import argparse
import gc
import multiprocessing
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

TESTS = Path(__file__).resolve().parent.parent
sys.path[0] = str(TESTS)

import pytest  # noqa: E402
from tqdm import tqdm  # noqa: E402

from oracle import brute_force, subsets  # noqa: E402
from oracle.case import METHODS, Run  # noqa: E402
from oracle.generate import LISTINGS, draw_case, draw_run  # noqa: E402
from oracle.replay import WrongAnswer  # noqa: E402
from oracle.shapes import EASY, HARD  # noqa: E402
from oracle.verify import verify_methods  # noqa: E402
from restless_polars._kernel.binding import BACKENDS  # noqa: E402

PATIENCE = 30  # seconds of CPU time for one table


class OracleTooSlow(BaseException):
    """A rare graph has more paths than brute force can list."""


def give_up_in_the_oracle(_, frame):
    # Anywhere else the engine is at work, and may not be excused.
    if frame.f_globals.get("__name__", "").startswith("oracle."):
        raise OracleTooSlow


def plan_batches(instances, seed):
    """Yield the seed, the number of instances and the hardness of each table."""
    rng = Random(seed)
    while instances:
        hard = rng.random() < 0.3
        size = min(instances, rng.choice((1, 16, 32) if hard else (1, 100, 250, 400)))
        yield rng.getrandbits(64), size, hard
        instances -= size


def run_batch(batch):
    """Return the number of instances, the counters, and a reproducer if an answer was wrong."""
    seed, size, hard = batch
    rng = Random(seed)
    verb = rng.choice((*LISTINGS, "sizes")) if not hard and rng.random() < 0.4 else None
    if size == 1 and rng.random() < 0.7:  # no tree spans two instances
        verb = "tree"
    richness = rng.choice((0.3, 0.6, 1.0, 1.5))
    case = draw_case(rng, shapes=HARD if hard else EASY, verb=verb, instances=size, richness=richness)
    runs = []
    for method in METHODS:
        run = draw_run(rng, method) if rng.random() < (0.9 if hard else 0.5) else Run(method)
        controls = run.controls | {"threads": rng.choice((1, 1, 1, 1, 1, 2))}
        runs.append(Run(method, controls, run.switches | {"backend": rng.choice(BACKENDS)}))
    signal.signal(signal.SIGPROF, give_up_in_the_oracle)
    signal.setitimer(signal.ITIMER_PROF, PATIENCE, 1)
    try:
        return size, verify_methods(case, runs, subsets if hard else brute_force), None
    except WrongAnswer as error:
        return size, Counter(), str(error)
    except OracleTooSlow as stop:
        if stop.__context__:  # it was shrinking a failure
            return size, Counter(), f"run_batch({batch}): {stop.__context__!r}"
        return 0, Counter({"(instances too large for the oracle, not counted)": size}), None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def soak(instances, seed, jobs, max_failures):
    started, done, counters, failures = time.monotonic(), 0, Counter(), 0
    # The oracles make many small objects and few cycles, so collect rarely.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), gc.set_threshold, (200_000,))
    try:
        with tqdm(total=instances, unit=" instances", disable=None) as progress:
            for size, counts, reproducer in pool.map(run_batch, plan_batches(instances, seed)):
                done, counters = done + size, counters + counts
                progress.update(size)
                if reproducer:
                    print(f"\n{reproducer}\n", flush=True)
                    failures += 1
                    if failures == max_failures:
                        break
    finally:
        print(f"{done:,} instances with seed {seed} in {time.monotonic() - started:.0f} s: {failures} failures")
        print(", ".join(f"{technique} {count:,}" for technique, count in sorted(counters.items())), flush=True)
        pool.shutdown(cancel_futures=True)
    return failures


class LongFuzz:
    """A pytest plugin that swaps the suite's Hypothesis profile for a long one before the tests are imported."""

    def __init__(self, examples):
        self.examples = examples

    def pytest_collection(self):
        from hypothesis import settings  # pytest warns if it is not the first to import its plugins

        settings.register_profile("long", settings.default, max_examples=self.examples, derandomize=False)
        settings.load_profile("long")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--instances", type=int, default=1_000_000, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument("--jobs", type=int, default=1, help="worker processes; default: %(default)s")
    parser.add_argument("--max-failures", type=int, default=5, help="stop after so many; default: %(default)s")
    parser.add_argument("--fuzz", type=int, help="files per fuzz test, 0 for none; default: one per 200 instances")
    arguments = parser.parse_args()

    failed = soak(arguments.instances, arguments.seed, arguments.jobs, arguments.max_failures) > 0
    if examples := max(arguments.instances // 200, 1) if arguments.fuzz is None else arguments.fuzz:
        command = ["-q", str(TESTS / "files" / "test_fuzz.py"), f"--hypothesis-seed={arguments.seed}"]
        failed |= pytest.main(command, plugins=[LongFuzz(examples)]) != pytest.ExitCode.OK
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
