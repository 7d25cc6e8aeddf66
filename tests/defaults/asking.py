"""The ways to put one question to a frame, which must all agree."""

import polars as pl
import pytest
from oracle.case import OF_THE_TABLE

import restless_polars as rp

LINE = pl.DataFrame({"src": ["ann", "bob"], "dst": ["bob", "cat"], "time": [1, 2]})


def ask(edges, verb, *ends, **options):
    layout = {name: value for name, value in options.items() if name in OF_THE_TABLE}
    question = {name: value for name, value in options.items() if name not in layout}
    answer = getattr(edges.restless, verb)(*ends, **options)
    assert getattr(edges.lazy().restless, verb)(*ends, **options).collect().equals(answer)
    assert getattr(rp.Graph(edges, **layout), verb)(*ends, **question).equals(answer)
    return answer


def reached(edges=LINE, source="ann", **options):
    return ask(edges, "reach", source, **{"max_wait": 5} | options)["vertex"].to_list()


def refused(match):
    return pytest.raises(rp.InputError, match=match)
