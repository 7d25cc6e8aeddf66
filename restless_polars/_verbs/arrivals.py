"""The verb `arrivals`."""

import numpy as np
import polars as pl

from .._kernel.question import Question
from .._options.declaring import option
from .._records import replace
from .._runtime.request import Request
from .._runtime.rows import Rows
from .columns import Column, proof
from .listing import Decoder, Listing


class Arrivals(Listing):
    """List each exact length and time at which a restless path arrives.

    Returns
    -------
    source, vertex, hops, arrival
        One row per length and time. There can be very many; `first=True` keeps one per length.

    Examples
    --------
    >>> edges = pl.DataFrame({"src": ["a", "b", "a", "a"], "dst": ["b", "c", "c", "c"], "time": [1, 2, 5, 8]})
    >>> edges.restless.arrivals("a", targets="c", max_wait=2, max_hops=2).rows()
    [('a', 'c', 1, 5), ('a', 'c', 1, 8), ('a', 'c', 2, 2)]
    """

    first: bool = option("flag", False, "Keep only the earliest time of each length.")

    name = "arrivals"
    place = 20
    also_takes = ("merge_sources",)
    one_row_per = "exact length and time at which some path arrives"
    columns = (
        Column("source", "id"),
        Column("vertex", "id"),
        Column("hops", "count"),
        Column("arrival", "arrival"),
        *proof("arrival"),
    )
    shell_examples = ("restless arrivals contacts.csv --source ann --max-wait 6 --max-hops 3 --first",)

    def outline(self) -> Question:
        return replace(super().outline(), rows="length" if self.first else "arrival")

    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        if not (self.first or rows.found.all()):  # they are in order of time, and each length's nulls go first
            is_first = np.any([np.diff(key, prepend=key[:1]) for key in (rows.source, rows.target, rows.hops)], axis=0)
            if (~is_first[1:] & rows.found[:-1] & ~rows.found[1:]).any():
                rows = rows.take(np.argsort(2 * np.cumsum(is_first) + rows.found, kind="stable"))
        decoder = Decoder(rows, self, request)
        return [decoder.sources(), decoder.targets(), pl.Series(rows.hops), decoder.times(), *decoder.on_request()]
