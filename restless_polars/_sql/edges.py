"""A handed table as a network."""

from __future__ import annotations

import re
from collections.abc import Collection

import polars as pl

from .._encoding.scanning import can_scan, edges_from_codes
from .._errors import InputError
from .._options.lookalikes import warn_of_edge_columns
from .._options.query import Table
from .._runtime.estimates import encoding_bytes
from .._runtime.network import Network
from .._runtime.supervisor import Supervisor
from .._tuning import FEW_ROWS
from .options import in_lower_case
from .tables import HandedTable

ROW = "_restless_row"  # from 1, as SQL counts a list's items
_SIGNED = re.compile(r"(TINY|SMALL|BIG|HUGE)INT|INTEGER|DECIMAL\(\d+,0\)")


def edge_frame(edges: HandedTable, table: Table, names: Collection[str]) -> pl.DataFrame:
    ends = {name: sql_type for name, sql_type in edges.types.items() if name in (table.src, table.dst)}
    if "UHUGEINT" in ends.values() and any(map(_SIGNED.fullmatch, ends.values())):
        raise InputError(f"no integer type in SQL holds both columns of ids, {ends}; cast them to one type")
    frame = edges.frame(names)
    return in_lower_case(frame, *ends) if set(ends.values()) == {"UUID", "VARCHAR"} else frame


def read_network(
    edges: HandedTable, table: Table, more_columns: Collection[str], supervisor: Supervisor, *, numbers_rows: bool
) -> Network:
    warn_of_edge_columns(edges.types, table)
    names, ends = {*table.needed, *more_columns}, (table.src, table.dst)
    has_all = edges.types.keys() >= names  # or else a message lists the columns, and must not show ours
    coded = edges.coded(ends) if has_all and len(edges.rows) >= FEW_ROWS and can_scan(table, more_columns) else None
    frame = edge_frame(edges, table, names) if coded is None else edges.frame(names - set(ends)).with_columns(coded[1])
    frame = frame.with_row_index(ROW, 1) if numbers_rows and has_all else frame
    if coded is None:
        return Network.of(frame, table, supervisor)
    supervisor.require(encoding_bytes(frame, table, supervisor.room))
    return Network(edges_from_codes(frame, coded[0], table, supervisor.poll), supervisor)
