"""The DuckDB front end: a table macro for each verb, and `restless_reach_list` for groups."""

from __future__ import annotations

import threading

import duckdb
from duckdb.func import FunctionNullHandling, PythonUDFType

from ..._errors import InputError
from . import errors
from .functions import FUNCTIONS
from .macros import definitions

__all__ = ["register"]

_registering = threading.Lock()


def register(con: duckdb.DuckDBPyConnection) -> None:
    """Add the macros `restless_<verb>` and `restless_reach_list` to a DuckDB connection or cursor.

    They are temporary, so nothing is written to the database, and each cursor needs its own call.
    A second call is harmless.

    Examples
    --------
    >>> con = duckdb.connect()
    >>> rp.register(con)
    >>> _ = con.execute("CREATE TABLE calls AS FROM (VALUES ('a', 'b', 1), ('b', 'c', 3)) AS t(src, dst, time)")
    >>> con.sql("FROM restless_reach('calls', sources := ['a'], max_wait := 2)").fetchall()
    [('a', 'b', 1, 1), ('a', 'c', 3, 2)]
    """
    if con is duckdb:  # type: ignore[comparison-overlap]
        con = duckdb.default_connection()
    if not isinstance(con, duckdb.DuckDBPyConnection):
        raise InputError(f"`register` takes a DuckDB connection, not {type(con).__name__}; pass `duckdb.connect(...)`")
    errors.install()
    # Functions belong to the database and not to the connection, and making one twice aborts an open transaction.
    with _registering:
        present = {name for (name,) in con.execute("SELECT DISTINCT function_name FROM duckdb_functions()").fetchall()}
        for name in FUNCTIONS.keys() - present:
            try:
                _create_function(con, name)
            except duckdb.NotImplementedException:
                # A rollback undid it, but the connection remembers the name.
                with con.cursor() as cursor:
                    _create_function(cursor, name)
    con.execute(definitions())


def _create_function(con: duckdb.DuckDBPyConnection, name: str) -> None:
    function, return_type = FUNCTIONS[name]
    # SPECIAL passes NULL arguments on, where the default would skip the call and answer with no rows.
    # None is declared volatile, which would make a correlated subquery repeat the work for each outer row.
    con.create_function(
        name, function, None, return_type, type=PythonUDFType.ARROW, null_handling=FunctionNullHandling.SPECIAL
    )
