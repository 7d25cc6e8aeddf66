"""Who was in one place with whom."""

from __future__ import annotations

from functools import partial
from typing import Any, overload

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, LimitError
from .._kernel.resources import memory_budget
from .._options.aliases import AnyTable
from .._tables.frames import MAX_ROWS, Frame
from .._tables.series import unnamed
from .._tuning import OVERLAP_BYTES
from .spans import Spans
from .tables import apply, number_ids, packed, with_named_columns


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
        at which another comes has met them. Among times of day, a date that ends a stay includes its whole day.
        A null has not ended.

    Returns
    -------
    A row `src, dst, time, end_time, place, directed` for each two such stays, with `src < dst` and the time that they
    share. Rows are sorted by these columns, which keep the input's types. `directed` is False, since a contact works
    both ways.

    Examples
    --------
    >>> stays = pl.DataFrame(
    ...     {"vertex": ["bob", "ann", "cat"], "place": ["A", "A", "B"], "time": [1, 3, 2], "end_time": [5, 9, 4]}
    ... )
    >>> rp.overlaps(stays).rows()
    [('ann', 'bob', 3, 5, 'A', False)]
    """
    columns = {"vertex": vertex, "place": place, "time": time, "end_time": end_time}
    frame = with_named_columns("the table of stays", stays, columns)
    if vertex == place:
        raise InputError(f"`vertex` and `place` both name {vertex!r}, so nobody meets anybody; name two columns")
    return apply(partial(_overlaps, **columns), frame, columns)


def _overlaps(stays: pl.DataFrame, /, *, vertex: str, place: str, time: str, end_time: str) -> pl.DataFrame:
    """A contact is two rows of the stays until the end, which keeps the pairs small and quick to sort."""
    _, (who,) = number_ids(stays[vertex])
    _, (where,) = number_ids(stays[place])
    spans = Spans.of(stays[time], stays[end_time])
    starts, start_ranks = np.unique(spans.starts, return_inverse=True)
    columns = {
        "vertex": who,
        "place": where,
        "time": start_ranks,
        "end_time": np.unique(spans.ends, return_inverse=True)[1],
        "too_late": np.searchsorted(starts, spans.ends, side="right"),  # the first start after this end
    }
    ranked = pl.DataFrame(columns).cast(pl.UInt32).with_row_index("row").sort("place", "time", "vertex")
    earlier, later = _in_order(ranked, *_meetings(ranked))
    who, ends = ranked["vertex"].to_numpy(), ranked["end_time"].to_numpy()
    leads, ends_first = who.take(earlier) < who.take(later), ends.take(earlier) < ends.take(later)
    gap = later - earlier  # choosing by arithmetic leaves no branch to guess

    def values(name: str, rows: NDArray[np.uint32]) -> pl.Series:
        return unnamed(stays[name])[ranked["row"]][pl.Series(rows)]  # `gather` would cast the rows twice

    return pl.DataFrame(
        {
            "src": values(vertex, later - leads * gap),
            "dst": values(vertex, earlier + leads * gap),
            "time": values(time, later),
            "end_time": values(end_time, later - ends_first * gap),
            "place": values(place, later),
            "directed": np.zeros(len(later), np.bool_),
        }
    )


def _in_order(stays: pl.DataFrame, earlier: NDArray[Any], later: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Sort by plain words, which is quickest: as much of the two vertices as fits, above the pair's own number."""
    who, start, end, where = (stays[name].to_numpy() for name in ("vertex", "time", "end_time", "place"))
    vertex_bits, number_bits = int(who.max(initial=0)).bit_length(), len(earlier).bit_length()
    one, other = who.take(earlier), who.take(later)
    words = np.minimum(one, other).astype(np.uint64) << vertex_bits | np.maximum(one, other)
    words >>= max(2 * vertex_bits + number_bits - 64, 0)
    words <<= number_bits
    words |= np.arange(len(words), dtype=np.uint32)
    words.sort()
    order = words.astype(np.uint32) & (2**number_bits - 1)
    words >>= number_bits

    tied = np.flatnonzero(words[1:] == words[:-1])
    tied = np.union1d(tied, tied + 1)
    first, second = earlier[order[tied]], later[order[tied]]
    keys = [np.minimum(who[first], who[second]), np.maximum(who[first], who[second]), start[second]]
    keys += [np.minimum(end[first], end[second]), where[second]]
    order[tied] = order[tied][np.lexsort(keys[::-1])]
    return earlier.take(order), later.take(order)


def _meetings(stays: pl.DataFrame) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The rows of each two stays that meet. Sorted by place and start, a stay meets those up to the first too late."""
    stop = stays.select(packed("place", "time").search_sorted(packed("place", "too_late"))).to_series().to_numpy()
    # It meets what lies between the runs of its own vertex's stays, so those cost nothing, however many.
    numbered = stays.select("vertex", row=pl.int_range(pl.len(), dtype=pl.UInt32), stop=stop)
    runs = (
        numbered.filter(pl.col("vertex").ne_missing(pl.col("vertex").shift()))
        .select(
            key=packed("vertex", "row"),
            vertex="vertex",
            first="row",
            end=pl.col("row").shift(-1, fill_value=stays.height),
        )
        .sort("key")
    )
    is_last = pl.col("vertex").ne_missing(pl.col("vertex").shift(-1))
    gap_ends = runs.select(pl.when(is_last).then(stays.height).otherwise(pl.col("first").shift(-1))).to_series()
    own = runs["key"].search_sorted(numbered.select(packed("vertex", "row")).to_series(), "right") - 1
    past = runs["key"].search_sorted(numbered.select(packed("vertex", "stop")).to_series())
    earlier, run = _unroll(numbered["row"].to_numpy(), own.to_numpy(), past.to_numpy())
    return _unroll(earlier, *(np.minimum(bound.to_numpy()[run], stop[earlier]) for bound in (runs["end"], gap_ends)))


def _unroll(rows: NDArray[Any], first: NDArray[Any], stop: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Pair each row with each number from its `first` to just before its `stop`."""
    counts = stop - first
    total = int(counts.sum(dtype=np.uint64))
    if total > min(MAX_ROWS, memory_budget(None) // OVERLAP_BYTES):
        raise LimitError(
            f"some {total:,} pairs of stays overlap, which do not fit in memory; "
            "name a finer `place`, or split the stays by place"
        )
    offsets = first - (np.cumsum(counts, dtype=np.uint32) - counts)  # may wrap, and then wraps back
    return np.repeat(rows, counts), np.repeat(offsets, counts) + np.arange(total, dtype=np.uint32)
