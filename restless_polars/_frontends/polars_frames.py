"""The `.restless` namespace of DataFrames and LazyFrames."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, overload

import polars as pl

from .._errors import InputError
from .._verbs.calls import ask, parse
from .._verbs.methods import Verbs, with_verbs
from .polars_expressions import ExprNamespace
from .polars_lazy import planned


@pl.api.register_dataframe_namespace("restless")
@with_verbs(describes_table=True)
class DataFrameNamespace(Verbs[pl.DataFrame]):
    """The verbs on a DataFrame of edges. Each call indexes the edges anew; `rp.Graph` does it once."""

    def __init__(self, edges: pl.DataFrame) -> None:
        self._edges = edges

    def _ask(self, verb: str, options: Mapping[str, Any]) -> pl.DataFrame:
        return ask(verb, self._edges, options)


@pl.api.register_lazyframe_namespace("restless")
@with_verbs(describes_table=True)
class LazyFrameNamespace(Verbs[pl.LazyFrame]):
    """The verbs on a LazyFrame of edges. Options and columns are checked at once, and the work waits for `collect`."""

    def __init__(self, edges: pl.LazyFrame) -> None:
        self._edges = edges

    def _ask(self, verb: str, options: Mapping[str, Any]) -> pl.LazyFrame:
        return planned(self._edges, *parse(verb, options, self._edges.collect_schema()))


@overload
def on(edges: pl.DataFrame) -> DataFrameNamespace: ...
@overload
def on(edges: pl.LazyFrame) -> LazyFrameNamespace: ...
@overload
def on(edges: pl.Expr) -> ExprNamespace: ...
def on(edges: pl.DataFrame | pl.LazyFrame | pl.Expr) -> DataFrameNamespace | LazyFrameNamespace | ExprNamespace:
    """Return `edges.restless` in a way that editors and type checkers can follow.

    Examples
    --------
    >>> edges = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 3]})
    >>> rp.on(edges).reach("a", max_wait=2)["vertex"].to_list()
    ['b', 'c']
    """
    if isinstance(edges, pl.DataFrame):
        return DataFrameNamespace(edges)
    if isinstance(edges, pl.LazyFrame):
        return LazyFrameNamespace(edges)
    if isinstance(edges, pl.Expr):
        return ExprNamespace(edges)
    raise InputError(f"`on` takes a Polars frame or expression, not {type(edges).__name__}; use `rp.Graph` for that")
