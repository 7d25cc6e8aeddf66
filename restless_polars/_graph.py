"""The core's front door: `Graph` for many questions, and `ask` for one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Unpack

import numpy as np
import polars as pl

from ._analysis.isolate import isolate, isolate_schema
from ._analysis.spread import spread, spread_schema
from ._encoding.edges import EdgeTypes
from ._engine import output
from ._engine.network import Network
from ._engine.request import Request
from ._engine.results import rows_schema, to_frame
from ._engine.supervisor import Supervisor
from ._errors import InputError, did_you_mean
from ._query.documentation import documented, with_options
from ._query.frames import as_frame, collected
from ._query.keywords import AnyTable, GraphOptions, Ids
from ._query.options import OPTIONS, VERBS, Option
from ._query.quantities import printable
from ._query.query import Query, Table, parse, parse_query, parse_table
from ._query.values import checked
from ._query.verbs import Verbs

_NetworkMaker = Callable[[Supervisor], Network]

_BUILD_LIMITS = ("threads", "memory_limit")
_GRAPH_OPTIONS = {name: option for name, option in OPTIONS.items() if option.group == "table" or name in _BUILD_LIMITS}
_BATCH_SIZE = Option("batch_size", "work", "integer", None, "Sources per batch; by default as suit memory.", least=1)


def ask(verb: str, edges: AnyTable, options: Mapping[str, Any]) -> pl.DataFrame:
    """Answer one question about a table. The options describe the table too."""
    return answer(edges, *parse(verb, options))


def ask_in_batches(verb: str, edges: AnyTable, options: Mapping[str, Any]) -> Iterator[pl.DataFrame]:
    """Like `ask`, in one or more frames that each fit in memory."""
    table, query = parse(verb, options)
    return _batches(_reader(edges, table), query, None)


def answer(edges: AnyTable, table: Table, query: Query) -> pl.DataFrame:
    return _answer(_reader(edges, table), query)


def schema_of(edge_schema: pl.Schema, table: Table, query: Query) -> pl.Schema:
    types = EdgeTypes.of(edge_schema, table)
    if query.verb == "spread":
        return spread_schema(query, types)
    if query.verb == "isolate":
        return isolate_schema(query, types)
    return rows_schema(query, types)


def _reader(edges: AnyTable, table: Table) -> _NetworkMaker:
    frame = collected(as_frame("the edges", edges, table.columns.values()))
    return lambda supervisor: Network(frame, table, supervisor)


def _answer(network: _NetworkMaker, query: Query) -> pl.DataFrame:
    with Supervisor(query.threads, query.memory_limit, query.progress) as supervisor:
        request = Request(network(supervisor), query, supervisor)
        if query.verb == "spread":
            return spread(request)
        if query.verb == "isolate":
            return isolate(request)
        return to_frame(request.rows(), query, request.edges)


def _is_whole(query: Query) -> bool:
    return query.merge_sources or query.verb in ("spread", "isolate")


def _batches(network: _NetworkMaker, query: Query, batch_size: int | None) -> Iterator[pl.DataFrame]:
    if _is_whole(query):
        yield _answer(network, query)
        return
    with Supervisor(query.threads, query.memory_limit, query.progress) as supervisor:
        request = Request(network(supervisor), query, supervisor)
        for rows in request.batches(batch_size):
            yield to_frame(rows, query, request.edges)


@documented(describes_table=False)
class Graph(Verbs[pl.DataFrame]):
    """A table of edges, indexed once so that each question is quick. Many threads may ask at once.

    Examples
    --------
    >>> edges = pl.DataFrame({"src": ["a", "c"], "dst": ["b", "b"], "time": [1, 3]})
    >>> graph = rp.Graph(edges, directed=False)
    >>> graph
    <Graph: 3 vertices (String), 2 undirected edges, times 1 to 3 (Int64), ...>
    >>> graph.reach("a", max_wait=2)["vertex"].to_list()
    ['b', 'c']
    """

    @with_options(_GRAPH_OPTIONS.values())
    def __init__(self, edges: AnyTable, **options: Unpack[GraphOptions]) -> None:
        """Check, encode and index the edges. `threads` and `memory_limit` apply to this step alone.

        Parameters
        ----------
        edges
            A Polars DataFrame or LazyFrame, a pandas DataFrame, an Arrow table or a DuckDB relation.
        """
        for name in options.keys() - _GRAPH_OPTIONS.keys():
            fix = "pass it to a verb, such as `reach`" if name in OPTIONS else f"it takes {', '.join(_GRAPH_OPTIONS)}"
            raise InputError(f"`Graph` has no option `{name}`{did_you_mean(name, _GRAPH_OPTIONS)}; {fix}")
        table = parse_table({name: value for name, value in options.items() if name not in _BUILD_LIMITS})
        threads, memory_limit = (checked(OPTIONS[name], options.get(name)) for name in _BUILD_LIMITS)
        read = _reader(edges, table)
        with Supervisor(threads, memory_limit) as supervisor:
            self._network = read(supervisor)
            self._index_bytes = supervisor.run(self._network.index).nbytes

    def __repr__(self) -> str:
        edges = self._network.edges
        frame, table = edges.frame, edges.table
        parts = [
            f"{len(edges.ids):,} vertices ({edges.types.id.base_type()})",
            f"{frame.height:,} {'directed' if table.directed else 'undirected'} edges",
        ]
        if table.time is None:
            parts.append("static")
        elif frame.height:
            first = printable(edges.decode_departures(np.array(edges.departure_range)), 0)
            last = printable(edges.decode_arrivals(np.array(edges.arrival_range)), 1)
            parts.append(f"times {first} to {last} ({edges.types.departure.base_type()})")
        return f"<Graph: {', '.join(parts)}, index of {self._index_bytes / 2**20:,.1f} MiB>"

    def iter_batches(
        self, verb: str, sources: Ids = None, /, *, batch_size: int | None = None, **options: Any
    ) -> Iterator[pl.DataFrame]:
        """Answer a question a few sources at a time, for a result that may not fit in memory.

        Parameters
        ----------
        verb
            The name of a verb, such as "reach".
        sources, **options
            As for that verb. For "origins", the targets come in place of the sources.
        batch_size
            Sources per batch; by default as many as suit memory.

        Yields
        ------
        DataFrame
            One or more parts, which end to end are the verb's result. `spread`, `isolate` and `merge_sources`
            give one part. The `partial` of an `UndecidedError` covers the sources of its batch only.

        Examples
        --------
        >>> graph = rp.Graph(pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 3]}))
        >>> [batch.height for batch in graph.iter_batches("reach", max_wait=2, batch_size=1)]
        [2, 1, 0]
        """
        subject = VERBS[verb].subject if isinstance(verb, str) and verb in VERBS else "sources"
        if sources is not None:
            if subject in options:
                raise InputError(f"`{subject}` is given twice, by position and by name; leave one out")
            options[subject] = sources
        query = parse_query(verb, options, self._network.edges.table)
        if batch_size is not None and _is_whole(query):
            raise InputError("`spread`, `isolate` and `merge_sources` give their result whole; leave `batch_size` out")
        return _batches(lambda _: self._network, query, checked(_BATCH_SIZE, batch_size))

    def write_parquet(self, file: str | os.PathLike[str], verb: str, sources: Ids = None, /, **options: Any) -> int:
        """Stream the result of `iter_batches` to a Parquet file, which is written whole or not at all.

        Returns
        -------
        int
            The number of rows written.

        Examples
        --------
        >>> graph = rp.Graph(pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 3]}))
        >>> graph.write_parquet("reach.parquet", "reach", max_wait=2)
        3
        """
        return output.write_parquet(self.iter_batches(verb, sources, **options), file)

    def _ask(self, verb: str, options: Mapping[str, Any]) -> pl.DataFrame:
        return _answer(lambda _: self._network, parse_query(verb, options, self._network.edges.table))
