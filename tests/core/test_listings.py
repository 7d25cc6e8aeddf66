"""`chains`, `cycles`, `between` and `starts`: their tables, their batches, and what they do at a limit."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import count, permutations

import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import with_time_limit
from restless_polars._runtime.switches import switched

PAYMENTS = pl.DataFrame(
    {
        "id": ["p1", "p2", "p3", "p4", "p5"],
        "src": list("abbcb"),
        "dst": list("bccaa"),
        "time": [1, 2, 2, 3, 9],
        "amount": [100, 95, 95, 90, 99],
        "currency": ["EUR"] * 5,
    }
)
TABLE = {"amount": "amount", "same": "currency", "edge_id": "id"}
RULE = {"min_ratio": 0.9, "max_ratio": 1, "max_wait": 2}
ALERTS = pl.DataFrame({"start": [date(2025, 2, 1), date(2025, 1, 1)], "edge": ["p1", "p3"]})
VERBS = ("reach", "paths", "chains", "cycles", "between")


def clique(n):
    return pl.DataFrame(list(permutations(range(n), 2)), schema=["src", "dst"], orient="row").with_columns(time=0)


@pytest.mark.parametrize("verb", VERBS)
def test_frames_lazy_frames_graphs_and_executors_agree(verb):
    options = RULE | ({} if verb == "between" else {"starts": ALERTS})
    expected = getattr(PAYMENTS.restless, verb)(**TABLE, **options)
    assert expected.height
    lazy = getattr(PAYMENTS.lazy().restless, verb)(**TABLE, **options)
    assert lazy.collect_schema() == expected.schema
    graph = pickle.loads(pickle.dumps(rp.Graph(PAYMENTS, **TABLE)))
    with ThreadPoolExecutor(2) as pool:
        others = [lazy.collect(), getattr(graph, verb)(**options), getattr(graph, verb)(executor=pool, **options)]
    for other in [*others, pl.concat(graph.iter_batches(verb, **options))]:
        assert_frame_equal(other, expected)
    assert getattr(PAYMENTS.clear().restless, verb)(**TABLE, **options).schema == expected.schema


def test_starts_are_sorted_by_their_key_which_keeps_its_type():
    reached = PAYMENTS.restless.reach(starts=ALERTS, **TABLE, **RULE)
    assert reached.select("start", "source", "vertex").rows() == [
        (date(2025, 1, 1), "b", "a"),
        (date(2025, 1, 1), "b", "c"),
        (date(2025, 2, 1), "a", "b"),
        (date(2025, 2, 1), "a", "c"),
    ]


def test_optional_columns_may_be_all_null_and_unknown_starts_may_be_skipped():
    starts = pl.DataFrame({"source": ["z", "a", "a"], "edge": None, "target": None, "arrive_by": None})
    reached = PAYMENTS.restless.reach(starts=starts, max_wait=0, missing="ignore")
    assert reached.select("start", "vertex").rows() == [(1, "b"), (2, "b")]
    idle = pl.DataFrame({"vertex": ["z", "a"]})
    assert_frame_equal(PAYMENTS.restless.reach(starts=starts, max_wait=0, vertices=idle), reached)


def test_pandas_starts_may_mix_sources_and_edges():
    starts = pd.DataFrame({"source": ["c", None], "edge": [None, 0]})
    reached = PAYMENTS.with_row_index("row").restless.reach(starts=starts, edge_id="row", max_wait=0)
    assert reached.select("start", "vertex").rows() == [(0, "a"), (1, "b")]


def test_like_rows_count_if_their_ids_differ():
    assert PAYMENTS.restless.cycles("a", **TABLE, **RULE)["id"].to_list() == ["p1", "p2", "p4", "p1", "p3", "p4"]
    assert PAYMENTS.restless.cycles("a", amount="amount", **RULE).height == 6
    assert PAYMENTS.drop("id").restless.cycles("a", amount="amount", **RULE).height == 3
    assert PAYMENTS.restless.between("a", targets="c", amount="amount", **RULE)["id"].to_list() == ["p1", "p2", "p3"]


def test_an_edges_own_columns_give_way():
    edges = PAYMENTS.with_columns(start=1, chain=2, proven=3)
    assert edges.restless.chains(starts=ALERTS, **TABLE, **RULE).columns[-3:] == ["start_edge", "chain_edge", "proven"]
    assert edges.restless.between(max_wait=2, undecided="keep").columns[-3:] == ["chain", "proven_edge", "proven"]


def test_a_graph_answers_alike_before_and_after_it_gains_its_rows():
    edges = rp.generate.power_law(60, 8, support=10, time_steps=12).edges.with_row_index("row")
    graph = rp.Graph(pl.concat([edges, edges]), directed=False)
    before = graph.paths(max_wait=2)
    assert graph.cycles(max_wait=2, max_hops=3).height
    assert_frame_equal(graph.paths(max_wait=2), before)


@pytest.mark.parametrize("objective", ["earliest", "fewest_hops", "fastest"])
def test_the_best_few_are_the_first_of_all(objective):
    graph = rp.Graph(rp.generate.regular(12, 8, time_steps=6).edges, directed=False)
    for verb in (graph.chains, graph.cycles):
        every = verb(max_wait=1, objective=objective)
        assert every["chain"].max() > 20
        for top in (1, 2, 20):
            assert_frame_equal(verb(max_wait=1, objective=objective, top=top), every.filter(pl.col("chain") <= top))


def test_an_expression_takes_the_rules():
    edge = pl.struct("src", "dst", "time", "amount", "currency")
    arrival = edge.restless.arrival("a", amount="amount", same="currency", min_ratio=0.96, max_wait=9)
    assert PAYMENTS.select(arrival)["arrival"].to_list() == [1, None, None, None, None]


@pytest.mark.filterwarnings("error")
def test_other_targets_bring_no_warning():
    assert PAYMENTS.restless.reach(targets="a", max_wait=2).height == 2
    assert PAYMENTS.restless.reach("a", targets=["a", "b"], max_wait=2).height == 1


@pytest.mark.parametrize("verb", ["chains", "cycles"])
def test_too_many_chains_raise_and_say_how_to_ask_for_less(verb):
    with pytest.raises(rp.LimitError, match=r"`max_hops` or `max_duration`.*`top`"):
        getattr(clique(14).restless, verb)(0, max_wait=0, memory_limit=2**24)


def test_batches_need_room_for_one_pair_only():
    graph, options = rp.Graph(clique(8)), {"max_wait": 0, "threads": 1}
    whole = graph.chains([0, 1], **options)
    with pytest.raises(rp.LimitError):
        graph.chains(0, **options, memory_limit=2**23)
    assert_frame_equal(pl.concat(graph.iter_batches("chains", [0, 1], **options, memory_limit=2**23)), whole)


@with_time_limit(0.02)
def test_an_error_holds_the_finished_pairs_and_no_others(limit):
    easy = pl.DataFrame({"src": [-2, -2], "dst": [-1, -1], "time": [0, 1]})
    edges = pl.concat([easy, clique(40)], how="vertical_relaxed")
    with pytest.raises(rp.UndecidedError, match="`top`, `max_hops` or `max_duration`") as caught:
        edges.restless.chains([-2, 0], max_wait=0, time_limit=limit)
    assert caught.value.partial.select("source", "chain", "time").rows() == [(-2, 1, 0), (-2, 2, 1)]


def test_between_never_drops_a_row_that_it_has_not_settled():
    edges = pl.concat([clique(40), pl.DataFrame({"src": [3], "dst": [99], "time": [0]})], how="vertical_relaxed")
    question = {"targets": 99, "max_wait": 0, "min_hops": 4}
    exact, kept = edges.restless.between(0, **question), edges.restless.between(0, **question, undecided="keep")
    assert kept["proven"].all()
    with pytest.raises(rp.UndecidedError) as caught:
        edges.restless.between(0, **question, time_limit=0)
    partial = caught.value.partial
    assert not partial["proven"].all()
    assert (
        set(partial.filter("proven").drop("proven").rows()) <= set(exact.rows()) <= set(partial.drop("proven").rows())
    )


@pytest.mark.parametrize("verb", VERBS)
def test_any_allocation_may_fail(verb):
    edges = clique(4).with_row_index("id").with_columns(amount=100 + pl.col("id") % 3)
    options = {"amount": "amount", "edge_id": "id", "max_ratio": 1, "max_wait": 0, "max_duration": 1, "min_hops": 2}
    options |= {"threads": 1, "max_hops": 3} | ({"top": 2} if verb in ("chains", "cycles") else {})
    expected = getattr(edges.restless, verb)(0, **options)
    for failing in count(1):
        try:
            with switched(fail_allocation=failing):
                found = getattr(edges.restless, verb)(0, **options)
        except rp.LimitError:
            continue
        assert_frame_equal(found, expected)
        assert failing > 40
        break


def starts(**columns):
    return {"starts": pl.DataFrame(columns)}


@pytest.mark.parametrize(
    ("verb", "changes", "options", "message"),
    [
        ("reach", {"amount": [1, None, 1, 1, 1]}, {}, "'amount' is null in 1 of 5 rows, first in row 1"),
        ("reach", {"amount": [1.0, 1, float("nan"), 1, 1]}, {}, "'amount' is NaN"),
        ("reach", {"amount": [1, 1, -1, 1, 1]}, {}, "'amount' is negative in 1 rows, first in row 2"),
        ("reach", {"amount": [1.0, 1, 1, float("inf"), 1]}, {}, "'amount' is infinite"),
        ("reach", {"amount": list("12345")}, {}, "type String, which cannot hold an `amount`; cast"),
        ("reach", {"currency": ["a", None, "a", "a", "a"]}, {}, "'currency' is null"),
        ("reach", {"id": list("abcda")}, {}, "'a' a second time in row 4, but an `edge_id` names one row"),
        ("reach", {}, {"same": ["currency", "tokn"]}, "no column 'tokn'.*`same=`"),
        ("reach", {}, {"same": 3}, "`same` must be the name of a column, or a list"),
        ("reach", {}, {"amount": None}, "`min_ratio` compares amounts, so it needs `amount`"),
        ("reach", {}, {"min_ratio": 1.5}, r"`min_ratio` \(1.5\) is above `max_ratio` \(1\)"),
        ("reach", {}, {"min_ratio": -1}, "`min_ratio` must be a number, 0 or more"),
        ("reach", {}, {"max_ratio": float("nan")}, "`max_ratio` must be a number"),
        ("reach", {}, {"max_ratio": "90%"}, "`max_ratio` must be a number"),
        ("reach", {}, {"max_duration": "3d"}, "`max_duration` is '3d', which does not suit"),
        ("reach", {}, {"max_duration": 3, "method": "sieve", "max_hops": 3}, "cannot keep to a `max_duration`"),
        ("reach", {}, starts(edge=["p1", "p9"]), "the edge 'p9' in row 1, which no row of column 'id' has"),
        ("reach", {}, starts(source=["z"]), "the source 'z' in row 0, which is in neither"),
        ("reach", {}, starts(edge=["p1"]) | {"edge_id": None}, "name their column with `edge_id`"),
        ("reach", {}, starts(edge=[1]), "column 'edge' of `starts` has 1 of type Int64"),
        ("reach", {}, starts(vertex=["a"]), "rename the column of ids to 'source' or 'edge'"),
        ("reach", {}, starts(source=["a", None]), "row 1 of `starts` has neither a source nor an edge"),
        ("reach", {}, starts(source=["c"], edge=["p1"]), "its edge 'p1' leaves another vertex"),
        ("reach", {}, starts(source=["a", "b"], start=[7, 7]), "has 7 a second time in row 1"),
        ("reach", {}, starts(source=["a"], arrived_by=[7]), "rename it to 'arrive_by'"),
        ("reach", {}, starts(source=["a"]) | {"targets": "b"}, "`starts` replaces `targets`"),
        ("reach", {}, starts(source=["a"]) | {"merge_sources": True}, "answered on its own"),
        ("origins", {}, starts(source=["a"]), "takes no `starts`, which is for reach, paths, chains, cycles"),
        ("cycles", {}, starts(source=["a"], target=["b"]), "a cycle ends at its source"),
        ("cycles", {}, {"targets": "b"}, "`cycles` takes no `targets`"),
        ("cycles", {}, {"top": 0}, "`top` must be an integer from 1"),
        ("chains", {}, {"mode": "walk"}, "leave out `mode='walk'`"),
        ("chains", {}, {"undecided": "keep"}, "takes no `undecided='keep'`"),
        ("paths", {}, {"top": 1}, "takes no `top`, which is for chains, cycles"),
    ],
)
def test_bad_input_names_the_cause_and_the_fix(verb, changes, options, message):
    edges = PAYMENTS.with_columns(pl.Series(name, values) for name, values in changes.items())
    with pytest.raises(rp.InputError, match=message):
        getattr(edges.restless, verb)(**TABLE | RULE | options)
