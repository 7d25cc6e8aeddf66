"""Puts a `Query` in the kernel's terms, for one table of edges."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._kernel.question import EARLIEST_TIME, LATEST_TIME, Question
from .._options.quantities import Quantity, read_wait
from .._options.query import WAIT_COLUMNS, WINDOW_COLUMNS, Query
from .._tables.frames import Frame, collected
from .._tables.series import first_row, refuse_gaps
from .bounds import BoundEncoder, Limit
from .edges import Edges
from .ids import id_family, is_among
from .ratios import Ratio, encode_ratio
from .starts import encode_starts

_NO_TIME = read_wait("", 0)


class WaitRule(NamedTuple):
    """What may follow an edge, as `WaitGraph` takes it."""

    min_wait: NDArray[Any]
    max_wait: NDArray[Any]
    strict: bool
    terminal: NDArray[np.bool_] | None
    min_ratio: Ratio | None
    max_ratio: Ratio | None

    def same_as(self, other: WaitRule) -> bool:
        return all(
            np.array_equal(ours, theirs) if np.ndarray in (type(ours), type(theirs)) else ours == theirs  # type: ignore[arg-type]
            for ours, theirs in zip(self, other, strict=True)
        )


@dataclass(frozen=True, eq=False)
class Encoded:
    question: Question
    rule: WaitRule
    n_idle_sources: int  # those that only `vertices` knows, which reach nothing
    start_keys: pl.Series | None


class _Listed:
    """The vertices that an option lists, row by row."""

    def __init__(self, option: str, value: Frame | pl.Series, edges: Edges) -> None:
        self.label = f"`{option}`"
        self.frame = None if isinstance(value, pl.Series) else collected(value)
        self.written: pl.Series = value if self.frame is None else self.frame["vertex"]  # type: ignore[assignment]
        refuse_gaps(f"column 'vertex' of {self.label}", self.written, "drop those rows")
        self.ids = edges.ids.comparable(self.label, self.written)
        self.numbers = edges.ids.look_up(self.ids)
        self.is_known = self.numbers >= 0
        self._n_vertices = len(edges.ids)

    def has_any(self, columns: tuple[str, ...]) -> bool:
        return self.frame is not None and any(name in self.frame for name in columns)

    def limit(self, name: str, option: Quantity | None = None) -> Limit:
        column = self.frame[name] if self.frame is not None and name in self.frame else None
        return Limit(f"`{name}`", option, column, f"column {name!r} of {self.label}")

    def per_vertex(self, per_row: Any, elsewhere: Any, dtype: Any) -> NDArray[Any]:
        values = np.full(self._n_vertices, elsewhere, dtype)
        values[self.numbers[self.is_known]] = per_row[self.is_known] if isinstance(per_row, np.ndarray) else per_row
        return values

    def mask(self) -> NDArray[np.bool_]:
        return self.per_vertex(True, False, np.bool_)

    def distinct(self) -> NDArray[np.uint32]:
        return np.unique(self.numbers[self.is_known]).astype(np.uint32)


def outline_of(query: Query) -> Question:
    """The part of the question that needs no edges, which is enough for the kernel to check it."""
    return Question(
        min_hops=query.min_hops,
        max_hops=query.max_hops,
        motif_length=0 if query.motif is None else query.motif.len(),
        walks=query.mode == "walk",
        max_duration=None if query.max_duration is None else 0,
        objective=query.objective,
        paths=query.paths,
        method=query.method,
        time_limit=math.inf if query.time_limit is None else query.time_limit,
        seed=query.seed,
    )


def encode_query(query: Query, outline: Question, edges: Edges) -> Encoded:
    """Fill in the outline."""
    sources, targets, blocked, terminal, vertices = (
        None if (value := getattr(query, name)) is None else _Listed(name, value, edges)
        for name in ("sources", "targets", "blocked", "terminal", "vertices")
    )
    if vertices is not None:
        _refuse_repeats(vertices)
    starts, ends = (targets, sources) if outline.backward else (sources, targets)
    own_limits = start_keys = None
    if query.starts is not None:
        table = encode_starts(query.starts, query, edges, None if vertices is None else vertices.ids)
        start_numbers, own_limits, start_keys, n_idle = table.sources, table.own_limits, table.keys, 0
    elif starts is None:
        start_numbers, n_idle = np.arange(len(edges.ids), dtype=np.uint32), 0
    else:
        start_numbers, n_idle = starts.distinct(), _count_idle(starts, vertices, query, edges)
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
        colors=None if query.motif is None or vertices is None else _motif_bits(query.motif, vertices),
        **_time_bounds(query, edges, sources),
    )
    return Encoded(question, _wait_rule(query, edges, vertices, terminal), n_idle, start_keys)


def _refuse_repeats(vertices: _Listed) -> None:
    is_surely_distinct = np.count_nonzero(vertices.mask()) == vertices.ids.len()
    if not is_surely_distinct and vertices.ids.n_unique() < vertices.ids.len():
        row = first_row(~vertices.ids.is_first_distinct())
        raise InputError(
            f"`vertices` lists vertex {vertices.written[row]!r} a second time in row {row}; keep one row for each "
            "vertex, and put several colours in a list"
        )


def _count_idle(starts: _Listed, vertices: _Listed | None, query: Query, edges: Edges) -> int:
    if starts.is_known.all():
        return 0
    rows = np.flatnonzero(~starts.is_known)
    strangers = starts.ids[rows]
    is_idle = np.zeros(len(rows), np.bool_)
    if vertices is not None and vertices.ids.len():
        is_idle = is_among(strangers, vertices.ids)
    if query.missing == "raise" and edges.frame.height and not is_idle.all():
        row = int(rows[first_row(~is_idle)])
        raise InputError(
            f"{starts.label} has {starts.written[row]!r} (entry {row}), which is in neither the edges nor `vertices`; "
            "check the id, or pass `missing='ignore'` to skip it"
        )
    return strangers.filter(is_idle).n_unique()


def _wait_rule(query: Query, edges: Edges, vertices: _Listed | None, terminal: _Listed | None) -> WaitRule:
    encoder = BoundEncoder(edges.clock, edges.types.departure, of_waits=True)
    low, high = _common_waits(encoder, query.min_wait, query.max_wait)
    if vertices is not None and vertices.has_any(WAIT_COLUMNS):
        lows, highs = encoder.range(
            vertices.limit("min_wait", query.min_wait), vertices.limit("max_wait", query.max_wait)
        )
        low, high = vertices.per_vertex(lows, low[0], low.dtype), vertices.per_vertex(highs, high[0], high.dtype)
    ratios = encode_ratio(query.min_ratio, is_lower=True), encode_ratio(query.max_ratio, is_lower=False)
    return WaitRule(low, high, query.strict, None if terminal is None else terminal.mask(), *ratios)


def _max_duration(query: Query, edges: Edges) -> int | float | None:
    if query.max_duration is None:
        return None
    encoder = BoundEncoder(edges.clock, edges.types.departure, of_waits=True)
    _, longest = encoder.range(Limit("", _NO_TIME), Limit("`max_duration`", query.max_duration))
    return float(longest[0]) if edges.clock.is_float else int(longest[0])


@lru_cache(maxsize=16)
def _common_waits(encoder: BoundEncoder, least: Quantity, most: Quantity | None) -> tuple[NDArray[Any], NDArray[Any]]:
    return encoder.range(Limit("`min_wait`", least), Limit("`max_wait`", most))


def _time_bounds(query: Query, edges: Edges, sources: _Listed | None) -> dict[str, Any]:
    encoder = BoundEncoder(edges.clock, edges.types.departure, of_waits=False)
    bounds: dict[str, Any] = {}
    if query.since is not None or query.until is not None:
        since, until = (
            int(end[0]) for end in encoder.range(Limit("`since`", query.since), Limit("`until`", query.until))
        )
        bounds |= {"since": since, "until": until}
    if sources is not None and sources.has_any(WINDOW_COLUMNS):
        lows, highs = encoder.range(sources.limit("since"), sources.limit("leave_by"))
        low, high = sources.per_vertex(lows, EARLIEST_TIME, np.int64), sources.per_vertex(highs, LATEST_TIME, np.int64)
        _refuse_second_window(sources, (lows, highs), (low, high))
        bounds |= {"leave_since": low, "leave_by": high}
    return bounds


def _refuse_second_window(
    sources: _Listed, per_row: tuple[NDArray[Any], ...], per_vertex: tuple[NDArray[Any], ...]
) -> None:
    rows = np.flatnonzero(sources.is_known)
    for of_row, of_vertex in zip(per_row, per_vertex, strict=True):
        if (differs := of_row[rows] != of_vertex[sources.numbers[rows]]).any():
            row = int(rows[first_row(differs)])
            raise InputError(
                f"`sources` gives vertex {sources.written[row]!r} more than one window, first in row {row}; "
                "keep one row for each source, and ask about other windows in another call"
            )


def _motif_bits(motif: pl.Series, vertices: _Listed) -> NDArray[np.uint64]:
    """For each vertex, a bit for each entry of the motif whose colour it has."""
    assert vertices.frame is not None
    pairs = vertices.frame.select("color").with_row_index("row")
    if isinstance(pairs["color"].dtype, pl.List | pl.Array):
        pairs = pairs.explode("color")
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
        for position in range(entries.len()):
            bits[rows.filter(colors == entries.slice(position, 1)).to_numpy()] |= np.uint64(1 << position)
    return vertices.per_vertex(bits, 0, np.uint64)
