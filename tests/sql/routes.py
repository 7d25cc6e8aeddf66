"""A database with the macros of either route."""

import duckdb

import restless_polars as rp
from restless_polars._sql import errors
from restless_polars._sql.installed import extension_path

ROUTES = ("python", "native")
IS_OLD = duckdb.__version__.startswith("1.4.")
CALLS = "CREATE TABLE calls AS FROM (VALUES ('a', 'b', 1), ('b', 'c', 3), ('c', 'd', 9)) AS t(src, dst, time)"
# Two sides of 5 and 7 have no Hamiltonian path, which is the only way from 0 to 13. Walks get there.
HARD = """
CREATE TABLE hard AS
    SELECT unnest([a, b]) AS src, unnest([b, a]) AS dst, time
    FROM range(1, 6) l(a), range(6, 13) r(b), range(1, 12) t(time)
    UNION ALL SELECT unnest([0, v]), unnest([v, 13]), unnest([0, 12]) FROM range(1, 13) t(v)
"""


def load(con):
    con.execute(f"LOAD '{extension_path()}'")


def connect(route, *database, **options):
    con = duckdb.connect(*database, config={"allow_unsigned_extensions": route == "native"}, **options)
    if route == "native":
        load(con)
        errors.install()  # so that its errors have our classes
    else:
        rp.register(con)
    con.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
    return con
