"""The statements that the native extension runs when it is loaded."""

from __future__ import annotations

from . import CATALOG, Macros
from .declared import Column, Declared, Verb
from .routes import INDEX_PREFIX, NATIVE, PYTHON_ONLY, SHARED


def with_indexes(declared: Declared) -> Declared:
    """Making a named index is a job like any verb's."""
    kinds = {"name": "text", "edges": "size", "vertices": "size", "bytes": "size"}
    table_options = [option["name"] for option in declared["options"] if option["group"] == "table"]
    create = Verb(
        name="create_index",
        subject="name",
        shows_edges=None,
        options=[*table_options, "threads", "memory_limit"],
        required={},
        columns=[Column(name=name, kind=kind, when=None, other_kinds=[], leads=False) for name, kind in kinds.items()],
    )
    return {**declared, "verbs": [*declared["verbs"], create]}


def attach_catalog() -> str:
    """Unless `rp.register` has."""
    return f"""
        SELECT error('a database or a schema is already called {CATALOG}; rename it, or attach it under another name')
        FROM duckdb_schemas()
        WHERE '{CATALOG}' IN (lower(database_name), lower(schema_name)) AND NOT EXISTS (
            FROM duckdb_functions() WHERE database_name = '{CATALOG}' AND function_name = '{SHARED.helper}'
        );
        ATTACH IF NOT EXISTS ':memory:' AS {CATALOG} (READ_WRITE)
    """


def create_macros(declared: Declared) -> str:
    """A verb that needs Python says so, unless `rp.register` has made it."""
    statements = [
        statement.replace("OR REPLACE MACRO", "MACRO IF NOT EXISTS", name in PYTHON_ONLY)
        for name, statement in Macros(declared, NATIVE).statements.items()
    ]
    about_indexes = [
        f"""\"index"(name) AS concat('{INDEX_PREFIX}', hex(name::VARCHAR))""",
        f"indexes() AS TABLE FROM {NATIVE.prefix}indexes()",
        f"drop_index(name) AS TABLE FROM {NATIVE.prefix}drop_index(name)",
    ]
    return ";\n".join(
        ["BEGIN", *statements, *(f"CREATE MACRO {CATALOG}.main.{text}" for text in about_indexes), "COMMIT"]
    )
