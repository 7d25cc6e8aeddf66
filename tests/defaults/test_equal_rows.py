"""Where rows are counted, they count once only if they are equal in every column."""

from datetime import date
from decimal import Decimal
from uuid import UUID

import polars as pl
import pytest

import restless_polars as rp
from defaults.asking import ask

PAID = pl.DataFrame({"src": list("aab"), "dst": list("bba"), "time": [1, 1, 2], "sum": [9_000_000, 5, 8_900_000]})


def test_two_payments_at_one_time_are_two_chains_and_two_rings():
    assert ask(PAID, "chains", "a", max_wait=5)["sum"].to_list() == [5, 9_000_000]
    assert ask(PAID, "cycles", "a", max_wait=5)["chain"].n_unique() == 2
    assert ask(pl.concat([PAID, PAID]).reverse(), "cycles", "a", max_wait=5).equals(
        ask(PAID, "cycles", "a", max_wait=5)
    )


@pytest.mark.parametrize(
    "two",
    [
        ["x", None],
        [0.5, float("nan")],
        [[1], [1, 2]],
        [{"a": 1}, {"a": None}],
        [b"", b"\0"],
        [True, False],
        [date(2024, 3, 14), None],
        [Decimal("1.10"), Decimal("1.11")],
        [UUID(int=1), UUID(int=2)],
    ],
    ids=str,
)
def test_any_column_tells_rows_apart(two):
    edges = pl.DataFrame({"src": "a", "dst": "b", "time": 1, "^note$": pl.Series(two * 2), "nothing": None})
    assert edges.restless.chains("a", max_wait=5).height == 2


def test_ten_visits_are_ten_trials_and_ten_copies_one():
    visits = pl.DataFrame({"src": "a", "dst": "b", "time": 1, "visit": range(10)})
    for edges, chance in ((visits, 1 - 0.9**10), (visits.with_columns(visit=0), 0.1)):
        infected = ask(edges, "simulate", "a", probability=0.1, runs=4000, max_wait=5)
        assert infected.height / 4000 == pytest.approx(chance, abs=0.03)


def test_a_graph_answers_alike_whatever_it_was_asked_before():
    graph = rp.Graph(PAID)
    for verb in ("paths", "chains", "paths", "between", "cycles", "chains"):
        assert getattr(graph, verb)("a", max_wait=5).equals(getattr(PAID.restless, verb)("a", max_wait=5))
