"""The verb `origins`."""

import polars as pl

from .._runtime.request import Request
from .._runtime.rows import Rows
from .columns import COST, PATH, Column, proof
from .listing import Decoder, Listing


class Origins(Listing):
    """Find the vertices with a restless path to each target, and how late they leave.

    It is `reach` in reverse.

    Returns
    -------
    target, vertex, departure, hops
        One row per target and vertex with a path to it, at its latest departure. `sources` restricts the rows.

    Examples
    --------
    >>> edges = pl.DataFrame({"src": ["a", "a", "b"], "dst": ["b", "b", "c"], "time": [1, 2, 3]})
    >>> edges.restless.origins("c", max_wait=2).rows()
    [('c', 'a', 2, 2), ('c', 'b', 3, 1)]
    """

    name = "origins"
    place = 70
    subject = "targets"
    also_takes = ("objective", "paths")
    one_row_per = "target and vertex with a path to it, at the latest departure"
    columns = (
        Column("target", "id"),
        Column("vertex", "id"),
        Column("departure", "departure"),
        Column("hops", "count"),
        COST,
        PATH,
        *proof("departure", by_objective=True),
    )
    shell_examples = ("restless origins contacts.csv --target cat --max-wait 2",)

    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        decoder = Decoder(rows, self, request)
        return [decoder.targets(), decoder.sources(), decoder.times(), decoder.hops(), *decoder.on_request()]
