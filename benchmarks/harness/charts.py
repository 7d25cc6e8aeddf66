"""The look that the benchmarks' charts share."""

from __future__ import annotations

from collections.abc import Sequence

import altair as alt
import polars as pl


def lines(frame: pl.DataFrame, x: str, y: str, color: str, *, dash: str, log_x: bool = True) -> alt.LayerChart:
    """Draw `y` on a logarithmic scale. The arguments name columns, which also title the axes."""
    frame = frame.filter(pl.col(y).is_not_null())
    ticks = frame[x].unique().sort().to_list()
    x_scale = alt.Scale(type="log" if log_x else "linear", nice=False, zero=False, padding=10)
    channels = [
        alt.X(f"{x}:Q", scale=x_scale, axis=alt.Axis(values=ticks, format="~s", labelOverlap=True)),
        alt.Y(f"{y}:Q", scale=alt.Scale(type="log"), axis=alt.Axis(format="~g", values=_round_numbers())),
        alt.Color(f"{color}:N", sort=None),
    ]
    base = alt.Chart(frame, width=270, height=200).encode(*channels)
    chart: alt.LayerChart = base.mark_line().encode(alt.StrokeDash(f"{dash}:N", sort=None)) + base.mark_circle()
    return chart


def grid(charts: Sequence[alt.LayerChart], columns: int) -> alt.ConcatChart:
    panels: alt.ConcatChart = alt.concat(*charts, columns=columns).resolve_scale(y="shared")
    return panels


def _round_numbers() -> list[float]:
    return [digit * 10.0**power for power in range(-5, 7) for digit in (1, 3)]
