"""The named indexes of one database."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl
import pyarrow as pa

from .._errors import InputError, did_you_mean
from .._options.checks import parse_table
from .._options.declaring import declared_in
from .._options.quantities import Quantity
from .._options.query import Table
from .._options.values import checked
from .._records import replace
from .._runtime.estimates import kept_bytes
from .._runtime.network import Network
from .._runtime.supervisor import Supervisor
from .._tables.duckdb_columns import UNSUPPORTED, as_text, read_column
from .._tables.sql_types import part_among, struct_type
from .._tables.times import has_wrapped, interval_parts
from .._verbs.catalog import BUILD_LIMITS, GRAPH_OPTIONS, OPTIONS, options_of, verbs_taking
from .._verbs.columns import FIXED_TYPES
from .carriers import in_arrow
from .edges import read_network
from .parameters import COLUMN_OPTIONS, INDEX_COLUMNS
from .tables import HandedTable

_NUMBER = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(\d+,\d+\)")


@dataclass(frozen=True, eq=False)
class NamedIndex:
    name: str
    edges: HandedTable  # with all its columns
    network: Network
    n_bytes: int
    _networks_by_zone: dict[str, Network] = field(default_factory=dict)  # which share the index

    @property
    def table(self) -> Table:
        return self.network.edges.table

    @cached_property
    def layout(self) -> str:
        """All that a statement has taken for granted once it is bound."""
        return repr((self.table, self.edges.types))

    def in_zone(self, zone: str) -> NamedIndex:
        """A bound without an offset is read in the zone of the times, and theirs is the session's."""
        types = self.network.edges.types
        if not isinstance(times := types.departure, pl.Datetime) or times.time_zone in (None, zone):
            return self
        if zone not in self._networks_by_zone:
            zoned = read_column("the times", pa.nulls(0, pa.timestamp(times.time_unit, zone)), "TIMESTAMPTZ")
            network = copy(self.network)
            network.edges = copy(network.edges)
            network.edges.types = replace(types, departure=zoned.dtype)
            self._networks_by_zone[zone] = network
        return replace(self, network=self._networks_by_zone[zone])

    def shown(self, shows: str) -> dict[str, str]:
        unshown = (self.table.src, self.table.dst, self.table.time) if shows == "other columns" else ()
        types = self.edges.types if shows != "false" else {}
        return {name: sql_type for name, sql_type in types.items() if name not in unshown}

    def stand_in(self, shows: str) -> str:
        """A query with the columns of `restless._edges`."""
        name, layout = ("'{}'".format(text.replace("'", "''")) for text in (self.name, self.layout))
        columns = {
            "edges": "false",
            "index": f"{{'name': {name}, 'layout': {layout}}}",
            "shown": f"NULL::{struct_type(self.shown(shows) | {'_restless_in_order': 'BOOLEAN'})}[]",
        }
        for option in ("src", "dst", "time", "arrival_time", "end_time"):
            column = getattr(self.table, option)
            columns[option] = "NULL" if column is None else f"NULL::{self.edges.types[column]}"
        return "SELECT " + ", ".join(f"{value} AS _restless_{name}" for name, value in columns.items())

    def spelt_out(self, rows: pl.Series, shows: str) -> pl.Series:
        """What a result shows of some edges, as text that SQL casts back to their own types."""
        if not (types := self.shown(shows)):
            return rows.clear(rows.len()).cast(pl.String)
        places = (rows - 1).to_arrow()
        taken = [self.edges.rows.field(name).take(places) for name in types]
        texts = list(map(_spelt_out, taken, types.values()))
        return as_text(pa.StructArray.from_arrays(texts, list(types), mask=places.is_null())).alias(rows.name)

    def question(self, verb: str, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options that do not describe the table. Those that do may only repeat the index's own."""
        for name, option in declared_in(Table).items():
            own = getattr(self.table, name)
            is_given = name in options
            if name in COLUMN_OPTIONS and not option.by_name:  # which are never left out, but have their defaults
                is_given = options[name] != self.edges.spelling(option.default)
            if is_given and _plain(checked(option, options[name])) != _plain(own):
                raise InputError(
                    f"`{name}` describes the table, which the index {self.name!r} has already read; "
                    "pass it to `restless.create_index`"
                )
            if own is not None and name not in options_of(verb):
                raise InputError(
                    f"`{verb}` takes no `{name}`, which the index {self.name!r} has; make one with `{name} := NULL`"
                )
        return {name: value for name, value in options.items() if name not in declared_in(Table)}


def _plain(value: Any) -> Any:
    return (value.amount, value.family) if isinstance(value, Quantity) else value


class Indexes:
    def __init__(self) -> None:
        self._by_name: dict[str, NamedIndex] = {}
        self._lock = threading.Lock()

    def all(self) -> list[NamedIndex]:
        return [index for _, index in sorted(self._by_name.copy().items())]

    def find(self, name: str | None, *, drop: bool = False) -> NamedIndex:
        """A query that is using an index keeps it until it ends."""
        if name is None:
            raise InputError("the index's name is NULL; give it as text")
        index = self._by_name.pop(name.lower(), None) if drop else self._by_name.get(name.lower())
        if index is None:
            raise InputError(
                f"there is no index called {name!r}{did_you_mean(name, (index.name for index in self.all()))}; "
                "`FROM restless.indexes()` lists them, and `CALL restless.create_index(...)` makes one"
            )
        return index

    def as_bound(self, name: str, layout: str) -> NamedIndex:
        if (index := self.find(name)).layout != layout:
            raise InputError(
                f"the index {name!r} has other columns or options than it had; prepare the statement again"
            )
        return index

    def create(self, edges: HandedTable, name: Any, **options: Any) -> NamedIndex:
        if option := next((option for option in options if option not in GRAPH_OPTIONS), None):
            takers = ", ".join(verbs_taking(option))
            raise InputError(f"`create_index` takes no `{option}`, which is for {takers}; leave it out")
        if not isinstance(name, str):
            raise InputError(f"`name` must be text, not {name!r}")
        self._refuse_taken(name)
        _refuse_unkept(edges)
        table = parse_table(
            {option: value for option, value in options.items() if option not in BUILD_LIMITS}, edges.types
        )
        # A probability may name any of these later.
        numbers = [column for column, sql_type in edges.types.items() if _NUMBER.fullmatch(sql_type)]
        with Supervisor(*(checked(OPTIONS[limit], options.get(limit)) for limit in BUILD_LIMITS)) as supervisor:
            network = read_network(edges, table, numbers, supervisor, numbers_rows=True)
            n_bytes = network.index_ahead(supervisor, keep_rows=True)
        index = NamedIndex(name, edges, network, n_bytes + kept_bytes(network.edges) + edges.rows.nbytes)
        with self._lock:
            self._refuse_taken(name)
            self._by_name[name.lower()] = index
        return index

    def _refuse_taken(self, name: str) -> None:
        if name.lower() in self._by_name:
            raise InputError(
                f"there is already an index called {name!r}; choose another name, or first "
                "`CALL restless.drop_index(...)`"
            )


def _spelt_out(values: pa.Array, sql_type: str) -> pa.Array:
    """Arrow blurs the widest integers, and what a list or a struct holds."""
    if sql_type.endswith("HUGEINT"):
        texts = read_column("", values, sql_type).cast(pl.String)
    else:
        texts = as_text(values, sql_type if pa.types.is_nested(values.type) else None)
    return in_arrow(texts)


def _refuse_unkept(edges: HandedTable) -> None:
    for name, sql_type in edges.types.items():
        part = part_among(sql_type, UNSUPPORTED if sql_type == "UHUGEINT" else f"{UNSUPPORTED}|UHUGEINT")
        if part is None and "INTERVAL" in sql_type and _has_long_interval(edges.rows.field(name)):
            part = "an INTERVAL of over 292 years in hours"
        if part:
            raise InputError(
                f"column {name!r} has {part}, which an index cannot keep; cast it to a plainer type, or leave it out"
            )


def _has_long_interval(values: pa.Array) -> bool:
    if pa.types.is_nested(values.type):
        return any(map(_has_long_interval, values.flatten() if pa.types.is_struct(values.type) else [values.values]))
    return pa.types.is_interval(values.type) and has_wrapped(interval_parts(values.drop_null()))


def listing(indexes: Iterable[NamedIndex]) -> pl.DataFrame:
    rows = [(index.name, len(index.edges.rows), len(index.network.edges.ids), index.n_bytes) for index in indexes]
    return pl.DataFrame(rows, {column.name: FIXED_TYPES[column.kind] for column in INDEX_COLUMNS}, orient="row")
