"""Columns that look like options, and waits and times as people say them."""

from datetime import timedelta

import polars as pl
import pytest

import restless_polars as rp
from core.samples import CHAIN

pytestmark = pytest.mark.filterwarnings("error::restless_polars.RestlessWarning")


@pytest.mark.parametrize(
    ("option", "column", "advice"),
    [
        ("sources", "until", "the option `until` or as the column 'arrive_by' of `starts`"),
        ("sources", "wait", "the column 'max_wait' of `vertices` or as the option `max_wait`"),
        ("sources", "Max_Wait", "the column 'max_wait' of `vertices`"),
        ("sources", "target", "the column 'target' of `starts`"),
        ("targets", "max_hops", "the option `max_hops`"),
        ("vertices", "arrive_by", "the column 'arrive_by' of `windows`"),
        ("vertices", "wait", "rename it to 'max_wait'"),
        ("windows", "since", "the column 'since' of `sources`"),
        ("sources", "leave_since", "rename it to 'since'"),
        ("starts", "until", "rename it to 'arrive_by'"),
    ],
)
def test_a_column_without_effect_is_named_with_its_place(option, column, advice):
    table = pl.DataFrame({"source" if option == "starts" else "vertex": ["b"], column: [0], "age": [40]})
    with pytest.warns(rp.RestlessWarning, match=f"column '{column}' of `{option}` has no effect there; .*{advice}"):
        found = CHAIN.restless.reach(max_wait=2, **{option: table})
    assert found.equals(CHAIN.restless.reach(max_wait=2, **{option: table.drop(column)}))


def test_one_table_may_serve_several_options():
    cases = pl.DataFrame({"vertex": ["a"], "since": [0], "max_wait": [1], "arrive_by": [5]})
    assert CHAIN.restless.reach(cases, vertices=cases, windows=cases.lazy(), max_wait=2).height == 2


@pytest.mark.parametrize("ask", [pl.DataFrame.clone, pl.DataFrame.lazy, rp.Graph])
@pytest.mark.parametrize(("column", "option"), [("arrival", "arrival_time"), ("End_Time", "end_time")])
def test_a_second_time_that_no_option_names(ask, column, option):
    edges = CHAIN.with_columns(pl.col("time").alias(column))
    with pytest.warns(rp.RestlessWarning, match=f"pass {option}='{column}'"):  # noqa: PT031
        table = ask(edges)
        getattr(table, "restless", table).reach(max_wait=2)
    assert edges.restless.reach(max_wait=2, **{option: column}).height == 4


HOURS = CHAIN.with_columns(time=pl.duration(hours=pl.col("time") * 12))


@pytest.mark.parametrize(("wait", "n_reached"), [("3 days", 3), ("1 Day", 2), ("23 hours, 59 mins", 1), ("2d 24h", 3)])
def test_a_wait_in_words(wait, n_reached):
    assert HOURS.restless.reach("a", max_wait=wait).height == n_reached


def test_months_are_refused_in_words_too():
    with pytest.raises(rp.InputError, match="no fixed length"):
        HOURS.restless.reach(max_wait="2 months")


def test_a_time_past_midnight():
    reached = HOURS.restless.reach(max_wait="0s", since="24:12:00", until="36:00")
    assert reached.rows() == [("b", "c", timedelta(hours=36), 1)]
