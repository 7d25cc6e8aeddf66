"""A result's columns as data, from which Polars' schemas and SQL's types both follow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import polars as pl

from .._encoding.edges import EdgeTypes
from .._encoding.starts import key_type
from .._errors import InputError
from .._options.query import COST_OBJECTIVES, Query, Table

# The first five take their types from the edges, and "key" from `starts`.
ColumnKind = Literal["id", "ids", "departure", "arrival", "cost", "key", "count", "size", "number", "flag", "text"]
FIXED_TYPES: dict[str, pl.DataType] = {
    "count": pl.UInt32(), "size": pl.Int64(), "number": pl.Float64(), "flag": pl.Boolean(), "text": pl.String(),
}  # fmt: skip


@dataclass(frozen=True)
class When:
    """That an option has one of some values, or without any, that it is given."""

    option: str
    values: tuple[str | bool, ...] = ()

    def holds(self, query: Query, table: Table) -> bool:
        value = getattr(table if hasattr(table, self.option) else query, self.option)
        return value in self.values if self.values else value is not None


@dataclass(frozen=True)
class Column:
    name: str
    kind: ColumnKind
    when: When | None = None  # or else it is always there
    other_kinds: tuple[tuple[When, ColumnKind], ...] = ()  # the first that holds takes the place of `kind`
    leads: bool = False  # it comes before an edge's own columns, although it is not always there

    def kind_for(self, query: Query, table: Table) -> ColumnKind:
        return next((kind for when, kind in self.other_kinds if when.holds(query, table)), self.kind)


_HAS_COST = When("objective", COST_OBJECTIVES)
KEEPS_UNDECIDED = When("undecided", ("keep",))

START = Column("start", "key", When("starts"), leads=True)
PROVEN = Column("proven", "flag", KEEPS_UNDECIDED)
COST = Column("cost", "cost", _HAS_COST)
PATH = Column("path", "ids", When("paths", (True,)))


def proof(kind: ColumnKind, *, by_objective: bool = False) -> tuple[Column, Column]:
    """`proven` and `bound`. A bound on an objective is in that objective's units."""
    units: tuple[tuple[When, ColumnKind], ...] = ((_HAS_COST, "cost"), (When("objective", ("fewest_hops",)), "count"))
    bound = Column("bound", kind, KEEPS_UNDECIDED, units if by_objective else ())
    return PROVEN, bound


def dtype_of(kind: ColumnKind, types: EdgeTypes, query: Query) -> pl.DataType:
    if kind == "key":
        assert query.starts is not None
        return key_type(query.starts)
    if kind == "ids":
        if types.id == pl.Object:
            raise InputError("Polars has no lists of Python objects for `paths=True`; use `paths()`, or UUIDs as text")
        return pl.List(types.id)
    return FIXED_TYPES[kind] if kind in FIXED_TYPES else getattr(types, kind)
