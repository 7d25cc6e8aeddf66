"""What the line charts share: several results as one frame, and the names at the ends of lines."""

from collections.abc import Mapping
from typing import Any, cast

import altair as alt
import polars as pl

from restless_polars._errors import InputError

from ._data import WIDTH, embedded, result_frame, text_width

HEIGHT = 300
_DASHES = [[1, 0], [7, 4], [2, 3], [10, 3, 2, 3], [14, 6], [2, 7]]
_LINE_HEIGHT = 13


def named_results(result: Any, verb: str, columns: list[str]) -> dict[str, pl.DataFrame]:
    results = result if isinstance(result, Mapping) else {verb: result}
    if not results:
        raise InputError(f"the dict is empty; pass a result of `{verb}`, or a dict from names to results")
    return {str(name): result_frame(frame, verb, columns) for name, frame in results.items()}


def stacked(results: dict[str, pl.DataFrame], *columns: str) -> pl.DataFrame:
    frames = [frame.select(*columns, name=pl.lit(name)) for name, frame in results.items()]
    if len({frame["time"].dtype.is_temporal() for frame in frames if "time" in columns}) > 1:
        raise InputError("some of the results have numbers as times and others do not; draw them apart")
    return pl.concat(frames, how="vertical_relaxed")


def thinned(points: pl.DataFrame, line: str) -> pl.DataFrame:
    """The last point of each line in each pixel. The points come sorted by x."""
    x = pl.col("x")
    pixel = ((x - x.min()) / (x.max() - x.min()) * WIDTH).ceil()
    return points.filter(pl.struct(line, pixel).is_last_distinct())


def dashes(names: list[str], legend: alt.Legend | None) -> alt.StrokeDash:
    """Tells results apart when colour is taken."""
    return alt.StrokeDash("name:N", scale=alt.Scale(domain=names, range=_DASHES), legend=legend)


def end_labels(ends: pl.DataFrame, top: float) -> alt.Chart:
    """A `label` beside each `x` and `y`, moved up as far as it takes to clear the one below."""
    stack = pl.int_range(pl.len()) * (_LINE_HEIGHT * top / HEIGHT)
    apart = ends.sort("y", maintain_order=True).with_columns(y=(pl.col("y") - stack).cum_max() + stack)
    text = alt.Chart(embedded(apart)).mark_text(align="left", dx=9)
    return cast(alt.Chart, text.encode(text="label:N"))


def room_for(ends: pl.DataFrame) -> float:
    """How far a legend must stand off to clear the labels."""
    return 24 + float(ends.select(text_width(pl.col("label"), 11).max()).item() or 0)
