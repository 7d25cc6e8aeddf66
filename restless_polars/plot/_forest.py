"""Where to draw trees that grow through time, so that no lines cross.

A forest is a frame with a row per node, in order of `depth`. `parent` is the row of the node's parent, or null.
The link from the parent's lane is at `leave`, and the node itself at `arrive`.
"""

from itertools import pairwise

import numpy as np
import polars as pl

from ._data import WIDTH

_MOST_STEPS = 6
_GAP_BETWEEN_TREES = 0.5  # lanes


def n_lanes(forest: pl.DataFrame) -> float:
    return max(1, forest.height + _GAP_BETWEEN_TREES * (forest["parent"].null_count() - 1))


def laid_out(forest: pl.DataFrame, step: float) -> pl.DataFrame:
    """Add `lane`, and `link` and `x`, where the link and the node are drawn. Trees keep the order of their roots.

    `step` is the pixels that it takes to tell a link from the next.
    """
    starts = np.flatnonzero(np.diff(forest["depth"].cast(pl.Int64).to_numpy(), prepend=-1, append=-1))
    levels = [slice(start, stop) for start, stop in pairwise(starts)][1:]
    forest = forest.with_columns(link=_links(forest, levels, step))
    return forest.with_columns(x=pl.max_horizontal("arrive", "link"), lane=_lanes(forest, levels))


def shift_note(forest: pl.DataFrame) -> list[str]:
    shifted = (forest["link"] > forest["leave"]).any()
    return ["Hops in quick succession are drawn a few pixels apart."] if shifted else []


def _links(forest: pl.DataFrame, levels: list[slice], step: float) -> pl.Series:
    """Move each link clear of the one before it, or a chain within one instant would look like a fan."""
    parent, leave = forest["parent"].fill_null(0).to_numpy(), forest["leave"].to_numpy()
    if not levels:
        return pl.Series(leave)
    gap = step * (forest["arrive"].to_numpy().max() - leave.min() or 1) / WIDTH
    link = leave.copy()
    for level in levels[1:]:
        link[level] = np.maximum(leave[level], link[parent[level]] + gap)
    # Shifts add up along a chain. Shrinking them all alike keeps every link after the one before it.
    shift = link - leave
    return pl.Series(leave + shift * (_MOST_STEPS * gap / max(shift.max(), _MOST_STEPS * gap)))


def _lanes(forest: pl.DataFrame, levels: list[slice]) -> pl.Series:
    """Below a node come its subtrees, the latest first. So a link passes only lanes that begin to its right."""
    parent = forest["parent"].fill_null(0).to_numpy()
    size = np.where(forest["parent"].is_null(), 1 + _GAP_BETWEEN_TREES, 1.0)
    for level in reversed(levels):
        np.add.at(size, parent[level], size[level].copy())

    is_child = pl.col("parent").is_not_null()
    siblings = forest.select("parent", "link", size=size).with_row_index("row")
    siblings = siblings.sort(pl.when(is_child).then(-pl.col("link")), pl.when(is_child).then("size"), "row")
    above = (pl.col("size").cum_sum() - pl.col("size")).over("parent") + is_child
    lane = siblings.with_columns(lane=above).sort("row")["lane"].to_numpy(writable=True)
    for level in levels:
        lane[level] += lane[parent[level]]
    return pl.Series(lane)
