"""Print a digest of the answer, and the kernel's step count, for many seeded questions.

    python tests/oracle/fingerprints.py [--tables 3000] [--real] > fingerprints.txt

Budgets count steps, so two builds that print the same lines did the same work in the same order. Run it before and
after a change that should alter no behaviour, and compare with `diff`.
"""

import argparse
import hashlib
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

TESTS = Path(__file__).resolve().parent.parent
sys.path[0] = str(TESTS)

from answers import real_sets  # noqa: E402

import restless_polars as rp  # noqa: E402
from oracle.case import METHODS, Asker, Run  # noqa: E402
from oracle.generate import draw_case, draw_run  # noqa: E402
from oracle.shapes import EASY, HARD  # noqa: E402
from restless_polars._runtime.switches import switched  # noqa: E402

# Neither threads nor the machine's free memory may show in a count.
STEADY = {"threads": 1, "memory_limit": 2**35, "undecided": "keep"}
REAL_QUESTIONS = [
    ("reach", {"paths": True}),
    ("reach", {"max_hops": 6, "method": "sieve"}),
    ("reach", {"max_hops": 12, "objective": "fewest_hops"}),
    ("reach", {"max_hops": 5, "objective": "fastest"}),
    ("reach", {"min_hops": 4, "max_hops": 7, "method": "search"}),
    ("reach", {"mode": "walk", "objective": "least_waiting"}),
    ("paths", {"max_hops": 6, "method": "sieve"}),
    ("origins", {"paths": True, "max_hops": 15}),
    ("arrivals", {"max_hops": 5, "first": True}),
    ("spread", {"max_hops": 8, "merge_sources": True}),
    ("isolate", {"max_hops": 4, "budget": 2}),
]


def show(name, answer, counters):
    digest = hashlib.sha256(repr((answer.schema, answer.rows())).encode()).hexdigest()[:16]
    facts = f"{answer.height} rows, {digest}, {counters['steps']} steps" if answer["proven"].all() else "out of time"
    print(f"{name}: {facts}", flush=True)


def show_random(seed):
    rng = Random(seed)
    hard = rng.random() < 0.5
    case = draw_case(
        rng, shapes=HARD if hard else EASY, instances=rng.choice((1, 4, 16)), richness=rng.choice((0.4, 1))
    )
    for method in METHODS:
        ask = Asker(case.for_sieve(6) if method == "sieve" else case)
        for kind, run in (("usual", Run(method)), ("switched", draw_run(rng, method, must_finish=True))):
            steady = replace(run, controls=run.controls | STEADY | {"time_limit": 1})
            show(f"table {seed}, {case.verb}, {method}, {kind}", *ask(steady))


def show_real(name):
    real = real_sets.load(TESTS.parent.parent / "shared", name)
    graph = rp.Graph(real.edges, **real.layout)
    questions = [(verb, real.sources, options) for verb, options in REAL_QUESTIONS]
    for verb, starts, options in [*questions, ("reach", None, {}), ("reach", None, {"mode": "walk"})]:
        with switched() as counters:
            answer = getattr(graph, verb)(starts, **real.waits, **options, **STEADY)
        show(f"{name}, {verb} from {starts or 'all'}, {options}", answer, counters)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tables", type=int, default=3000, help="random tables; default: %(default)s")
    parser.add_argument("--real", action="store_true", help="also ask about the real data sets in ../shared/data")
    arguments = parser.parse_args()
    for seed in range(arguments.tables):
        show_random(seed)
    for name in real_sets.READERS if arguments.real else ():
        show_real(name)


if __name__ == "__main__":
    main()
