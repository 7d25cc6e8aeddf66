"""Edges together with what their file says about the question to ask."""

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True, eq=False)
class Instance:
    """What `read_instance` returns. Each attribute but `edges` is the option of that name, or None if not stated.

    Attributes
    ----------
    edges
        The table that `read_edges` gives.
    directed
        False if each row works both ways. The edges then have the column `directed`, as they do if only some do.
    max_wait
        The longest wait at a vertex that has none of its own.
    vertices
        A table of `vertex` and `max_wait`.
    sources, targets, blocked
        Lists of ids. The paper calls the last two destinations and separators.
    """

    edges: pl.DataFrame
    directed: bool | None = None
    max_wait: int | None = None
    vertices: pl.DataFrame | None = None
    sources: list[int] | None = None
    targets: list[int] | None = None
    blocked: list[int] | None = None
