"""Times of any type as numbers that a browser can draw."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import altair as alt
import polars as pl

from restless_polars._tables.series import unnamed

from ._data import GRID, as_text

_SECOND = 10**9
_UNITS = {"days": 86_400 * _SECOND, "hours": 3_600 * _SECOND, "minutes": 60 * _SECOND, "seconds": _SECOND}
_UNITS |= {"milliseconds": 10**6, "microseconds": 10**3, "nanoseconds": 1}
_NANOSECONDS_IN = {"ms": 10**6, "us": 10**3, "ns": 1}
_TIME_OF_DAY = {"milliseconds": "%H:%M:%S.%L", "seconds": "%H:%M:%S", "minutes": "%H:%M", "hours": "%H:%M"}
_CALENDAR = {"date": "%b %-d", "week": "%b %-d", "month": "%b %-d", "quarter": "%b %-d", "year": "%Y"}
_ROUND_SECONDS = [1, 5, 15, 30, 60, 300, 900, 1_800, 3_600, 3 * 3_600, 6 * 3_600, 12 * 3_600]


@dataclass
class Clock:
    """A position for each time, and how to label a scale of them."""

    positions: pl.Series
    title: str
    ticks: dict[str, Any] = field(default_factory=dict)
    pattern: str | None = None  # set if the positions are dates, in milliseconds

    def x(self, *, grid: bool = False, padding: int = 0) -> alt.X:
        axis = alt.Axis(**{"tickCount": 8, "grid": grid, "gridColor": GRID, "labelSeparation": 8, **self.ticks})
        if self.pattern is None:
            return alt.X("x:Q", title=self.title, axis=axis, scale=alt.Scale(zero=False, nice=False, padding=padding))
        # A UTC scale shows the same labels wherever the reader is.
        return alt.X("x:T", title=self.title, axis=axis, scale=alt.Scale(type="utc", padding=padding))

    def legend(self, positions: pl.Series, prefix: str = "") -> dict[str, Any]:
        """The settings of a legend for a colour ramp."""
        legend: dict[str, Any] = {
            "title": re.split(r", (?=from \d)", prefix + self.title),
            "titleLimit": 400,
            "type": "gradient",
            "gradientOpacity": 1,
        }
        if self.pattern is None or not positions.count():
            return legend | self.ticks
        # Vega's time scales cannot carry a colour scheme, so a linear one is labelled with dates.
        known = positions.drop_nulls().to_numpy()
        stops = _round_times(known.min(), known.max(), whole_days="%H" not in self.pattern)
        return legend | {"values": stops, "labelExpr": f"utcFormat(datum.value, '{self.pattern}')"}


def _round_times(first: float, last: float, *, whole_days: bool) -> list[float]:
    """Up to six, in milliseconds."""
    least = (last - first) / 5_000
    steps = (step for step in _ROUND_SECONDS if step >= least and not whole_days)
    step = 1_000 * next(steps, 86_400 * max(1, math.ceil(least / 86_400)))
    return [float(step * n) for n in range(math.ceil(first / step), math.floor(last / step) + 1)] or [float(first)]


def clock_of(times: pl.Series, name: str) -> Clock:
    times = unnamed(times)
    exact = _exact(times)
    if times.null_count() == times.len():
        return Clock(exact.cast(pl.Float64), name)
    start: Any = exact.min()
    span = exact.max() - start
    first = as_text(times.gather([exact.arg_min() or 0])).item()

    if times.dtype.is_numeric():
        ticks = {"tickMinStep": 1, "tickCount": min(max(span, 1), 8)} if times.dtype.is_integer() else {}
        if abs(start) > 10_000 * span > 0:  # the labels would differ in their last digits alone
            return Clock(elapsed(times), f"{name} after {first}", ticks)
        return Clock(times.cast(pl.Float64), name, ticks)
    if times.dtype == pl.Duration and abs(start) <= 10_000 * span:
        unit = _unit_for(span)
        return Clock(exact.cast(pl.Float64) / _UNITS[unit], f"{name} ({unit})")
    if times.dtype == pl.Duration or 0 < span < _SECOND:  # a browser's dates end at milliseconds
        unit = _unit_for(span)
        return Clock(elapsed(times) / _UNITS[unit], f"{name} ({unit} after {first})")
    return _calendar_clock(times, name, span, first)


def elapsed(times: pl.Series) -> pl.Series:
    """Time since the first, in nanoseconds if temporal. The subtraction is exact, however large the values."""
    exact = _exact(times)
    return (exact - exact.sort(nulls_last=True).head(1)).cast(pl.Float64)


def gaps_as_text(since: pl.Series, until: pl.Series) -> pl.Series:
    if since.dtype.is_integer() and until.dtype.is_integer():
        since, until = since.cast(pl.Int128), until.cast(pl.Int128)
    gaps = until - since
    return as_text(gaps.round_sig_figs(6) if gaps.dtype.is_float() else gaps)


def _exact(times: pl.Series) -> pl.Series:
    dtype = times.dtype
    if dtype.is_float() or dtype.is_decimal():
        return times
    tick = _UNITS["days"] if dtype == pl.Date else _NANOSECONDS_IN[getattr(dtype, "time_unit", "ns")]
    return times.to_physical().cast(pl.Int128) * pl.Series([tick], dtype=pl.Int128)


def _unit_for(span: int) -> str:
    return next((unit for unit, size in _UNITS.items() if span >= 3 * size), "nanoseconds")


def _calendar_clock(times: pl.Series, name: str, span: int, first: str) -> Clock:
    days = span // _UNITS["days"]
    ticks: dict[str, Any] = {"format": _TIME_OF_DAY | _CALENDAR}
    title = f"{name}, from {first[:10]}"
    time_of_day = "%H:%M" if span >= _UNITS["hours"] else "%H:%M:%S"
    pattern = "%Y-%m-%d" if days > 30 or times.dtype == pl.Date else f"%b %-d, {time_of_day}"
    if times.dtype == pl.Time:
        ticks, title, pattern = {"format": _TIME_OF_DAY | dict.fromkeys(_CALENDAR, "%H:%M")}, name, time_of_day
    elif times.dtype == pl.Date:
        ticks["tickCount"] = min(max(days, 1), 8)
    elif isinstance(times.dtype, pl.Datetime) and times.dtype.time_zone:
        # Local time would run backwards over a clock change.
        steady = (times.dt.base_utc_offset() + times.dt.dst_offset()).drop_nulls().n_unique() == 1
        title += f" ({times.dtype.time_zone if steady else 'UTC'})"
        times = times.dt.replace_time_zone(None) if steady else times
    return Clock(_exact(times).cast(pl.Float64) / _UNITS["milliseconds"], title, ticks, pattern)
