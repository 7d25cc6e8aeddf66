"""Times of any type as numbers that a browser can draw."""

from dataclasses import dataclass, field
from typing import Any, Literal

import altair as alt
import polars as pl

from ._data import as_text

_SECOND = 10**9
_UNITS = {"days": 86_400 * _SECOND, "hours": 3_600 * _SECOND, "minutes": 60 * _SECOND, "seconds": _SECOND}
_UNITS |= {"milliseconds": 10**6, "microseconds": 10**3, "nanoseconds": 1}
_NANOSECONDS_IN = {"ms": 10**6, "us": 10**3, "ns": 1}
_TIME_OF_DAY = {"milliseconds": "%H:%M:%S.%L", "seconds": "%H:%M:%S", "minutes": "%H:%M", "hours": "%H:%M"}
_CALENDAR = {"date": "%b %-d", "week": "%b %-d", "month": "%b %-d", "quarter": "%b %-d", "year": "%Y"}


@dataclass
class Clock:
    """A position for each time, and how to label a scale of them."""

    positions: pl.Series
    title: str
    type: Literal["quantitative", "temporal"] = "quantitative"
    labels: dict[str, Any] = field(default_factory=dict)  # for an axis or a legend

    def scale(self, **more: Any) -> alt.Scale:
        # A UTC scale shows the same labels wherever the reader is.
        return alt.Scale(type="utc", **more) if self.type == "temporal" else alt.Scale(zero=False, nice=False, **more)


def clock_of(times: pl.Series) -> Clock:
    name, exact = times.name, _exact(times)
    if times.null_count() == times.len():
        return Clock(exact.cast(pl.Float64), name)
    start: Any = exact.min()
    span = exact.max() - start
    first = as_text(times.gather([exact.arg_min() or 0])).item()

    if times.dtype.is_numeric():
        labels = {"tickMinStep": 1} if times.dtype.is_integer() else {}
        if abs(start) > 10_000 * span > 0:  # the labels would differ in their last digits alone
            return Clock(elapsed(times), f"{name} after {first}", labels=labels)
        return Clock(times.cast(pl.Float64), name, labels=labels)
    if times.dtype == pl.Duration and abs(start) <= 10_000 * span:
        unit = _unit_for(span)
        return Clock(exact.cast(pl.Float64) / _UNITS[unit], f"{name} ({unit})")
    if times.dtype == pl.Duration or 0 < span < _SECOND:  # a browser's dates end at milliseconds
        unit = _unit_for(span)
        return Clock(elapsed(times) / _UNITS[unit], f"{name} ({unit} after {first})")
    return _calendar_clock(times, span // _UNITS["days"], first)


def elapsed(times: pl.Series) -> pl.Series:
    """Time since the first, in nanoseconds if temporal. The subtraction is exact, however large the values."""
    exact = _exact(times)
    return (exact - exact.sort(nulls_last=True).head(1)).cast(pl.Float64)


def _exact(times: pl.Series) -> pl.Series:
    dtype = times.dtype
    if dtype.is_float() or dtype.is_decimal():
        return times
    tick = _UNITS["days"] if dtype == pl.Date else _NANOSECONDS_IN[getattr(dtype, "time_unit", "ns")]
    return times.to_physical().cast(pl.Int128) * pl.Series([tick], dtype=pl.Int128)


def _unit_for(span: int) -> str:
    return next((unit for unit, size in _UNITS.items() if span >= 3 * size), "nanoseconds")


def _calendar_clock(times: pl.Series, days: int, first: str) -> Clock:
    labels: dict[str, Any] = {"format": _TIME_OF_DAY | _CALENDAR}
    title = f"{times.name}, from {first[:10]}"
    if times.dtype == pl.Time:
        labels, title = {"format": _TIME_OF_DAY | dict.fromkeys(_CALENDAR, "%H:%M")}, times.name
    elif times.dtype == pl.Date:
        labels["tickCount"] = min(max(days, 1), 8)
    elif isinstance(times.dtype, pl.Datetime) and times.dtype.time_zone:
        # Local time would run backwards over a clock change.
        steady = (times.dt.base_utc_offset() + times.dt.dst_offset()).drop_nulls().n_unique() == 1
        title += f" ({times.dtype.time_zone if steady else 'UTC'})"
        times = times.dt.replace_time_zone(None) if steady else times
    return Clock(_exact(times).cast(pl.Float64) / _UNITS["milliseconds"], title, "temporal", labels)
