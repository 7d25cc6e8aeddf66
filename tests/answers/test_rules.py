"""Rules between edges: the worked questions, exact arithmetic, and hubs, which small random graphs lack."""

import json
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import brute_force
from oracle.case import METHODS, Asker, Case, Run
from oracle.generate import LISTINGS, VERBS, draw_case, draw_run
from oracle.rule import Detail
from oracle.shapes import EASY, layers
from oracle.verify import verify, verify_methods

from restless_polars._kernel.binding import TECHNIQUES

MOST = 2**128 - 1


def in_form(answer, form):
    if form.startswith("vertex, "):
        return [list(row) for row in answer.select(form.split(", ")).rows()]
    if form == "whether there is one":
        return answer.height > 0
    if form == "row numbers, from 0":
        return answer["row"].to_list()
    chains = answer.group_by("chain", maintain_order=True).agg(pl.col("src").first(), "dst")
    return [[first, *others] for _, first, others in chains.rows()]


@pytest.mark.parametrize("method", METHODS)
def test_the_shared_questions(shared, method):
    for question in json.loads((shared / "questions.json").read_text()):
        options = dict(question["options"])
        if method == "sieve" and "max_duration" in options:
            continue
        options |= {name: pl.DataFrame(options[name]) for name in ("starts", "windows") if name in options}
        options |= {} if question["verb"] == "simulate" else {"method": method}
        edges = pl.DataFrame(question["edges"])
        verb = getattr(
            (edges.with_row_index("row") if question["verb"] == "between" else edges).restless, question["verb"]
        )
        answer = verb(**options, **{"max_hops": 8} if method == "sieve" else {})
        assert in_form(answer, question["form"]) == question["answer"], question["name"]


def followers(first, others, dtype, **ratios):
    """Which of the other amounts may follow the first, asked forward and backward."""
    n = len(others)
    ends = {"src": [-1] + [0] * n, "dst": range(n + 1), "time": [0] + [1] * n}
    edges = pl.DataFrame(ends).with_columns(amount=pl.Series([first, *others], dtype=dtype))
    forward = edges.restless.reach(-1, max_wait=1, amount="amount", min_hops=2, **ratios)["vertex"]
    backward = edges.restless.origins(sources=-1, max_wait=1, amount="amount", min_hops=2, **ratios)["target"]
    assert forward.equals(backward)
    return [others[vertex - 1] for vertex in forward]


ratios = st.one_of(
    st.floats(0, 3),
    st.floats(0, allow_infinity=False),
    st.decimals(0, 3, places=45),
    st.fractions(0, 2**130, max_denominator=2**140),
)


@given(st.integers(0, MOST) | st.integers(0, 100), ratios)
def test_no_digit_of_an_amount_or_a_ratio_is_lost(first, ratio):
    bound = Fraction(str(ratio)) * first
    others = sorted({0, 1, MOST, *(min(max(int(bound) + step, 0), MOST) for step in (-1, 0, 1, 2))})
    assert followers(first, others, pl.UInt128, min_ratio=ratio) == [other for other in others if other >= bound]
    assert followers(first, others, pl.UInt128, max_ratio=ratio) == [other for other in others if other <= bound]


@pytest.mark.parametrize("dtype", [pl.UInt8, pl.Int16, pl.UInt64, pl.Int128, pl.Decimal(38, 30), pl.Decimal(5, 2)])
@pytest.mark.parametrize("ratio", [float, Decimal, Fraction, np.float32])
def test_a_ratio_is_the_decimal_that_it_prints_as(dtype, ratio):
    bounds = {"min_ratio": ratio("0.55"), "max_ratio": ratio("1.15")}
    assert followers(100, [54, 55, 115, 116], dtype, **bounds) == [55, 115]


def test_float_amounts_to_the_ends_of_their_type():
    assert followers(100.0, [54.9, 55.0, 115.0, 115.1], pl.Float64, min_ratio=0.55, max_ratio=1.15) == [55.0, 115.0]
    assert followers(-0.0, [0.0, 5e-324], pl.Float64, max_ratio=1e308) == [0.0]
    assert followers(1e308, [0.0, 1.7e308], pl.Float64, min_ratio=1, max_ratio=float("inf")) == [1.7e308]


@pytest.mark.parametrize("off", [[], ["greedy"]], ids=str)
def test_a_failure_under_a_duration_says_nothing_of_an_earlier_end(off):
    """The way by b leaves too early for `late`, and the way by a would pass a twice."""
    s, a, b, m, n, c, late, early = range(8)
    edges = [(s, b, 3), (s, a, 5), (a, m, 6), (b, m, 6), (m, n, 7), (n, a, 8), (a, late, 10), (a, c, 9), (c, early, 9)]
    options = {"sources": [s], "targets": [late, early], "max_wait": 3, "max_duration": 6}
    answer, _ = Asker(Case("reach", edges, options))(Run(switches={"off": off}))
    assert answer.rows() == [(s, early, 9, 6)]


# What has to be on beside a technique for it to get a turn.
HELPERS = {"priced_search": {"prices"}, "tighten": {"prices"}, "probes": {"prices", "tighten"}}
HELPERS |= {"early_stop": {"certify"}, "free_end": {"sieve"}, "scan": {"certify"}}
HELPERS |= {"retracing": {"scan", "certify"}}


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_the_rules_hold_with_each_technique_alone_and_without_it(technique):
    alone = set(TECHNIQUES) - {technique, "blockers", "counting", *HELPERS.get(technique, ())}
    for seed, verb in enumerate((*VERBS, *LISTINGS) * 2):
        rng = Random(f"{technique} {seed}")
        wanted = rng.sample(
            ["ratios", "same", "edge_id", "terminal", "max_duration", "starts", "windows", "lasting", "trips"], 3
        )
        case = draw_case(rng, shapes=[*EASY, layers], verb=verb, instances=8, wanted=wanted, richness=0.5)
        method = "sieve" if "sieve" not in alone else "search"
        runs = [Run(method, switches={"off": alone, "first_budget": 1}), Run(switches={"off": [technique]})]
        verify_methods(case, runs)


def hubs(rng, n_spokes, n_edges):
    """Vertex 0 pays a few spokes. Most other edges join a spoke to hub 1 or 2, so ranges span several sorted blocks."""
    spokes = range(3, 3 + n_spokes)
    ends = [(0, rng.choice((1, *spokes))) for _ in range(6)]
    ends += [(rng.choice((1, 1, 1, 2)), rng.choice(spokes))[:: rng.choice((1, -1))] for _ in range(n_edges)]
    times = [rng.randrange(10) for _ in range(6)] + [rng.randrange(100) for _ in range(n_edges)]
    return [
        (*pair, time, Detail(rng.randint(60, 140), (rng.choice(("EUR", "EUR", "USD")), False), number))
        for number, (pair, time) in enumerate(zip(ends, times, strict=True))
    ]


@pytest.mark.parametrize("verb", ["reach", "paths", "arrivals", "chains", "cycles", "between"])
@pytest.mark.parametrize(("n_spokes", "n_edges", "max_hops"), [(60, 900, 4), (900, 7000, 3)])
def test_hubs_match_brute_force(verb, n_spokes, n_edges, max_hops):
    for seed, extra in enumerate([{}, {"max_duration": 70}, {"same": "currency", "min_hops": 3}]):
        rng = Random(f"{verb} {seed}")
        edges = hubs(rng, n_spokes, n_edges)
        edges += [(rng.choice((1, 2)), 0, 60 + id_ % 40, Detail(100, ("EUR", False), id_)) for id_ in range(9000, 9030)]
        options = {"sources": [0], "max_wait": 90, "max_hops": max_hops, "amount": "amount", **extra}
        options |= {"min_ratio": 0.95, "max_ratio": 1.02} | ({"top": 2} if verb == "chains" and seed else {})
        methods = METHODS[:2] if "max_duration" in extra else METHODS
        runs = [Run(), *(draw_run(rng, method, must_finish=True) for method in methods)]
        verify(Case(verb, edges, options), *runs, oracle=brute_force)


@pytest.mark.parametrize("extra", [{}, {"mode": "walk"}, {"objective": "least_waiting"}], ids=str)
def test_hubs_match_brute_force_backward(extra):
    edges = [(dst, src, 99 - time, detail) for src, dst, time, detail in hubs(Random(0), 40, 700)]
    options = {"targets": [0], "max_wait": 90, "max_hops": 3, "amount": "amount", "min_ratio": 0.98, "max_ratio": 1.05}
    verify(Case("origins", edges, options | extra), Run(), oracle=brute_force)


def test_a_hub_takes_no_link_per_pair_of_payments():
    n = 20_000
    amounts = np.random.default_rng(0).integers(10**5, 2 * 10**5, (2, n))
    edges = pl.concat(
        pl.DataFrame(part).cast(pl.Int64)
        for part in (
            {"src": -1, "dst": 0, "time": range(n), "amount": amounts[0]},
            {"src": 0, "dst": range(1, n + 1), "time": n, "amount": amounts[1]},
        )
    )
    options = {"amount": "amount", "min_ratio": 0.5, "max_ratio": 0.9, "max_wait": n, "memory_limit": 1000 * n}
    reached = edges.restless.reach(-1, min_hops=2, **options)
    assert reached["vertex"].to_list() == (np.flatnonzero(10 * amounts[1] <= 9 * amounts[0].max()) + 1).tolist()
