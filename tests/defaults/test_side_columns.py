"""Columns of side tables that look like options."""

import polars as pl
import pytest
from core.samples import CHAIN

import restless_polars as rp


@pytest.mark.parametrize(
    ("option", "column", "advice"),
    [
        ("sources", "until", "the option `until` or as the column 'arrive_by' of `starts`"),
        ("sources", "wait", "the column 'max_wait' of `vertices` or as the option `max_wait`"),
        ("sources", "Max_Wait", "the column 'max_wait' of `vertices`"),
        ("sources", "target", "the column 'target' of `starts`"),
        ("targets", "max_hops", "the option `max_hops`"),
        ("vertices", "arrive_by", "the column 'arrive_by' of `windows`"),
        ("vertices", "leave_by", "the column 'leave_by' of `windows`"),
        ("vertices", "wait", "rename it to 'max_wait'"),
        ("windows", "since", "the column 'since' of `sources`"),
        ("sources", "leave_since", "rename it to 'since'"),
        ("starts", "until", "rename it to 'arrive_by'"),
    ],
)
def test_a_column_without_effect_is_refused_with_its_place(option, column, advice):
    table = pl.DataFrame({"source" if option == "starts" else "vertex": ["b"], column: [0], "age": [40]})
    with pytest.raises(rp.InputError, match=f"column '{column}' of `{option}` would have no effect there; .*{advice}"):
        CHAIN.restless.reach(max_wait=2, **{option: table})
    assert CHAIN.restless.reach(max_wait=2, **{option: table.drop(column)}).height


def test_one_table_may_serve_several_options():
    cases = pl.DataFrame({"vertex": ["a"], "since": [0], "max_wait": [1], "arrive_by": [5]})
    assert CHAIN.restless.reach(cases, vertices=cases, windows=cases.lazy(), max_wait=2).height == 2


def test_metadata_and_our_own_results_are_welcome():
    people = pl.DataFrame({"vertex": ["a"], "source": "census", "target": 1, "threads": 7, "mode": "bus", "age": 40})
    everyone = CHAIN.restless.reach(max_wait=2)
    assert CHAIN.restless.reach(max_wait=2, vertices=people).equals(everyone)
    assert CHAIN.restless.reach(targets=everyone, max_wait=2).equals(everyone)
    assert CHAIN.restless.reach(CHAIN.restless.origins(max_wait=2), max_wait=2).equals(everyone)
