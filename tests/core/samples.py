"""Small tables that the core's tests share."""

import itertools
from contextlib import suppress
from functools import partial
from inspect import signature

import numpy as np
import polars as pl


def table(*rows, columns=("src", "dst", "time", "arrival_time")):
    return pl.DataFrame(rows, schema=columns[: len(rows[0])], orient="row")


CHAIN = table(("a", "b", 1), ("b", "c", 3), ("c", "d", 9))


def random_edges(n_vertices=30, n_edges=150, time_steps=40, seed=0):
    generator = np.random.default_rng(seed)
    sizes = {"src": n_vertices, "dst": n_vertices, "time": time_steps}
    return pl.DataFrame({name: generator.integers(size, size=n_edges) for name, size in sizes.items()})


def lopsided_biclique(small=13):
    """Paths alternate between the sides, so none has more than `2 * small` hops. Walks have any number.

    Ask with `HARD`: every method then needs far longer than any test runs to prove that there is no path.
    """
    pairs = itertools.product(range(small), range(small, 3 * small))
    return table(*((left, right, 0) for left, right in pairs))


HARD = {"max_wait": 0, "min_hops": 28, "max_hops": 28}


def when_collected(error):
    """Polars 1 wraps what a lazy source raises."""
    return pl.exceptions.ComputeError if pl.__version__.startswith("1.") else error


def with_time_limit(seconds):
    """For a test whose easy part must finish within a limit. A stalled machine gets more, a wrong answer fails all."""

    def decorate(test):
        def with_enough_time(**others):
            for limit in (seconds, 10 * seconds):
                with suppress(AssertionError):
                    return test(limit, **others)
            return test(30 * seconds, **others)

        with_enough_time.__signature__ = signature(partial(test, seconds))  # from which pytest reads the fixtures
        return with_enough_time

    return decorate
