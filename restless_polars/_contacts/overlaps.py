"""Who was in one place with whom."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, overload

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, LimitError
from .._options.aliases import AnyTable
from .._runtime.resources import memory_budget
from .._tables.frames import Frame
from .._tuning import OVERLAP_BYTES
from .spans import Spans
from .tables import apply, number_ids, packed, with_named_columns

_MOST_ROWS = 2**32 - 2  # of a Polars frame


@overload
def overlaps(  # type: ignore[overload-overlap]
    stays: pl.LazyFrame, *, vertex: str = ..., place: str = ..., time: str = ..., end_time: str = ...
) -> pl.LazyFrame: ...
@overload
def overlaps(
    stays: object, *, vertex: str = ..., place: str = ..., time: str = ..., end_time: str = ...
) -> pl.DataFrame: ...
def overlaps(
    stays: AnyTable, *, vertex: str = "vertex", place: str = "place", time: str = "time", end_time: str = "end_time"
) -> Frame:
    """Find the contacts between stays: each two of different vertices that share an instant in one place.

    Time and memory grow with the stays and the contacts, not with all pairs of a place's stays.

    Parameters
    ----------
    stays
        A Polars, pandas or Arrow table, or a DuckDB relation. A LazyFrame gives a LazyFrame, whose columns are
        checked at once and whose rows at `collect`.
    vertex
        Column with who stays, such as a patient.
    place
        Column with where, such as a ward.
    time, end_time
        Columns with the first and the last instant of a stay. Both belong to it, so one who leaves at the instant
        at which another comes has met them.

    Returns
    -------
    A row `src, dst, time, end_time, place` for each two such stays, with `src < dst` and the time that they share.
    Rows are sorted by these columns, which keep the input's types. A contact works both ways, so ask about the
    result with `directed=False`.

    Examples
    --------
    >>> stays = pl.DataFrame(
    ...     {"vertex": ["bob", "ann", "cat"], "place": ["A", "A", "B"], "time": [1, 3, 2], "end_time": [5, 9, 4]}
    ... )
    >>> rp.overlaps(stays).rows()
    [('ann', 'bob', 3, 5, 'A')]
    """
    columns = {"vertex": vertex, "place": place, "time": time, "end_time": end_time}
    frame = with_named_columns("the table of stays", stays, columns)
    if vertex == place:
        raise InputError(f"`vertex` and `place` both name {vertex!r}, so nobody meets anybody; name two columns")
    return apply(partial(_overlaps, **columns), frame, columns)


def _overlaps(stays: pl.DataFrame, /, *, vertex: str, place: str, time: str, end_time: str) -> pl.DataFrame:
    """Everything is a 32-bit rank until the end, which keeps the pairs small and quick to sort."""
    vertices, (who,) = number_ids(stays[vertex])
    places, (where,) = number_ids(stays[place])
    spans = Spans.of(stays[time], stays[end_time])
    starts, start_ranks = np.unique(spans.starts, return_inverse=True)
    ends, end_ranks = np.unique(spans.ends, return_inverse=True)
    ranked = pl.DataFrame(
        {
            "vertex": who,
            "place": where,
            "time": start_ranks,
            "end_time": end_ranks,
            "too_late": np.searchsorted(starts, spans.ends, side="right"),  # the first start after this end
        }
    ).cast(pl.UInt32)
    contacts = _contacts(ranked.sort("place", "time", "vertex")).sort(packed("src", "dst"), "time", "end_time", "place")
    decoders: dict[str, Callable[[NDArray[Any]], pl.Series]] = {
        "src": vertices.decode,
        "dst": vertices.decode,
        "time": spans.start_times(starts).gather,
        "end_time": spans.end_times(ends).gather,
        "place": places.decode,
    }
    return pl.DataFrame({name: decode(contacts.drop_in_place(name).to_numpy()) for name, decode in decoders.items()})


def _contacts(stays: pl.DataFrame) -> pl.DataFrame:
    earlier, later = _meetings(stays)
    vertex, end = stays["vertex"].to_numpy(), stays["end_time"].to_numpy()
    return pl.DataFrame(
        {
            "src": np.minimum(vertex[earlier], vertex[later]),
            "dst": np.maximum(vertex[earlier], vertex[later]),
            "time": stays["time"].gather(later),
            "end_time": np.minimum(end[earlier], end[later]),
            "place": stays["place"].gather(later),
        }
    )


def _meetings(stays: pl.DataFrame) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The rows of each two stays that meet. Sorted by place and start, a stay meets those up to the first too late."""
    stop = stays.select(packed("place", "time").search_sorted(packed("place", "too_late"))).to_series().to_numpy()
    # A stay is paired with runs of one vertex's stays first, so that those of its own cost nothing, however many.
    run = stays["vertex"].rle_id().to_numpy()
    run_bounds = np.append(0, np.cumsum(np.bincount(run))).astype(np.uint32)
    earlier, other_run = _unroll(np.arange(stays.height, dtype=np.uint32), run + 1, run[stop - 1] + 1)
    vertex = stays["vertex"].to_numpy()
    is_other = vertex[earlier] != vertex[run_bounds[other_run]]
    earlier, other_run = earlier[is_other], other_run[is_other]
    return _unroll(earlier, run_bounds[other_run], np.minimum(run_bounds[other_run + 1], stop[earlier]))


def _unroll(rows: NDArray[Any], first: NDArray[Any], stop: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Pair each row with each number from its `first` to just before its `stop`."""
    counts = stop - first
    total = int(counts.sum(dtype=np.uint64))
    if total > min(_MOST_ROWS, memory_budget(None) // OVERLAP_BYTES):
        raise LimitError(
            f"some {total:,} pairs of stays overlap, which do not fit in memory; "
            "name a finer `place`, or split the stays by place"
        )
    offsets = first - (np.cumsum(counts, dtype=np.uint32) - counts)  # may wrap, and then wraps back
    return np.repeat(rows, counts), np.repeat(offsets, counts) + np.arange(total, dtype=np.uint32)
