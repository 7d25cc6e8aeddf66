"""The four bounds on leaving and arriving, which rows of `windows` and of `starts` both have."""

from __future__ import annotations

from typing import Any

import polars as pl
from numpy.typing import NDArray

from .bounds import BoundEncoder, Limit
from .edges import Edges


def fill_windows(records: NDArray[Any], frame: pl.DataFrame, option: str, edges: Edges) -> None:
    """Write them into the fields of those names, a record to a row."""

    def limit(name: str) -> Limit:
        is_given = name in frame and frame[name].null_count() < frame.height
        return Limit(f"`{name}`", None, frame[name] if is_given else None, f"column {name!r} of `{option}`")

    encoder = BoundEncoder(edges.clock, edges.types.departure, of_waits=False)
    for low, high in (("leave_since", "leave_by"), ("arrive_since", "arrive_by")):
        records[low], records[high] = encoder.range(limit(low), limit(high))
