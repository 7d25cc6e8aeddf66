"""Reach against the number of vertices blocked, above a table of who they are."""

import math
from numbers import Real
from typing import Any, cast

import altair as alt
import polars as pl

from restless_polars._errors import InputError

from ._colors import coloring_of
from ._curves import HEIGHT, dashes, end_labels, named_results, room_for, stacked, thinned
from ._data import GRID, INK, WIDTH, as_text, embedded, heading, series_color, shortened, text_width, unproven_note

_NAMED_RANKS = 50
_NAME_LENGTH = 19  # characters
_PADDING = 20
_BELOW_AXIS = 46


def draw_isolate(result: Any, unblocked: float | None, vertices: Any, color: str | None) -> alt.LayerChart:
    if unblocked is not None and not (isinstance(unblocked, Real) and 0 <= unblocked < math.inf):
        raise InputError(f"`unblocked` must be the mean reach with nothing blocked, a number, not {unblocked!r}")
    results = named_results(result, "isolate", ["rank", "vertex", "reached"])
    names, rows = list(results), stacked(results, "rank", "vertex", "reached")
    coloring = coloring_of(vertices, color, rows["vertex"])
    points = rows.select("name", x=pl.col("rank").cast(pl.Float64), y="reached", vertex=as_text(rows["vertex"]))
    if unblocked is not None:
        starts = pl.DataFrame({"name": names, "x": 0.0, "y": float(unblocked), "vertex": ""})
        points = pl.concat([starts, points], how="vertical_relaxed")
    points = thinned(points.sort("x", maintain_order=True), "name")
    blocked = points.filter(pl.col("x") > 0)
    blocked = coloring.painted(blocked, "vertex") if coloring else blocked
    n_ranks = max(points["x"].n_unique(), 1)
    column_width = (WIDTH - 2 * _PADDING) / max(n_ranks - 1, 1)
    are_named = blocked["x"].n_unique() <= _NAMED_RANKS

    x = alt.X(
        "x:Q",
        title="vertices blocked",
        scale=alt.Scale(nice=False, zero=False, padding=_PADDING),
        axis=_count_axis(points),
    )
    y = alt.Y("y:Q", title="mean reach per source", axis=alt.Axis(tickCount=6, gridColor=GRID))
    ends = _ends(points, unblocked, several=len(names) > 1)
    by_name = alt.value(INK) if coloring else series_color("name", names, None).legend(None)
    paint = coloring.encoding(room_for(ends)) if coloring else by_name
    tooltip = ["vertex:N", alt.Tooltip("x:Q", title="rank"), alt.Tooltip("y:Q", title="reached", format=",~r")]
    tooltip += [alt.Tooltip("about:N", title="color")] if coloring else []

    lines = alt.Chart(embedded(points)).mark_line(strokeWidth=1.2 if coloring else 2.2).encode(x=x, y=y, color=by_name)
    dots = alt.Chart(embedded(blocked)).mark_circle(
        size=(90 if coloring else 40) if are_named else 20, opacity=1, invalid=None
    )
    layers = [lines.encode(strokeDash=dashes(names, None)) if coloring else lines]
    if are_named or coloring:
        layers.append(dots.encode(x=x, y=y, color=paint, tooltip=tooltip))
    layers.append(end_labels(ends, points["y"].to_numpy().max(initial=0)).encode(x=x, y=y, color=by_name))
    if len(names) == 1:
        layers.append(_values(points.head(-1), column_width).encode(x=x, y=y))
    if are_named:
        layers += _who(blocked, names, column_width, x, paint if coloring else None)

    notes = (
        []
        if are_named
        else [f"Vertices are named in plans of up to {_NAMED_RANKS}; take the head of this one to see them."]
    )
    notes += (coloring.notes if coloring else []) + unproven_note(*results.values())
    title = heading("Reach left after blocking", rows.is_empty(), notes)
    return alt.LayerChart(layer=layers, title=title, width=WIDTH, height=HEIGHT, view=alt.ViewBackground(stroke=None))


def _rounded(value: pl.Expr) -> pl.Expr:
    shown = pl.when(value >= 100).then(value.round()).otherwise(value.round_sig_figs(3))
    return shown.cast(pl.String).str.strip_suffix(".0")


def _ends(points: pl.DataFrame, unblocked: float | None, *, several: bool) -> pl.DataFrame:
    """What each plan leaves at its end."""
    y = pl.col("y").cast(pl.Float64)
    label = pl.format("{}: {}", "name", _rounded(y)) if several else _rounded(y)
    if unblocked:
        label = pl.format("{} ({}% left)", label, (100 * y / unblocked).round().cast(pl.Int64))
    return points.unique("name", keep="last", maintain_order=True).select("name", "x", y, label=label)


def _values(points: pl.DataFrame, column_width: float) -> alt.Chart:
    values = points.select("x", "y", label=_rounded(pl.col("y").cast(pl.Float64)))
    values = values.gather_every(math.ceil((_widest(values["label"]) + 8) / column_width))
    text = alt.Chart(embedded(values)).mark_text(dy=-12, fontSize=10, color=INK)
    return cast(alt.Chart, text.encode(text="label:N"))


def _who(blocked: pl.DataFrame, names: list[str], column_width: float, x: alt.X, paint: Any) -> list[alt.Chart]:
    """Below the axis, a row for each plan, with the vertex of each rank. On the curve they would read as values."""
    blocked = blocked.with_columns(shortened(pl.col("vertex"), _NAME_LENGTH))
    widest = _widest(blocked["vertex"])
    if not widest:
        return []
    upright = widest + 4 <= column_width
    swatch = 0 if paint is None else 11
    row_height = swatch + (10 if upright else widest) + 9
    cells = blocked.with_columns(
        below=_BELOW_AXIS + pl.col("name").cast(pl.Enum(names)).to_physical().cast(pl.Float64) * row_height
    )
    heads = cells.unique("name", keep="first", maintain_order=True).select(
        "below", label="name" if len(names) > 1 else pl.lit("vertex")
    )

    def lowered(pixels: float) -> dict[str, Any]:
        return {"y": "height", "yOffset": alt.ExprRef(f"datum.below + {pixels}")}

    turn: dict[str, Any] = {} if upright else {"angle": 270, "align": "right"}
    table, margin = alt.Chart(embedded(cells)).encode(x=x), alt.Chart(embedded(heads))
    layers = [
        table.mark_text(**lowered(swatch + (5 if upright else 0)), **turn, fontSize=10, color=INK).encode(
            text="vertex:N"
        ),
        margin.mark_text(**lowered(5), x=-8, align="right", fontSize=10, fontWeight="bold", color=INK).encode(
            text="label:N"
        ),
        margin.mark_rule(**lowered(-5), color=GRID).encode(x=alt.value(0), x2=alt.value("width")),
    ]
    if paint is not None:
        layers.append(table.mark_circle(**lowered(3), size=70, opacity=1, invalid=None).encode(color=paint))
    return layers


def _widest(labels: pl.Series) -> float:
    return float(pl.select(text_width(pl.lit(labels), 10).max()).item() or 0)


def _count_axis(points: pl.DataFrame) -> alt.Axis:
    n_ticks = max(1, min(points["x"].n_unique(), 12))
    label = "datum.value < 0 ? '' : datum.label"  # the padding may reach below zero
    return alt.Axis(format=",d", tickMinStep=1, tickCount=n_ticks, grid=False, labelExpr=label)
