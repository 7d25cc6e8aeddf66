"""Worked cases and published data sets, through SQL."""

import json

import polars as pl
import pytest

from sql.calling import ask_in_sql


@pytest.mark.parametrize("method", ["auto", "search", "sieve"])
def test_worked_cases(con, shared, method):
    for case in json.loads((shared / "cases.json").read_text()):
        options = case["options"] | {"sources": case["source"], "method": method}
        if method == "sieve":
            if options.get("mode") == "walk":
                continue
            options.setdefault("max_hops", 8)
        if "vertices" in options:
            options["vertices"] = pl.DataFrame(options["vertices"])
        columns = ["src", "dst", "time", "arrival_time"][: len(case["edges"][0])]
        found = pl.DataFrame(ask_in_sql(con, "reach", pl.DataFrame(case["edges"], columns, orient="row"), options))
        assert found.select("vertex", "arrival").rows() == list(map(tuple, case["reach"])), case["name"]


def test_lh10_equals_the_authors_answers(con, shared):
    folder = shared / "data" / "copresence"
    found = con.execute(
        """
        WITH contacts AS (FROM read_parquet($edges)), waits AS (FROM read_csv($waits))
        SELECT vertex, hops, arrival FROM restless.arrivals(
            'contacts', sources := [57], directed := false, vertices := 'waits', max_wait := 10,
            first := true, max_hops := 9
        )
        """,
        {"edges": str(folder / "LH10.parquet"), "waits": str(folder / "LH10_waits.csv")},
    )
    assert found.fetchall() == pl.read_csv(folder / "LH10_answers.csv").sort(pl.all()).rows()


def test_how_many_of_each_role_a_patient_reaches(con, shared):
    file = shared / "data" / "hospital" / "hospital_lyon_contacts.dat.gz"
    con.read_csv(str(file), sep="\t", header=False, names=["t", "i", "j", "i_role", "j_role"]).create("raw")
    con.execute(
        "CREATE TABLE contacts AS "
        "SELECT i AS src, j AS dst, TIMESTAMP '2010-12-06 13:00' + to_seconds(t) AS time FROM raw;"
        "CREATE TABLE people AS SELECT i AS id, i_role AS role FROM raw UNION SELECT j, j_role FROM raw"
    )
    found = con.sql(
        """
        SELECT p.role, count(*)
        FROM restless.reach('contacts', [1365], max_wait := INTERVAL 1 MINUTE, directed := false, max_hops := 2) r
        JOIN people p ON p.id = r.vertex
        GROUP BY ALL ORDER BY ALL
        """
    ).fetchall()
    # Two hops are few enough for a plain self-join.
    by_joins = con.sql(
        """
        WITH arcs AS (FROM contacts UNION SELECT dst, src, time FROM contacts), first AS (FROM arcs WHERE src = 1365)
        SELECT role, count(*) FROM people
        WHERE id <> 1365 AND id IN (
            SELECT dst FROM first UNION
            SELECT b.dst FROM first a JOIN arcs b ON b.src = a.dst
            WHERE b.time BETWEEN a.time AND a.time + INTERVAL 1 MINUTE
        )
        GROUP BY ALL ORDER BY ALL
        """
    ).fetchall()
    assert found == by_joins
    assert [role for role, _ in found] == ["ADM", "MED", "NUR", "PAT"]
    assert con.sql("SELECT role FROM people WHERE id = 1365").fetchall() == [("PAT",)]
