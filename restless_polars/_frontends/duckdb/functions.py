"""The Python functions behind the macros. Each gets a batch of questions and returns a list of rows for each."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa

from ..._errors import InputError
from ..._graph import Graph
from ..._options.query import Table
from ..._runtime.supervisor import Supervisor
from ..._verbs.calls import ask, parse
from ..._verbs.catalog import GRAPH_OPTIONS, OPTIONS, VERBS
from . import carriers
from .arguments import NULL_TYPE, HandedTable, read_options
from .errors import ticketed
from .parameters import COLUMN_OPTIONS, NAMING_OPTIONS, TABLE_OPTIONS
from .stopping import start_watching, stoppable

_SIGNED = re.compile(r"(TINY|SMALL|BIG|HUGE)INT|INTEGER|DECIMAL\(\d+,0\)")

_NAMES_IN_QUOTES = re.compile(r"any_value\(('[^']*'|list_value\(('[^']*'(, )?)+\))\)")

_keys = itertools.count()

_Task = tuple[Callable[[], pl.DataFrame], dict[str, Any]]  # one question, ready to ask, and its options


class _Shared:
    """Tables that are handed over with the first question about each. One that is not there has no key."""

    def __init__(self, handed: pa.StructArray) -> None:
        self.keys = handed.field("key").to_pylist()
        self._tables = handed.field("table")
        self._first_rows = {key: row for row, key in reversed(list(enumerate(self.keys)))}

    def __getitem__(self, row: int) -> HandedTable:
        return HandedTable(self._tables, self._first_rows[self.keys[row]])


class _Questions:
    def __init__(self, options: pa.StructArray, types: pa.Array, *tables: pa.StructArray) -> None:
        self._options, self._types = options, types[0].as_py()
        self._tables = dict(zip(TABLE_OPTIONS, map(_Shared, tables), strict=True))

    def options(self, row: int, edges: HandedTable) -> dict[str, Any]:
        """The options of one question, as the core takes them."""
        options = read_options(self._options, self._types, row)
        options |= {name: edges.spelling(options[name]) for name in NAMING_OPTIONS if name in options}
        tables = {parameter: shared[row] for parameter, shared in self._tables.items() if shared.keys[row] is not None}
        if tables.keys() >= {"starts", "source_table"}:
            raise InputError("`starts` replaces `source_table`; leave that out, and use a column 'source'")
        for parameter, table in tables.items():
            name = TABLE_OPTIONS[parameter]
            if options.get(name) is not None:
                raise InputError(f"`{name}` and `{parameter}` both give the {name}; leave one out")
            options[name] = _side_frame(table, (*OPTIONS[name].keys, *OPTIONS[name].columns))
        if "UUID" in _end_types(edges, options).values():
            options = {name: _lower_case_ids(name, value) for name, value in options.items()}
        if "starts" in options and options["starts"].schema.get("start", pl.Null).is_nested():
            raise InputError("column 'start' of `starts` is nested; cast it to VARCHAR, or number the rows and join")
        if "starts" in options and edges.types.get(str(options.get("edge_id", "edge_id"))) == "UUID":
            options["starts"] = _in_lower_case(options["starts"], "edge")
        return options


def _side_frame(table: HandedTable, columns: Iterable[str]) -> pl.DataFrame:
    names = {table.spelling(name): name for name in columns}
    return table.frame(names).rename(names, strict=False)


def _lower_case_ids(name: str, value: Any) -> Any:
    """UUIDs are compared as text, and SQL lets them be written in capitals."""
    if isinstance(value, pl.DataFrame):
        return _in_lower_case(value, "vertex", "source", "target")
    is_text = isinstance(value, pl.Series) and value.dtype == pl.String
    return value.str.to_lowercase() if is_text and OPTIONS[name].kind in ("ids", "sources") else value


def _in_lower_case(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    return frame.with_columns(frame[name].str.to_lowercase() for name in names if frame.schema.get(name) == pl.String)


def _end_types(edges: HandedTable, options: dict[str, Any]) -> dict[str, str]:
    """The SQL types of the columns of ids."""
    ends = [options.get(end, end) for end in ("src", "dst")]
    return {name: sql_type for name, sql_type in edges.types.items() if name in ends}


def _edge_frame(edges: HandedTable, options: dict[str, Any], verb: str) -> pl.DataFrame:
    given = [options.get(option, OPTIONS[option].default) for option in NAMING_OPTIONS]
    names = [
        name for value in given for name in (value if isinstance(value, list) else [value]) if isinstance(name, str)
    ]
    ends = _end_types(edges, options)
    if "UHUGEINT" in ends.values() and any(map(_SIGNED.fullmatch, ends.values())):
        raise InputError(f"no integer type in SQL holds both columns of ids, {ends}; cast them to one type")
    frame = edges.frame(names)
    if set(ends.values()) == {"UUID", "VARCHAR"}:
        frame = frame.with_columns(frame[name].str.to_lowercase() for name in ends)
    numbered = VERBS[verb].shows_edges and edges.types.keys() >= set(names)  # or else a message would list it
    return frame.with_row_index("_restless_row", offset=1) if numbered else frame


def _about_tables(
    verb: str, options: pa.StructArray, types: pa.Array, edges: pa.StructArray, *others: pa.StructArray
) -> Iterator[_Task]:
    """A lateral call asks many questions of one table, which is then indexed once."""
    questions, tables = _Questions(options, types, *others), _Shared(edges)
    counts = Counter(tables.keys)
    graphs: dict[tuple[int, Table, tuple[str, ...]], Graph] = {}
    for row, key in enumerate(tables.keys):
        table = tables[row]
        given = questions.options(row, table)
        if counts[key] == 1:
            yield partial(ask, verb, _edge_frame(table, given, verb), given), given
            continue
        layout, call = parse(verb, given)
        if (kind := (key, layout, tuple(call.edge_columns))) not in graphs:
            graphs[kind] = Graph(
                _edge_frame(table, given, verb), **{name: given[name] for name in GRAPH_OPTIONS if name in given}
            )
        question = {name: value for name, value in given.items() if OPTIONS[name].group != "table"}
        yield partial(getattr(graphs[kind], verb), **question), given


def _about_groups(
    options: pa.StructArray, types: pa.Array, _query: pa.StructArray, groups: pa.StructArray, *others: pa.StructArray
) -> Iterator[_Task]:
    questions = _Questions(options, types, *others)
    for row in range(len(groups)):
        group = HandedTable(groups, row)
        given = {"missing": "ignore"} | questions.options(row, group)
        if given["missing"] == "raise":
            raise InputError("`reach_list` always skips a source that a group lacks; leave `missing` out")
        if _NAMES_IN_QUOTES.fullmatch(options.field("_restless_same_as_written")[row].as_py()):
            raise InputError("in `reach_list`, `same` is an expression and not a name; leave out the quotes")
        optional = [name for name in COLUMN_OPTIONS if OPTIONS[name].takes_none]
        given |= {name: None if group.types[name] == NULL_TYPE else name for name in optional}
        edges = _edge_frame(group, given, "reach").drop(name for name in optional if given[name] is None)
        yield partial(ask, "reach", edges, given), given


def _call(verb: str, tasks: Callable[..., Iterator[_Task]], *arguments: pa.ChunkedArray) -> pa.Array:
    query = arguments[2].chunk(0).field("key")[0].as_py()  # each run of a query makes new keys
    # A supervisor turns running out of memory into our error.
    with ticketed(), stoppable(query) as check_for_ctrl_c, Supervisor(None, None):
        results, n_bytes = [], 0
        for task, options in tasks(*map(_one_chunk, arguments)):
            check_for_ctrl_c()
            results.append(task())
            n_bytes += carriers.size_in_duckdb(verb, results[-1])
            with Supervisor(None, options.get("memory_limit")) as supervisor:
                supervisor.require(n_bytes, for_result=True)
        return carriers.as_lists(verb, results)


def _one_chunk(values: pa.ChunkedArray) -> pa.Array:
    return values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()  # which copies even a lone chunk


def _new_key(_table: Any) -> int:
    """Tell tables apart. SQL's `uuid()` would do, but is volatile."""
    return next(_keys)


def _is_first(keys: pa.ChunkedArray, _questions: pa.ChunkedArray) -> pa.Array:
    start_watching()  # this is the last call before DuckDB converts the tables
    return pl.Series(keys).is_first_distinct().to_arrow()


class Function(NamedTuple):
    call: Callable[..., Any]
    return_type: str
    kind: str = "arrow"


def _function(verb: str, tasks: Callable[..., Iterator[_Task]]) -> Function:
    return Function(lambda *arguments: _call(verb, tasks, *arguments), carriers.return_type(verb))


# DuckDB lets go of a function when the connection that made it closes, yet its other cursors go on calling it.
# So these must live as long as the process.
FUNCTIONS = {
    "new_key": Function(_new_key, "BIGINT", "native"),
    "is_first": Function(_is_first, "BOOLEAN"),
    "reach_list": _function("reach", _about_groups),
    **{verb: _function(verb, partial(_about_tables, verb)) for verb in VERBS},
}
