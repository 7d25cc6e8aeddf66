"""Contacts that have not ended, or end long after the time that is asked about."""

from datetime import date

import polars as pl
import pytest

import restless_polars as rp
from defaults.asking import ask, reached

CONTACTS = pl.DataFrame({"src": [1, 2, 3], "dst": [2, 3, 4], "time": [0, 2, 6], "end_time": [3, None, 8]})


def test_one_lasts_to_until_or_else_to_the_tables_last_time():
    assert reached(CONTACTS, 1, max_wait=0) == [2, 3]
    assert reached(CONTACTS, 2, max_wait=0) == [3, 4]
    for until, last in ((None, 8), (30, 30), (5, 5)):
        assert ask(CONTACTS, "origins", 3, sources=2, max_wait=0, until=until)["departure"].to_list() == [last]
    narrow = CONTACTS.cast(pl.Int8)
    assert ask(narrow, "origins", 3, sources=2, max_wait=0, until=1000)["departure"].to_list() == [127]


def test_none_has_ended():
    assert reached(CONTACTS.with_columns(end_time=None), 1, max_wait=0) == [2, 3, 4]


def test_each_group_has_its_own_last_time():
    groups = pl.concat([CONTACTS.with_columns(g=0), CONTACTS.with_columns(g=1, end_time=pl.Series([3, None, 80]))])
    late = pl.struct(*CONTACTS.columns).restless.reach(2, max_wait=0, since=20).list.len()
    assert groups.group_by("g").agg(late).sort("g").rows() == [(0, 0), (1, 2)]


@pytest.mark.parametrize("verb", ["reach", "paths", "between"])
def test_the_bounds_cut_contacts_before_they_are_indexed(verb):
    for_ever = pl.DataFrame({"src": range(1000), "dst": range(1, 1001), "time": date(1, 1, 1)})
    edges, rule = for_ever.with_columns(end_time=date(9999, 12, 31)), {"max_wait": "3d", "targets": 1000}
    answer = ask(edges, verb, 0, since="2024-03-14", until="2024-03-31", **rule)
    assert answer.height == (1 if verb == "reach" else 1000)
    with pytest.raises(rp.LimitError, match="set `since` and `until`"):
        rp.Graph(edges).reach(0, **rule)


def test_a_cut_is_no_crossing():
    edges = pl.DataFrame({"src": [1], "dst": [2], "time": [0], "end_time": [100]})
    crossed = ask(edges, "arrivals", 1, max_wait=0, max_hops=1, every=10, since=5, until=25)
    assert crossed["arrival"].to_list() == [10, 20]


def test_patients_who_are_still_admitted():
    stays = pl.DataFrame({"vertex": list("abc"), "place": 1, "time": [1, 5, 9], "end_time": [None, 6, None]})
    assert rp.overlaps(stays).select("src", "dst", "time", "end_time").rows() == [("a", "b", 5, 6), ("a", "c", 9, None)]
    readings = stays.select("time", "end_time", src=1, dst=2)
    assert rp.merge_contacts(readings, step=0, min_duration=8).rows() == [(1, 2, 1, None)]
    assert rp.merge_contacts(readings, step=0, min_duration=9).is_empty()


def test_a_bound_may_lie_past_the_tables_last_time():
    options = {"max_wait": 0, "until": 30, "undecided": "keep", "time_limit": 0}
    found = CONTACTS.restless.origins(3, sources=[1, 2], min_hops=1, total_time_limit=0, **options)
    assert found.filter(vertex=2)["bound"].to_list() == [30]
