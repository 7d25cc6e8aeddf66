"""When contacts that last may be crossed, in the kernel's terms."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, LimitError
from .._kernel.structs import EARLIEST_TIME, LATEST_TIME
from .._options.quantities import Quantity, read_wait
from .._tables.series import unnamed
from .._tables.times import DAY, unit_of
from .bounds import BoundEncoder
from .clock import Clock
from .ids import common_id_type


class Step(NamedTuple):
    every: int | float
    anchor: int = 0  # the key of one multiple
    every_divisor: float = 1


def crossing_type(time: pl.DataType, end_time: pl.DataType) -> pl.DataType:
    """One that holds both ends of a contact, and the crossings between."""
    if time.is_float() or end_time.is_float():
        return pl.Float64()
    if time == end_time or pl.Null in (time, end_time):
        return end_time if time == pl.Null else time
    if time.is_integer() and end_time.is_integer():
        return common_id_type(time, end_time) or time
    finest = min(time, end_time, key=unit_of)
    return finest if finest.is_temporal() else pl.Decimal(38, getattr(finest, "scale", 0))


def last_instants(end: pl.Series, start_type: pl.DataType) -> pl.Series:
    """Among times of day, a date that ends a contact includes its whole day."""
    if end.dtype != pl.Date or not isinstance(start_type, pl.Datetime):
        return end
    unit, zone = start_type.time_unit, start_type.time_zone
    day = DAY // unit_of(start_type)
    days = unnamed(end).to_physical().cast(pl.Int64).clip(upper_bound=LATEST_TIME // day - 2)  # in ns, the year 2262
    midnight = ((days + 1) * day).cast(pl.Datetime(unit))
    tick = pl.Series([1], dtype=pl.Duration(unit))
    last = midnight.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null") - tick
    # The clocks may skip that midnight.
    before = (midnight - tick).dt.replace_time_zone(zone, ambiguous="latest", non_existent="null")
    return last.zip_with(last.is_not_null(), before).alias(end.name)


def end_keys(clock: Clock, end: pl.Series) -> NDArray[np.int64]:
    """The last key stands for a contact that has not ended."""
    if not end.has_nulls():
        return clock.keys(end)
    keys = np.full(end.len(), LATEST_TIME)
    if (has_ended := unnamed(end).is_not_null()).any():
        keys[has_ended.to_numpy()] = clock.keys(unnamed(end).drop_nulls())
    return keys


def step_of(every: Quantity | None, dtype: pl.DataType) -> Quantity:
    if every is None and not (dtype.is_integer() or dtype in (pl.Date, pl.Null)):
        example = "'5m'" if dtype.is_temporal() else "0.5"
        raise InputError(
            f"`end_time` needs `every` for times of type {dtype}, to say how often a contact may be crossed while it "
            f"lasts; give a step such as {example}, or pass `end_time=None` to cross it only as it begins"
        )
    return every or read_wait("`every`", "1d" if dtype == pl.Date else 1)


def encode_step(every: Quantity | None, dtype: pl.DataType, clock: Clock) -> Step:
    step = step_of(every, dtype)
    amount = BoundEncoder(clock, dtype, of_waits=True).amount("`every`", step)
    if clock.is_float:
        is_short = max(amount.numerator, amount.denominator) < 2**32  # so that small multiples are exact
        return Step(float(amount.numerator), 0, amount.denominator) if is_short else Step(float(min(amount, 2**1023)))
    if (units := Fraction(amount) / clock.unit).denominator > 1:
        raise InputError(
            f"`every` is {step.written!r}, so crossings would fall between the times that type {dtype} can hold; "
            "give a whole number of its steps, or cast the times to a finer type"
        )
    if units % clock.stride or clock.origin % clock.stride:
        raise LimitError("the times span more than 2**64 of the steps that `every` needs; round them, or raise `every`")
    ticks, zero = int(units // clock.stride), -clock.origin // clock.stride
    first = EARLIEST_TIME + (zero - EARLIEST_TIME) % ticks
    # So long a step has at most one multiple among the keys, and the last key lies inside no contact.
    return Step(min(ticks, 2**64 - 1), min(first, LATEST_TIME))
