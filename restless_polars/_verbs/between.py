"""The verb `between`."""

import numpy as np
import polars as pl

from .._encoding.edges import EdgeTypes
from .._kernel.question import Question
from .._records import replace
from .._runtime.request import Request
from .._tuning import WIDE_BYTES
from .columns import PROVEN
from .verb import Verb


class Between(Verb):
    """Keep the rows that lie on some restless path from a source to a target.

    Returns
    -------
    the input's columns
        The input's rows, in their order, with every copy of a repeated one.

    Examples
    --------
    The detour from "b" to "c" and back is on a walk to "z", but on no path.

    >>> edges = pl.DataFrame({"src": ["a", "b", "c", "b"], "dst": ["b", "c", "b", "z"], "time": [1, 2, 2, 3]})
    >>> edges.restless.between("a", targets="z", max_wait=2).rows()
    [('a', 'b', 1), ('b', 'z', 3)]
    """

    name = "between"
    place = 60
    one_row_per = "input row that lies on some restless path from a source to a target, in the input's order"
    columns = (PROVEN,)
    shows_edges = "all columns"
    shell_examples = ("restless between contacts.csv --source ann --target dan --max-wait 6",)

    def outline(self) -> Question:
        return replace(super().outline(), listing="edges", objective="any")

    def decoding_bytes(self, types: EdgeTypes) -> tuple[int, int]:
        return WIDE_BYTES * len(types.all_columns), 0

    def answer(self, request: Request) -> pl.DataFrame:
        rows, frame = request.solve(request.question), request.edges.frame
        assert rows.step_row is not None
        may_be_on_path, is_on_path = np.zeros((2, frame.height), np.bool_)
        may_be_on_path[rows.step_row] = is_on_path[rows.step_row[rows.proven]] = True
        kept, proven = frame.filter(may_be_on_path), is_on_path[may_be_on_path]
        if self.undecided == "raise" and proven.all():
            return kept
        names = self.keeping_undecided().schema(request.edges.types)
        marked = pl.DataFrame(dict(zip(names, [*kept, pl.Series(proven)], strict=True)))
        if self.undecided == "raise":
            raise self.undecided_error(int(np.count_nonzero(~proven)), marked, of="edge")
        return marked
