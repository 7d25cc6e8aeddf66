"""`isolate`: a strategy puts vertices in order, and the reach that each leaves is then counted exactly."""

from __future__ import annotations

import numpy as np
import polars as pl

from .._encoding.edges import EdgeTypes
from .._engine.request import Request
from .._engine.results import undecided_error
from .._query.query import Query
from .curve import reach_curve
from .greedy import choose
from .orders import at_random, by_degree, degrees
from .witnesses import Cases


def isolate_schema(query: Query, types: EdgeTypes) -> pl.Schema:
    columns = {"rank": pl.UInt32(), "vertex": types.id, "reached": pl.Float64()}
    if query.undecided == "keep":
        columns |= {"proven": pl.Boolean(), "bound": pl.Float64()}
    return pl.Schema(columns)


def isolate(request: Request) -> pl.DataFrame:
    query, edges = request.query, request.edges
    schema = isolate_schema(query, edges.types)
    n_sources = len(request.question.sources) + request.n_idle_sources
    if query.budget == 0 or n_sources == 0:
        return schema.to_frame()
    cases = Cases(request)
    budget = min(query.budget, int(np.count_nonzero(cases.is_candidate)))
    if budget == 0:
        return schema.to_frame()

    known = cases.first_paths
    if query.strategy == "random":
        order = at_random(query.seed, cases.is_candidate)[:budget]
    elif query.strategy == "degree":
        order = by_degree(degrees(request), cases.is_candidate)[:budget]
    else:
        order, known = choose(cases, budget)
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
    if query.undecided == "raise" and (n_open := int((possible - sure).max())):
        raise undecided_error(query, n_open, plan)
    return plan.select(schema.names())
