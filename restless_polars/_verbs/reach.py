"""The verb `reach`."""

import polars as pl

from .._runtime.request import Request
from .._runtime.rows import Rows
from .columns import COST, PATH, START, Column, proof
from .listing import Decoder, Listing


class Reach(Listing):
    """Find the vertices that each source reaches by a restless path, and when.

    A path repeats no vertex.

    Returns
    -------
    source, vertex, arrival, hops
        One row per source and vertex that it reaches, never itself, with the earliest arrival. `hops` is the
        length of one path that arrives then, not always the shortest. A pair without a row is unreachable.

    Examples
    --------
    A wait of exactly 2 at "b" is allowed. A wait of 6 at "c" is not.

    >>> edges = pl.DataFrame({"src": ["a", "b", "c"], "dst": ["b", "c", "d"], "time": [1, 3, 9]})
    >>> edges.restless.reach("a", max_wait=2).rows()
    [('a', 'b', 1, 1), ('a', 'c', 3, 2)]
    """

    name = "reach"
    place = 10
    also_takes = ("starts", "objective", "merge_sources", "paths")
    one_row_per = "source and vertex that it reaches, never itself, at the earliest arrival"
    columns = (
        START,
        Column("source", "id"),
        Column("vertex", "id"),
        Column("arrival", "arrival"),
        Column("hops", "count"),
        COST,
        PATH,
        *proof("arrival", by_objective=True),
    )
    shell_examples = (
        "restless reach contacts.csv --source ann --max-wait 2 --paths",
        "restless reach contacts.csv --max-wait none --undirected --output everyone.parquet",
        "cat contacts.csv | restless reach - --source ann,bob --blocked dan --max-wait 6 --format json",
    )

    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        decoder = Decoder(rows, self, request)
        columns = [decoder.sources(), decoder.targets(), decoder.times(), decoder.hops()]
        return [*decoder.starts(), *columns, *decoder.on_request()]
