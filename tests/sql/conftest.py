import duckdb
import pytest

import restless_polars as rp


@pytest.fixture
def con():
    """A fresh database with the macros and the table `calls`, where a reaches b and c with a wait of 2."""
    with duckdb.connect() as connection:
        rp.register(connection)
        connection.execute("SET TimeZone = 'UTC'")
        connection.execute(
            "CREATE TABLE calls AS FROM (VALUES ('a', 'b', 1), ('b', 'c', 3), ('c', 'd', 9)) AS t(src, dst, time)"
        )
        yield connection
