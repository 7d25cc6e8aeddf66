"""Reach against time."""

import math
from collections.abc import Mapping
from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError

from ._clock import clock_of
from ._colors import Coloring, coloring_of
from ._curves import HEIGHT, dashes, end_labels, named_results, room_for, stacked, thinned
from ._data import GRID, INK, WIDTH, as_text, embedded, heading, series_color, unproven_note

_NAMED_SOURCES = 10
_SAMPLED_SOURCES = 40


def draw_spread(result: Any, y: str, vertices: Any, color: str | None) -> alt.LayerChart:
    if y not in ("reached", "share"):
        raise InputError(f"`y` must be 'reached' or 'share', not {y!r}")
    results = named_results(result, "spread", ["source", "time", y])
    rows = stacked(results, "source", "time", y).rename({y: "y"})
    if rows["time"].has_nulls():
        raise InputError("column 'time' is null, as in a static graph, so there is no curve; try rp.plot.reach")
    clock = clock_of(rows["time"], "time")
    coloring = coloring_of(vertices, color, rows["source"])
    sources = _source_names(rows["source"].unique().sort())
    rows = rows.with_columns(source=_source_names(rows["source"]), x=clock.positions, y=pl.col("y").cast(pl.Float64))
    rows = rows.sort("time", "y")
    rows = coloring.painted(rows, "source") if coloring else rows.with_columns(group=0)

    are_scenarios = isinstance(result, Mapping)
    are_named = not are_scenarios and sources.len() <= _NAMED_SOURCES
    by_source = rows.with_columns(name="source", line="source")
    faint, notes = by_source.clear(), []
    if are_named:
        lines, names = by_source, sources.to_list()
    elif are_scenarios:
        lines, names = _means(rows, coloring), list(results)
    else:
        lines, names = _means(rows.with_columns(name=pl.lit("mean")), coloring), ["mean"]
        sample = sources.gather_every(math.ceil(sources.len() / _SAMPLED_SOURCES))
        faint = by_source.filter(pl.col("source").is_in(sample.implode()))
    if sources.len() == 1:
        notes.append(f"From {sources[0]}.")
    elif not are_named:
        notes.append(_about_means(sources.len(), faint["source"].n_unique(), coloring))

    y_title, y_format = ("share reached", "~%") if y == "share" else ("vertices reached", ",~r")
    axes: dict[str, Any] = {
        "x": clock.x(),
        "y": alt.Y("y:Q", title=y_title, axis=alt.Axis(format=y_format, tickCount=6, gridColor=GRID)),
    }
    tooltip: list[Any] = ["name:N", "time:N", alt.Tooltip("y:Q", title=y_title, format=y_format)]
    step: dict[str, Any] = {"interpolate": "step-after", "invalid": None}
    points = _steps(lines, rows)
    behind = alt.Chart(embedded(_steps(faint, rows))).encode(**axes, detail="line:N", tooltip=tooltip)
    front = alt.Chart(embedded(points)).mark_line(**step, strokeWidth=2.2).encode(**axes, tooltip=tooltip)
    if coloring is None:
        by_name = series_color("name", names, None if are_scenarios else "source")
        layers = [behind.mark_line(**step, color="#c4c9cf", strokeWidth=1), front.encode(color=by_name)]
    else:
        ends = points.unique("line", keep="last", maintain_order=True).select("x", "y", label="name")
        ends = ends if are_named else ends.clear()
        paint = coloring.encoding(room_for(ends))
        front = front.encode(color=paint, detail="line:N")
        if are_scenarios:
            front = front.encode(
                strokeDash=dashes(names, alt.Legend(title=None, symbolSize=900, symbolStrokeColor=INK))
            )
        layers = [
            behind.mark_line(**step, strokeWidth=1, opacity=0.2).encode(color=paint),
            front,
            end_labels(ends, points["y"].to_numpy().max(initial=0)).encode(**axes),
        ]
        notes += coloring.notes
    title = heading("Reach over time", rows.is_empty(), notes + unproven_note(*results.values()))
    return alt.LayerChart(layer=layers, title=title, width=WIDTH, height=HEIGHT)


def _source_names(sources: pl.Series) -> pl.Series:
    return as_text(sources).fill_null("all sources")


def _about_means(n_sources: int, n_faint: int, coloring: Coloring | None) -> str:
    groups = f", by {'quartile of ' * coloring.is_ramp}{coloring.column}" if coloring else ""
    sample = f", with {n_faint} of them {'as thin lines' if coloring else 'in grey'}" if n_faint else ""
    return f"Mean over the {n_sources:,} sources that reach anything{groups}{sample}."


def _means(rows: pl.DataFrame, coloring: Coloring | None) -> pl.DataFrame:
    """Sum the gains in time order. Every name divides by the same count, since a source that is cut off has no rows."""
    groups = (
        rows.unique("source").sort("source").group_by("group").agg(pl.len(), *[coloring.blended()] if coloring else [])
    )
    gains = rows.select(
        "name", "group", "time", "x", y=(pl.col("y") - pl.col("y").shift(fill_value=0)).over("name", "source")
    )
    return gains.join(groups, on="group", maintain_order="left").with_columns(
        y=(pl.col("y").cum_sum().over("name", "group") / pl.col("len")).round_sig_figs(6),
        line=pl.format("{} {}", "group", "name"),
    )


def _steps(lines: pl.DataFrame, everything: pl.DataFrame) -> pl.DataFrame:
    """Each line from zero at the first time of all to its final value at the last, with room to see both steps."""
    points = thinned(lines, "line")
    points = points.select(
        "name", "line", "x", "y", pl.selectors.by_name("color", require_all=False), time=as_text(points["time"])
    )
    if points.is_empty():
        return points
    start, end = everything["x"][0], everything["x"][-1]
    margin = (end - start) / 100 or 1
    last = points.unique("line", keep="last", maintain_order=True).with_columns(time=pl.lit(""))
    return pl.concat([last.with_columns(x=start - margin, y=0.0), points, last.with_columns(x=end + margin)])
