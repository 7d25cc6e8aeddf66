"""The verb `isolate`: a strategy puts vertices in order, and the reach that each leaves is then counted exactly."""

import time
from typing import Literal

import numpy as np
import polars as pl

from .._encoding.listed import Listed
from .._errors import undecided
from .._isolation.curve import reach_curve
from .._isolation.greedy import choose
from .._isolation.orders import at_random, by_degree, degrees
from .._isolation.trials import Trials
from .._isolation.witnesses import Cases
from .._options.declaring import REQUIRED, option
from .._runtime.request import Request
from .._tables.frames import Frame
from .._tuning import CHOOSING_SHARE
from .columns import Column, proof
from .verb import Verb


class Isolate(Verb):
    """Choose the vertices to block so that the sources reach least.

    Returns
    -------
    rank, vertex, reached
        One row per vertex to block, best first. It is never a listed source, and a listed target only if
        `candidates` names it. `reached` is the mean reach per source once that vertex and those above it are
        blocked.

    Examples
    --------
    >>> edges = pl.DataFrame({"src": ["a", "a", "b", "b"], "dst": ["b", "e", "c", "d"], "time": [1, 1, 2, 2]})
    >>> edges.restless.isolate("a", budget=1, max_wait=2).rows()
    [(1, 'b', 1.0)]
    """

    budget: int = option("integer", REQUIRED, "How many vertices to block.")
    candidates: Frame | pl.Series | None = option(
        "ids", None, "The only vertices that may be blocked; by default all but the `targets`."
    )
    strategy: Literal["greedy", "degree", "random"] = option(
        "choice", "greedy", "Choose by the true effect on reach (a heuristic), by the number of edges, or at random."
    )

    name = "isolate"
    place = 120
    also_takes = ("merge_sources",)
    one_row_per = "vertex to block, best first ([more](isolation.md))"
    columns = (Column("rank", "count"), Column("vertex", "id"), Column("reached", "number"), *proof("number"))
    shell_examples = ("restless isolate contacts.csv --source ann --max-wait 6 --budget 1",)

    def answer(self, request: Request) -> pl.DataFrame:
        edges = request.edges
        schema = self.schema(edges.types)
        n_sources = len(request.question.starts) + request.n_idle_sources
        if self.budget == 0 or n_sources == 0:
            return schema.to_frame()
        cases = Cases(request, None if self.candidates is None else Listed("candidates", self.candidates, edges).mask())
        budget = min(self.budget, int(np.count_nonzero(cases.is_candidate)))
        if budget == 0:
            return schema.to_frame()

        known, is_cut_short = cases.first_paths, False
        if self.strategy == "random":
            order = at_random(self.seed, cases.is_candidate)[:budget]
        elif self.strategy == "degree":
            order = by_degree(degrees(request), cases.is_candidate)[:budget]
        else:
            now, share = time.time(), CHOOSING_SHARE if self.undecided == "keep" else 1
            trials = Trials(cases, now + share * (request.question.deadline - now))
            order = choose(trials, budget)
            known, is_cut_short = trials.known, trials.ran_out
        sure, possible = reach_curve(cases, known, order)

        # A pair that is left open counts as reached, so that no plan looks better than it is.
        plan = pl.DataFrame(
            [
                pl.Series("rank", np.arange(1, budget + 1, dtype=np.uint32)),
                edges.ids.decode(order.astype(np.uint32)).alias("vertex"),
                pl.Series("reached", possible / n_sources),
                pl.Series("proven", sure == possible),
                pl.Series("bound", sure / n_sources),
            ]
        )
        if self.undecided == "raise" and (n_open := int((possible - sure).max())):
            raise self.undecided_error(n_open, plan)
        if self.undecided == "raise" and is_cut_short:
            raise undecided(
                f"{self.time_limits} ended the search for the best vertices; raise `total_time_limit`, or pass "
                "`undecided='keep'` to get the best plan so far",
                plan,
            )
        return plan.select(schema.names())
