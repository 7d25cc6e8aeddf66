"""The verb `simulate`."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, LimitError
from .._kernel.binding import NONE
from .._kernel.question import Question
from .._options.declaring import option
from .._options.query import Table
from .._records import replace
from .._runtime.network import Network
from .._runtime.request import Request
from .._runtime.rows import Rows
from .._runtime.supervisor import Supervisor
from .._tables.frames import require_column
from .._tables.series import first_row, refuse_gaps, unnamed
from .branches import BRANCH, NOT_FOR_TREES, BranchListing
from .columns import Column


class Simulate(BranchListing):
    """Spread an infection at random from each source on its own, in a number of runs.

    A vertex is infected once, by the transmitting edge that arrives first, and passes it on within its waits.

    Returns
    -------
    run, source, vertex, parent, arrival, hops
        One row per run, source and vertex infected. `run` counts from 0, and one that infects nobody has no row.
        Ties go to fewer hops, then to the smaller parent.

    Examples
    --------
    "m" has recovered by the time it meets "y", and does not catch it again.

    >>> edges = pl.DataFrame({"src": ["s", "s", "m", "m"], "dst": ["m", "m", "x", "y"], "time": [1, 10, 2, 11]})
    >>> edges.restless.simulate("s", max_wait=2).rows()
    [(0, 's', 'm', 's', 1, 1), (0, 's', 'x', 'm', 2, 2)]
    """

    probability: float | str = option(
        "probability",
        1,
        "Chance that an edge, or one crossing of a contact that lasts, transmits: a number, or the name of a column. "
        "With neither it is 1.",
        by_name=True,
        see="[Outbreaks and trees](#outbreaks-and-trees)",
    )
    runs: int = option("integer", 1, "How many outbreaks to simulate from each source.", least=1)

    name = "simulate"
    place = 100
    leaves_out = (*NOT_FOR_TREES, "targets", "method", "time_limit", "total_time_limit", "undecided")
    counts_every_row = True
    one_row_per = "run, source and vertex infected"
    columns = (Column("run", "count"), *BRANCH)
    shell_examples = ("restless simulate contacts.csv --source ann --max-wait 6 --probability 0.5 --runs 3",)

    @property
    def edge_columns(self) -> dict[str, str]:
        return {self.probability: "probability"} if isinstance(self.probability, str) else {}

    def needs_rows(self, table: Table) -> bool:
        return isinstance(self.probability, str) or table.end_time is not None

    def outline(self) -> Question:
        outline = replace(super().outline(), listing="outbreaks", time_limit=float("inf"))
        return outline if isinstance(self.probability, str) else replace(outline, probability=self.probability)

    def request(self, network: Network, supervisor: Supervisor) -> Request:
        if self.runs > NONE:
            raise LimitError(f"`runs` is past the limit of {NONE:,}; ask for fewer at a time, each with its own `seed`")
        by_row = _chances(network.edges.frame, self.probability) if isinstance(self.probability, str) else None
        request = super().request(network, supervisor)
        request.question = replace(request.question, runs=self.runs, probabilities=by_row)
        return request

    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        return [pl.Series(rows.start), *super().decode(rows, request)]


def _chances(edges: pl.DataFrame, name: str) -> NDArray[np.float64]:
    require_column(
        "the table of edges", name, edges.columns, "name the right one with `probability=`, or give a number"
    )
    column = unnamed(edges[name])
    refuse_gaps(f"column {name!r}", column, "give each row a `probability`, or drop those")
    if not (column.dtype.is_numeric() or column.is_empty()):
        raise InputError(f"column {name!r} has type {column.dtype}, which cannot hold a `probability`; make it a float")
    chances = column.cast(pl.Float64).to_numpy()
    if (is_outside := (chances < 0) | (chances > 1)).any():
        row = first_row(is_outside)
        raise InputError(
            f"column {name!r} is outside 0 to 1 in {is_outside.sum()} rows, first in row {row} ({column[row]}); "
            "a `probability` lies within, so divide a percentage by 100, or clip it"
        )
    return chances
