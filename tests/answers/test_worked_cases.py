"""Cases whose answers are known without any oracle."""

import json

import polars as pl
import pytest
from oracle import expected
from oracle.case import METHODS

import restless_polars as rp

every_method = pytest.mark.parametrize("method", METHODS)


def reach(edges, sources, method, **options):
    names = ["src", "dst", "time", "arrival_time"][: len(edges[0])]
    table = pl.DataFrame(edges, schema=names, orient="row")
    layout = {name: options.pop(name) for name in ("directed", "arrival_time") if name in options}
    if method == "sieve":
        options.setdefault("max_hops", 8)
    return rp.Graph(table, **layout).reach(sources, method=method, **options)


def arrivals_of(answer):
    return dict(answer.select("vertex", "arrival").rows())


@every_method
def test_a_second_visit_does_not_make_a_path_long_enough(method):
    edges = [("s", "a", 1), ("a", "b", 2), ("b", "a", 3)]
    assert arrivals_of(reach(edges, "s", method, max_wait=1, min_hops=2)) == {"b": 2}


@every_method
def test_only_a_walk_can_come_back_to_leave_late(method):
    edges = [("s", "a", 1), ("a", "s", 2), ("s", "b", 3)]
    sources = pl.DataFrame({"vertex": ["s"], "leave_by": [1]})
    assert arrivals_of(reach(edges, sources, method, max_wait=1)) == {"a": 1}
    assert arrivals_of(reach(edges, sources, "auto", max_wait=1, mode="walk")) == {"a": 1, "b": 3}


@every_method
@pytest.mark.parametrize("names", ["sabcdet", "sdecabt"], ids=["dead end first", "dead end last"])
def test_the_path_takes_the_branch_that_leaves_a_needed_vertex_free(method, names):
    s, a, b, c, d, e, t = names
    edges = [(s, a, 1), (a, b, 2), (b, c, 3), (c, a, 4), (a, t, 5), (s, d, 1), (d, e, 2), (e, c, 3)]
    answer = reach(edges, s, method, max_wait=1, paths=True).filter(vertex=t)
    assert answer.select("arrival", "hops", "path").rows() == [(5, 5, [s, d, e, c, a, t])]


@every_method
def test_the_shared_cases(shared, method):
    cases = json.loads((shared / "cases.json").read_text())
    assert cases
    for case in cases:
        options = dict(case["options"])
        if "vertices" in options:
            options["vertices"] = pl.DataFrame(options["vertices"])
        answer = reach(case["edges"], case["source"], method, **options)
        assert answer.select("vertex", "arrival").rows() == list(map(tuple, case["reach"])), case["name"]


def test_the_brute_force_passes_the_shared_cases(shared):
    for case in json.loads((shared / "cases.json").read_text()):
        if case["name"] != "clique-trap":  # built to defeat it
            options = {name: value for name, value in case["options"].items() if name != "arrival_time"}
            rows = expected.reach(case["edges"], [case["source"]], **options)
            assert [list(row[1:]) for row in rows] == case["reach"], case["name"]
