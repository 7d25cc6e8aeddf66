"""A verb as a source of a lazy plan, which is told of the filter on its result."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray
from polars.io.plugins import register_io_source

from .._options.query import Table
from .._runtime.network import Network
from .._runtime.supervisor import Supervisor
from .._verbs.calls import answer, scan, schema_of
from .._verbs.verb import Verb


def planned(edges: pl.LazyFrame, table: Table, call: Verb) -> pl.LazyFrame:
    def network(supervisor: Supervisor) -> Network:
        made = scan(edges, table, call, supervisor)
        if _main_thread_is_in_polars():  # it gets our error from `collect`, and would then get the signal as a second
            supervisor.keep_ctrl_c()
        return made

    def source(
        columns: list[str] | None, predicate: pl.Expr | None, n_rows: int | None, _batch_size: int | None
    ) -> Iterator[pl.DataFrame]:
        # None of these reaches the edges: a filter or a slice of the result is not one of them. A slice comes first.
        may_pass = None if predicate is None or n_rows is not None else partial(_may_pass, predicate)
        rows = answer(network, call, may_pass)[:n_rows]
        rows = rows if predicate is None else rows.filter(predicate)
        yield rows if columns is None else rows.select(pl.selectors.by_name(columns))

    plan = register_io_source(source, schema=schema_of(edges.collect_schema(), table, call))
    starts = getattr(call, call.subject)
    if call.start_column is None or (isinstance(starts, pl.Series) and starts.len() == 1):
        # A filter would spare nothing, and Polars would have to pickle it.
        return plan.map_batches(lambda rows: rows, predicate_pushdown=False, streamable=True)
    return plan


def _main_thread_is_in_polars() -> bool:
    frame = sys._current_frames().get(threading.main_thread().ident or 0)
    return frame is not None and frame.f_globals.get("__name__", "").startswith("polars.")


def _may_pass(predicate: pl.Expr, values: pl.Series) -> NDArray[np.bool_]:
    """Whether a row could pass with each of these values in its column of that name."""
    may_pass = np.ones(values.len(), np.bool_)
    for condition in _conditions(predicate):
        if set(condition.meta.root_names()) != {values.name}:
            continue
        with suppress(Exception):  # it may fail for a value that has no row, and is tried again on the rows
            if not _calls_python(condition):  # which may not say the same twice
                may_pass &= values.to_frame().select(condition).to_series().fill_null(False).to_numpy()
    return may_pass


def _calls_python(condition: pl.Expr) -> bool:
    """Only then is a copy not equal to the original."""
    return not condition.meta.eq(pl.Expr.deserialize(condition.meta.serialize()))


def _conditions(predicate: pl.Expr) -> Iterator[pl.Expr]:
    """The parts that must all hold."""
    match predicate.meta.pop():
        case [right, left] if predicate.meta.eq(left & right):
            yield from _conditions(left)
            yield from _conditions(right)
        case _:
            yield predicate
