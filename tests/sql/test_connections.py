"""Connections, cursors, prepared statements and the tables that DuckDB finds in Python."""

import gc
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import polars as pl
import pytest

import restless_polars as rp
from restless_polars._sql import questions, udfs
from restless_polars._verbs.catalog import OPTIONS, VERBS
from sql.routes import CALLS, IS_OLD, connect, load

QUERY = "SELECT vertex, arrival FROM restless_reach('calls', 'a', max_wait := 2)"
SHARED_QUERY = QUERY.replace("restless_", "restless.")
REACHED = [("b", 1), ("c", 3)]


def test_registering_again_is_harmless_even_in_a_transaction(python):
    con = python
    con.begin()
    con.execute("INSERT INTO calls VALUES ('x', 'y', 0)")
    rp.register(con)
    con.commit()
    assert con.sql(QUERY).fetchall() == REACHED
    assert con.execute("SELECT count(*) FROM calls").fetchone() == (4,)


def test_registering_works_again_after_a_rollback_undid_it():
    con = duckdb.connect().execute(CALLS)
    con.begin()
    rp.register(con)
    assert con.sql(QUERY).fetchall() == REACHED
    con.rollback()
    rp.register(con)
    assert con.sql(QUERY).fetchall() == REACHED


@pytest.mark.parametrize("read_only", [False, True])
def test_the_database_file_is_left_as_it_was(tmp_path, route, read_only):
    file = tmp_path / "ward.duckdb"
    duckdb.connect(file).execute(CALLS).close()
    before = file.read_bytes()
    with connect(route, file, read_only=read_only) as con:
        assert con.sql(SHARED_QUERY).fetchall() == REACHED
        assert route == "native" or con.sql(QUERY).fetchall() == REACHED
    assert (file.read_bytes(), list(tmp_path.iterdir())) == (before, [file])


def test_every_cursor_has_the_verbs_on_any_thread(con):
    def ask(wait):
        with con.cursor() as cursor:
            query = "SELECT count(*) FROM restless.reach('calls', 'a', max_wait := ?)"
            return {cursor.execute(query, [wait]).fetchone()[0] for _ in range(5)}

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(ask, [1, 2, 6] * 4)) == [{1}, {2}, {3}] * 4


@pytest.mark.parametrize("add", [rp.register, load])
def test_a_transaction_keeps_its_writes(add):
    con = duckdb.connect(config={"allow_unsigned_extensions": True}).execute(CALLS)
    con.begin()
    con.execute("INSERT INTO calls VALUES ('b', 'x', 2)")
    add(con)
    con.commit()
    assert con.cursor().sql(SHARED_QUERY).fetchall() == [*REACHED, ("x", 2)]


@pytest.mark.parametrize("taking", ["CREATE SCHEMA Restless", "ATTACH ':memory:' AS restless"])
def test_the_name_may_be_taken(taking):
    con = duckdb.connect(config={"allow_unsigned_extensions": True}).execute(f"{CALLS}; {taking}")
    con.execute("CREATE TABLE restless.own AS SELECT 1")
    with pytest.raises(duckdb.Error, match="already called restless; rename it"):
        load(con)
    with pytest.warns(rp.RestlessWarning, match="already called restless; .* use `restless_<verb>`"):
        rp.register(con)
    assert con.sql(QUERY).fetchall() == REACHED
    assert con.sql("FROM restless.own").fetchall() == [(1,)]


@pytest.mark.parametrize("steps", [(rp.register, load), (load, rp.register)])
def test_with_both_routes_the_extension_answers(steps, monkeypatch):
    con = duckdb.connect(config={"allow_unsigned_extensions": True}).execute(CALLS)
    for step in (*steps, *steps):
        step(con)
    assert con.sql(QUERY).fetchall() == REACHED
    monkeypatch.setattr(udfs, "Job", None)
    assert con.sql(SHARED_QUERY).fetchall() == REACHED
    con.execute("CALL restless.create_index('calls')")
    assert con.sql(SHARED_QUERY.replace("'calls'", "restless.index('calls')")).fetchall() == REACHED


WARNS = "from restless_polars import _errors, _verbs; _verbs.reach.Reach.check = lambda _: _errors.warn('mind this')"


def test_a_warning_comes_once_by_either_route(route, tmp_path):
    """Both the host and the worker are given a verb that warns."""
    (python := tmp_path / "python").write_text(
        f"#!{sys.executable}\nimport sys; {WARNS}\nfrom restless_polars.__main__ import main; del sys.argv[1:4]; main()"
    )
    python.chmod(0o755)
    query = "FROM range(3) t(wait), restless.reach('calls', 'a', max_wait := wait)"
    script = f"{WARNS}; from routes import *; connect({route!r}).execute(CALLS).execute({query!r}).fetchall()"
    environment = os.environ | {"RESTLESS_POLARS_PYTHON": str(python)}
    host = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(__file__).parent, env=environment, capture_output=True, text=True
    )
    assert (host.returncode, host.stdout, host.stderr.count("mind this")) == (0, "", 1), host.stderr


def test_a_table_whose_name_varies_by_row_is_refused(con):
    con.execute("CREATE TABLE waits AS SELECT 'b' AS vertex, 0 AS max_wait")
    with pytest.raises(duckdb.BinderException):
        con.execute("FROM (VALUES ('waits')) t(name), restless.reach('calls', max_wait := 2, vertices := name)")


@pytest.mark.parametrize("option", ["starts", "vertices", "windows", "source_table"])
def test_a_side_table_that_does_not_exist_is_never_passed_over(con, option):
    for query in ("FROM restless.reach('calls', {})", "SELECT restless.reach_list(src, dst, time, {}) FROM calls"):
        with pytest.raises(duckdb.CatalogException, match="nowhere"):
            con.execute(query.format(f"max_wait := 2, {option} := 'nowhere'"))


def test_closing_the_cursor_that_registered_first_leaves_the_others_working():
    con = duckdb.connect().execute(CALLS)
    first, second = con.cursor(), con.cursor()
    rp.register(first)
    rp.register(second)
    first.close()
    del first
    gc.collect()
    assert second.sql(QUERY).fetchall() == REACHED


def test_many_cursors_register_and_ask_at_once():
    con = duckdb.connect()
    con.execute("CREATE TABLE chain AS SELECT i AS src, i + 1 AS dst, i AS time FROM range(8) t(i)")

    def ask(source):
        with con.cursor() as cursor:
            rp.register(cursor)
            query = "SELECT count(*) FROM restless_reach('chain', ?, max_wait := 1)"
            with pytest.raises(rp.InputError, match=str(source + 1000)):
                cursor.execute(query, [source + 1000])
            return [cursor.execute(query, [source]).fetchone()[0] for _ in range(2)]

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(ask, range(6))) == [[8 - source] * 2 for source in range(6)]


def test_only_a_connection_can_be_registered():
    with pytest.raises(rp.InputError, match="takes a DuckDB connection, not str"):
        rp.register("ward.duckdb")


@pytest.mark.parametrize(
    "convert",
    [pl.DataFrame.clone, pl.DataFrame.lazy, pl.DataFrame.to_pandas, lambda frame: frame.to_arrow().to_reader()],
    ids=["polars", "lazy", "pandas", "a stream that can be read once"],
)
@pytest.mark.parametrize("verb", ["reach", "paths"])
def test_python_frames_are_found_by_name(con, convert, verb):
    if IS_OLD and convert is pl.DataFrame.to_pandas:
        pytest.skip("DuckDB 1.4 cannot read the strings of pandas 3")
    frame = convert(con.sql("FROM calls").pl())  # noqa: F841
    query = f"SELECT DISTINCT vertex FROM restless.{verb}('frame', 'a', max_wait := 2) ORDER BY ALL"
    assert con.sql(query).fetchall() == [("b",), ("c",)]


def test_every_argument_may_be_a_parameter(con):
    query = "FROM restless.reach($edges, sources := $who, src := $src, dst := $dst, max_wait := $wait, paths := $paths)"
    arguments = {"edges": "calls", "who": ["b"], "src": "dst", "dst": "src", "wait": None, "paths": True}
    assert con.execute(query, arguments).fetchall() == [("b", "a", 1, 1, ["b", "a"])]


def test_a_prepared_statement_sees_new_values_and_rows(con):
    con.execute("PREPARE ask AS SELECT count(*) FROM restless.reach('calls', [$1], max_wait := $2)")
    assert con.execute("EXECUTE ask('a', 1)").fetchone() == (1,)
    assert con.execute("EXECUTE ask('a', 6)").fetchone() == (3,)
    con.execute("INSERT INTO calls VALUES ('d', 'e', 9)")
    assert con.execute("EXECUTE ask('a', 6)").fetchone() == (4,)


def test_a_lateral_call_hands_over_and_indexes_the_table_once_per_batch(python, monkeypatch):
    con = python
    copies, graphs = [], []
    share, read = udfs.Tables, questions.read_network
    monkeypatch.setattr(udfs, "Tables", lambda *parts: copies.append(len(parts[2])) or share(*parts))
    monkeypatch.setattr(questions, "read_network", lambda *args, **more: graphs.append(1) or read(*args, **more))
    con.execute("CREATE TABLE pairs AS SELECT i AS src, -i AS dst, 0 AS time FROM range(1, 101) t(i)")
    query = "SELECT count(*) FROM range(1, 101) t(id), restless.reach('pairs', id, max_wait := 0) WHERE vertex = -id"
    assert con.execute(query).fetchone() == (100,)
    assert set(copies) == {100}
    assert 1 <= len(graphs) <= 4  # DuckDB may split the rows between its threads


def test_a_question_that_does_not_vary_is_asked_once_inside_a_correlated_subquery(python, monkeypatch):
    con = python
    asked, parse = [], questions.parse
    monkeypatch.setattr(questions, "parse", lambda *arguments: asked.append(1) or parse(*arguments))
    query = "SELECT dst FROM calls WHERE EXISTS (FROM restless.reach('calls', 'a', max_wait := 2) WHERE vertex = dst)"
    assert sorted(con.sql(query).fetchall()) == [("b",), ("c",)]
    assert len(asked) == 1


def test_macros_take_every_option_that_sql_can_say(python):
    con = python
    macros = dict(
        con.sql(
            "SELECT function_name, parameters FROM duckdb_functions() WHERE function_name LIKE 'restless%'"
        ).fetchall()
    )
    about_indexes = ("create_index", "drop_index", "index", "indexes")
    assert macros.keys() == {f"restless_{name}" for name in (*VERBS, "reach_list", *about_indexes)}
    for name in (*VERBS, "reach_list"):
        assert set(macros[f"restless_{name}"]) - {"edges"} == OPTIONS.keys() - {"executor"} | {"source_table"}
