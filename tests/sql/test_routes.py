"""The two routes carry values in their own ways. For any input, good or bad, they must say the same."""

import re

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

import restless_polars as rp
from restless_polars._sql.parameters import COLUMN_OPTIONS, NAMES, TABLE_PARAMETERS
from restless_polars._verbs.catalog import VERBS
from sql.routes import HARD, ROUTES, connect

STAMP = "TIMESTAMP '2023-10-29 00:00:00' + to_hours(t)"
TIMES = [
    "t", "t::UBIGINT + 18446744073709551000", "t::HUGEINT * 10000000000000000000000", "t / 10", "t::FLOAT / 4",
    "t * 0.1", "DATE '2023-10-27' + t", STAMP, f"({STAMP})::TIMESTAMP_S", f"({STAMP})::TIMESTAMP_NS",
    f"({STAMP})::TIMESTAMPTZ", "TIME '01:00:00' + to_minutes(t)", "to_minutes(t)",
]  # fmt: skip
VALUES = """
    NULL; true; false; 0; 1; 2; 3; -1; 2.5; 0.3; 0.30; 1e-7; 1e22; 0.9::FLOAT; 'nan'::DOUBLE; 'inf'::DOUBLE
    '-inf'::DOUBLE; 'any'; '0s'; '1500µs'; '3 days'; '1 Hour, 30 mins'; '2 months'; '2M'; '24:12:00'; '1:02'
    18446744073709551002; 18446744073709551616; 20000000000000000000000; 0.5::DOUBLE; NULL::INTEGER; ''; 'b'; 'it''s'
    'fastes'; 'fastest'; 'keep'; 'walk'; 'ignore'; '2m'; '1h30m'; '1.5h'; '2d'; '-1h'; '3mo'; '5x'; '1.h'
    '2023-10-29'; '20231029T01'; '2023-W43-7'; '2023-10-29 02:00'; '2023-10-29 03:30'; '2023-10-29T02:00:00.000000001'
    '2023-10-29T01:00Z'; '2023-10-29 03:00+01:00'; '2023-02-29'; '2023-10-29 25:00'; '01:02'; '01:02:00.5'; '01:02+01'
    INTERVAL 2 HOUR; INTERVAL 2 MINUTE; INTERVAL '-1 day 3 microseconds'; INTERVAL 1 MONTH; DATE '2023-10-29'
    DATE 'infinity'; TIMESTAMP '2023-10-29 02:00:00'; TIMESTAMPTZ '2023-10-29 00:00:01+00'; TIME '01:02:03'
    [1]; [1, 2]; [1, NULL]; ['b']; []; [2.0::DOUBLE]; {'a': 1}; '\\xAA'::BLOB; '1'::BIT
"""
VALUES = re.split(r"; |\n +", VALUES.strip())
VALUE_OPTIONS = [name for name in NAMES if name not in (*COLUMN_OPTIONS, *TABLE_PARAMETERS, "memory_limit")]
VALUE_OPTIONS = [name for name in VALUE_OPTIONS if not name.endswith("time_limit") and name != "runs"]
IDS = [
    "v", "v::UBIGINT + 18446744073709551000", "v::UHUGEINT << 125", "-(v::HUGEINT << 100)", "v * 1000003", "v / 3",
    "v::DECIMAL(20, 0)", "v * 0.5", "'a long shared start ' || v", "v::VARCHAR::ENUM('4', '3', '2', '1', '0')",
    "v::VARCHAR::BLOB", "md5(v::VARCHAR)::UUID", "upper(md5(v::VARCHAR)::UUID::VARCHAR)", "nullif(v, 3)", "[v]",
    "v > 1",
]  # fmt: skip
ROWS = "(VALUES (1, 2, 1, 0), (2, 3, 3, 1), (3, 4, 4, 2), (2, 4, 9, 3), (4, 1, 6, 4)) AS rows(a, b, t, k)"
PYTHON_ALONE = r" \((it is also|the finished ones are) in this error's `partial`\)"


@pytest.fixture(scope="module")
def both():
    connections = [connect(route).execute(f"SET TimeZone = 'Europe/Helsinki'; {HARD}") for route in ROUTES]
    yield connections
    for con in connections:
        con.close()


def outcome(con, query):
    try:
        return con.execute(f"SELECT typeof(COLUMNS(*)), COLUMNS(*)::VARCHAR FROM ({query})").fetchall()
    except rp.RestlessError as error:
        return type(error).__name__, re.sub(PYTHON_ALONE, "", str(error))
    except duckdb.BinderException:
        return "refused by the binder"


def assert_alike(both, query):
    by_python, by_extension = (outcome(con, query) for con in both)
    assert by_extension == by_python, query
    return by_python


def edges(time="t", src="v", dst="v", extra="k"):
    src, dst = re.sub(r"\bv\b", "a", src), re.sub(r"\bv\b", "b", dst)
    return f"WITH e AS (SELECT {src} AS src, {dst} AS dst, {time} AS time, {extra} AS extra FROM {ROWS})"


def of(values):
    return st.sampled_from(list(values))


pytestmark = pytest.mark.filterwarnings("ignore::restless_polars.RestlessWarning")


@given(of(VERBS), of(VALUE_OPTIONS), of(VALUES))
def test_any_value_for_any_option(both, verb, option, value):
    options = {"max_wait": 2, "max_hops": 3} | {"tree": {"targets": 4}, "isolate": {"budget": 1}}.get(verb, {})
    options[option] = value
    arguments = ", ".join(f'"{name}" := {text}' for name, text in options.items())
    amount = ", amount := 'extra'" * (verb not in ("tree", "simulate"))
    assert_alike(both, f"{edges()} FROM restless.{verb}('e', {arguments}{amount})")


@given(of(TIMES), of(["max_wait", "min_wait", "max_duration", "since", "until", "every"]), of(VALUES))
def test_any_bound_on_any_times(both, time, option, value):
    options = {"max_wait": "NULL", "objective": "'fastest'", option: value}
    options |= {"end_time": "'extra'"} if option == "every" else {}
    arguments = ", ".join(f"{name} := {text}" for name, text in options.items())
    assert_alike(both, f"{edges(time, extra=time)} FROM restless.reach('e', {arguments})")


@given(of(TIMES), of(TIMES), of(["arrival_time := 'extra'", "end_time := 'extra'"]))
def test_any_two_times(both, time, second, option):
    assert_alike(
        both,
        f"{edges(time, extra=second)} FROM restless.reach('e', {option}, max_wait := NULL, objective := 'fastest')",
    )


@given(of(IDS), st.none() | of(IDS), st.none() | of(IDS))
def test_any_ids(both, src, dst, source):
    sources = f"(SELECT list({source or src}) FROM (VALUES (1), (2)) AS t(v))"
    assert_alike(
        both, f"{edges(src=src, dst=dst or src)} FROM restless.reach('e', {sources}, max_wait := 2, paths := true)"
    )


@given(of(["amount", "same", "trip", "edge_id"]), of([*IDS, *TIMES, "{'x': v % 2, 'y': 'z'}", "-v", "NULL"]))
def test_any_detail(both, option, column):
    extra = re.sub(r"\bv\b", "a", column)
    ratio = ", max_ratio := 1.5" * (option == "amount")
    query = f"SELECT * EXCLUDE (extra) FROM restless.chains('e', {option} := 'extra', max_wait := 0 {ratio})"
    assert_alike(both, f"{edges(extra=extra)} {query}")


SIDE_COLUMNS = {
    "vertices": ["max_wait", "min_wait", "maxwait"],
    "source_table": ["since", "leave_by"],
    "windows": ["arrive_since", "leave_by"],
    "starts": ["start", "target", "edge", "arrive_by"],
}


@given(
    of(TIMES),
    of((table, name) for table, names in SIDE_COLUMNS.items() for name in names),
    of(VALUES),
    of([2, 7]),
    of([2, 3]),
)
def test_any_entry_in_a_side_table(both, time, place, value, first, second):
    table, column = place
    key = "source" if table == "starts" else "vertex"
    side = f"side AS (SELECT unnest([{first}, {second}]) AS {key}, {value} AS {column})"
    assert_alike(
        both, f"{edges(time)}, {side} FROM restless.reach('e', {table} := 'side', edge_id := 'extra', max_wait := NULL)"
    )


@pytest.mark.parametrize("undecided", ["raise", "keep"])
@pytest.mark.parametrize(
    "call",
    [
        "reach(0, targets := 13", "reach([0, 1], merge_sources := true", "paths(0, objective := 'fastest'",
        "origins(13", "cycles(1",
        "arrivals(0, targets := 13, max_hops := 13", "spread(0", "spread([0, 1], merge_sources := true", "sizes(0",
        "sizes([0, 1], merge_sources := true", "between(0, targets := 13", "tree(0, targets := 13", "chains(0",
    ],
)  # fmt: skip
def test_running_out_of_time(both, call, undecided):
    query = "FROM restless." + call.replace("(", "('hard', ", 1)
    found = assert_alike(both, f"{query}, max_wait := 1, time_limit := 0, threads := 1, undecided := '{undecided}')")
    assert undecided == "keep" or found[0] == "UndecidedError"


@pytest.mark.parametrize("times", ["hash(i, 3) % 500", "hash(i, 3) % 500 / 7"])
@pytest.mark.parametrize("more", ["", ", directed := false, blocked := [70, 3], terminal := 80, max_hops := 6"])
def test_many_merged_sources(both, times, more):
    table = (
        f"WITH e AS (SELECT hash(i, 1) % 200 AS src, hash(i, 2) % 200 AS dst, {times} AS time FROM range(6000) t(i))"
    )
    call = f"restless.reach('e', range(60), merge_sources := true, max_wait := 25{more})"
    assert len(assert_alike(both, f"{table} SELECT source, vertex, arrival FROM {call}")) > 100


def test_colours_match_by_value(both):
    side = "v AS (FROM (VALUES (1, 1.50), (2, 2.50)) t(vertex, color))"
    query = f"{edges()}, {side} FROM restless.reach('e', max_wait := 2, vertices := 'v', motif := [1.5, 2.5])"
    assert len(assert_alike(both, query)) == 1
