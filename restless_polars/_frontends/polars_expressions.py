"""The `.restless` namespace of expressions, on a struct of the edges' columns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import polars as pl

from .._errors import InputError, UndecidedError
from .._options.aliases import Ids
from .._options.checks import parse_table
from .._options.declaring import declared_in
from .._options.docstrings import with_options
from .._options.query import Table
from .._tables import headings
from .._verbs.calls import parse, schema_of
from .._verbs.catalog import common_options, options_of
from .._verbs.groups import Answers, Lengths, answer_groups
from .._verbs.reach import Reach
from .._verbs.typed import CommonOptions, ReachOptions

_ROLES = ("src", "dst", "time")
_ARRIVAL_OPTIONS = {name: option for name, option in common_options().items() if name != "undecided"}


@pl.api.register_expr_namespace("restless")
class ExprNamespace:
    """Questions about each group of edges, on `pl.struct("src", "dst", "time")`.

    Fields go by name, as a table's columns do. The two ends and the time go by position where a name is missing.
    Only the struct is seen, so it must have every column that matters, such as `arrival_time` or `directed`.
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

        def rows(_edges: pl.DataFrame, _lengths: Lengths, _table: Table, answers: Answers) -> pl.Series:
            return _as_lists(answers[0].to_struct(), np.array(answers[1], np.int64))

        return per_group.apply(self._edges, rows, pl.Struct).alias("reach")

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

        def arrivals(edges: pl.DataFrame, lengths: Lengths, table: Table, answers: Answers) -> pl.Series:
            reached, heights = answers
            earliest = reached.with_columns(_owners(heights)).group_by("owner", "vertex").agg(pl.col("arrival").min())
            ends = pl.DataFrame([_owners(lengths), edges[table.dst].cast(reached["vertex"].dtype).alias("vertex")])
            return _as_lists(
                ends.join(earliest, ["owner", "vertex"], "left", maintain_order="left")["arrival"], lengths
            )

        lists = per_group.apply(self._edges, arrivals, lambda schema: schema["arrival"])
        return lists.explode(empty_as_null=False).alias("arrival")


def _owners(lengths: Lengths | list[int]) -> pl.Series:
    return pl.Series("owner", np.repeat(np.arange(len(lengths), dtype=np.uint32), np.asarray(lengths, np.int64)))


def _as_lists(values: pl.Series, lengths: Lengths) -> pl.Series:
    flat = pl.DataFrame([_owners(lengths).set_sorted(), values.alias("values")])
    lists = flat.group_by("owner", maintain_order=True).agg("values")["values"]
    places = np.where(lengths > 0, np.cumsum(lengths > 0), 0)
    return pl.concat([values.clear().implode(), lists]).gather(places)


def _refuse_doubtful_positions(wanted: Mapping[str, str], taken: Mapping[str, str]) -> None:
    """Those of a field that is named as another role is, or that is merely left over once the ends are named."""
    for option, field in taken.items():
        if field == wanted[option] or option not in _ROLES:
            continue
        roles = [role for role in _ROLES if headings.candidates([field], role)]
        if option not in roles and (roles or (taken["src"], taken["dst"]) == (wanted["src"], wanted["dst"])):
            raise InputError(
                f"field {field!r} would be `{option}` by position alone; if that is meant, pass `{option}={field!r}`"
            )


class _PerGroup:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self._about_table = {name: value for name, value in options.items() if name in declared_in(Table)}
        _, call = parse("reach", options, ["end_time"] if "every" in options else ())  # no field is known yet
        if options.get("missing") == "raise":
            raise InputError("an expression always skips a source that a group lacks; leave `missing` out")
        assert isinstance(call, Reach)
        self.call = replace(call, missing="ignore")

    def apply(
        self,
        edges: pl.Expr,
        make_lists: Callable[[pl.DataFrame, Lengths, Table, Answers], pl.Series],
        item_type: Callable[[pl.Schema], pl.DataType],
    ) -> pl.Expr:
        """Give a list for each group. Each group's edges become a list too, so that Polars hands many over at once."""

        def run(groups: pl.Series) -> pl.Series:
            structs, lengths = groups.explode(empty_as_null=False), groups.list.len().to_numpy().astype(np.int64)
            table = self._table_of(structs.dtype)
            frame = structs.struct.unnest()
            try:
                return make_lists(frame, lengths, table, answer_groups(frame, lengths, table, self.call))
            except UndecidedError as error:
                # The usual advice would point to `partial`, which Polars drops, and to options that `arrival` lacks.
                raise UndecidedError(
                    f"{str(error).partition(';')[0]}; {self.call.more_time}, limit `max_hops`, or use `reach` with "
                    "`undecided='keep'` to get what is known, with bounds"
                ) from None

        def no_rows(groups: pl.Series) -> pl.Series:
            structs = groups.explode(empty_as_null=False)
            try:
                table = self._table_of(structs.dtype)
                return pl.Series(dtype=pl.List(item_type(schema_of(structs.struct.schema, table, self.call))))
            except InputError:  # Polars would hide the message here, and `run` raises it again
                return pl.Series(dtype=pl.List(pl.Null))

        # Polars learns the type by calling `no_rows` on made-up values, which `run` must never see.
        groups = edges.implode()
        dtype = pl.dtype_of(groups.map_batches(no_rows, is_elementwise=True))
        return groups.map_batches(run, return_dtype=dtype, is_elementwise=True)

    def _table_of(self, dtype: pl.DataType) -> Table:
        if not isinstance(dtype, pl.Struct):
            raise InputError(f'`.restless` works on a struct, not on {dtype}; use `pl.struct("src", "dst", "time")`')
        fields = [field.name for field in dtype.fields]
        table = parse_table(self._about_table, fields)
        unnamed = [
            role for role, column in table.columns.items() if column not in fields and role not in self._about_table
        ]
        spare = [field for field in fields if field not in table.needed]
        if unnamed and len(spare) != len(unnamed):
            raise InputError(
                f"cannot tell which of the fields {fields} is `{unnamed[0]}`; name it with `{unnamed[0]}=`, "
                "or give the struct just the two ends and the time"
            )
        by_position: dict[str, Any] = dict(zip(unnamed, spare, strict=False))
        placed = replace(table, **by_position)
        _refuse_doubtful_positions(table.columns, placed.columns)
        return placed
