"""The tables that `reach`, `arrivals`, `paths` and `origins` return: their columns, and how rows are decoded."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.edges import Edges, EdgeTypes
from .._errors import InputError, LimitError, UndecidedError
from .._query.frames import unnamed
from .._query.query import Query
from .rows import Rows
from .steps import edge_rows, path_lists, step_sources

MAX_ROWS = 2**32 - 2  # Polars numbers rows in 32 bits


def rows_schema(query: Query, types: EdgeTypes) -> pl.Schema:
    ids, count = types.id, pl.UInt32()
    time = types.departure if query.backwards else types.arrival
    leading = {
        "reach": {"source": ids, "vertex": ids, "arrival": time, "hops": count},
        "origins": {"target": ids, "vertex": ids, "departure": time, "hops": count},
        "arrivals": {"source": ids, "vertex": ids, "hops": count, "arrival": time},
        "paths": {"source": ids, "vertex": ids, "hop": count, "src": ids, "dst": ids, "time": types.departure},
    }[query.verb]
    trailing: dict[str, pl.DataType] = {}
    if query.has_cost:
        trailing["cost"] = types.cost
    if query.paths:
        if ids == pl.Object:
            raise InputError("Polars has no lists of Python objects for `paths=True`; use `paths()`, or UUIDs as text")
        trailing["path"] = pl.List(ids)
    if query.undecided == "keep":
        bound = types.cost if query.has_cost else count if query.objective == "fewest_hops" else time
        trailing |= {"proven": pl.Boolean(), "bound": bound}
    if query.verb == "paths":
        own = {*leading, *trailing}
        for name, dtype in types.other_columns.items():
            free_name = name
            while free_name in own or (free_name != name and free_name in (*types.other_columns, *leading)):
                free_name += "_edge"
            leading[free_name] = dtype
    return pl.Schema(leading | trailing)


def bytes_per_row(query: Query, edges: Edges) -> int:
    """What decoding takes on top of the kernel's arrays: two ids, a time, and the source's number and flags."""
    return 2 * _id_bytes(edges) + 24 + (16 if query.has_cost else 0) + (24 if query.undecided == "keep" else 0)


def bytes_per_step(query: Query, edges: Edges) -> int:
    if query.verb == "paths":
        return bytes_per_row(query, edges) + 2 * _id_bytes(edges) + 64 + 16 * len(edges.types.other_columns)
    return 2 * _id_bytes(edges) + 24 if query.paths else 0


def _id_bytes(edges: Edges) -> int:
    return 8 if edges.types.id.is_integer() and edges.types.id not in (pl.Int128, pl.UInt128) else 16


def undecided_error(query: Query, n_unproven: int, partial: pl.DataFrame) -> UndecidedError:
    narrow = "lower `max_hops`" if query.max_hops else "set `max_hops`"
    ends = "`sources`" if query.backwards else "`targets`"
    return UndecidedError(
        f"the time limit of {query.time_limit:g} s per source left {n_unproven:,} answers unproven; "
        f"raise `time_limit`, {narrow}, name the {ends} that matter, or pass `undecided='keep'` to get what is "
        "known, with bounds (it is also in this error's `partial`)",
        partial,
    )


def to_frame(rows: Rows, query: Query, edges: Edges) -> pl.DataFrame:
    if len(rows) + (0 if rows.step_vertex is None else len(rows.step_vertex)) > MAX_ROWS:
        raise LimitError(f"the result is past the limit of {MAX_ROWS:,} rows; stream it with `Graph.iter_batches`")
    if query.undecided == "raise" and not rows.proven.all():
        partial = to_frame(rows, query.keeping_undecided(), edges)
        raise undecided_error(query, int(np.count_nonzero(~rows.proven)), partial)
    schema = rows_schema(query, edges.types)
    if len(rows) == 0:
        return schema.to_frame()
    if query.verb == "arrivals" and not rows.found.all():
        rows = rows.take(np.lexsort((rows.bound, rows.found, rows.hops, rows.vertex, rows.source)))  # nulls first

    decoder = _Decoder(rows, query, edges)
    leading = [edges.ids.decode(rows.source), edges.ids.decode(rows.vertex)]
    if query.verb == "paths":
        columns = _path_columns(rows, edges, leading, decoder.trailing_columns())
    elif query.verb == "arrivals":
        columns = [*leading, pl.Series(rows.hops), decoder.times(), *decoder.trailing_columns()]
    else:
        columns = [*leading, decoder.times(), decoder.where_found(pl.Series(rows.hops)), *decoder.trailing_columns()]
    return pl.DataFrame(dict(zip(schema, columns, strict=True)))


class _Decoder:
    def __init__(self, rows: Rows, query: Query, edges: Edges) -> None:
        self._rows = rows
        self._query = query
        self._edges = edges
        self._all_found = rows.found.all()

    def where_found(self, column: pl.Series) -> pl.Series:
        return column if self._all_found else _spread_over(column.filter(self._rows.found), self._rows.found)

    def times(self) -> pl.Series:
        return self._of_found(self._times, self._rows.arrival)

    def trailing_columns(self) -> list[pl.Series]:
        rows, query = self._rows, self._query
        columns = []
        if rows.cost is not None:
            columns.append(self._of_found(self._costs, rows.cost))
        if query.paths:
            columns.append(_spread_over(path_lists(rows, self._edges, backwards=query.backwards), rows.found))
        if query.undecided == "keep":
            columns += [pl.Series(rows.proven), self._bounds()]
        return columns

    def _of_found(self, decode: Any, values: NDArray[Any]) -> pl.Series:
        found = self._rows.found
        return _spread_over(decode(values if self._all_found else values[found]), found)

    def _times(self, keys: NDArray[np.int64]) -> pl.Series:
        return self._edges.decode_departures(~keys) if self._query.backwards else self._edges.decode_arrivals(keys)

    def _costs(self, ticks: NDArray[Any]) -> pl.Series:
        return self._edges.clock.costs(ticks, self._edges.types.cost)

    def _bounds(self) -> pl.Series:
        bound = self._rows.bound
        if self._query.has_cost:
            return self._costs(bound)
        if self._query.objective == "fewest_hops":
            return pl.Series(bound)
        if not self._rows.proven.all():
            # A loose bound may lie outside the column's type, and the table's own extremes hold as well.
            first, last = self._edges.departure_range if self._query.backwards else self._edges.arrival_range
            bound = bound.clip(~last, ~first) if self._query.backwards else bound.clip(first, last)
        return self._times(bound)


def _places(is_present: NDArray[np.bool_]) -> pl.Series:
    return pl.Series(np.cumsum(is_present) - 1).set(pl.Series(~is_present), None)


def _spread_over(values: pl.Series, is_present: NDArray[np.bool_]) -> pl.Series:
    """Put the values where the mask is set, and nulls elsewhere."""
    return values if values.len() == len(is_present) else values.gather(_places(is_present))


def _path_columns(rows: Rows, edges: Edges, leading: list[pl.Series], trailing: list[pl.Series]) -> list[pl.Series]:
    """One row per edge. A pair with no path yet keeps one row, so that it does not look unreachable."""
    assert rows.step_vertex is not None
    assert rows.step_departure is not None
    n_steps = rows.n_steps
    hops = np.arange(1, n_steps.sum() + 1) - np.repeat(np.cumsum(n_steps) - n_steps, n_steps)
    tails = step_sources(rows)
    steps = [
        pl.Series(hops.astype(np.uint32)),
        edges.ids.decode(tails),
        edges.ids.decode(rows.step_vertex),
        edges.decode_departures(rows.step_departure),
    ]
    if edges.types.other_columns:
        matches = edge_rows(edges, tails, rows)
        steps += [unnamed(edges.frame[name]).gather(matches) for name in edges.types.other_columns]
    owners = np.repeat(np.arange(len(rows), dtype=np.uint32), np.maximum(n_steps, 1))
    is_step = rows.found[owners]
    return [
        *(column[owners] for column in leading),
        *(_spread_over(column, is_step) for column in steps),
        *(column[owners] for column in trailing),
    ]
