"""Who reaches whom, as a matrix of cells or, when there are too many, of blocks."""

from collections.abc import Iterable
from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError
from restless_polars._tables.frames import require_column
from restless_polars._tables.series import unnamed

from ._clock import Clock, clock_of
from ._colors import Coloring, coloring_of, ramp_type
from ._data import as_text, counted, embedded, heading, result_frame, unproven_note
from ._sides import axis_of, checked_order, in_blocks, is_merged, length_of, ordered_side, strip_of

_BLUES = ["#b9e0c4", "#5fbcc2", "#2b83ba", "#234a9a", "#0f1f54"]


def draw_reach(
    result: Any, order: str | Iterable[Any], cells: str | None, vertices: Any, color: str | None
) -> alt.LayerChart:
    argument = "`cells`"
    if vertices is None and cells is None:
        argument, cells, color = "`color`", color, None
    frame = result_frame(result, "reach", ["vertex", "hops"])
    backwards = "target" in frame.columns and "source" not in frame.columns
    start, end, time = ("vertex", "target", "departure") if backwards else ("source", "vertex", "arrival")
    result_frame(frame, "reach", [start, end, time])
    shown = cells or (time if frame[time].null_count() < frame.height else "hops")
    values = _cell_values(frame, shown, argument)
    clock = clock_of(values, shown)
    pairs = frame.select(start=start, end=end, exact=values, value=clock.positions, found=pl.col("hops").is_not_null())
    coloring = coloring_of(vertices, color, frame[start], frame[end])

    order = checked_order(order)
    rows = ordered_side(frame[start], None, order, coloring)
    places = rows.select("id", row=pl.int_range(pl.len()))
    row = frame[start].to_frame("id").join(places, on="id", how="left", maintain_order="left")["row"]
    columns = ordered_side(frame[end], row, order, coloring)
    rows, columns = in_blocks(rows, across=columns.height), in_blocks(columns, across=rows.height)
    merged = is_merged(rows) or is_merged(columns)

    grid = _cells(pairs, rows, columns)
    reachable = grid.filter(pl.col("share") > 0).select("row", "column", "value", "share" if merged else "exact")
    undecided = grid.filter(pl.col("undecided") > 0).select("row", "column")
    fill = (
        _share_color(reachable["share"])
        if merged and cells is None
        else _value_color(reachable["value"], clock, merged)
    )
    by_id = isinstance(order, str) and order == "id"
    x = alt.X("column:N", **axis_of(columns, "to", end, "top", by_id=by_id))
    y = alt.Y("row:N", **axis_of(rows, "from", start, "left", by_id=by_id))
    exact = alt.Tooltip("exact:N", title=shown if shown in (time, "hops") else "value")
    tooltip = [
        alt.Tooltip("row:N", title="from"),
        alt.Tooltip("column:N", title="to"),
        alt.Tooltip("share:Q", title="reachable", format=".0%") if merged else exact,
    ]
    layers = [
        alt.Chart(embedded(reachable)).mark_rect(aria=False).encode(x=x, y=y, color=fill, tooltip=tooltip),
        alt.Chart(embedded(undecided)).mark_rect(color="#e45756").encode(x=x, y=y),
    ]

    notes = [_how_to_read(order, coloring)]
    if merged:
        notes.append(
            f"Each cell merges up to {rows['size'].max()!s} by {columns['size'].max()!s} neighbouring vertices."
        )
    if undecided.height:
        notes.append(f"Red: {counted(int(grid['undecided'].sum()), 'pair')} for which no path was found in time.")
    if coloring:
        layers += strip_of(columns, coloring, "x", x) + strip_of(rows, coloring, "y", y)
        notes += coloring.notes
    title = heading("Who reaches whom", frame.is_empty(), notes + unproven_note(frame))
    chart = alt.LayerChart(layer=layers, title=title, width=length_of(columns), height=length_of(rows))
    return chart.resolve_scale(color="independent") if coloring else chart


def _cell_values(frame: pl.DataFrame, name: str, argument: str) -> pl.Series:
    require_column("`result`", name, frame.columns, "name one of those, or pass `vertices` to colour by your own data")
    values = unnamed(frame.get_column(name))
    if not (values.dtype.is_numeric() or values.dtype.is_temporal() or frame.is_empty()):
        raise InputError(f"{argument} must name a column of numbers or times, and {name!r} is {values.dtype}")
    return values


def _how_to_read(order: str | pl.Series, coloring: Coloring | None) -> str:
    if not (isinstance(order, str) and order == "reach"):
        return "Blank is not reached."
    return f"Blank is not reached. In order of {f'{coloring.column}, then of ' if coloring else ''}reach."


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


def _share_color(shares: pl.Series) -> alt.Color:
    scale = alt.Scale(type=ramp_type(shares), range=_BLUES, domainMin=0)
    return alt.Color("share:Q", title="pairs reachable", scale=scale, legend=alt.Legend(format="~%", tickCount=5))


def _value_color(values: pl.Series, clock: Clock, merged: bool) -> alt.Color:
    legend = alt.Legend(**clock.legend(values, "mean " * merged)) if values.count() else None
    return alt.Color(
        "value:Q", scale=alt.Scale(type=ramp_type(values), range=_BLUES[::-1], zero=False, nice=False), legend=legend
    )
