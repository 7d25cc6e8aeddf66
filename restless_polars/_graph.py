"""`Graph`: a table that is indexed once, for many questions."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any, Unpack

import numpy as np
import polars as pl

from ._errors import InputError, did_you_mean
from ._options.aliases import AnyTable, Ids
from ._options.checks import filled, parse_table
from ._options.declaring import Option
from ._options.docstrings import with_options
from ._options.query import Table
from ._options.values import checked, columns_of
from ._runtime.supervisor import Supervisor
from ._tables.files import write_batches, write_parquet
from ._tables.frames import as_frame
from ._tables.times import printable
from ._verbs.calls import answer, answer_in_batches, parse_call, reader
from ._verbs.catalog import BUILD_LIMITS, GRAPH_OPTIONS, OPTIONS, VERBS
from ._verbs.methods import Verbs, with_verbs
from ._verbs.typed import GraphOptions
from ._verbs.verb import Verb

_BATCH_SIZE = Option("integer", None, "Sources per batch; by default as suit memory.", name="batch_size", least=1)


@with_verbs(describes_table=False)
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

    @with_options(GRAPH_OPTIONS.values())
    def __init__(self, edges: AnyTable, **options: Unpack[GraphOptions]) -> None:
        """Check, encode and index the edges. `threads` and `memory_limit` apply to this step alone.

        Parameters
        ----------
        edges
            A Polars DataFrame or LazyFrame, a pandas DataFrame, an Arrow table or a DuckDB relation.
        """
        for name in options.keys() - GRAPH_OPTIONS.keys():
            fix = "pass it to a verb, such as `reach`" if name in OPTIONS else f"it takes {', '.join(GRAPH_OPTIONS)}"
            raise InputError(f"`Graph` has no option `{name}`{did_you_mean(name, GRAPH_OPTIONS)}; {fix}")
        about_table = {name: value for name, value in options.items() if name not in BUILD_LIMITS}
        frame = as_frame("the edges", edges, filled(Table, about_table).needed)
        table = parse_table(about_table, columns_of(frame))
        threads, memory_limit = (checked(OPTIONS[name], options.get(name)) for name in BUILD_LIMITS)
        read = reader(frame, table)
        with Supervisor(threads, memory_limit) as supervisor:
            self._network = read(supervisor)
            self._index_bytes = self._network.index_ahead(supervisor)

    def __repr__(self) -> str:
        edges = self._network.edges
        frame, table = edges.frame, edges.table
        direction = "directed" if edges.directed else "undirected" if edges.details.one_way is None else "mixed"
        parts = [
            f"{len(edges.ids):,} vertices ({edges.types.id.base_type()})",
            f"{frame.height:,} {direction} edges",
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
            Sources per batch; by default as many as suit memory. In "simulate", each run of a source counts as one.

        Yields
        ------
        DataFrame
            One or more parts, which end to end are the verb's result. `between`, `sizes`, `isolate` and
            `merge_sources` give one part. The `partial` of an `UndecidedError` covers its own batch only.

        Examples
        --------
        >>> graph = rp.Graph(pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 3]}))
        >>> [batch.height for batch in graph.iter_batches("reach", max_wait=2, batch_size=1)]
        [2, 1, 0]
        """
        return self._batches(verb, sources, batch_size, options, to_file=False)

    def write_parquet(self, file: str | os.PathLike[str], verb: str, sources: Ids = None, /, **options: Any) -> int:
        """Stream the result of `iter_batches` to a Parquet file, which is written whole or not at all.

        If time runs out, the rows that were finished go beside it, into `unfinished-1-NAME`, which the error names.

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
        batches = self._batches(verb, sources, options.pop("batch_size", None), options, to_file=True)
        return write_batches(batches, file, write_parquet)

    def _batches(
        self, verb: str, sources: Ids, batch_size: int | None, options: dict[str, Any], *, to_file: bool
    ) -> Iterator[pl.DataFrame]:
        subject = VERBS[verb].subject if isinstance(verb, str) and verb in VERBS else "sources"
        if sources is not None:
            if subject in options:
                raise InputError(f"`{subject}` is given twice, by position and by name; leave one out")
            options[subject] = sources
        call = self._call(verb, options)
        if batch_size is not None and not call.comes_in_batches:
            whole = "merge_sources" if call.merge_sources else verb
            raise InputError(f"`{whole}` gives its result whole; leave `batch_size` out")
        return answer_in_batches(lambda _: self._network, call, checked(_BATCH_SIZE, batch_size), to_file=to_file)

    def _ask(self, verb: str, options: Mapping[str, Any]) -> pl.DataFrame:
        return answer(lambda _: self._network, self._call(verb, options))

    def _call(self, verb: str, options: Mapping[str, Any]) -> Verb:
        types = self._network.edges.types
        return parse_call(verb, options, types.table, types.other_columns)
