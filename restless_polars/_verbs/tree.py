"""The verb `tree`."""

import numpy as np
import polars as pl

from .._encoding.listed import Listed
from .._encoding.question import count_idle
from .._errors import InputError, UndecidedError, undecided
from .._kernel.question import Question
from .._options.declaring import REQUIRED, option
from .._records import replace
from .._runtime.network import Network
from .._runtime.request import Request
from .._runtime.rows import Rows
from .._runtime.supervisor import Supervisor
from .._tables.frames import Frame
from .branches import BRANCH, NOT_FOR_TREES, BranchListing
from .columns import PROVEN


class Tree(BranchListing):
    """Find, for each source that can explain all the targets at once, one transmission tree that does.

    Every vertex of a tree has one parent and one arrival, the way to each is a restless path, and every leaf is a
    target. A source that is a target explains itself.

    Returns
    -------
    source, vertex, parent, arrival, hops
        One row per source and other vertex of its tree. A source without a row has no such tree.

    Examples
    --------
    "s" reaches both "x" and "y", but "m" would have to be infected twice.

    >>> edges = pl.DataFrame({"src": ["s", "s", "m", "m"], "dst": ["m", "m", "x", "y"], "time": [1, 10, 2, 11]})
    >>> edges.restless.tree("s", targets=["x", "y"], max_wait=2).rows()
    []
    >>> edges.restless.tree("s", targets=["x", "y"], max_wait=10).rows()
    [('s', 'm', 's', 1, 1), ('s', 'x', 'm', 2, 2), ('s', 'y', 'm', 11, 2)]
    """

    targets: Frame | pl.Series | None = option(
        "ids", REQUIRED, "Vertices that the tree must hold, such as the cases.", nullable=True
    )

    name = "tree"
    place = 110
    leaves_out = NOT_FOR_TREES
    one_row_per = "source that can explain all `targets` at once, and other vertex of one tree that does"
    columns = (*BRANCH, PROVEN)
    shell_examples = ("restless tree contacts.csv --source ann --target cat,dan --max-wait 6",)

    def outline(self) -> Question:
        return replace(super().outline(), listing="trees", objective="any")

    def request(self, network: Network, supervisor: Supervisor) -> Request:
        request = super().request(network, supervisor)
        edges, question = request.edges, request.question
        vertices = None if self.vertices is None else Listed("vertices", self.vertices, edges)
        if self.targets is not None and count_idle(Listed("targets", self.targets, edges), vertices, self, edges):
            request.question = question.for_starts(slice(0))  # no edge leads to that target
        elif question.targets is not None and len(question.targets) == 1 and question.targets[0] in question.starts:
            raise InputError(
                f"the only target, {edges.ids.decode(question.targets)[0]!r}, is also a source, so its tree would have "
                "no row; list the other `sources`, or add `targets`"
            )
        return request

    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        return [*super().decode(rows, request), *[pl.Series(rows.proven)] * (self.undecided == "keep")]

    def refusal(self, rows: Rows, request: Request) -> UndecidedError:
        return undecided(
            f"{self.time_limits} left {np.count_nonzero(~rows.proven):,} of the "
            f"sources undecided; {self.more_time}, narrow the question with `windows` or `max_hops`, or pass "
            "`undecided='keep'` to get what is known",
            lambda: self.keeping_undecided().frame(rows, request),
        )
