"""Whom could patient p01 have infected, if people pass it on for five minutes? Asked in Polars, then in SQL."""

import duckdb
import polars as pl

import restless_polars as rp

contacts, people = rp.generate.ward()
print(f"A synthetic ward: {people.height} people, {contacts.height:,} contacts.")

print("\nPolars: the longest chains from p01")
reached = contacts.restless.reach("p01", max_wait="5m", directed=False, paths=True)
longest = reached.sort("hops", "vertex", descending=[True, False]).head(3)
with pl.Config(fmt_str_lengths=80, tbl_hide_dataframe_shape=True):
    print(longest.select("vertex", "arrival", "hops", pl.col("path").list.join(" > ")))

print("\nSQL: who is at risk, by role")
con = duckdb.connect()
rp.register(con)
print(
    con.sql("""
        SELECT p.role, count(*) AS people, min(r.arrival) AS first
        FROM restless.reach('contacts', sources := ['p01'], max_wait := INTERVAL 5 MINUTE, directed := false) r
        JOIN people p ON p.id = r.vertex
        GROUP BY ALL ORDER BY first
    """)
)

walks = contacts.restless.reach("p01", max_wait="5m", directed=False, mode="walk")
print(f"Paths reach {reached.height} people. Walks, which may infect someone twice, claim {walks.height}.")
