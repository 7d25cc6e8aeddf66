"""Runs the files in `cases/`, which are in the style of sqllogictest.

Blank lines part the records, and `#` starts a comment. A record is one of:

    statement ok          statement error InputError          query
    SQL                   SQL                                 SQL
                          ----                                ----
                          part of the message                 the columns' names, then the rows

Cells are as DuckDB casts them to text, parted by ` | `. `query types` expects "name TYPE" for each name.
A first line `skipif 1.4` holds a record back from DuckDB 1.4.
Rows are compared in order, so each query also checks the order of the result.
"""

import re
from pathlib import Path

import pytest

import restless_polars as rp
from sql.routes import IS_OLD, ROUTES

FILES = sorted((Path(__file__).parent / "cases").glob("*.test"))


def records(file):
    for block in re.split(r"\n{2,}", file.read_text(encoding="utf-8")):
        if lines := [line for line in block.splitlines() if not line.startswith("#")]:
            if lines[0] == "skipif 1.4" and lines.pop(0) and IS_OLD:
                continue
            sql, _, expected = "\n".join(lines[1:]).partition("\n----\n")
            yield lines[0].split(), sql, expected


def shown(result, *, with_types):
    names = [f"{name} {kind}" if with_types else name for name, kind in zip(result.columns, result.types, strict=True)]
    rows = result.project("coalesce(COLUMNS(*)::VARCHAR, 'NULL')").fetchall()
    return "\n".join(" | ".join(cells) for cells in (names, *rows))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
@pytest.mark.parametrize("route", [*ROUTES, "temporary"])
def test_file(con, route, file):
    for header, *texts in records(file):
        sql, expected = (text.replace("restless.", "restless_") if route == "temporary" else text for text in texts)
        print(sql)  # shown on a failure, whose record is the last
        match header:
            case ["statement", "ok"]:
                con.execute(sql)
            case ["statement", "error", name] if expected:
                with pytest.raises(getattr(rp, name), match=re.escape(expected)):
                    con.execute(sql).fetchall()
            case ["query"] | ["query", "types"]:
                assert shown(con.sql(sql), with_types="types" in header) == expected
            case _:
                pytest.fail(f"not a record: {header}")
