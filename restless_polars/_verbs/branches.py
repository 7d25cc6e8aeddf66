"""The verbs that give trees, in which each vertex has one parent and one arrival."""

from __future__ import annotations

import polars as pl

from .._runtime.request import Request
from .._runtime.rows import Rows
from .columns import Column
from .listing import Decoder, Listing

BRANCH = (
    Column("source", "id"),
    Column("vertex", "id"),
    Column("parent", "id"),
    Column("arrival", "arrival"),
    Column("hops", "count"),
)
# They bear on a whole path, or on the edge before.
NOT_FOR_TREES = ("amount", "same", "trip", "min_ratio", "max_ratio", "max_duration", "min_hops", "motif", "mode")


class BranchListing(Listing):
    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        assert rows.parent is not None
        decoder = Decoder(rows, self, request)
        ends = [decoder.where_found(request.edges.ids.decode, vertices) for vertices in (rows.target, rows.parent)]
        return [decoder.sources(), *ends, decoder.times(), decoder.hops()]
