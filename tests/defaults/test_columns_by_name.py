"""Columns that say what they are."""

import polars as pl
import pytest

import restless_polars as rp
from defaults.asking import LINE, ask, reached, refused

TIME = pl.col("time")
LATE = LINE.with_columns(time=pl.Series([1, 20]))


@pytest.mark.parametrize("spelt", [str, str.title])
@pytest.mark.parametrize(
    ("name", "edges", "value", "source", "used", "switched_off"),
    [
        ("arrival_time", LINE, TIME + 8, "ann", ["bob"], ["bob", "cat"]),
        ("end_time", LATE, TIME + 18, "ann", ["bob", "cat"], ["bob"]),
        ("trip", LATE, pl.lit("bus"), "ann", ["bob", "cat"], ["bob"]),
        ("directed", LINE, pl.lit(False), "bob", ["ann", "cat"], ["cat"]),
    ],
)
def test_each_is_used_unless_it_is_switched_off(spelt, name, edges, value, source, used, switched_off):
    edges = edges.with_columns(value.alias(spelt(name)))
    assert reached(edges, source) == used
    assert reached(edges, source, **{name: None}) == switched_off
    in_a_group = edges.select(pl.struct(pl.all()).restless.reach(source, max_wait=5)).item()
    assert in_a_group.struct["vertex"].to_list() == used


def test_direction_goes_by_the_row_unless_the_option_says_it_for_all():
    edges = LINE.with_columns(time=1, directed=pl.Series([True, False]))
    assert [reached(edges, "cat", **said) for said in ({}, {"directed": True})] == [["bob"], []]
    assert reached(edges, "cat", directed=False) == ["ann", "bob"]
    assert ask(edges, "origins", "ann", max_wait=5).is_empty()
    assert "2 mixed edges" in repr(rp.Graph(edges))
    by_degree = {"budget": 1, "strategy": "degree", "max_wait": 5}
    both_ways = pl.DataFrame({"src": list("abcdcs"), "dst": list("badcea"), "time": 1, "directed": [0, 0, 1, 1, 1, 0]})
    assert ask(both_ways.cast({"directed": bool}), "isolate", "s", **by_degree)["vertex"].to_list() == ["c"]


@pytest.mark.parametrize(
    ("column", "complaint"), [(["yes", "no"], "make it Boolean"), ([1, 0], "make it Boolean"), ([True, None], "null")]
)
def test_a_direction_that_is_not_plain_is_refused(column, complaint):
    edges = LINE.with_columns(directed=pl.Series(column))
    with refused(complaint):
        reached(edges)
    assert reached(edges, directed=True) == ["bob", "cat"]


def test_a_flag_is_no_trip():
    with refused("'trip' is Boolean"):
        reached(LATE.with_columns(trip=False))


def test_a_probability():
    never = LINE.with_columns(probability=0.0)
    heights = [ask(never, "simulate", "ann", max_wait=5, **said).height for said in ({}, {"probability": None})]
    assert heights == [0, 2]
    with refused("column 'probability' of `vertices` would have no effect"):
        LINE.restless.simulate(max_wait=5, vertices=pl.DataFrame({"vertex": ["bob"], "probability": 0.0}))


def test_an_option_has_the_last_word():
    edges = LATE.with_columns(end_time=TIME + 18, landing=TIME + 1)
    assert reached(edges, arrival_time="landing") == ["bob"]
    assert ask(edges, "reach", "ann", max_wait=5, arrival_time="end_time")["arrival"].to_list() == [19, 38]
    assert ask(edges, "reach", "ann", max_wait=None, time="end_time")["arrival"].to_list() == [19, 38]
    assert ask(edges.with_columns(trip=1), "reach", "ann", time=None).height == 2
    with refused("pass None for one of them"):
        reached(edges.rename({"landing": "arrival_time"}))


def test_a_verb_that_knows_no_trips_says_how_to_switch_them_off():
    edges = LINE.with_columns(trip=pl.lit("bus"))
    with refused("pass `trip=None`"):
        edges.restless.simulate("ann", max_wait=5)
    assert ask(edges, "simulate", "ann", max_wait=5, trip=None).height == 2


@pytest.mark.parametrize(("column", "option"), [("arrival", "arrival_time"), ("End Time", "end_time")])
def test_a_name_that_is_nearly_one_is_refused(column, option):
    edges = LINE.with_columns(TIME.alias(column))
    for table in (edges, edges.lazy()):
        with refused(f"pass `{option}='{column}'`, or pass `{option}=None`"):
            table.restless.reach(max_wait=5)
    assert reached(edges, **{option: column}) == reached(edges, **{option: None}) == ["bob", "cat"]


def test_our_own_contacts_say_that_they_go_both_ways():
    stays = pl.DataFrame({"vertex": ["ann", "zoe"], "place": "A", "time": [1, 2], "end_time": [5, 6]})
    assert reached(rp.overlaps(stays), "zoe") == ["ann"]
    assert reached(rp.merge_contacts(LINE, step=1, directed=False), "bob") == ["ann", "cat"]
    assert rp.merge_contacts(rp.overlaps(stays), step=1).rows() == [("ann", "zoe", 2, 5, False)]


def test_merging_keeps_the_two_kinds_of_row_apart():
    readings = pl.DataFrame(
        {"src": list("baab"), "dst": list("abba"), "time": [1, 2, 0, 3], "directed": [False, False, True, True]}
    )
    merged = [("a", "b", 0, 0, True), ("a", "b", 1, 2, False), ("b", "a", 3, 3, True)]
    assert rp.merge_contacts(readings, step=5).rows() == merged
    assert rp.merge_contacts(readings, step=5, directed=None).rows() == [("a", "b", 0, 2), ("b", "a", 1, 3)]
