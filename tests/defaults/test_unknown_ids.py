"""Ids that match nothing, and ids that would link strangers."""

import polars as pl
import pytest

import restless_polars as rp
from defaults.asking import LINE, reached, refused

PLACES = {
    "targets": lambda ids: ("reach", {"targets": ids}),
    "blocked": lambda ids: ("reach", {"blocked": ids}),
    "terminal": lambda ids: ("reach", {"terminal": ids}),
    "vertices": lambda ids: ("reach", {"vertices": pl.DataFrame({"vertex": ids, "max_wait": 0})}),
    "windows": lambda ids: ("reach", {"windows": pl.DataFrame({"vertex": ids, "leave_by": 1})}),
    "starts": lambda ids: ("reach", {"starts": pl.DataFrame({"source": "ann", "target": ids})}),
    "candidates": lambda ids: ("isolate", {"candidates": ids, "budget": 1}),
    "sources": lambda ids: ("origins", {"sources": ids}),
}


def listing(place, ids, edges=LINE, **more):
    verb, options = PLACES[place](ids)
    return getattr(edges.restless, verb)(max_wait=5, **options, **more)


@pytest.mark.parametrize("place", PLACES)
def test_a_standing_list_is_welcome_and_a_miswritten_one_is_not(place):
    assert listing(place, ["bob", "an exchange that never appears"]).equals(listing(place, ["bob"]))
    for ids, complaint in (
        (["p17", "p18"], "'p17', which is not among the edges' ids"),
        (["cat", "Bob"], "'Bob', which differs from 'bob' only in case or spaces"),
        (["cat", "bob\N{NO-BREAK SPACE}"], "differs from 'bob'"),
    ):
        with refused(f"`{place}` has .*{complaint}.*missing='ignore'"):
            listing(place, ids)
        listing(place, ids, missing="ignore")


@pytest.mark.parametrize("dtype", [pl.Categorical, pl.Enum(["cat", "bob", "ann"])])
def test_the_same_for_categories(dtype):
    with refused("'BOB', which differs from 'bob'"):
        listing("blocked", ["ann", "BOB"], LINE.cast({"src": dtype, "dst": dtype}))


def test_two_lists_do_not_vouch_for_one_misspelling():
    with refused("'Ann', which differs from 'ann'"):
        reached(source="Ann", vertices=pl.DataFrame({"vertex": ["Ann", "bob"]}))


def test_numbers_that_match_nothing():
    with refused("`blocked` has 7, which is not among"):
        pl.DataFrame({"src": [1], "dst": [2], "time": [1]}).restless.reach(max_wait=5, blocked=7)


def test_what_is_no_mistake():
    assert reached(blocked="nobody", missing="ignore") == reached(blocked=[]) == ["bob", "cat"]
    assert reached(targets="zoe", vertices=pl.DataFrame({"vertex": ["ann", "zoe"]})) == []
    assert reached(LINE.clear(), blocked="nobody") == []
    assert LINE.select(pl.struct(pl.all()).restless.reach("ann", max_wait=5, blocked="Bob")).item().len() == 2


@pytest.mark.parametrize(
    ("colors", "motif", "complaint"),
    [
        (["red", "red", "red"], ["blue", "blue"], "'blue', which is not among the colours"),
        (["red", "red", "red"], ["red", "Red"], "'Red', which differs from 'red'"),
        (["red", "red ", "red"], ["red", "red"], "'red ', which differs from 'red'"),
    ],
)
def test_colours(colors, motif, complaint):
    vertices = pl.DataFrame({"vertex": ["ann", "bob", "cat"], "color": colors})
    with refused(complaint):
        reached(vertices=vertices, motif=motif)
    assert reached(vertices=vertices, motif=motif, missing="ignore") == []
    assert reached(vertices=vertices.with_columns(color=pl.lit("red")), motif=["red", "green"]) == []


@pytest.mark.parametrize("verb", ["reach", "origins", "chains", "between", "sizes"])
def test_a_source_as_its_only_target(verb):
    with refused("use `cycles`"):
        getattr(LINE.restless, verb)(sources="bob", targets=["bob", "bob"], max_wait=5)
    assert getattr(LINE.restless, verb)(sources=["ann", "bob"], targets="bob", max_wait=5).height


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
@pytest.mark.parametrize("blank", ["", " ", "\t"])
def test_empty_text_is_no_id(blank, dtype):
    edges = LINE.with_columns(pl.col("src", "dst").replace("bob", blank).cast(dtype))
    with refused("column 'src' is empty text in 1 of 2 rows, first in row 1"):
        edges.restless.reach("ann", max_wait=5)
    with refused("column 'place' is empty text"):
        rp.overlaps(pl.DataFrame({"vertex": ["ann", "zoe"], "place": blank, "time": 1, "end_time": 2}))


@pytest.mark.parametrize(("dtype", "bits"), [(pl.Float64, 53), (pl.Float32, 24)])
def test_floats_that_may_have_been_rounded_are_no_ids(dtype, bits):
    edges = pl.DataFrame({"src": [1, 2**bits + 1], "dst": [2**bits, 3], "time": 1}).cast({"src": dtype, "dst": dtype})
    with refused("too large to be exact"):
        edges.restless.reach(1, max_wait=5)
    assert edges.with_columns(pl.col("src", "dst").clip(0, 2**bits - 1)).restless.reach(1, max_wait=5).height == 2


def test_empty_text_is_no_trip():
    assert reached(LINE.with_columns(trip=pl.lit("")), max_wait=0) == ["bob"]


@pytest.mark.parametrize("other", ["EUR", "eur.", "\N{FULLWIDTH LATIN SMALL LETTER E}ur"])
def test_a_currency_in_two_spellings(other, tmp_path):
    (file := tmp_path / "paid.csv").write_text(f"from,to,time,coin\nann,bob,1,eur\nbob,cat,2,{other}\n", "utf-8")
    edges = rp.read_edges(file)
    with refused("'coin' has .*'eur'.*make the column Categorical"):
        reached(edges, same="coin")
    assert reached(edges.cast({"coin": pl.Categorical}), same="coin") == ["bob"]
