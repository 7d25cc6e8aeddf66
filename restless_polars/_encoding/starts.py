"""A table of questions, as the kernel's sources with limits of their own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._kernel.binding import NONE, OWN_LIMITS
from .._options.query import Query
from .._tables.frames import Frame, collected
from .._tables.series import first_row, refuse_gaps, unnamed
from .edges import Edges
from .ids import Ids, is_among, sortable
from .windows import fill_windows


@dataclass(frozen=True, eq=False)
class Starts:
    """In the order of their keys, without those that name an unknown vertex or edge."""

    keys: pl.Series  # by the `number` of `own_limits`
    sources: NDArray[np.uint32]
    own_limits: NDArray[Any]


def key_type(starts: Frame) -> pl.DataType:
    return starts.collect_schema().get("start", pl.UInt32())


def encode_starts(starts: Frame, query: Query, edges: Edges, idle_ids: pl.Series | None) -> Starts:
    """`idle_ids` are those that `vertices` lists: such a source is no mistake, even if no edge has it."""
    frame = collected(starts)
    keys, order = _keys(frame)
    sources, rows = _first_steps(frame, query, edges, idle_ids)
    targets, has_target = _look_up(frame, "target", edges.ids)

    if query.missing == "raise" and (targets[has_target] < 0).any():
        listed = _comparable(frame, "target", edges.ids)
        edges.ids.refuse_miswritten(_label("target"), listed, targets[has_target] >= 0, _are_idle(listed, idle_ids))

    limits = np.empty(frame.height, OWN_LIMITS)
    limits["number"] = np.arange(frame.height)
    limits["edge"], limits["target"] = np.where(rows < 0, NONE, rows), np.where(has_target, targets, NONE)
    fill_windows(limits, frame, "starts", edges)
    if (by_edge := rows >= 0).any():
        # The kernel looks for the row within the window.
        first = edges.departures()[rows[by_edge]]
        last = first if edges.step is None else edges.last_times()[rows[by_edge]]
        limits["leave_since"][by_edge] = np.maximum(limits["leave_since"][by_edge], first)
        limits["leave_by"][by_edge] = np.minimum(limits["leave_by"][by_edge], last)

    order = order[((sources >= 0) & ~(has_target & (targets < 0)))[order]]
    return Starts(keys, sources[order].astype(np.uint32), limits[order])


def _label(name: str) -> str:
    return f"column {name!r} of `starts`"


def _keys(frame: pl.DataFrame) -> tuple[pl.Series, NDArray[np.integer[Any]]]:
    if "start" not in frame:
        rows = np.arange(frame.height, dtype=np.uint32)
        return pl.Series(rows), rows
    keys = unnamed(frame["start"])
    refuse_gaps(_label("start"), keys, "fill those in, or drop the column to have the rows numbered")
    plain = sortable(_label("start"), keys)
    if not (is_first := plain.is_first_distinct()).all():
        row = first_row(~is_first)
        raise InputError(
            f"{_label('start')} has {keys[row]!r} a second time in row {row}; give each start a key of its own, or "
            "drop the column to have the rows numbered"
        )
    return keys, plain.arg_sort().to_numpy()


def _comparable(frame: pl.DataFrame, name: str, ids: Ids) -> pl.Series:
    """Without its nulls. pandas turns integers with a gap into floats, and gaps are the rule here."""
    values = unnamed(frame[name]).drop_nulls()
    is_whole = values.dtype == pl.Float64 and ((values == values.floor()) & (values.abs() < 2**53)).all()
    return ids.comparable(_label(name), values.cast(pl.Int64) if is_whole and ids.family == "integers" else values)


def _are_idle(listed: pl.Series, idle_ids: pl.Series | None) -> NDArray[np.bool_]:
    return np.zeros(listed.len(), np.bool_) if idle_ids is None or idle_ids.is_empty() else is_among(listed, idle_ids)


def _look_up(frame: pl.DataFrame, name: str, ids: Ids | None) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Number a column's ids, with -1 for a null or an unknown one, and tell which are not null."""
    numbers = np.full(frame.height, -1, np.int64)
    is_given = frame[name].is_not_null().to_numpy() if name in frame else np.zeros(frame.height, np.bool_)
    if is_given.any():
        if ids is None:
            raise InputError(f"{_label(name)} names edges, so they need ids; name their column with `edge_id`")
        numbers[is_given] = ids.look_up(_comparable(frame, name, ids))
    return numbers, is_given


def _first_steps(
    frame: pl.DataFrame, query: Query, edges: Edges, idle_ids: pl.Series | None
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each start's source, and the row of its first edge; -1 for none."""
    sources, has_source = _look_up(frame, "source", edges.ids)
    rows, has_edge = _look_up(frame, "edge", edges.details.edge_ids)
    if (has_neither := ~has_source & ~has_edge).any():
        raise InputError(f"row {first_row(has_neither)} of `starts` has neither a source nor an edge; give it one")
    if query.missing == "raise" and edges.frame.height:
        _refuse_unknown(frame, "edge", has_edge & (rows < 0), f"no row of column {edges.table.edge_id!r} has")
        is_stranger = has_source & (sources < 0)
        if is_stranger.any():
            is_stranger[has_source] &= ~_are_idle(_comparable(frame, "source", edges.ids), idle_ids)
        _refuse_unknown(frame, "source", is_stranger, "is in neither the edges nor `vertices`")
    if edges.details.by_id is not None:
        is_known, tails = rows >= 0, np.full(frame.height, -1, np.int64)
        rows[is_known] = edges.details.by_id[rows[is_known]]
        tails[is_known] = edges.src[rows[is_known]]
        if (differs := is_known & has_source & (sources != tails)).any():
            row = first_row(differs)
            raise InputError(
                f"row {row} of `starts` has the source {frame['source'][row]!r}, but its edge {frame['edge'][row]!r} "
                "leaves another vertex; give only one of the two"
            )
        sources = np.where(has_edge, tails, sources)
    return sources, rows


def _refuse_unknown(frame: pl.DataFrame, name: str, is_unknown: NDArray[np.bool_], which: str) -> None:
    if is_unknown.any():
        row = first_row(is_unknown)
        raise InputError(
            f"`starts` has the {name} {frame[name][row]!r} in row {row}, which {which}; check the id, or pass "
            "`missing='ignore'` to skip it"
        )
