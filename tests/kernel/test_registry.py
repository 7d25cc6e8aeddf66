"""A technique works only on questions whose features it has declared."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import restless_polars as rp
from restless_polars._kernel import structs
from restless_polars._kernel.binding import TECHNIQUES, Cursor
from restless_polars._kernel.question import Question
from restless_polars._kernel.structs import Asked, Switches

from .graphs import control, graph_of, random_edges
from .plant_faults import FAULTS, planted

KERNEL = Path(__file__).parents[2] / "ext"
GRAPH = graph_of(6, *random_edges(0, 6, 30, 9), max_wait=2)
FOR_TREES = {"negotiation", "branching"}
FOR_PATHS = set(TECHNIQUES) - {"shortcuts", "many_walks"} - FOR_TREES
BY_LENGTH = {"free_end", "repair", "shared_sinks"}


def techniques(**options):
    return set(Cursor(GRAPH, Question(**options), control()).techniques()) - FOR_TREES


@pytest.mark.parametrize(
    ("options", "left_out"),
    [
        ({}, set()),
        ({"max_hops": 3, "paths": True, "objective": "fewest_hops"}, {"shortest_way_on", "shared_sinks"}),
        ({"min_hops": 2}, BY_LENGTH),
        ({"motif_length": 3, "colors": np.full(6, 7, np.uint64)}, BY_LENGTH),
        ({"rows": "length", "max_hops": 3}, BY_LENGTH | {"early_stop", "shortest_way_on", "nearness"}),
        ({"objective": "fastest"}, {"free_end", "early_stop", "sieve", "shortest_way_on", "shared_sinks"}),
        ({"max_duration": 3}, {"free_end", "sieve"}),
        ({"method": "search"}, {"free_end", "sieve"}),
        ({"switches": Switches(off=frozenset({"greedy", "probes"}))}, {"greedy", "probes"}),
    ],
)
def test_a_feature_switches_off_the_techniques_that_lack_it(options, left_out):
    not_plain = {"from_ends", "scan", "retracing"} if options.keys() - {"method", "switches"} else set()
    assert techniques(**options) == FOR_PATHS - left_out - not_plain


def test_walks_go_together_only_for_plain_arrivals():
    assert techniques(walks=True) == {"many_walks", "from_ends", "early_stop", "nearness"}
    assert techniques(walks=True, paths=True) == {"early_stop", "nearness"}
    assert techniques(walks=True, objective="fastest") == {"nearness"}


@pytest.mark.parametrize("options", [{}, {"method": "search"}, {"method": "sieve", "max_hops": 3}, {"walks": True}])
def test_a_feature_that_nobody_has_declared_is_refused_and_not_ignored(options):
    with pytest.raises(rp.InputError, match="no technique"):
        techniques(switches=Switches(unknown_feature=True), **options)


def test_each_field_of_a_question_is_a_feature_or_known_to_be_neutral():
    read = re.findall(r"asked\.(?:has_)?(\w+)", (KERNEL / "query" / "features.pxd").read_text())
    assert set(read) == Asked.__annotations__.keys()  # the neutral ones are inherited


@pytest.mark.parametrize("kind", [r"c(?:type)?def (?:struct|enum|union) (\w+)", r"cdef inline [^(\n]*?(\w+)\("])
def test_no_two_types_or_functions_share_a_name(kind):
    code = "".join(file.read_text() for file in KERNEL.rglob("*.p[xy][dx]"))
    names = Counter(re.findall(f"^ *{kind}", code, re.MULTILINE))
    names.update(re.findall(r"^class (\w+)", Path(structs.__file__).read_text(), re.MULTILINE))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1 and name != "supported"] == []


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_to_plant_still_has_its_place(name):
    file, faulty = planted(KERNEL, name)
    assert faulty != file.read_text()
