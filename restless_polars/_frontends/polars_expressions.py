"""The `.restless` namespace of expressions, on a struct of the edges' columns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import polars as pl

from .._errors import InputError, UndecidedError
from .._options.aliases import Ids
from .._options.docstrings import with_options
from .._options.query import Table
from .._verbs.calls import answer, parse, reader, schema_of
from .._verbs.catalog import common_options, options_of
from .._verbs.typed import CommonOptions, ReachOptions

_ARRIVAL_OPTIONS = {name: option for name, option in common_options().items() if name != "undecided"}


@pl.api.register_expr_namespace("restless")
class ExprNamespace:
    """Questions about each group of edges, on `pl.struct("src", "dst", "time")`.

    Fields go by the options `src`, `dst`, `time` and `arrival_time`, or by position where none has the default name.
    The fields that `end_time`, `amount`, `same`, `trip` and `edge_id` name must be in the struct too.
    A source that a group lacks reaches nothing there.
    """

    def __init__(self, edges: pl.Expr) -> None:
        self._edges = edges

    @with_options(options_of("reach").values())
    def reach(self, sources: Ids = None, **options: Unpack[ReachOptions]) -> pl.Expr:
        """Give the rows of `reach` as one list of structs, for each group of a `group_by`.

        Examples
        --------
        >>> edges = pl.DataFrame({"day": [1, 1, 2], "src": ["a", "b", "a"], "dst": ["b", "c", "c"], "time": [1, 2, 7]})
        >>> reached = pl.struct("src", "dst", "time").restless.reach("a", max_wait=2)
        >>> edges.group_by("day").agg(reached.list.len()).sort("day").rows()
        [(1, 2), (2, 1)]
        """
        per_group = _PerGroup({"sources": sources, **options})

        def rows(edges: pl.DataFrame, table: Table) -> pl.Series:
            return answer(reader(edges, table), per_group.call).to_struct().implode()

        return per_group.apply(self._edges, rows, lambda schema: pl.List(pl.Struct(schema)), scalar=True).alias("reach")

    @with_options(_ARRIVAL_OPTIONS.values())
    def arrival(self, source: Ids, **options: Unpack[CommonOptions]) -> pl.Expr:
        """Give each row the earliest arrival at its `dst`, or null if no path gets there. Works with `.over()`.

        Parameters
        ----------
        source
            The vertex to start from, or several, of which the earliest to arrive counts.

        Examples
        --------
        >>> edges = pl.DataFrame({"src": ["a", "b", "c", "x"], "dst": ["b", "c", "d", "c"], "time": [1, 3, 9, 8]})
        >>> edges.select(pl.struct("src", "dst", "time").restless.arrival("a", max_wait=2))["arrival"].to_list()
        [1, 3, None, 3]
        """
        for name in options.keys() & options_of("reach").keys() - _ARRIVAL_OPTIONS.keys():
            raise InputError(f"`arrival` gives one time per row, so it takes no `{name}`; use `reach` for that")
        if source is None:
            raise InputError("`arrival` needs a source; give an id, or a list of ids")
        per_group = _PerGroup({"sources": source, **options})

        def arrivals(edges: pl.DataFrame, table: Table) -> pl.Series:
            reached = answer(reader(edges, table), per_group.call)
            earliest = reached.group_by("vertex").agg(pl.col("arrival").min())
            ends = edges[table.dst].cast(reached["vertex"].dtype).to_frame("vertex")
            return ends.join(earliest, on="vertex", how="left", maintain_order="left")["arrival"]

        return per_group.apply(self._edges, arrivals, lambda schema: schema["arrival"], scalar=False).alias("arrival")


class _PerGroup:
    def __init__(self, options: Mapping[str, Any]) -> None:
        table, call = parse("reach", options)
        if options.get("missing") == "raise":
            raise InputError("an expression always skips a source that a group lacks; leave `missing` out")
        self.call = replace(call, missing="ignore")
        self._table = table
        self._named = options.keys() & table.columns.keys()

    def apply(
        self,
        edges: pl.Expr,
        compute: Callable[[pl.DataFrame, Table], pl.Series],
        dtype: Callable[[pl.Schema], pl.DataType],
        *,
        scalar: bool,
    ) -> pl.Expr:
        def run(structs: pl.Series) -> pl.Series:
            table = self._table_of(structs.dtype)
            try:
                return compute(structs.struct.unnest(), table)
            except UndecidedError as error:
                # The usual advice would point to `partial`, which Polars drops, and to options that `arrival` lacks.
                raise UndecidedError(
                    f"{str(error).partition(';')[0]}; {self.call.more_time}, limit `max_hops`, or use `reach` with "
                    "`undecided='keep'` to get what is known, with bounds"
                ) from None

        def no_rows(structs: pl.Series) -> pl.Series:
            try:
                table = self._table_of(structs.dtype)
                return pl.Series(dtype=dtype(schema_of(structs.struct.schema, table, self.call)))
            except InputError:  # Polars would hide the message here, and `run` raises it again
                return pl.Series(dtype=pl.Null)

        # Polars learns the type by calling `no_rows` on made-up values, which `run` must never see.
        return edges.map_batches(run, return_dtype=pl.dtype_of(edges.map_batches(no_rows)), returns_scalar=scalar)

    def _table_of(self, dtype: pl.DataType) -> Table:
        if not isinstance(dtype, pl.Struct):
            raise InputError(f'`.restless` works on a struct, not on {dtype}; use `pl.struct("src", "dst", "time")`')
        fields, wanted = [field.name for field in dtype.fields], self._table.columns
        unnamed = [option for option, column in wanted.items() if column not in fields and option not in self._named]
        spare = [field for field in fields if field not in self._table.needed]
        if unnamed and len(spare) != len(unnamed):
            raise InputError(
                f"cannot tell which of the fields {fields} is `{unnamed[0]}`; name it with `{unnamed[0]}=`, "
                "or give the struct just the two ends and the time"
            )
        by_position: dict[str, Any] = dict(zip(unnamed, spare, strict=False))
        return replace(self._table, **by_position)
