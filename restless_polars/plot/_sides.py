"""One side of the matrix: its vertices in order and in blocks, its axis, and its strip of colours."""

import math
from collections.abc import Iterable
from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.series import as_series

from ._colors import Coloring
from ._data import GREY, INK, WIDTH, as_text, embedded, text_width

_MAX_CELLS = 150**2
_NAMED_CELL, _NAMED_CELLS = 10, 90  # the pixels that a label needs, and how many a side may grow to hold
_STRIP = 9  # pixels


def checked_order(order: str | Iterable[Any]) -> str | pl.Series:
    if isinstance(order, str) and order in ("reach", "id"):
        return order
    if isinstance(order, str) or not isinstance(order, Iterable):
        raise InputError(f"`order` must be 'reach', 'id' or a sequence of ids, not {order!r}")
    return as_text(as_series("`order`", order))


def ordered_side(
    ids: pl.Series, row: pl.Series | None, order: str | pl.Series, coloring: Coloring | None
) -> pl.DataFrame:
    """The distinct ids in drawing order. Ties in reach go by the first `row` of the pairs, which lines them up."""
    pairs = ids.to_frame("id").with_columns(row=0 if row is None else row)
    side = pairs.group_by("id").agg(pl.min("row"), count=pl.len()).sort("id")
    side = side.with_columns(text=as_text(side["id"]), section=0)
    side = coloring.painted(side, "text") if coloring else side
    if isinstance(order, pl.Series):
        given = pl.DataFrame({"text": order.unique(maintain_order=True)}).with_row_index("rank")
        side = side.join(given, on="text", how="left").sort("rank", "id", nulls_last=True)
        if side.height and side["rank"].null_count() == side.height:
            raise InputError(f"`order` has none of the ids in column {ids.name!r}, such as {side['text'][0]!r}")
    elif order == "reach":
        side = side.sort("count", "row", descending=[True, False], maintain_order=True)
        if coloring and coloring.is_ramp:
            side = side.sort("color", nulls_last=True, maintain_order=True)
        elif coloring:
            side = side.with_columns(section="group").sort("section", maintain_order=True)
    return side.drop("row")


def in_blocks(side: pl.DataFrame, across: int) -> pl.DataFrame:
    """Give each id its block's number, size and label. A short side leaves the other more room."""
    most_blocks = min(WIDTH, max(math.isqrt(_MAX_CELLS), _MAX_CELLS // max(across, 1)))
    begins_block = pl.int_range(pl.len()).over("section") % max(1, math.ceil(side.height / most_blocks)) == 0
    side = side.with_columns(block=begins_block.cum_sum()).with_columns(size=pl.len().over("block").cast(pl.Int64))
    first, others = pl.first("text").over("block"), pl.col("size") - 1
    return side.with_columns(
        label=pl.when(others > 0).then(pl.format("{} and {} more", first, others)).otherwise(first)
    )


def is_merged(side: pl.DataFrame) -> bool:
    return (side["size"] > 1).any()


def _cell_size(side: pl.DataFrame) -> int:
    """A whole number of pixels, or seams would show between the cells."""
    n_cells = max(side["block"].n_unique(), 1)
    return min(22, max(WIDTH // n_cells, _NAMED_CELL if _is_named(side) else 1))


def length_of(side: pl.DataFrame) -> int:
    return side["block"].n_unique() * _cell_size(side) or 66


def _is_named(side: pl.DataFrame) -> bool:
    return side.height <= _NAMED_CELLS


def axis_of(side: pl.DataFrame, direction: str, column: str, orient: Any, *, by_id: bool) -> dict[str, Any]:
    """Name every vertex or none: one label in four says nothing of the others, unless they are in order."""
    named, has_strip = _is_named(side), "color" in side.columns
    labelled = named or (by_id and not is_merged(side))
    plural = "vertices" if column == "vertex" else f"{column}s"
    short = side.height and side["text"].str.len_chars().to_numpy().max() * 6 < _cell_size(side)
    return {
        "title": f"{direction} {column}" if named else f"{direction} {side.height:,} {plural}",
        "scale": alt.Scale(domain=side["label"].unique(maintain_order=True).to_list()),
        "axis": alt.Axis(
            orient=orient,
            labels=labelled,
            ticks=False,
            domain=False,
            labelOverlap=not named,
            labelAngle=0 if short or orient == "left" else 270,
            labelPadding=4 + (_STRIP + 2) * has_strip,
            labelFontSize=10 if _cell_size(side) > _NAMED_CELL else 9,
            titlePadding=6 if labelled or not has_strip else _STRIP + 22,
        ),
    }


def strip_of(side: pl.DataFrame, coloring: Coloring, along: str, place: alt.X | alt.Y) -> list[alt.Chart]:
    """The vertices' colours along one edge, a line between categories, and their names if no ids stand there."""
    field, across = ("column", "y") if along == "x" else ("row", "x")
    blocks = side.group_by(pl.col("label").alias(field), maintain_order=True).agg(
        coloring.blended(), pl.first("section")
    )
    edge: dict[str, Any] = {across: -_STRIP - 2, f"{across}2": -2}
    strip = alt.Chart(embedded(blocks)).mark_rect(**edge, invalid=None, aria=False)
    at: dict[str, Any] = {along: place}
    layers = [
        strip.encode(
            **at,
            color=coloring.encoding(18 if along == "x" else None),
            tooltip=[alt.Tooltip(f"{field}:N", title="vertex"), "color:N"],
        )
    ]
    if blocks["section"].n_unique() > 1:
        borders = alt.Chart(embedded(blocks.filter(pl.col("section").is_first_distinct()).slice(1).select(field)))
        start: dict[str, Any] = {along: place.bandPosition(0)}
        layers.append(borders.mark_rule(color=GREY, strokeWidth=1.5).encode(**start))
        if not _is_named(side):
            middles = blocks.group_by("section", maintain_order=True).agg(
                pl.col(field).get(pl.len() // 2), pl.first("color"), room=pl.len() * _cell_size(side)
            )
            names = alt.Chart(embedded(middles.filter(pl.col("room") >= text_width(pl.col("color"), 10))))
            beside: dict[str, Any] = {across: -_STRIP - 10, "angle": 0 if along == "x" else 270}
            layers.append(names.mark_text(**beside, fontSize=10, color=INK).encode(**at, text="color:N"))
    return layers
