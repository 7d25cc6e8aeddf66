"""A handed table as a network."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.scanning import can_scan, edges_from_codes
from .._errors import InputError
from .._options.query import Table
from .._runtime.estimates import encoding_bytes
from .._runtime.network import Network
from .._runtime.supervisor import Supervisor
from .._tables.duckdb_columns import collated_alike, read_or_spelt_out
from .._tables.series import unnamed
from .._tuning import FEW_ROWS
from .carriers import in_arrow
from .options import as_uuids
from .tables import HandedTable

ROW = "_restless_row"  # from 1, as SQL counts a list's items
_SIGNED = re.compile(r"(TINY|SMALL|BIG|HUGE)INT|INTEGER|DECIMAL\(\d+,0\)")


def edge_frame(edges: HandedTable, table: Table, names: Collection[str]) -> pl.DataFrame:
    ends = {name: sql_type for name, sql_type in edges.types.items() if name in (table.src, table.dst)}
    if "UHUGEINT" in ends.values() and any(map(_SIGNED.fullmatch, ends.values())):
        raise InputError(f"no integer type in SQL holds both columns of ids, {ends}; cast them to one type")
    frame = edges.frame(names)
    return as_uuids(frame, *ends) if set(ends.values()) == {"UUID", "VARCHAR"} else frame


def read_network(
    edges: HandedTable, table: Table, more_columns: Collection[str], supervisor: Supervisor, *, numbers_rows: bool
) -> Network:
    refuse_collated(edges, table)
    names, ends = {*table.needed, *more_columns}, (table.src, table.dst)
    has_all = edges.types.keys() >= names  # or else a message lists the columns, and must not show ours
    coded = edges.coded(ends) if has_all and len(edges.rows) >= FEW_ROWS and can_scan(table, more_columns) else None
    frame = edge_frame(edges, table, names) if coded is None else edges.frame(names - set(ends)).with_columns(coded[1])
    frame = frame.with_row_index(ROW, 1) if numbers_rows and has_all else frame
    if coded is None:
        network = Network.of(frame, table, supervisor)
    else:
        supervisor.require(encoding_bytes(frame, table, supervisor.room))
        network = Network(edges_from_codes(frame, coded[0], table, supervisor.poll), supervisor)
    network.other_columns = partial(_other_columns, edges, table)  # the frame has only those in use
    return network


def refuse_collated(edges: HandedTable, table: Table) -> None:
    """We compare bytes, so we would keep apart what SQL takes for one id."""
    if edges.collation and (texts := [name for name in (table.src, table.dst) if edges.types.get(name) == "VARCHAR"]):
        ids = pl.concat([unnamed(edges.column(name)) for name in texts]).unique()
        if pair := collated_alike(in_arrow(ids), edges.collation):
            raise InputError(
                f"the ids have the collation {edges.collation}, under which {pair[0]!r} and {pair[1]!r} are equal, but "
                "they would be two vertices; write them alike, as with `lower` or `strip_accents`, or use `encode` to "
                "keep them apart"
            )


def _other_columns(edges: HandedTable, table: Table, rows: NDArray[np.intp]) -> list[pl.Series]:
    places = in_arrow(pl.Series(rows))
    return [
        read_or_spelt_out(
            f"column {name!r}, which may tell like rows apart,", edges.rows.field(name).take(places), sql_type
        )
        for name, sql_type in edges.types.items()
        if name not in (table.src, table.dst, table.time)
    ]
