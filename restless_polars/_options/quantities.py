"""Waits and times as users write them, read exactly and before any column's type is known."""

from __future__ import annotations

import datetime as dt
import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import polars as pl

from .._errors import InputError
from .._tables.series import as_printed, unnamed
from .._tables.times import DAY, NANOSECONDS, SECOND, Family, family_of, printable, unit_of

INFINITY = 2**1024  # past every float64 and every time, yet fit for exact arithmetic
EPOCH = dt.datetime(1970, 1, 1)

_DURATION_PART = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?([a-zA-Zµ]+),? ?")
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_UNIT_WORDS = {
    "nanosecond": "ns", "microsecond": "us", "millisecond": "ms", "second": "s", "sec": "s", "minute": "m", "min": "m",
    "hour": "h", "hr": "h", "day": "d", "week": "w", "month": "mo", "quarter": "q", "year": "y",
}  # fmt: skip
_BELOW_MICROSECONDS = re.compile(r"[.,]\d{6}(\d{1,3})")


@dataclass(frozen=True)
class Quantity:
    amount: int | Fraction  # nanoseconds, unless it is a plain number
    family: Family
    written: object = field(compare=False)  # for messages
    length: int = 0  # of a date, all of which an upper bound includes


def read_wait(label: str, value: Any) -> Quantity:
    wait = _read_duration_text(label, value) if isinstance(value, str) else _read_value(label, value)
    if wait is None or wait.family not in ("number", "duration"):
        shown = value if wait is None else wait.written
        raise InputError(f"{label} must be a number, a timedelta or a duration such as '5m', not {shown!r}")
    if wait.amount < 0:
        raise InputError(f"{label} is {wait.written!r}, but a wait cannot be negative; use 0 or more")
    return wait


def read_time(label: str, value: Any) -> Quantity:
    time = _read_time_text(label, value) if isinstance(value, str) else _read_value(label, value)
    if time is None:
        raise InputError(
            f"{label} must be a time of the edges' type (a number, a date, a datetime, or text such as "
            f"'2024-03-01 08:00'), not {value!r}"
        )
    return time


def nanoseconds_in(span: dt.timedelta) -> int:
    below_microseconds: int = getattr(span, "nanoseconds", 0)  # pandas
    return span.days * DAY + span.seconds * SECOND + span.microseconds * 1_000 + below_microseconds


def _read_value(label: str, value: Any) -> Quantity | None:
    if isinstance(value, pl.Series):
        return _read_series(label, unnamed(value))
    if isinstance(value, bool) or not isinstance(
        value, int | float | Decimal | Fraction | np.number | np.datetime64 | dt.timedelta | dt.date | dt.time
    ):
        return None
    if value.is_nan() if isinstance(value, Decimal) else value != value:
        raise InputError(f"{label} is {value!r}; give a value, or None for no limit")
    if isinstance(value, np.timedelta64 | np.datetime64):
        return _read_numpy_time(label, value)
    if isinstance(value, dt.timedelta):
        return Quantity(nanoseconds_in(value), "duration", value)
    if isinstance(value, dt.datetime):
        since_epoch = nanoseconds_in(value.replace(tzinfo=None) - EPOCH)
        offset = value.utcoffset()
        if offset is None:
            return Quantity(since_epoch, "naive", value)
        return Quantity(since_epoch - nanoseconds_in(offset), "zoned", value)
    if isinstance(value, dt.date):
        return Quantity((value - EPOCH.date()).days * DAY, "local", value, DAY)
    if isinstance(value, dt.time):
        since_midnight = dt.datetime.combine(EPOCH, value, tzinfo=None) - EPOCH
        return None if value.tzinfo else Quantity(nanoseconds_in(since_midnight), "time of day", value)
    return None if isinstance(value, np.complexfloating) else Quantity(_exact(value), "number", value)


def _exact(number: Any) -> int | Fraction:
    if isinstance(number, int | np.integer):
        return int(number)
    if math.isinf(number):
        return INFINITY if number > 0 else -INFINITY
    if isinstance(number, Decimal | Fraction):
        return Fraction(number)
    # The float 0.3 is a hair under three tenths, but on a Decimal column whoever wrote it means three tenths.
    return int(number) if float(number).is_integer() else Fraction(str(number))


def _read_series(label: str, series: pl.Series) -> Quantity | None:
    family = family_of(series.dtype)
    if series.len() != 1 or series.has_nulls() or family is None:
        return None
    if family == "number":
        return _read_value(label, as_printed(series).item())
    amount = series.cast(pl.Int64).item() * unit_of(series.dtype)
    return Quantity(amount, family, printable(series, 0), DAY if family == "local" else 0)


def _read_numpy_time(label: str, value: np.timedelta64 | np.datetime64) -> Quantity | None:
    is_wait = isinstance(value, np.timedelta64)
    unit, multiple = np.datetime_data(value.dtype)
    if unit in ("Y", "M"):
        if is_wait:
            raise _calendar_wait(label, value)
        first, stop = (int(end.astype("datetime64[D]").astype(np.int64)) * DAY for end in value + np.arange(2))
        return Quantity(first, "local", value, stop - first)
    if unit.lower() not in NANOSECONDS:
        return None
    amount = int(value.astype(np.int64)) * multiple * NANOSECONDS[unit.lower()]
    if unit == "D" and not is_wait:
        return Quantity(amount, "local", value, DAY)
    return Quantity(amount, "duration" if is_wait else "naive", value)


def _read_duration_text(label: str, text: str) -> Quantity | None:
    unsigned = text.removeprefix("-")
    if not unsigned or _DURATION_PART.sub("", unsigned):
        return None
    parts = [
        (count, _UNIT_WORDS.get(unit.lower().removesuffix("s"), unit))
        for count, unit in _DURATION_PART.findall(unsigned)
    ]
    if any(unit in ("mo", "q", "y") for _, unit in parts):
        raise _calendar_wait(label, text)
    if any(unit not in NANOSECONDS for _, unit in parts):
        return None
    amount = sum(Fraction(count) * NANOSECONDS[unit] for count, unit in parts)
    return Quantity(amount if unsigned == text else -amount, "duration", text)


def _read_time_text(label: str, text: str) -> Quantity | None:
    if duration := _read_duration_text(label, text):
        return duration
    if clock := _CLOCK.fullmatch(text):  # a timetable's hours run past 24
        seconds = int(clock[1]) * 3_600 + int(clock[2]) * 60 + Fraction(clock[3] or 0)
        return Quantity(math.floor(seconds * SECOND), "time of day", text)
    with suppress(ValueError):
        return Quantity((dt.date.fromisoformat(text) - EPOCH.date()).days * DAY, "local", text, DAY)
    parse = dt.time.fromisoformat if text[2:3] == ":" else dt.datetime.fromisoformat
    try:
        time = _read_value(label, parse(text))
    except ValueError:
        return None
    if time is None:
        return None
    digits = _BELOW_MICROSECONDS.search(text)
    amount = time.amount + (int(digits[1].ljust(3, "0")) if digits else 0)
    return Quantity(amount, "local" if time.family == "naive" else time.family, text)


def _calendar_wait(label: str, value: object) -> InputError:
    return InputError(f"{label} is {value!r}, but months and years have no fixed length; give it in days, as in '30d'")
