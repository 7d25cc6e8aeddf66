"""When contacts that last may be crossed, in the kernel's terms."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import polars as pl

from .._errors import InputError, LimitError
from .._kernel.structs import EARLIEST_TIME, LATEST_TIME
from .._options.quantities import Quantity, read_wait
from .._tables.times import unit_of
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


def step_of(every: Quantity | None, dtype: pl.DataType) -> Quantity:
    if every is None and not (dtype.is_integer() or dtype in (pl.Date, pl.Null)):
        example = "'5m'" if dtype.is_temporal() else "0.5"
        raise InputError(
            f"`end_time` needs `every` for times of type {dtype}, to say how often a contact may be crossed while it "
            f"lasts; give a step such as {example}"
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
