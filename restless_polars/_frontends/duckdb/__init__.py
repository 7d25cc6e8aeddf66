"""The DuckDB front end: a table macro for each verb, and `reach_list` for groups, over Python functions."""

from __future__ import annotations

import threading
from functools import cache
from typing import Any

import duckdb

from ..._errors import InputError, warn
from ..._macros import CATALOG, Macros
from ..._macros.routes import NATIVE, PYTHON_ONLY, SHARED, TEMPORARY, Route
from ..._verbs.declarations import declarations
from . import errors
from .functions import FUNCTIONS

__all__ = ["register"]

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
        _add_temporary_macros(con)
        try:
            with con.cursor() as cursor:  # in the caller's transaction it would fail, and lose their writes
                obstacle = _add_catalog(cursor)
        except duckdb.Error as error:
            obstacle = str(error)
    if obstacle:
        warn(f"`{CATALOG}.<verb>` cannot be added: {obstacle}; use `restless_<verb>`, and register each cursor")


@cache
def _macros(route: Route) -> Macros:
    return Macros(declarations(), route)


def _add_temporary_macros(con: duckdb.DuckDBPyConnection) -> None:
    macros = _macros(TEMPORARY)
    _add_functions(con, macros.route.prefix, {name for _, name in _our_functions(con)})
    con.execute(";".join(macros.statements.values()))


def _add_catalog(cursor: duckdb.DuckDBPyConnection) -> str | None:
    """Say what stands in the way, if anything does. The extension's macros stay, where it is loaded."""
    macros, present = _macros(SHARED), _our_functions(cursor)
    if (CATALOG, SHARED.helper) in present:
        return None
    has_native = (CATALOG, NATIVE.helper) in present
    names = "SELECT 1 FROM duckdb_schemas() WHERE ? IN (lower(database_name), lower(schema_name))"
    if not has_native and cursor.execute(names, [CATALOG]).fetchall():
        return f"a database or a schema is already called {CATALOG!r}"
    _add_functions(cursor, macros.route.prefix, {name for _, name in present})
    cursor.execute(f"ATTACH IF NOT EXISTS ':memory:' AS {CATALOG} (READ_WRITE)")
    wanted = (SHARED.helper, *PYTHON_ONLY) if has_native else macros.statements
    cursor.execute(";".join(["BEGIN", *(macros.statements[name] for name in wanted), "COMMIT"]))
    return None


def _our_functions(con: duckdb.DuckDBPyConnection) -> set[tuple[str, str]]:
    query = "SELECT database_name, function_name FROM duckdb_functions() WHERE starts_with(function_name, '_restless_')"
    return set(con.execute(query).fetchall())


def _add_functions(con: duckdb.DuckDBPyConnection, prefix: str, present: set[str]) -> None:
    """Functions belong to the database and not to the connection, and making one twice aborts an open transaction."""
    for name, (call, return_type, kind) in FUNCTIONS.items():
        if prefix + name in present:
            continue
        # "special" passes NULL arguments on, where the default would skip the call and answer with no rows.
        # None is declared volatile, which would make a correlated subquery repeat the work for each outer row.
        arguments: dict[str, Any] = {"return_type": return_type, "type": kind, "null_handling": "special"}
        try:
            con.create_function(prefix + name, call, **arguments)
        except duckdb.NotImplementedException:
            # A rollback undid it, but the connection remembers the name.
            with con.cursor() as cursor:
                cursor.create_function(prefix + name, call, **arguments)
