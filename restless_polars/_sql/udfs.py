"""The transport of `rp.register`: Python functions, which DuckDB hands a chunk of jobs in Arrow form.

DuckDB lets go of a function when the connection that made it closes, yet its other cursors go on calling it. So these
live as long as the process, and a job says which database it comes from.
"""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from .._kernel.resources import memory_budget
from .._runtime.supervisor import Supervisor
from .._tuning import SQL_BYTES_PER_VALUE
from .answering import Job
from .carriers import ARROW_TYPES, HIT_COLUMNS, as_lists, fields_of
from .errors import ticketed
from .indexes import Indexes
from .parts import Part, joined
from .stopping import start_watching, stoppable
from .tables import Tables

_keys = itertools.count(1)
_indexes: dict[int, Indexes] = {}  # by database
_databases: weakref.WeakKeyDictionary[Any, int] = weakref.WeakKeyDictionary()  # of connections that have no catalog


def new_database() -> pa.Table:
    """One cell with its number. Its indexes last as long as this table does."""
    number = next(_keys)
    keeper = pl.DataFrame({"database": [number]}).to_arrow()
    _keep_indexes(number, keeper)
    return keeper


def database_of(con: object) -> int:
    """A number for one connection alone."""
    if con not in _databases:
        _keep_indexes(_databases.setdefault(con, next(_keys)), con)
    return _databases[con]


def _keep_indexes(database: int, keeper: object) -> None:
    _indexes[database] = Indexes()
    weakref.finalize(keeper, _indexes.pop, database)


def hits(jobs: pa.ChunkedArray, _is_last: pa.ChunkedArray) -> pa.Array:
    """A list of rows for each question."""
    handed = jobs.chunk(0) if jobs.num_chunks == 1 else jobs.combine_chunks()  # which copies even a lone chunk
    if "options" not in handed.type.names and len(handed) > 1:  # each is a job of its own
        return pa.concat_arrays(
            [hits(pa.chunked_array([handed[row : row + 1]]), _is_last) for row in range(len(handed))]
        )
    parts = dict(zip(handed.type.names, handed.flatten(), strict=True))
    query = parts["owner"][0].as_py() if "owner" in parts else next(_keys)
    # A supervisor turns running out of memory into our error.
    with ticketed(), stoppable(query), Supervisor(None, None):
        tables = _tables(parts["tables"]) if "tables" in parts else {}
        job = Job(parts["about"][0].as_py(), _indexes[parts["database"][0].as_py()], parts.get("options"), tables)
        found, heights, n_bytes = [], np.zeros(len(job), np.int64), 0
        for part in job.parts():
            found.append(part)
            heights[part.first : part.first + len(part.heights)] += np.array(part.heights, np.int64)
            n_bytes += _size_in_duckdb(job, part)
            if n_bytes > memory_budget(part.memory_limit):
                with Supervisor(None, part.memory_limit) as supervisor:
                    supervisor.require(n_bytes, for_result=True)
        rows, fields = joined(found), fields_of(job.function)
        found.clear()
        arrays = [
            pa.nulls(rows.height, ARROW_TYPES[sql_type]) if array is None else array
            for array, sql_type in zip(job.hits(rows), fields.values(), strict=True)
        ]
        lists = as_lists(pa.StructArray.from_arrays(arrays, list(fields)), heights)
        # A copy. Freeing NumPy's memory takes the GIL, which DuckDB 1.4 may hold while it waits for whoever frees it.
        return pa.concat_arrays([lists])


def _tables(handed: pa.StructArray) -> dict[str, Tables]:
    """As `restless._hand` gives them."""
    tables = {}
    for parameter, table in zip(handed.type.names, handed.flatten(), strict=True):
        if pa.types.is_struct(table.type):
            lists, types = table.field("first").flatten()
            starts = pl.Series(lists.offsets).cast(pl.Int64).to_numpy()
            tables[parameter] = Tables(table.field("key").to_pylist(), starts, lists.values, types[0].as_py())
    return tables


def _size_in_duckdb(job: Job, part: Part) -> int:
    """About how many bytes it takes on its way there, where a null is as wide as a value."""
    columns = part.rows.iter_columns() if isinstance(part.rows, pl.DataFrame) else ()
    n_items = sum(int(column.list.len().cast(pl.Int64).sum()) for column in columns if column.dtype == pl.List)
    return SQL_BYTES_PER_VALUE * (sum(part.heights) * len(HIT_COLUMNS[job.function]) + n_items)


def _new_key(rows: pa.ChunkedArray) -> pa.Array:
    """Tell tables and queries apart. SQL's `uuid()` would do, but is volatile."""
    return pl.Series(list(itertools.islice(_keys, len(rows))), dtype=pl.Int64).to_arrow()


def _is_first(keys: pa.ChunkedArray, _questions: pa.ChunkedArray) -> pa.Array:
    start_watching()  # this is the last call before DuckDB converts the tables
    return pl.Series(keys).is_first_distinct().to_arrow()


HELPERS: dict[str, Callable[..., pa.Array]] = {"new_key": _new_key, "is_first": _is_first}
