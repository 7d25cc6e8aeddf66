"""`rp.register`: the macros of `sql/`, over Python functions."""

from __future__ import annotations

import re
import threading
from typing import Any

import duckdb

from .._errors import InputError, warn
from . import errors, udfs
from .installed import sql_text

_FILES = ("route_python", "types", "indexes", "calls", "verbs")
# Functions that are made in the caller's transaction are hidden from our own cursor, so each set of macros has its own.
_TEMPORARY, _SHARED = "_restless_temporary_", "_restless_shared_"

_registering = threading.Lock()


def register(con: duckdb.DuckDBPyConnection) -> None:
    """Give every cursor of a DuckDB database the macros `restless.<verb>`, and this one `restless_<verb>` too.

    They live in memory, so nothing is written to the database. A second call is harmless.

    Examples
    --------
    >>> con = duckdb.connect()
    >>> rp.register(con)
    >>> _ = con.execute("CREATE TABLE calls AS FROM (VALUES ('a', 'b', 1), ('b', 'c', 3)) AS t(src, dst, time)")
    >>> con.sql("FROM restless.reach('calls', sources := ['a'], max_wait := 2)").fetchall()
    [('a', 'b', 1, 1), ('a', 'c', 3, 2)]
    """
    if con is duckdb:  # type: ignore[comparison-overlap]
        con = duckdb.default_connection()
    if not isinstance(con, duckdb.DuckDBPyConnection):
        raise InputError(f"`register` takes a DuckDB connection, not {type(con).__name__}; pass `duckdb.connect(...)`")
    errors.install()
    with _registering:
        present = _our_functions(con)
        try:
            with con.cursor() as cursor:  # in the caller's transaction it would fail, and lose their writes
                database, obstacle = _add_catalog(cursor), None
        except duckdb.Error as error:
            database, obstacle = udfs.database_of(con), str(error).removeprefix("Invalid Input Error: ")
        _add_functions(con, _TEMPORARY, present)
        con.execute(_as_temporary(_macros(_TEMPORARY, database)))
    if obstacle:
        warn(f"`restless.<verb>` cannot be added: {obstacle}; or use `restless_<verb>`, and register each cursor")


def _add_catalog(cursor: duckdb.DuckDBPyConnection) -> int:
    """Give the number under which the database's indexes are kept. The extension's macros stay, where it is loaded."""
    cursor.execute(f"{sql_text('catalog')} USE restless._restless")
    if not cursor.execute("FROM duckdb_views() WHERE database_name = 'restless' AND view_name = '_keeper'").fetchall():
        # A view is the one thing of Python's that DuckDB holds for just as long as the database is open.
        cursor.from_arrow(udfs.new_database()).create_view("_keeper")
    database: int = cursor.execute("FROM _keeper").fetchall()[0][0]
    if "_hand_all" not in (present := _our_functions(cursor)):
        _add_functions(cursor, _SHARED, present)
        cursor.execute(f"USE restless.main; BEGIN; {_macros(_SHARED, database)} COMMIT")
    return database


def _macros(prefix: str, database: int) -> str:
    text = f"CREATE OR REPLACE MACRO restless._database() AS {database};" + "".join(map(sql_text, _FILES))
    return text.replace("_restless_route_", prefix)


def _as_temporary(macros: str) -> str:
    """`restless.reach` becomes `restless_reach`, and `restless._edges` becomes `_restless_macro_edges`."""
    renamed = re.sub(r'\brestless\.("?)', r"\1restless_", macros.replace("restless._", "_restless_macro_"))
    return renamed.replace("REPLACE MACRO", "REPLACE TEMP MACRO")


def _our_functions(con: duckdb.DuckDBPyConnection) -> set[str]:
    query = """
        SELECT function_name FROM duckdb_functions()
        WHERE starts_with(function_name, '_restless_') OR database_name = 'restless'
    """
    return {name for (name,) in con.execute(query).fetchall()}


def _add_functions(con: duckdb.DuckDBPyConnection, prefix: str, present: set[str]) -> None:
    """Functions belong to the database and not to the connection, and making one twice aborts an open transaction."""
    hits = con.sql(sql_text("hits"))
    return_types: dict[str, Any] = {"new_key": "BIGINT", "is_first": "BOOLEAN"}
    for name, return_type in (return_types | dict(zip(hits.columns, hits.types, strict=True))).items():
        if prefix + name in present:
            continue
        # "special" passes NULL arguments on, where the default would skip the call and answer with no rows.
        # None is declared volatile, which would make a correlated subquery repeat the work for each outer row.
        arguments: dict[str, Any] = {"return_type": return_type, "type": "arrow", "null_handling": "special"}
        call = udfs.HELPERS.get(name, udfs.hits)
        try:
            con.create_function(prefix + name, call, **arguments)
        except duckdb.NotImplementedException:
            # A rollback undid it, but the connection remembers the name.
            with con.cursor() as cursor:
                cursor.create_function(prefix + name, call, **arguments)
