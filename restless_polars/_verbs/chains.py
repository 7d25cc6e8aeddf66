"""The verb `chains`."""

from .columns import COST, START, Column
from .enumeration import Enumeration
from .steps import STEP


class Chains(Enumeration):
    """List the edges of every restless path, or of each pair's best `top`.

    There can be very many: `top`, `max_hops` and `max_duration` keep them few.

    Returns
    -------
    source, vertex, chain, hop, src, dst, time
        One row per edge, as in `paths`. `chain` counts from 1 within a pair: by the objective, then by arrival,
        then by hops.

    Examples
    --------
    >>> payments = pl.DataFrame({"src": ["a", "b", "a"], "dst": ["b", "c", "c"], "time": [1, 2, 5]})
    >>> payments.restless.chains("a", targets="c", max_wait=2).select("chain", "hop", "src", "dst").rows()
    [(1, 1, 'a', 'b'), (1, 2, 'b', 'c'), (2, 1, 'a', 'c')]
    """

    name = listing = "chains"
    place = 40
    one_row_per = "edge of every restless path, or of each pair's best `top`"
    columns = (START, Column("source", "id"), Column("vertex", "id"), Column("chain", "count"), *STEP, COST)
    shell_examples = ("restless chains contacts.csv --source ann --target dan --max-wait 6 --top 3",)
