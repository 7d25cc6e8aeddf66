"""Who reaches whom, as a matrix of cells or, when there are too many, of blocks."""

import math
from collections.abc import Iterable
from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.series import as_series

from ._clock import Clock, clock_of
from ._data import WIDTH, as_text, counted, embedded, heading, result_frame, unproven_note

_MAX_CELLS = 150**2


def draw_reach(result: Any, color: str | None, order: str | Iterable[Any]) -> alt.LayerChart:
    frame = result_frame(result, "reach", ["vertex", "hops", "hops" if color is None else color])
    backwards = "target" in frame.columns and "source" not in frame.columns
    start, end, time = ("vertex", "target", "departure") if backwards else ("source", "vertex", "arrival")
    result_frame(frame, "reach", [start, end, time])
    if color is not None and not (frame[color].dtype.is_numeric() or frame[color].dtype.is_temporal()):
        raise InputError(f"`color` must name a column of numbers or times, and {color!r} is {frame[color].dtype}")
    order = _checked_order(order)
    rows, columns = _side(frame[start], order), _side(frame[end], order)
    rows, columns = _in_blocks(rows, across=columns.height), _in_blocks(columns, across=rows.height)
    merged = _is_merged(rows) or _is_merged(columns)
    shown = color or (time if frame[time].null_count() < frame.height else "hops")
    clock = clock_of(frame[shown])

    pairs = frame.select(start=start, end=end, exact=shown, value=clock.positions, found=pl.col("hops").is_not_null())
    cells = _cells(pairs, rows, columns)
    reachable = cells.filter(pl.col("share") > 0).select("row", "column", "value", "share" if merged else "exact")
    undecided = cells.filter(pl.col("undecided") > 0).select("row", "column")
    fill = _share_color() if merged and color is None else _value_color(reachable["value"], clock, merged)

    place: dict[str, Any] = {
        "x": alt.X("column:N", **_axis(columns, "to", end)),
        "y": alt.Y("row:N", **_axis(rows, "from", start)),
        "tooltip": [
            alt.Tooltip("row:N", title="from"),
            alt.Tooltip("column:N", title="to"),
            alt.Tooltip("share:Q", title="reachable", format=".0%") if merged else alt.Tooltip("exact:N", title=shown),
        ],
    }
    notes = ["Each cell merges neighbouring vertices."] * merged + unproven_note(frame)
    if undecided.height:
        notes.append(f"Red: {counted(int(cells['undecided'].sum()), 'pair')} for which no path was found in time.")
    return alt.LayerChart(
        layer=[
            alt.Chart(embedded(reachable)).mark_rect(aria=False).encode(**place, color=fill),
            alt.Chart(embedded(undecided)).mark_rect(color="#e45756").encode(x=place["x"], y=place["y"]),
        ],
        title=heading("Who reaches whom", frame.is_empty(), notes),
        width=_length(columns),
        height=_length(rows),
    )


def _checked_order(order: str | Iterable[Any]) -> str | pl.Series:
    if isinstance(order, str) and order in ("reach", "id"):
        return order
    if isinstance(order, str) or not isinstance(order, Iterable):
        raise InputError(f"`order` must be 'reach', 'id' or a sequence of ids, not {order!r}")
    return as_text(as_series("`order`", order))


def _side(ids: pl.Series, order: str | pl.Series) -> pl.DataFrame:
    """The distinct ids in drawing order."""
    side = ids.rename("id").value_counts().sort("id")
    side = side.with_columns(text=as_text(side["id"]))
    if isinstance(order, pl.Series):
        given = pl.DataFrame({"text": order.unique(maintain_order=True)}).with_row_index("rank")
        side = side.join(given, on="text", how="left").sort("rank", "id", nulls_last=True)
        if side.height and side["rank"].null_count() == side.height:
            raise InputError(f"`order` has none of the ids in column {ids.name!r}, such as {side['text'][0]!r}")
    elif order == "reach":
        side = side.sort("count", descending=True, maintain_order=True)
    return side


def _in_blocks(side: pl.DataFrame, across: int) -> pl.DataFrame:
    """Give each id its block's number, size and label. A short side leaves the other more room."""
    most_blocks = min(WIDTH, max(math.isqrt(_MAX_CELLS), _MAX_CELLS // max(across, 1)))
    block = pl.int_range(pl.len(), dtype=pl.UInt32) // max(1, math.ceil(side.height / most_blocks))
    side = side.select("id", "text", block=block).with_columns(size=pl.len().over("block").cast(pl.Int64))
    first, others = pl.first("text").over("block"), pl.col("size") - 1
    return side.with_columns(
        label=pl.when(others > 0).then(pl.format("{} and {} more", first, others)).otherwise(first)
    )


def _is_merged(side: pl.DataFrame) -> bool:
    return (side["size"] > 1).any()


def _cells(pairs: pl.DataFrame, rows: pl.DataFrame, columns: pl.DataFrame) -> pl.DataFrame:
    at = ["block", "block_right"]
    # A vertex never reaches itself, so such pairs do not count against a block.
    diagonal = rows.join(columns, on="id").group_by(at).len("itself")
    cells = (
        pairs.lazy()
        .join(rows.lazy().select("block", start="id"), on="start")
        .join(columns.lazy().select("block", end="id"), on="end")
        .group_by(at)
        .agg(pl.mean("value"), pl.first("exact"), pl.sum("found"), undecided=(~pl.col("found")).sum())
        .collect()
        .join(rows.select("block", height="size", row="label").unique(), on="block")
        .join(columns.select(block_right="block", width="size", column="label").unique(), on="block_right")
        .join(diagonal, on=at, how="left")
        .sort(at)
    )
    possible = pl.col("height") * pl.col("width") - pl.col("itself").fill_null(0)
    return cells.with_columns(share=(pl.col("found") / possible).round_sig_figs(3), exact=as_text(cells["exact"]))


def _share_color() -> alt.Color:
    scale = alt.Scale(scheme="blues", domainMin=0)
    return alt.Color("share:Q", title="pairs reachable", scale=scale, legend=alt.Legend(format="~%"))


def _value_color(values: pl.Series, clock: Clock, merged: bool) -> alt.Color:
    title = ("mean " * merged + clock.title).split(", ")
    legend = clock.legend(values, title) if values.count() else None
    return alt.Color("value:Q", scale=alt.Scale(scheme="viridis", zero=False, nice=False), legend=legend)


def _length(side: pl.DataFrame) -> int:
    """A whole number of pixels for each cell, or seams would show between them."""
    n_cells = side["block"].n_unique()
    return n_cells * min(22, WIDTH // n_cells) if n_cells else 66


def _axis(side: pl.DataFrame, direction: str, column: str) -> dict[str, Any]:
    merged = _is_merged(side)
    return {
        "title": f"{direction} {side.height:,} {'vertices' if column == 'vertex' else column + 's'}"
        if merged
        else f"{direction} {column}",
        "scale": alt.Scale(domain=side["label"].unique(maintain_order=True).to_list()),
        "axis": alt.Axis(
            labels=not merged,
            ticks=False,
            domain=False,
            labelOverlap=True,
            labelPadding=4,
            labelFontSize=10 if side.height <= 53 else 8,
        ),
    }
