"""The verb `paths`."""

from .._options.query import Table
from .columns import COST, START, Column, proof
from .steps import STEP, StepListing


class Paths(StepListing):
    """List the edges of the path behind each row of `reach`.

    Returns
    -------
    source, vertex, hop, src, dst, time
        One row per edge, with `hop` counting from 1 and the ends in travel order. The other columns of the
        edge's row follow, with the suffix `_edge` where a name is taken.

    Examples
    --------
    >>> payments = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 2], "amount": [90, 85]})
    >>> payments.restless.paths("a", targets="c", max_wait=2).select("hop", "src", "dst", "amount").rows()
    [(1, 'a', 'b', 90), (2, 'b', 'c', 85)]
    """

    name = "paths"
    place = 30
    also_takes = ("starts", "objective", "merge_sources")
    one_row_per = "edge of the path behind each `reach` row, ends in travel order"
    columns = (START, Column("source", "id"), Column("vertex", "id"), *STEP, COST, *proof("arrival", by_objective=True))
    shell_examples = ("restless paths contacts.csv --source ann --target dan --max-wait 6",)

    def needs_rows(self, table: Table) -> bool:
        return table.end_time is not None  # or else its ends and times lead to a row
