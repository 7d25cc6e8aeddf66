"""Results keep the input's types, and its values to the last digit."""

import polars as pl
import pytest

import restless_polars as rp
from sql.routes import IS_OLD, ROUTES, connect

UUIDS = [f"{digit * 8}-0000-4000-8000-00000000000a" for digit in "07f"]


def ends_of(bits, *, signed):
    least = -(2 ** (bits - 1)) if signed else 0
    return [least, 7, least + 2**bits - 1]


INTEGERS = {
    prefix + name: ends_of(bits, signed=not prefix)
    for name, bits in {"TINYINT": 8, "SMALLINT": 16, "INTEGER": 32, "BIGINT": 64, "HUGEINT": 128}.items()
    for prefix in ("", "U")
}
# Three ids, in ascending order.
IDS = INTEGERS | {
    "DECIMAL(20, 0)": [-5, 0, 10**19],
    "DOUBLE": [-0.1, 1 / 3, 9e15],
    "VARCHAR": [" a", "a name too long to be stored inline", "é"],
    "UUID": UUIDS,
    "ENUM('z', 'unused', 'm', 'a')": ["z", "m", "a"],
    "BLOB": ["", r"\x00a", r"\xFF\x5C"],
}
# Three times, of which the first two are just the wait apart.
TIMES = {
    "TINYINT": ([-128, 100, 127], "228"),
    "BIGINT": ([2**63 - 4, 2**63 - 2, 2**63 - 1], "2"),
    "UBIGINT": ([2**64 - 4, 2**64 - 2, 2**64 - 1], "2::UBIGINT"),
    "HUGEINT": ([10**30, 10**30 + 2, 10**30 + 3], "2::HUGEINT"),
    "FLOAT": ([0.1, 0.2, 0.3], "0.1::FLOAT"),
    "DOUBLE": ([1e-7, 2e-7, 1 / 3], "1e-7"),
    "DECIMAL(30, 12)": (["-0.000000000001", "0.000000000001", "0.000000000002"], "0.000000000002"),
    "DATE": (["0044-03-15", "0044-03-17", "12000-01-01"], "INTERVAL 2 DAY"),
    "TIME": (["00:00:00", "00:00:01.000001", "23:59:59.999999"], "INTERVAL 1000001 MICROSECOND"),
    "TIME_NS": (["00:00:00", "00:00:01.000000001", "00:00:01.000000002"], "'1s1ns'"),
    "INTERVAL": (["-01:00:00", "01:00:00", "50:00:00"], "INTERVAL 2 HOUR"),
    "TIMESTAMP_S": (["1969-12-31 23:59:59", "1970-01-01 00:00:01", "3000-01-01"], "INTERVAL 2 SECOND"),
    "TIMESTAMP_MS": (["1969-12-31 23:59:59.999", "1970-01-01 00:00:00.001", "3000-01-01"], "'2ms'"),
    "TIMESTAMP": (["1500-01-01", "1500-01-02 00:00:00.000001", "3000-01-01"], "INTERVAL '1 day 1 microsecond'"),
    "TIMESTAMP_NS": (["1969-12-31 23:59:59.999999999", "1970-01-01 00:00:00.000000001", "2200-01-01"], "'2ns'"),
    "TIMESTAMPTZ": (["1500-01-01 00:00:00+00", "1500-01-01 03:00:00+02", "3000-01-01 00:00:00+00"], "'1h'"),
    "TIMESTAMPTZ_NS": (
        ["2024-01-01 00:00:00+00", "2024-01-01 02:00:00.000000001+02", "2200-01-01 00:00:00+00"],
        "'1ns'",
    ),
}
NEEDS_NEW = pytest.mark.skipif(IS_OLD, reason="DuckDB 1.4 lacks the type, or cannot hand it to Python")


@pytest.fixture(scope="module", params=[*ROUTES, "other Arrow layouts"])
def con(request):
    if IS_OLD and request.param not in ROUTES:
        pytest.skip("DuckDB 1.4 writes a wrong Arrow array for an ENUM then")
    with connect(request.param) as connection:
        connection.execute("SET TimeZone = 'Asia/Kathmandu'")
        if request.param not in ROUTES:
            connection.execute(
                "SET arrow_lossless_conversion = true; SET arrow_large_buffer_size = true;"
                "SET arrow_output_version = '1.5'; SET produce_arrow_string_view = true"
            )
        yield connection


def assert_same(con, found, expected):
    found, expected = con.sql(found), con.sql(expected)
    assert found.types == expected.types
    assert found.project("COLUMNS(*)::VARCHAR").fetchall() == expected.project("COLUMNS(*)::VARCHAR").fetchall()


@pytest.mark.parametrize("sql_type", IDS)
def test_ids(con, sql_type):
    a, b, c = (f"'{value}'::{sql_type}" for value in IDS[sql_type])
    con.execute(f"CREATE OR REPLACE TABLE e AS FROM (VALUES ({c}, {b}, 1), ({b}, {a}, 2)) t(src, dst, time)")
    assert_same(
        con,
        f"SELECT source, vertex, path FROM restless.reach('e', [{c}], max_wait := 1, paths := true)",
        f"VALUES ({c}, {a}, [{c}, {b}, {a}]), ({c}, {b}, [{c}, {b}])",
    )


@pytest.mark.parametrize(
    ("src", "dst", "common"),
    [
        ("1::TINYINT", "300", "INTEGER"),
        ("18446744073709551615::UBIGINT", "-1", "HUGEINT"),
        ("'a'::ENUM('a', 'b')", "'b'::ENUM('b', 'a')", "VARCHAR"),
        ("'a'::ENUM('a')", "'new'", "VARCHAR"),
        (f"'{UUIDS[0]}'::UUID", f"'{UUIDS[1]}'", "UUID"),
    ],
)
def test_ends_of_different_types(con, src, dst, common):
    assert_same(
        con,
        f"WITH e AS (SELECT {src} AS src, {dst} AS dst) "
        """SELECT source, vertex FROM restless.reach('e', "time" := NULL)""",
        f"SELECT ({src})::{common}, ({dst})::{common}",
    )


def test_uuids_may_be_written_as_text_in_capitals(con):
    con.execute(
        "CREATE OR REPLACE TABLE e AS FROM (VALUES ($1::UUID, $2::UUID), ($1::UUID, $3::UUID)) t(src, dst)", UUIDS
    )
    query = "SELECT vertex::VARCHAR FROM restless.reach('e', ?, blocked := [?], \"time\" := NULL)"
    assert con.execute(query, [UUIDS[0].upper(), UUIDS[2].upper()]).fetchall() == [(UUIDS[1],)]


@pytest.mark.parametrize(
    "sql_type", [pytest.param(name, marks=[NEEDS_NEW] * (name in ("TIME_NS", "TIMESTAMPTZ_NS"))) for name in TIMES]
)
def test_times(con, sql_type):
    values, wait = TIMES[sql_type]
    a, b, c = (f"'{value}'::{sql_type}" for value in values)
    con.execute(f"CREATE OR REPLACE TABLE e AS FROM (VALUES (1, 2, {a}), (2, 3, {b}), (2, 4, {c})) t(src, dst, time)")
    options = f"max_wait := {wait}, since := {a}, undecided := 'keep'"
    assert_same(
        con,
        f"SELECT vertex, arrival, bound FROM restless.reach('e', 1, {options})",
        f"VALUES (2, {a}, {a}), (3, {b}, {b})",
    )


@pytest.mark.parametrize(
    ("sql_type", "cost"),
    [
        ("TINYINT", "228::BIGINT"),
        ("UBIGINT", "2::UBIGINT"),
        ("HUGEINT", "2::HUGEINT"),
        ("FLOAT", "0.1::DOUBLE"),
        ("DECIMAL(30, 12)", "0.000000000002::DECIMAL(38, 12)"),
        ("DATE", "INTERVAL 48 HOUR"),
        ("TIME", "INTERVAL 1000001 MICROSECOND"),
        ("TIMESTAMP_S", "INTERVAL 2 SECOND"),
        pytest.param("TIME_NS", "INTERVAL 1 SECOND", marks=NEEDS_NEW),  # an INTERVAL has no nanoseconds
    ],
)
def test_costs(con, sql_type, cost):
    a, b, _ = (f"'{value}'::{sql_type}" for value in TIMES[sql_type][0])
    con.execute(f"CREATE OR REPLACE TABLE e AS FROM (VALUES (1, 2, {a}), (2, 3, {b})) t(src, dst, time)")
    options = "1, targets := 3, max_wait := NULL, objective := 'fastest', undecided := 'keep'"
    assert_same(con, f"SELECT cost, bound FROM restless.reach('e', {options})", f"SELECT {cost}, {cost}")


@pytest.mark.parametrize(("kind", "largest"), [("HUGEINT", 2**127 - 1), ("UHUGEINT", 2**128 - 1)])
def test_a_relation_keeps_the_widest_ids(con, kind, largest):
    graph = rp.Graph(con.sql(f"SELECT '{largest}'::{kind} AS src, 1::{kind} AS dst, 5 AS time"))
    assert graph.reach(largest, max_wait=0).rows() == [(largest, 1, 5, 1)]


@pytest.mark.parametrize(
    ("value", "cause", "text"),
    [
        ("'infinity'::TIMESTAMP", "infinite", "infinity"),
        ("TIME '24:00'", "24:00:00", "24:00:00"),
        ("INTERVAL 1 MONTH", "months", "1 month"),
    ],
)
def test_a_relation_is_refused_only_for_a_column_in_use(con, value, cause, text):
    relation = con.sql(f"SELECT 1 AS src, 2 AS dst, 5 AS time, {value} AS other")
    assert rp.Graph(relation).paths(max_wait=0)["other"].to_list() == [text]
    with pytest.raises(rp.InputError, match=f"column 'other' of the edges .*{cause}"):
        rp.Graph(relation, time="other")


def test_an_empty_relation_keeps_its_types(con):
    relation = con.sql("SELECT 1::HUGEINT AS src, 2 AS dst, current_date AS time, 'a'::ENUM('a'), 'b' WHERE false")
    assert rp.Graph(relation).reach(max_wait=0).dtypes == [pl.Int128, pl.Int128, pl.Date, pl.UInt32]


@pytest.mark.parametrize(
    "key",
    [
        "7::TINYINT", "1::UHUGEINT << 127", "'x'", "'x'::ENUM('y', 'x')", "1.50", "0.1::DOUBLE", "true",
        "'\\xAA'::BLOB",
        "'00000000-0000-0000-0000-00000000000A'::UUID", "DATE '2025-01-01'", "TIME '09:00:00.5'", "INTERVAL 90 MINUTE",
        "TIMESTAMP '2025-01-01 09:00:00.000001'", "TIMESTAMP_NS '2025-01-01 09:00:00.000000001'",
        "TIMESTAMPTZ '2025-01-01 09:00:00+02'",
    ],
)  # fmt: skip
def test_the_key_of_a_start_comes_back_as_it_went_in(con, key):
    con.execute(f"CREATE OR REPLACE TABLE s AS SELECT {key} AS start, 1 AS source")
    con.execute("CREATE OR REPLACE TABLE e AS SELECT 1 AS src, 2 AS dst, 3 AS time")
    found = "restless.paths('e', starts := 's', max_wait := 1)"
    same = con.sql(f"SELECT r.start = s.start AND typeof(r.start) = typeof(s.start) FROM {found} AS r, s")
    assert same.fetchall() == [(True,)]
