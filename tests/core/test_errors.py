import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest

import restless_polars as rp
from core.samples import CHAIN, table
from restless_polars._kernel.binding import MAX_SIEVE_HOPS

DATED = CHAIN.cast({"time": pl.Datetime("ms")})
COLORS = pl.DataFrame({"vertex": ["a", "b"], "color": ["red", "blue"]})


def vertices(**columns):
    return pl.DataFrame({"vertex": ["a", "b"], **columns})


def with_column(name, values, dtype=None):
    return CHAIN.with_columns(pl.Series(name, values, dtype))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_hop": 3}, "no option `max_hop`.*did you mean 'max_hops'"),
        ({"first": True}, "takes no `first`"),
        ({"src": "from"}, "no column 'from'.*`src=`"),
        ({"src": "dst"}, "both name 'dst'"),
        ({"src": None}, "`src` must be the name of a column"),
        ({"directed": "no"}, "True or False"),
        ({"strict": 1}, "True or False"),
        ({"max_wait": -1}, "cannot be negative"),
        ({"max_wait": True}, "`max_wait` must be a number"),
        ({"max_wait": float("nan")}, "`max_wait` is nan"),
        ({"max_wait": "5m"}, "does not suit times of type Int64; give a number"),
        ({"max_wait": "five"}, "such as '5m'"),
        ({"min_wait": None}, "`min_wait` must be"),
        ({"min_wait": 3}, r"`min_wait` \(3\) is past `max_wait` \(2\)"),
        ({"since": 5, "until": 4}, r"`since` \(5\) is past `until`"),
        ({"since": dt.date(2024, 1, 1)}, "`since`.*give a number"),
        ({"until": [1]}, "`until` must be a time"),
        ({"max_hops": 0}, "`max_hops` must be an integer from 1"),
        ({"max_hops": 2.5}, "`max_hops` must be an integer"),
        ({"max_hops": True}, "`max_hops` must be an integer"),
        ({"min_hops": 3, "max_hops": 2}, "above `max_hops`"),
        ({"min_hops": 2**40}, "past the limit"),
        ({"sources": 1}, "`sources` has 1 of type Int64.*give strings"),
        ({"sources": ["a", 1]}, "mixes int and str"),
        ({"sources": ["a", None]}, "null.*row 1"),
        ({"sources": [True]}, "of type bool"),
        ({"sources": [["a"]]}, "of type list"),
        ({"sources": {"vertex": ["a"]}}, "an id, a list of ids or a table"),
        ({"sources": pl.col("src")}, "not an expression"),
        ({"sources": pl.DataFrame({"id": ["a"]})}, "no column 'vertex'"),
        ({"sources": pl.DataFrame({"vertex": ["a", "a"], "since": [1, 2]})}, "more than one window"),
        ({"sources": vertices(since=[None, "noon"])}, "column 'since' of `sources`, in row 1"),
        ({"targets": vertices(since=[1, 2])}, "only `sources` have windows"),
        ({"blocked": [1]}, "`blocked` has 1"),
        ({"vertices": {"a": 1}}, "`vertices` must be a table"),
        ({"vertices": pl.DataFrame({"vertex": ["?", "?"]})}, "a second time in row 1"),
        ({"vertices": pl.DataFrame({"vertex": ["a", None]})}, "null.*row 1"),
        ({"vertices": vertices(max_wait=[None, -1])}, "'max_wait' of `vertices`, in row 1, is -1"),
        ({"vertices": vertices(max_wait=[1.0, np.nan])}, "in row 1, is nan"),
        ({"vertices": vertices(min_wait=[[1], [2]])}, "each entry must be a number"),
        ({"vertices": vertices(colour=["red", "blue"])}, "rename it to 'color'"),
        ({"motif": ["red", "blue"]}, "needs the vertices' colours"),
        ({"motif": "red", "vertices": COLORS}, "2 to 64 colours"),
        ({"motif": [1, 2], "vertices": COLORS}, "use strings for both"),
        ({"motif": ["red", "blue"], "vertices": COLORS, "min_hops": 2}, "fixes the hops at 1"),
        ({"motif": ["red"] * 3, "vertices": COLORS, "max_hops": 1}, "fixes the hops at 2"),
        ({"motif": ["red", "blue"], "vertices": COLORS, "mode": "walk"}, "walks take none"),
        ({"objective": "fewest"}, "did you mean 'fewest_hops'"),
        ({"merge_sources": True}, "needs `sources`"),
        ({"method": "sieve"}, "needs `max_hops`"),
        ({"method": "sieve", "max_hops": MAX_SIEVE_HOPS + 1}, f"limit of {MAX_SIEVE_HOPS} hops"),
        ({"method": "sieve", "max_hops": 3, "objective": "fastest"}, "carries no cost"),
        ({"time_limit": -1}, "number of seconds"),
        ({"time_limit": float("nan")}, "number of seconds"),
        ({"threads": 0}, "`threads` must be an integer from 1"),
        ({"seed": -1}, "`seed` must be an integer from 0"),
        ({"memory_limit": "1GB"}, "number of bytes"),
        ({"executor": 4}, "Dask client"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(rp.InputError, match=message):
        CHAIN.restless.reach(**{"max_wait": 2, **options})


@pytest.mark.parametrize(
    ("verb", "options", "message"),
    [
        ("reach", {}, "needs `max_wait`"),
        ("arrivals", {"max_wait": 2}, "needs `max_hops`"),
        ("arrivals", {"max_wait": 2, "max_hops": 2, "objective": "fastest"}, "takes no `objective`"),
        ("spread", {"max_wait": 2, "paths": True}, "takes no `paths`"),
        ("origins", {"max_wait": 2, "merge_sources": True}, "takes no `merge_sources`"),
        ("isolate", {"max_wait": 2}, "needs `budget`"),
    ],
)
def test_each_verb_has_its_own_options(verb, options, message):
    with pytest.raises(rp.InputError, match=message):
        getattr(CHAIN.restless, verb)("a", **options)


@pytest.mark.parametrize(
    "options",
    [
        {"max_wait": 2},
        {"min_wait": 1},
        {"strict": True},
        {"since": 0},
        {"until": 0},
        {"arrival_time": "time"},
        {"objective": "fastest"},
        {"sources": vertices(leave_by=[1, 2])},
        {"vertices": vertices(max_wait=[1, 2])},
    ],
)
def test_a_static_graph_takes_no_option_about_time(options):
    with pytest.raises(rp.InputError, match="static"):
        CHAIN.restless.reach(time=None, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_wait": 5}, "such as '5m'"),
        ({"max_wait": "1mo"}, "no fixed length"),
        ({"max_wait": "1y2d"}, "no fixed length"),
        ({"max_wait": np.timedelta64(1, "M")}, "no fixed length"),
        ({"max_wait": "-5m"}, "negative"),
        ({"max_wait": pd.NaT}, "NaT"),
        ({"max_wait": 0, "vertices": vertices(max_wait=[0, 5])}, "in row 1, is 5"),
        ({"max_wait": 0, "since": 0}, "give a datetime"),
        ({"max_wait": 0, "since": dt.datetime(2024, 1, 1, tzinfo=dt.UTC)}, "without a time zone"),
    ],
)
def test_temporal_columns_need_temporal_options(options, message):
    with pytest.raises(rp.InputError, match=message):
        DATED.restless.reach(**options)


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        (with_column("dst", ["b", None, None]), {}, "'dst' is null in 2 of 3 rows, first in row 1"),
        (with_column("time", [1, 2, None]), {}, "'time' is null.*row 2"),
        (with_column("time", [1.0, np.nan, 2.0]), {}, "'time' is NaN.*row 1"),
        (with_column("time", [1.0, 2.0, np.inf]), {}, "infinite.*row 2"),
        (with_column("time", ["1", "2", "3"]), {}, "cannot hold times"),
        (with_column("src", [1, 2, 3]), {}, "cannot be matched"),
        (with_column("src", [True] * 3), {}, "cannot hold ids"),
        (pl.DataFrame({"src": [object()], "dst": [object()], "time": [1]}), {}, "not UUIDs"),
        (table((1.0, np.nan, 1)), {}, "'dst' is NaN"),
        (with_column("end", [1, 2, 9]), {"arrival_time": "end"}, r"first in row 1 \(2 < 3\)"),
        (with_column("end", [1, 3, 9], pl.Date), {"arrival_time": "end"}, "cannot be compared"),
        (pd.DataFrame({"src": [1, "a"], "dst": [1, 2], "time": [1, 2]}), {}, "cannot be matched"),
        ("edges.csv", {}, "read_edges"),
        (CHAIN, {"max_wait": 2}, "pass it to a verb"),
        (CHAIN, {"directd": False}, "did you mean 'directed'"),
    ],
)
def test_a_bad_table_is_named(edges, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.Graph(edges, **options)


def test_a_graph_has_read_its_table_already():
    with pytest.raises(rp.InputError, match=r"pass it to `rp\.Graph`"):
        rp.Graph(CHAIN).reach(max_wait=2, directed=False)


def test_errors_share_a_base():
    assert issubclass(rp.InputError, ValueError)
    assert all(issubclass(error, rp.RestlessError) for error in (rp.InputError, rp.LimitError, rp.UndecidedError))
