"""Line charts: reach against time, and against the number of vertices blocked."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import altair as alt
import polars as pl

from restless_polars._errors import InputError

from ._clock import clock_of
from ._data import COLORS, WIDTH, as_text, embedded, heading, result_frame, series_color, unproven_note

_HEIGHT = 300
_SAMPLED_SOURCES = 40
_NAMED_POINTS = 25


def draw_spread(result: Any, y: str) -> alt.LayerChart:
    if y not in ("reached", "share"):
        raise InputError(f"`y` must be 'reached' or 'share', not {y!r}")
    results = _named_results(result, "spread", ["source", "time", y])
    rows = _stacked(results, "source", "time", y).rename({y: "y"})
    if rows["time"].has_nulls():
        raise InputError("column 'time' is null, as in a static graph, so there is no curve; try rp.plot.reach")
    clock = clock_of(rows["time"])
    rows = rows.with_columns(x=clock.positions, y=pl.col("y").cast(pl.Float64)).sort("time", "y")
    sources = rows["source"].unique().sort()
    notes = []

    faint = rows.clear()
    if isinstance(result, Mapping):
        lines, names = _mean(rows, sources.len()), list(results)
        if sources.len() > 1:
            notes.append(f"Mean over the {sources.len():,} sources that reach anything.")
    elif sources.len() <= len(COLORS):
        lines, names = _by_source(rows), _source_names(sources).to_list()
        if sources.len() == 1:
            notes.append(f"From {names[0]}.")
    else:
        lines, names = _mean(rows.with_columns(name=pl.lit("mean")), sources.len()), ["mean"]
        sample = sources.gather_every(math.ceil(sources.len() / _SAMPLED_SOURCES))
        faint = _by_source(rows.join(sample.to_frame(), on="source", how="semi", maintain_order="left"))
        notes.append(
            f"Mean over the {sources.len():,} sources that reach anything, with {sample.len()} of them in grey."
        )

    y_title, y_format = ("share reached", "~%") if y == "share" else ("vertices reached", ",~r")
    axes: dict[str, Any] = {
        "x": clock.x(),
        "y": alt.Y("y:Q", title=y_title, axis=alt.Axis(format=y_format, tickCount=6)),
        "tooltip": ["name:N", "time:N", alt.Tooltip("y:Q", title=y_title, format=y_format)],
    }
    behind = alt.Chart(embedded(_steps(faint, rows))).mark_line(
        interpolate="step-after", color="#c4c9cf", strokeWidth=1
    )
    front = alt.Chart(embedded(_steps(lines, rows))).mark_line(interpolate="step-after", strokeWidth=2.2)
    color = series_color("name", names, None if isinstance(result, Mapping) else "source")
    return alt.LayerChart(
        layer=[behind.encode(**axes, detail="name:N"), front.encode(**axes, color=color)],
        title=heading("Reach over time", rows.is_empty(), notes + unproven_note(*results.values())),
        width=WIDTH,
        height=_HEIGHT,
    )


def draw_isolate(result: Any, unblocked: float | None) -> alt.LayerChart:
    if unblocked is not None and not (isinstance(unblocked, Real) and 0 <= unblocked < math.inf):
        raise InputError(f"`unblocked` must be the mean reach with nothing blocked, a number, not {unblocked!r}")
    results = _named_results(result, "isolate", ["rank", "vertex", "reached"])
    rows = _stacked(results, "rank", "vertex", "reached")
    points = rows.select("name", x=pl.col("rank").cast(pl.Float64), y="reached", vertex=as_text(rows["vertex"]))
    if unblocked is not None:
        starts = pl.DataFrame({"name": list(results), "x": 0.0, "y": float(unblocked), "vertex": ""})
        points = pl.concat([starts, points], how="vertical_relaxed")
    few = max(frame.height for frame in results.values()) <= _NAMED_POINTS

    base = alt.Chart(embedded(_thinned(points.sort("x")))).encode(
        x=alt.X("x:Q", title="vertices blocked", scale=alt.Scale(nice=False, padding=28), axis=_count_axis(points)),
        y=alt.Y("y:Q", title="mean reach per source", axis=alt.Axis(tickCount=6)),
        color=series_color("name", list(results), None),
        tooltip=["vertex:N", alt.Tooltip("x:Q", title="rank"), alt.Tooltip("y:Q", title="reached", format=",~r")],
    )
    layers = [base.mark_line(point=few, strokeWidth=2.2)]
    if few and len(results) == 1:
        layers.append(base.mark_text(align="left", dx=4, dy=-9, limit=70).encode(text="vertex:N"))
    title = heading("Reach left after blocking", rows.is_empty(), unproven_note(*results.values()))
    return alt.LayerChart(layer=layers, title=title, width=WIDTH, height=_HEIGHT)


def _named_results(result: Any, verb: str, columns: list[str]) -> dict[str, pl.DataFrame]:
    results = result if isinstance(result, Mapping) else {verb: result}
    if not results:
        raise InputError(f"the dict is empty; pass a result of `{verb}`, or a dict from names to results")
    return {str(name): result_frame(frame, verb, columns) for name, frame in results.items()}


def _stacked(results: dict[str, pl.DataFrame], *columns: str) -> pl.DataFrame:
    frames = [frame.select(*columns, name=pl.lit(name)) for name, frame in results.items()]
    if len({frame["time"].dtype.is_temporal() for frame in frames if "time" in columns}) > 1:
        raise InputError("some of the results have numbers as times and others do not; draw them apart")
    return pl.concat(frames, how="vertical_relaxed")


def _source_names(sources: pl.Series) -> pl.Series:
    return as_text(sources).fill_null("all sources")


def _by_source(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(name=_source_names(rows["source"]))


def _mean(rows: pl.DataFrame, n_sources: int) -> pl.DataFrame:
    """Sum the gains in time order. Every name divides by the same count, since a source that is cut off has no rows."""
    gains = rows.with_columns(y=(pl.col("y") - pl.col("y").shift(fill_value=0)).over("name", "source"))
    return gains.with_columns(y=pl.col("y").cum_sum().over("name") / n_sources)


def _steps(lines: pl.DataFrame, everything: pl.DataFrame) -> pl.DataFrame:
    """Each line from zero at the first time of all to its final value at the last, with room to see both steps."""
    points = _thinned(lines)
    points = points.select("name", "x", "y", time=as_text(points["time"]))
    if points.is_empty():
        return points
    start, end = everything["x"][0], everything["x"][-1]
    margin = (end - start) / 100 or 1
    last = points.unique("name", keep="last", maintain_order=True).with_columns(time=pl.lit(""))
    return pl.concat([last.with_columns(x=start - margin, y=0.0), points, last.with_columns(x=end + margin)])


def _thinned(points: pl.DataFrame) -> pl.DataFrame:
    """The last point of each line in each pixel. The points come sorted by x."""
    x = pl.col("x")
    pixel = ((x - x.min()) / (x.max() - x.min()) * WIDTH).ceil()
    return points.filter(pl.struct("name", pixel).is_last_distinct())


def _count_axis(points: pl.DataFrame) -> alt.Axis:
    n_ticks = max(1, min(points["x"].n_unique(), 12))
    label = "datum.value < 0 ? '' : datum.label"  # the padding may reach below zero
    return alt.Axis(format=",d", tickMinStep=1, tickCount=n_ticks, grid=False, labelExpr=label)
