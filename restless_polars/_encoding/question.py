"""Puts a `Query` in the kernel's terms, for one table of edges."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._kernel.binding import WINDOW
from .._kernel.question import Question
from .._kernel.structs import EARLIEST_TIME, LATEST_TIME, Waits
from .._options.declaring import declared_in
from .._options.quantities import Quantity, read_wait
from .._options.query import SOURCE_WINDOW_COLUMNS, WAIT_COLUMNS, Query
from .._records import replace
from .._tables.series import first_row
from .bounds import BoundEncoder, Limit
from .edges import Edges
from .ids import id_family
from .listed import Listed
from .ratios import encode_ratio
from .starts import encode_starts
from .strangers import folded, refuse_near_misses, refuse_none_known
from .windows import fill_windows

WAIT_OPTIONS = frozenset({"min_wait", "max_wait", "strict", "min_ratio", "max_ratio"})
_USUAL = Question()
_NO_TIME = read_wait("", 0)


@dataclass(frozen=True, eq=False)
class Encoded:
    question: Question
    waits: Waits
    waits_for: Callable[[Query], Waits]  # a query that differs in `WAIT_OPTIONS` alone
    n_idle_sources: int  # those that only `vertices` knows, which reach nothing
    start_keys: pl.Series | None


def outline_of(query: Query) -> Question:
    """The part of the question that needs no edges, which is enough for the kernel to check it."""
    return replace(
        _USUAL,
        min_hops=query.min_hops,
        max_hops=query.max_hops,
        motif_length=0 if query.motif is None else query.motif.len(),
        walks=query.mode == "walk",
        max_duration=None if query.max_duration is None else 0,
        objective="earliest" if query.objective == "any" and query.mode == "walk" else query.objective,
        paths=query.paths,
        method=query.method,
        time_limit=math.inf if query.time_limit is None else query.time_limit,
        seed=query.seed,
    )


def encode_query(query: Query, outline: Question, edges: Edges) -> Encoded:
    """Fill in the outline."""
    cls: type = type(query)
    lists = {name: Listed(name, value, edges) for name in _lists_of(cls) if (value := vars(query)[name]) is not None}
    sources, targets, blocked, terminal, vertices, windows = map(
        lists.get, ("sources", "targets", "blocked", "terminal", "vertices", "windows")
    )
    if vertices is not None:
        vertices.refuse_repeats("keep one row for each vertex, and put several colours in a list")
    starts, ends = (targets, sources) if outline.backward else (sources, targets)
    for listed in lists.values() if query.missing == "raise" else ():
        if listed is not starts:
            elsewhere = listed.is_among(starts if listed is vertices else vertices)
            edges.ids.refuse_miswritten(listed.label, listed.ids, listed.is_known, elsewhere)
    if starts is not None and ends is not None and outline.listing != "trees":
        _refuse_round_trip(starts, ends)
    own_limits = start_keys = None
    if query.starts is not None:
        table = encode_starts(query.starts, query, edges, None if vertices is None else vertices.ids)
        start_numbers, own_limits, start_keys, n_idle = table.sources, table.own_limits, table.keys, 0
    elif starts is None:
        start_numbers, n_idle = np.arange(len(edges.ids), dtype=np.uint32), 0
    else:
        start_numbers, n_idle = starts.distinct(), count_idle(starts, vertices, query, edges)
    end_numbers = None if ends is None else ends.distinct()
    if query.merge_sources and starts is not None:
        is_wanted = ~starts.mask() if ends is None else ends.mask() & ~starts.mask()
        end_numbers = np.flatnonzero(is_wanted).astype(np.uint32)

    question = replace(
        outline,
        sources=end_numbers if outline.backward else start_numbers,
        targets=start_numbers if outline.backward else end_numbers,
        own_limits=own_limits,
        max_duration=_max_duration(query, edges),
        blocked=None if blocked is None else blocked.mask(),
        colors=None if query.motif is None or vertices is None else _motif_bits(query, vertices),
        **_time_bounds(query, edges, sources),
    )
    waits_for = partial(_wait_rule, edges=edges, vertices=vertices, terminal=terminal, windows=_windows(windows, edges))
    return Encoded(question, waits_for(query), waits_for, n_idle, start_keys)


@cache
def _lists_of(verb: type) -> list[str]:
    """Its options that list vertices."""
    options = declared_in(verb).values()
    return [option.name for option in options if option.kind in ("sources", "ids", "frame") and "vertex" in option.keys]


def _refuse_round_trip(starts: Listed, ends: Listed) -> None:
    if len(starts.numbers) and len(ends.numbers) and (vertex := starts.numbers[0]) >= 0:  # noqa: SIM102
        if (starts.numbers == vertex).all() and (ends.numbers == vertex).all():
            raise InputError(
                f"the only source, {starts.written[0]!r}, is also the only target, and no path leads from a vertex to "
                "itself; to ask what comes back, use `cycles`"
            )


def count_idle(starts: Listed, vertices: Listed | None, query: Query, edges: Edges) -> int:
    """Count those that only `vertices` knows, and refuse any other that no edge has."""
    if starts.is_known.all():
        return 0
    is_listed = starts.is_among(vertices)
    if query.missing == "raise" and edges.frame.height and not is_listed.all():
        row = first_row(~is_listed)
        raise InputError(
            f"{starts.label} has {starts.written[row]!r} (entry {row}), which is in neither the edges nor `vertices`; "
            "check the id, or pass `missing='ignore'` to skip it"
        )
    return starts.ids.filter(is_listed & ~starts.is_known).n_unique()


def _wait_rule(
    query: Query, edges: Edges, vertices: Listed | None, terminal: Listed | None, windows: NDArray[Any] | None
) -> Waits:
    encoder = BoundEncoder(edges.clock, edges.types.departure, of_waits=True)
    low, high = _common_waits(encoder, query.min_wait, query.max_wait)
    if vertices is not None and vertices.has_any(WAIT_COLUMNS):
        lows, highs = encoder.range(
            vertices.limit("min_wait", query.min_wait), vertices.limit("max_wait", query.max_wait)
        )
        low, high = vertices.per_vertex(lows, low[0], low.dtype), vertices.per_vertex(highs, high[0], high.dtype)
    ratios = encode_ratio(query.min_ratio, is_lower=True), encode_ratio(query.max_ratio, is_lower=False)
    is_terminal = None if terminal is None else terminal.mask()
    return Waits(low, high, query.strict, is_terminal, *ratios, windows)


def _windows(listed: Listed | None, edges: Edges) -> NDArray[Any] | None:
    if listed is None:
        return None
    listed.refuse_repeats("keep one row for each vertex")
    assert listed.frame is not None
    per_row = np.empty(listed.frame.height, WINDOW)
    fill_windows(per_row, listed.frame, "windows", edges)
    return listed.per_vertex(per_row, np.array((EARLIEST_TIME, LATEST_TIME) * 2, WINDOW), WINDOW)


def _max_duration(query: Query, edges: Edges) -> int | float | None:
    if query.max_duration is None:
        return None
    encoder = BoundEncoder(edges.clock, edges.types.departure, of_waits=True)
    _, longest = encoder.range(Limit("", _NO_TIME), Limit("`max_duration`", query.max_duration))
    return float(longest[0]) if edges.clock.is_float else int(longest[0])


@lru_cache(maxsize=16)
def _common_waits(encoder: BoundEncoder, least: Quantity, most: Quantity | None) -> tuple[NDArray[Any], NDArray[Any]]:
    return encoder.range(Limit("`min_wait`", least), Limit("`max_wait`", most))


def _time_bounds(query: Query, edges: Edges, sources: Listed | None) -> dict[str, Any]:
    encoder = BoundEncoder(edges.clock, edges.types.departure, of_waits=False)
    bounds: dict[str, Any] = {}
    if query.since is not None or query.until is not None:
        since, until = (
            int(end[0]) for end in encoder.range(Limit("`since`", query.since), Limit("`until`", query.until))
        )
        bounds |= {"since": since, "until": until}
    if sources is not None and sources.has_any(SOURCE_WINDOW_COLUMNS):
        lows, highs = encoder.range(sources.limit("since"), sources.limit("leave_by"))
        low, high = sources.per_vertex(lows, EARLIEST_TIME, np.int64), sources.per_vertex(highs, LATEST_TIME, np.int64)
        _refuse_second_window(sources, (lows, highs), (low, high))
        bounds |= {"leave_since": low, "leave_by": high if sources.has_any(("leave_by",)) else None}
    return bounds


def _refuse_second_window(
    sources: Listed, per_row: tuple[NDArray[Any], ...], per_vertex: tuple[NDArray[Any], ...]
) -> None:
    rows = np.flatnonzero(sources.is_known)
    for of_row, of_vertex in zip(per_row, per_vertex, strict=True):
        if (differs := of_row[rows] != of_vertex[sources.numbers[rows]]).any():
            row = int(rows[first_row(differs)])
            raise InputError(
                f"`sources` gives vertex {sources.written[row]!r} more than one window, first in row {row}; "
                "keep one row for each source, and ask about other windows in another call"
            )


def _motif_bits(query: Query, vertices: Listed) -> NDArray[np.uint64]:
    """For each vertex, a bit for each entry of the motif whose colour it has."""
    motif = query.motif
    assert motif is not None
    assert vertices.frame is not None
    pairs = vertices.frame.select("color").with_row_index("row")
    if isinstance(pairs["color"].dtype, pl.List | pl.Array):
        pairs = pairs.explode("color", empty_as_null=False)
    rows, colors = pairs.drop_nulls().get_columns()
    bits = np.zeros(vertices.frame.height, np.uint64)
    if colors.len():
        if id_family(colors.dtype) != id_family(motif.dtype) or colors.dtype == pl.Object:
            raise InputError(
                f"`motif` has colours of type {motif.dtype}, but column 'color' of `vertices` has {colors.dtype}; "
                "use strings for both, or integers"
            )
        entries = motif.cast(pl.String) if id_family(motif.dtype) == "strings" else motif
        colors = colors.cast(entries.dtype, strict=False)
        if query.missing == "raise":
            _refuse_miswritten_colors(entries, colors.drop_nulls().unique(maintain_order=True))
        for position in range(entries.len()):
            bits[rows.filter(colors == entries.slice(position, 1)).to_numpy()] |= np.uint64(1 << position)
    return vertices.per_vertex(bits, 0, np.uint64)


def _refuse_miswritten_colors(motif: pl.Series, colors: pl.Series) -> None:
    is_known = motif.is_in(colors.implode())
    refuse_near_misses("`motif`", motif.filter(~is_known), colors, lambda: folded(colors))
    unused = colors.filter(~colors.is_in(motif.implode()))
    refuse_near_misses("column 'color' of `vertices`", unused, motif, lambda: folded(motif))
    refuse_none_known("`motif`", motif, is_known.to_numpy(), "the colours in `vertices`")
