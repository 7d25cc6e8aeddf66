"""`restless sql`: DuckDB with the macros registered, for people who have no Python."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import polars as pl

from restless_polars._errors import RestlessError, plain_message
from restless_polars._frontends.cli.examples import examples_of
from restless_polars._frontends.cli.feeds import date_flag
from restless_polars._frontends.cli.flags import FILE, Command, Flag, given, reader_flags, take_read_options
from restless_polars._frontends.cli.inputs import read_input, standard_input
from restless_polars._frontends.cli.output import Output, output_flags, take_output
from restless_polars._readers.options import ReadOptions
from restless_polars._readers.table import distinct_names

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

_ANYTHING_MADE = (
    " UNION ALL ".join(
        f"SELECT 1 FROM duckdb_{things}() WHERE database_name = current_database() AND NOT internal"
        for things in ("tables", "views", "functions", "types", "schemas")
    )
    + " UNION ALL SELECT 1 FROM duckdb_sequences()"
)
_ROWS_PER_BATCH = 1_000_000
_FOREIGN_TO_POLARS = re.compile(r"\b(INTERVAL|UNION|MAP|BIT|BIGNUM|UHUGEINT|VARIANT|GEOMETRY|TIME WITH TIME ZONE)\b")


def _named_file(text: str) -> tuple[str, str]:
    named = re.fullmatch(r"(\w+)=(.+)", text, re.DOTALL)
    if named is None:
        raise click.BadParameter(f"{text!r} is not NAME=FILE, as in contacts=contacts.csv")
    return named[1], named[2]


def _run(**_: Any) -> None:
    import duckdb  # Slow to load, and only this command needs it.

    from restless_polars._sql.register import register

    values = given(click.get_current_context())
    query, database, files = values.pop("query", "-"), values.pop("database", None), dict(values.pop("edges", ()))
    output = take_output(values, inputs=[*filter(None, [query == "-" and "-", database]), *files.values()])
    reading, date = take_read_options(values), values.pop("date", None)
    if (reading != ReadOptions() or date is not None) and not files:
        raise click.UsageError("the options for reading apply to --edges; add it, or leave them out")
    if query == "-":
        query = standard_input("give a QUERY").read().decode("utf-8-sig", errors="replace")
    tables = {name: read_input(path, reading, date).edges for name, path in files.items()}
    try:
        statements = duckdb.extract_statements(query)
        if not statements:
            raise click.UsageError("the QUERY is empty")
        # A question must not create a mistyped database, nor lock out other readers.
        only_asks = all(statement.type == duckdb.StatementType.SELECT for statement in statements)
        if database and only_asks and not Path(database).is_file():
            raise click.ClickException(f"there is no database {database}; check the path")
        with (
            _leaving_no_empty(database),
            duckdb.connect(database or ":memory:", read_only=bool(database) and only_asks) as connection,
        ):
            connection.execute("SET enable_progress_bar = false")  # It would print into the result.
            register(connection)
            for name, edges in tables.items():
                connection.register(name, edges.to_arrow())
            if (result := connection.sql(query)) is not None:
                _write(result, output)
            elif output.path is not None:
                raise click.ClickException("the last statement gives no rows, so there is nothing for --output")
    except (RestlessError, duckdb.Error) as error:  # Not left to the group, which would speak of flags.
        raise click.ClickException(plain_message(error)) from None
    except RuntimeError as error:
        if isinstance(error.__cause__, KeyboardInterrupt) or "interrupted" in str(error).lower():
            raise KeyboardInterrupt from None
        raise


@contextmanager
def _leaving_no_empty(database: str | None) -> Iterator[None]:
    """A statement that fails may have been meant for a database whose name was mistyped."""
    import duckdb

    is_new = database is not None and not os.path.lexists(database)
    try:
        yield
    except BaseException:
        if is_new and database and os.path.isfile(database):
            with suppress(duckdb.Error), duckdb.connect(database, read_only=True) as connection:
                if not connection.execute(_ANYTHING_MADE).fetchall():
                    os.remove(database)
        raise


def _write(result: "DuckDBPyRelation", output: Output) -> None:
    if output.format == "parquet":  # DuckDB's own writer keeps all of its types.
        with output.file() as path:
            result.write_parquet(str(path), compression="zstd")
    else:
        output.write(_batches(result))


def _batches(result: "DuckDBPyRelation") -> Iterator[pl.DataFrame]:
    selected = [
        f'#{position}{"::VARCHAR" if _FOREIGN_TO_POLARS.search(str(dtype)) else ""} AS "c{position}"'
        for position, dtype in enumerate(result.types, 1)
    ]
    names = distinct_names(result.columns)
    plain = result.project(", ".join(selected))
    reader = plain.arrow(_ROWS_PER_BATCH)
    yield pl.DataFrame(reader.schema.empty_table(), schema=names)
    for batch in reader:
        yield pl.DataFrame(batch, schema=names)


sql = Command(
    "sql",
    callback=_run,
    params=[
        click.Argument(["query"], required=False),
        Flag("--database", section="Tables", type=FILE, metavar="FILE", help="DuckDB file; by default one in memory."),
        Flag(
            "--edges",
            section="Tables",
            type=_named_file,
            metavar="NAME=FILE",
            multiple=True,
            help="Read a file of edges, as the other commands do, and call it NAME in the query.",
        ),
        *reader_flags(),
        date_flag(),
        *output_flags(),
    ],
    help="Run DuckDB SQL in which each verb is a table macro, such as restless.reach, and write the last statement's "
    "rows. Without QUERY, or with -, it is read from standard input.",
    short_help="Run DuckDB SQL in which each verb is a table macro.",
    epilog=examples_of("sql"),
)
