"""Give a file's time columns their type."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import get_args

import polars as pl

from .._errors import InputError
from .._tables import headings
from .._tables.times import NANOSECONDS, SECOND
from .dates import as_dates, as_formatted_dates, looks_like_clock, looks_like_date
from .options import ReadOptions, TimeUnit
from .table import CellError, Table, refuse
from .values import (
    NO_VALUE,
    as_numbers,
    as_plain_integers,
    as_text,
    blank_missing,
    looks_like_number,
    standard_spelling,
)

_NOT_ENDED = [*NO_VALUE, "nat", "open", "ongoing", "present", "inf", "infinity"]
_MIDNIGHT = r"[ T]00:00(?::00(?:\.0+)?)?$"
_DIGITS_OF_DATES = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_SECONDS_OF_YEARS_1980_TO_2100 = (315_532_800, 4_102_444_800)
_SECONDS_OF_YEARS_1_TO_9999 = (-62_135_596_800, 253_402_300_799)
_SHEET_DAYS_OF_YEARS_2000_TO_2039 = (36_526, 51_136)
_SHEET_DAYS_TO_1970 = 25_569
_MILLISECONDS_A_DAY = 86_400_000
_SAMPLE_ROWS = 1_000


def kind_of(cells: pl.Series) -> str | None:
    """Whether a column seems to hold a "clock", a "day", a "moment" or a "small number"."""
    text = as_text(_sample(cells))
    if looks_like_clock(text):
        return "clock"
    if looks_like_date(text) or _digits_format(text.cast(pl.Int64, strict=False)) == _DIGITS_OF_DATES[8]:
        return "moment" if text.str.replace(_MIDNIGHT, "").str.contains(":").any() else "day"
    return "small number" if text.str.contains(r"^\d{1,6}$").fill_null(False).all() else None


def is_packed_clock(cells: pl.Series) -> bool:
    """Whether all could be times of day without their colons, as 905 and 090500 are."""
    return as_text(_sample(cells)).str.contains(r"^(?:[01]?\d|2[0-3])[0-5]\d(?:[0-5]\d)?$").all()


def finest(frame: pl.DataFrame, rivals: list[str], among: list[str], options: ReadOptions) -> str | None:
    """The column that says all that the rivals say, as when one instant is written both as a number and as a date."""
    instants, steps = {}, {}
    for name in among:
        with suppress(InputError):
            times = as_times(_sample(frame[name]), ReadOptions(), None)
            times = _from_epoch(times, times, unit) if (unit := epoch_unit(times)) else times
            if times.dtype in (pl.Date, pl.Datetime):
                instants[name] = ms = times.dt.epoch("ms")
                step = next(step for step in (_MILLISECONDS_A_DAY, 60_000, 1_000, 1) if (ms % step == 0).all())
                steps[name] = (step, bool(unit) != bool(options.time_unit), name not in rivals)
    for name in sorted(steps, key=steps.__getitem__) if steps.keys() >= set(rivals) else ():
        if all((instants[name] - instants[other]).is_between(0, steps[other][0] - 1).all() for other in rivals):
            return name
    return None


def time_cells(parts: list[pl.Series], role: str) -> pl.Series:
    """One column, of a day and its clock if there are both, that is null where there is no time."""
    cells = parts[0]
    for part in parts[1:]:
        clock = blank_missing(as_text(part))
        clock = clock.str.replace(r"^\d\d?$", "${0}:00") if headings.named([part.name], "hour") else clock
        if len(parts) == 2 and kind_of(cells) == "day" and clock.str.contains(r"^\d{1,6}$").all():  # as in 905
            digits = clock.str.zfill(6 if (clock.str.len_bytes() > 4).any() else 4)
            clock = digits.str.replace_all(r"(\d\d)", "$1:").str.strip_suffix(":")
        cells = (as_text(cells).str.replace(_MIDNIGHT, "") + " " + clock).alias(cells.name)
    if cells.dtype != pl.String:
        return cells.fill_nan(None) if cells.dtype.is_float() else cells
    if (numbers := as_plain_integers(cells)) is not None:  # The common case, and much the quickest to rule out.
        return numbers
    return blank_missing(cells, _NOT_ENDED) if role == "end_time" else blank_missing(cells)


def read_times(cells: dict[str, pl.Series], table: Table, options: ReadOptions) -> dict[str, pl.Series]:
    """Text is read as one column, so that departures and arrivals get one type, one zone and one order of the date."""
    times, end, height = {}, cells.get("end_time", pl.Series()), table.frame.height
    if end.dtype == pl.String and kind_of(end) == "day" and not end.str.contains(":").any():
        with suppress(CellError):  # unless only the other column tells the day from the month
            day_format = options.time_format and re.split("[ T]*%[HIRT]", options.time_format)[0]
            times["end_time"] = as_times(end, replace(options, time_format=day_format, time_unit=None), None)
    if text := [role for role in cells if cells[role].dtype == pl.String and role not in times]:
        try:
            both = as_times(pl.concat([cells[role] for role in text]), options, table.separator)
        except CellError as error:
            error.column, error.row = cells[text[error.row // height]].name, error.row % height
            raise
        times |= {role: both.slice(place * height, height) for place, role in enumerate(text)}
    times |= {role: as_times(cells[role], options, table.separator) for role in cells if role not in times}
    if "end_time" in times:
        is_open = end.null_count() == height
        times["end_time"] = times["time"].clear(height) if is_open else to_end_of_day(times["end_time"], end, table)
    if times and height and times["time"].dtype.is_numeric() and options.time_unit is None:
        _refuse_numbers_in_doubt(times["time"].alias(cells["time"].name), table)
    return times


def to_end_of_day(times: pl.Series, written: pl.Series, table: Table) -> pl.Series:
    """Among times of day, a date that ends something includes its whole day. In a sheet it is also its midnight."""
    if times.dtype != pl.Datetime or written.dtype != pl.String or table.is_sheet or not looks_like_date(written):
        return times
    return times.zip_with(written.str.contains(":"), times.dt.offset_by("1d").dt.offset_by("-1us"))


def as_times(cells: pl.Series, options: ReadOptions, separator: str | None) -> pl.Series:
    unit = options.time_unit
    if cells.dtype in (pl.Categorical, pl.Enum, pl.Null):
        cells = cells.cast(pl.String)
    if cells.dtype != pl.String and not cells.dtype.is_numeric():
        if not cells.dtype.is_temporal():
            raise InputError(f"column {cells.name!r} holds {cells.dtype}, not times; choose another with `time`")
        if options.time_format or unit:
            raise InputError(f"column {cells.name!r} is {cells.dtype} already; leave out `time_unit` and `time_format`")
        return cells
    if options.time_format:
        return as_formatted_dates(cells.cast(pl.String), options.time_format)

    spelled = cells
    numbers = cells.cast(pl.Int64, strict=False) if cells.dtype == pl.String else cells
    if numbers.null_count() > cells.null_count():
        if not (unit or looks_like_number(cells)):
            return as_dates(cells)
        spelled = standard_spelling(cells, options.decimal_comma, separator)
        numbers = as_numbers(spelled)
    if numbers.dtype.is_float():
        refuse(cells, ~numbers.is_finite(), "is not a finite time; correct it")
    if unit is None and _digits_format(_sample(numbers)) and (time_format := _digits_format(numbers.unique())):
        return as_formatted_dates(numbers.cast(pl.Int64).cast(pl.String), time_format)
    if unit == "excel":  # which counts days in floats, and means no more than milliseconds
        milliseconds = ((numbers.cast(pl.Float64) - _SHEET_DAYS_TO_1970) * _MILLISECONDS_A_DAY).round()
        moments = _from_epoch(milliseconds, milliseconds, "ms")
        return moments.dt.date() if (numbers % 1 == 0).all() else moments
    return numbers if unit in (None, "ticks") else _from_epoch(numbers, spelled, unit)


def epoch_unit(cells: pl.Series) -> TimeUnit | None:
    """The unit in which they would all be times since 1970 in the years that data is from, if there is one."""
    if not (cells.dtype.is_numeric() or cells.dtype == pl.String) or cells.is_empty():
        return None
    numbers, units = cells.cast(pl.Float64, strict=False).fill_null(0), get_args(TimeUnit)[:4]
    seconds = {unit: numbers * (NANOSECONDS[unit] / SECOND) for unit in units}
    return next((unit for unit in units if seconds[unit].is_between(*_SECONDS_OF_YEARS_1980_TO_2100).all()), None)


def _sample(cells: pl.Series) -> pl.Series:
    return cells.gather_every(len(cells) // _SAMPLE_ROWS + 1)


def _digits_format(numbers: pl.Series) -> str | None:
    """The format of numbers such as 20240131, if all are dates."""
    digits = numbers.drop_nulls().cast(pl.String).str.strip_suffix(".0")
    time_format = _DIGITS_OF_DATES.get(len(digits[0])) if len(digits) else None
    is_date = time_format and digits.str.contains("^(?:19|20|9999)").all()
    return time_format if is_date and not digits.str.to_datetime(time_format, strict=False).has_nulls() else None


def _refuse_numbers_in_doubt(times: pl.Series, table: Table) -> None:
    sample, is_date = _sample(times).cast(pl.Float64), "date" in headings.words(times.name)
    stamps = [place for place, cells in enumerate(table.frame.head(_SAMPLE_ROWS), 1) if epoch_unit(cells)]
    if sample.is_between(*_SHEET_DAYS_OF_YEARS_2000_TO_2039).all() and (is_date or (sample % 1 > 0).any()):
        problem = "looks like a spreadsheet's date without its format; if so, pass time_unit='excel'"
    elif is_date and sample.is_between(10**4, 10**8 - 1).all():
        problem = "looks like a date without marks; if so, give its order, as in time_format='%d%m%Y'"
    elif stamps and not table.has_names and (sample.abs() <= 100).all():  # as in SNAP's signed networks
        problem = f"looks like a rating, and column {stamps[-1]} like times since 1970; if so, pass time={stamps[-1]}"
    else:
        return
    raise CellError(times, times.is_not_null(), f"{problem}, and if it is a plain number, time_unit='ticks'")


def _from_epoch(numbers: pl.Series, spelled: pl.Series, unit: str) -> pl.Series:
    """Datetimes in microseconds, or in nanoseconds where that unit is named or needed."""
    scale = NANOSECONDS[unit]
    too_far = f"is no date with time_unit={unit!r}; check the unit"
    refuse(spelled, ~(numbers.cast(pl.Float64) * (scale / SECOND)).is_between(*_SECONDS_OF_YEARS_1_TO_9999), too_far)
    if numbers.dtype.is_integer() and unit != "ns":
        return (numbers.cast(pl.Int64) * (scale // 1000)).cast(pl.Datetime("us"))
    # Through the digits, because a float has too few of them for a fraction of an epoch second.
    exact = spelled.cast(pl.String).cast(pl.Decimal(38, 9), strict=False).fill_null(numbers.cast(pl.Decimal(38, 9)))
    nanoseconds = pl.lit(exact).to_physical() // (SECOND // scale)
    if unit != "ns" and pl.select((nanoseconds % 1000 == 0).all()).item():
        return pl.select(nanoseconds // 1000).to_series().cast(pl.Int64).cast(pl.Datetime("us"))
    ticks = pl.select(nanoseconds).to_series().cast(pl.Int64, strict=False)
    refuse(spelled, ticks.is_null() & numbers.is_not_null(), too_far)
    return ticks.cast(pl.Datetime("ns"))
