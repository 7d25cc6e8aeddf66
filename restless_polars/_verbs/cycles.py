"""The verb `cycles`."""

from .._errors import InputError
from .._options.values import has_values
from .columns import COST, START, Column
from .enumeration import Enumeration
from .steps import STEP


class Cycles(Enumeration):
    """List the edges of every round trip from each source, or of its best `top`.

    A round trip is a restless path but for its last edge, which ends at the source. It has two hops or more, and
    does not return over the edge by which it left. No rule holds between the last edge and the first.

    Returns
    -------
    source, chain, hop, src, dst, time
        One row per edge, as in `paths`. `chain` counts from 1 within a source: by the objective, then by arrival,
        then by hops.

    Examples
    --------
    >>> payments = pl.DataFrame({"src": ["a", "b", "c"], "dst": ["b", "c", "a"], "time": [1, 2, 3]})
    >>> payments.restless.cycles(max_wait=2).select("source", "hop", "dst").rows()
    [('a', 1, 'b'), ('a', 2, 'c'), ('a', 3, 'a')]
    """

    name = listing = "cycles"
    place = 50
    leaves_out = ("targets",)
    one_row_per = "edge of every round trip from a source, or of its best `top`"
    columns = (START, Column("source", "id"), Column("chain", "count"), *STEP, COST)
    shell_examples = ("restless cycles contacts.csv --max-wait 6 --max-hops 4",)

    def check(self) -> None:
        super().check()
        if has_values(self.starts, "target"):
            raise InputError("`starts` has a column 'target', but a cycle ends at its source; drop it, or use `chains`")
