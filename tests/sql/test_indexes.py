"""Named indexes answer as their tables did."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from restless_polars._sql import udfs
from sql.routes import CALLS, IS_OLD, connect

INDEX = "restless.index('kept')"
STAYS = """
CREATE TABLE stays AS SELECT
    'p' || hash(i, 1) % 12 AS "From", 'p' || hash(i + 99) % 12 AS "To", DATE '2025-01-01' + i::INT * 7 % 20 AS day,
    day + i::INT % 3 AS ends, i AS id, i % 5 * 1.5 AS paid, least(i % 20 % 7, 1) AS coin, i AS src
FROM range(90) t(i)
"""
ENDS = """src := 'from', dst := 'to', "time" := 'day'"""
LAYOUTS = [
    "", ", directed := false, arrival_time := 'ends'", ", end_time := 'ends'",
    ", amount := 'paid', same := 'coin', edge_id := 'id'",
]  # fmt: skip
QUESTIONS = {
    "reach": ", objective := 'fastest', paths := true", "arrivals": "", "paths": "", "chains": ", top := 2",
    "cycles": "", "between": ", targets := 'p3'", "origins": "", "spread": "", "sizes": "", "isolate": ", budget := 2",
}  # fmt: skip
TREES = {"tree": ", targets := ['p3', 'p4']", "simulate": ", probability := 'coin'"}
ODD_VALUES = r"""
    NULL::INTEGER; ''; 'NULL'; ' it''s \ "a", {b}: [c] '; '\x00''\xFF'::BLOB; 1 / 3; 0.1::FLOAT; '-inf'::DOUBLE; -1.050
    1::UHUGEINT << 127; true; 'b'::ENUM('a', 'b'); md5('a')::UUID; DATE '0044-03-15 (BC)'; DATE 'infinity'
    TIME '24:00:00'; TIMESTAMP_S '1969-12-31 23:59:59'; TIMESTAMP_NS '2025-01-01 00:00:00.000000001'
    TIMESTAMP '0044-03-15 (BC) 12:00:00'; TIMESTAMPTZ '2025-01-01 00:00:00+05:30'; MAP {'k=': 1}; [1, 2]::INTEGER[2]
    INTERVAL '-1 month 2 days -3 microseconds'; ['a]', NULL, '''\', '']; [[1], [], NULL]
    {'it''s': {'b': ['c,']}, 'd': NULL::DATE}; [-(1::HUGEINT << 126)]; ['{"a":[1,"]"]}'::JSON]; {'i': INTERVAL 9 HOUR}
"""


def rows(con, query):
    return con.execute(f"SELECT alias(COLUMNS(*)), typeof(COLUMNS(*)), COLUMNS(*)::VARCHAR FROM ({query})").fetchall()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_verb_answers_as_on_the_table(con, layout):
    con.execute(f"{STAYS}; CALL restless.create_index('stays', 'kept', {ENDS}{layout})")
    for verb, options in (QUESTIONS if "amount" in layout else QUESTIONS | TREES).items():
        question = f"['p1', 'p2', 'p5'], max_wait := '9d', max_hops := 4{options}"
        expected = rows(con, f"FROM restless.{verb}('stays', {question}, {ENDS}{layout})")
        assert expected
        assert rows(con, f"FROM restless.{verb}({INDEX}, {question})") == expected


@pytest.mark.parametrize("value", ODD_VALUES.strip().replace("\n    ", "; ").split("; "))
def test_an_edges_other_columns_come_back_exactly(con, value):
    con.execute("SET TimeZone = 'Asia/Kathmandu'")
    con.execute(f"""CREATE TABLE e AS SELECT *, {value} AS "it's: odd" FROM calls""")
    con.execute("CALL restless.create_index('e', 'kept')")
    for table in (INDEX, "'e'"):
        assert rows(con, f"FROM restless.between({table}, max_wait := 2)") == rows(con, "FROM e")


def test_it_is_a_snapshot_that_every_cursor_can_list_ask_and_drop(con, route):
    made = con.execute("CALL restless.create_index('calls')").fetchall()
    assert made[0][:3] == ("calls", 3, 4)
    con.execute("DROP TABLE calls")

    def ask(wait):
        with con.cursor() as cursor:
            query = "SELECT count(*) FROM restless.origins(restless.index(?), 'd', max_wait := ?)"
            return cursor.execute(query, ["Calls", wait]).fetchone()[0]

    assert con.cursor().execute("FROM restless.indexes()").fetchall() == made
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, [1, 6] * 8)) == [1, 3] * 8
    assert connect(route).execute("FROM restless.indexes()").fetchall() == []
    con.cursor().execute("CALL restless.drop_index('calls')")
    assert con.execute("FROM restless.indexes()").fetchall() == []


def test_an_index_of_no_rows(con):
    con.execute("WITH e AS (FROM calls LIMIT 0) FROM restless.create_index('e', 'kept')").fetchall()
    assert con.execute(f"FROM restless.paths({INDEX}, 'a', max_wait := 1)").fetchall() == []


def test_a_prepared_statement_never_asks_a_dropped_index(con):
    con.execute("CALL restless.create_index('calls', 'kept')")
    con.execute(f"PREPARE ask AS SELECT count(*) FROM restless.reach({INDEX}, 'a', max_wait := 6)")
    assert con.execute("EXECUTE ask").fetchall() == [(3,)]
    con.execute("CALL restless.drop_index('kept')")
    with pytest.raises(duckdb.Error, match="there is no index called 'kept'"):
        con.execute("EXECUTE ask").fetchall()
    con.execute("DELETE FROM calls WHERE time = 9; CALL restless.create_index('calls', 'kept')")
    assert con.execute("EXECUTE ask").fetchall() == [(2,)]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("FROM restless.reach(restless.index('kep'), max_wait := 1)", r"no index called 'kep' \(did you mean 'kept'"),
        ("CALL restless.drop_index('other')", "no index called 'other'"),
        ("CALL restless.drop_index(NULL)", "name is NULL"),
        ("CALL restless.create_index('calls', 'Kept')", "already an index called 'Kept'"),
        ("CALL restless.create_index('calls', 5)", "`name` must be text, not 5"),
        ("CALL restless.create_index('calls', max_wait := 1)", "`create_index` takes no `max_wait`"),
        ("CALL restless.create_index('calls', src := 'who')", "has no column 'who'"),
        (f"CALL restless.create_index({INDEX}, 'again')", "takes a table, not an index"),
        ("WITH e AS (SELECT *, '1'::BIT AS b FROM calls) FROM restless.create_index('e')", "an index cannot keep"),
        ("WITH e AS (SELECT *, [to_hours(9_999_999)] FROM calls) FROM restless.create_index('e')", "over 292 years"),
        (f"FROM restless.reach({INDEX}, max_wait := 1, directed := true)", "`directed` describes the table"),
        (f"FROM restless.reach({INDEX}, max_wait := 1, src := 'dst')", "`src` describes the table"),
        (f"FROM restless.simulate({INDEX}, max_wait := 1)", "takes no `amount`, which the index 'kept' has"),
    ],
)
def test_mistakes(con, statement, message):
    con.execute("CALL restless.create_index('calls', 'kept', directed := false, amount := 'time')")
    with pytest.raises(duckdb.Error, match=message):
        con.execute(statement).fetchall()
    assert con.execute("SELECT name FROM restless.indexes()").fetchall() == [("kept",)]


def test_the_temporary_macros_share_the_catalogs_indexes(python):
    python.execute("CALL restless_create_index('calls', 'kept')")
    assert python.cursor().execute(f"SELECT count(*) FROM restless.reach({INDEX}, max_wait := 2)").fetchall() == [(4,)]


def test_neither_preparing_nor_explaining_drops_an_index(con):
    con.execute("CALL restless.create_index('calls', 'kept')")
    con.execute("PREPARE forget AS FROM restless.drop_index('kept'); EXPLAIN FROM restless.drop_index('kept')")
    assert con.execute("SELECT name FROM restless.indexes()").fetchall() == [("kept",)]


def test_names_stay_text_in_the_query_that_stands_in(con):
    column, name = """a" INT) AS x, error('theirs') --""", "'); SELECT error('theirs'); --"
    quoted = column.replace('"', '""')
    con.execute(f"""CREATE TABLE e AS SELECT src AS "{quoted}", dst, time, 'it''s'::ENUM('it''s') AS k FROM calls""")
    con.execute("CALL restless.create_index('e', ?, src := ?)", [name, column])
    assert con.execute("FROM restless.between(restless.index(?), max_wait := 2)", [name]).fetchall() == (
        con.execute("FROM e").fetchall()
    )


def test_closing_the_database_frees_its_indexes():
    con = connect("python").execute(f"{CALLS}; CALL restless.create_index('calls')")
    (index,) = map(weakref.ref, udfs._indexes[con.execute("SELECT restless._database()").fetchall()[0][0]].all())
    cursor = con.cursor()
    del con
    gc.collect()
    assert cursor.execute("SELECT count(*) FROM restless.indexes()").fetchall() == [(1,)]
    cursor.close()
    gc.collect()
    assert index() is None


def test_local_times_are_read_in_the_zone_of_the_session_that_asks(con):
    con.execute("CREATE TABLE e AS SELECT 'a' AS src, 'b' AS dst, TIMESTAMPTZ '2020-01-01 03:00:00+00' AS time")
    con.execute("CALL restless.create_index('e', 'kept')")
    query = f"SELECT count(*) FROM restless.reach({INDEX}, max_wait := '1h', since := '2020-01-01')"
    for zone, count in (("America/Denver", 0), ("UTC", 1)):
        assert con.execute(f"SET TimeZone = '{zone}'; {query}").fetchall() == [(count,)]


def test_all_indexes_can_be_dropped_in_one_query(con):
    con.execute("CALL restless.create_index('calls', 'u'); CALL restless.create_index('calls', 'v')")
    dropped = con.execute("SELECT i.name, d.name FROM restless.indexes() AS i, restless.drop_index(i.name) AS d")
    assert sorted(dropped.fetchall()) == [("u", "u"), ("v", "v")]
    assert con.execute("FROM restless.indexes()").fetchall() == []


@pytest.mark.skipif(IS_OLD, reason="DuckDB 1.4 cannot name the type")
def test_a_struct_without_names_comes_back(con):
    con.execute("CREATE VIEW e AS SELECT *, (time, src) AS r FROM calls; CALL restless.create_index('e', 'kept')")
    assert rows(con, f"FROM restless.between({INDEX}, max_wait := 2)") == rows(con, "FROM e")
