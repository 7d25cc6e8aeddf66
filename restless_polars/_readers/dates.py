"""Read dates and times of day in the spellings that people and spreadsheets use."""

import re
from typing import Literal

import polars as pl

from .._errors import InputError
from .._tables.zones import zone_with
from .table import CellError, gist, refuse
from .values import without

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    rf"(?P<first>[0-9]{{4}}|[0-9]{{1,2}}|{_MONTH})(?:st|nd|rd|th)?(?P<mark>[-/.年]|\.? ) ?"
    rf"(?P<second>[0-9]{{1,2}}|{_MONTH})(?:st|nd|rd|th)?(?:[-/.月]|[.,]? ) ?(?P<third>[0-9]{{4}}|[0-9]{{1,2}})日?"
)
_CLOCK = (
    r"(?P<hour>[0-9]{1,3}):(?P<minute>[0-5][0-9])(?::(?P<seconds>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<sign>[-+])(?P<zone_hour>[01]?[0-9])(?::?(?P<zone_minute>[0-5][0-9]))?)"
_MOMENT = rf"^{DATE}(?:(?:t|,? +|_|:| at ){_CLOCK} ?{_ZONE}?)?$"
_REGULAR = re.compile(
    r"(?:(?P<year>\d{4})(?=[-/.]\d+[-/.]\d\d?(?!\d))|\d\d?(?=[-/.]\d+[-/.]\d{4}))(?P<mark>[-/.])\d+(?P=mark)\d+"
    r"(?:(?P<gap>[ T])\d\d?:\d\d(?P<seconds>:\d\d(?:\.\d+)?)?(?P<zone>Z|[-+]\d\d:\d\d)?)?"
)
_DURATION = r"^P(?:([0-9]{1,4})D)?(?:T(?:([0-9]{1,5})H)?(?:([0-9]{1,6})M)?(?:([0-9]{1,8}(?:\.[0-9]+)?)S)?)?$"
_REWRITES = {
    r"^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)": "${1}-${2}-${3}t${4}:${5}:${6}",  # 20240314T093000
    r"^(\d{4})(\d\d)(\d\d) ": "${1}-${2}-${3} ",  # 20240314 09:30
    r"^(\d\d?)([a-z]{3})(\d{4})": "${1} ${2} ${3}",  # 14Mar2024
    r"^([a-z]{3} [a-z]{3}) +(\d\d?) (\d\d:.*) (\d{4})$": "${1} ${2} ${4} ${3}",  # Thu Mar 14 09:30:00 2024
    r"((?:[-+]\d{4}|gmt|utc)) *\([^()]*\)$": "${1}",  # Mail adds the zone's name: -0700 (PDT)
}
# Only in mail do these names leave no doubt.
_MAIL_DATE = r"^((?:[a-z]{3}, +)?\d\d? [a-z]{3} \d{4} \d\d?:\d\d(?::\d\d)? )"
_MAIL_ZONES = {"ut": 0, "edt": 4, "est": 5, "cdt": 5, "cst": 6, "mdt": 6, "mst": 7, "pdt": 7, "pst": 8}
_UNREADABLE = (
    "is not a number or a date that can be read; correct it, or give its spelling as in time_format='%d/%m/%Y'"
)
_NANOSECOND_YEARS = (1678, 2261)
_ZONE_SAMPLE = 2_000


def looks_like_date(cells: pl.Series) -> bool:
    return _all_begin(cells, _MOMENT)


def looks_like_clock(cells: pl.Series) -> bool:
    return _all_begin(cells, rf"^{_CLOCK}$")


def as_dates(cells: pl.Series) -> pl.Series:
    """Date, Datetime (with a zone if the cells have offsets), Time, or Duration if hours run past midnight."""
    if _all_begin(cells, r"^pt?\d"):  # as the command writes them
        parts = cells.str.extract_groups(_DURATION).struct.unnest().cast(pl.Float64)
        refuse(cells, ~cells.str.contains(_DURATION), "is not a duration like the others in its column; correct it")
        seconds = parts.select(pl.sum_horizontal(pl.nth(0) * 86_400, pl.nth(1) * 3_600, pl.nth(2) * 60, pl.nth(3)))
        return without((seconds.to_series() * 10**9).round(), cells.is_null()).cast(pl.Int64).cast(pl.Duration("ns"))
    if time_format := _one_format(cells):
        parsed = _parse(cells, time_format, "us")
        if parsed.null_count() == cells.null_count():
            return _in_own_zone(parsed, cells)
    # Each spelling is taken apart once, where it first occurs, so that a fault's first row is known.
    first_rows = (cells.is_first_distinct() & cells.is_not_null()).arg_true()
    distinct = cells.gather(first_rows)
    try:
        parsed = _as_clocks(distinct) if looks_like_clock(distinct.head(1)) else _as_moments(distinct)
    except CellError as error:
        error.row = first_rows[error.row]
        raise
    return _in_own_zone(cells.replace_strict(distinct, parsed, default=None, return_dtype=parsed.dtype), cells)


def as_formatted_dates(cells: pl.Series, time_format: str) -> pl.Series:
    spelled = time_format.replace(".%f", "%.f")  # Python's spelling, which Polars would take for nanoseconds.
    needs_nanoseconds = "f" in spelled and cells.str.contains(r"\.\d{7}").any()
    try:
        parsed = _parse(cells, spelled, "us")
    except pl.exceptions.PolarsError as error:
        raise InputError(f"time_format={time_format!r} cannot be used: {gist(error)}") from None
    is_misread = parsed.is_null() & cells.is_not_null()
    if parsed.dtype != pl.Time:
        is_misread |= parsed.dt.year() < 100  # "%Y" takes the 24 of 03/04/24 at its word.
    refuse(cells, is_misread, f"does not fit time_format={time_format!r}; correct one or the other")
    if needs_nanoseconds and parsed.dtype != pl.Time:
        _refuse_far_years(cells, parsed)
        parsed = _parse(cells, spelled, "ns")
    return _in_own_zone(parsed, cells)


def _in_own_zone(times: pl.Series, cells: pl.Series) -> pl.Series:
    """In a zone whose clocks show what the file shows, so that a bound without an offset means the same. Else UTC."""
    if not getattr(times.dtype, "time_zone", None) or times.null_count() == len(times):
        return times
    rows = times.is_not_null().arg_true()
    rows = rows.gather_every(len(rows) // _ZONE_SAMPLE + 1)
    minutes = _offsets(_tidy(cells[rows]).str.extract_groups(f"{_ZONE}$").struct.unnest())
    zone = zone_with(set(zip(times[rows].dt.epoch("s"), minutes, strict=True)))
    if zone is None and minutes.n_unique() == 1:
        raise CellError(cells, cells.is_not_null(), "has an offset that no time zone keeps; write the times in UTC")
    return times.dt.convert_time_zone(zone or "UTC")


def _offsets(parts: pl.DataFrame) -> pl.Series:
    minutes = (_number("zone_hour") * 60 + _number("zone_minute").fill_null(0)).fill_null(0)
    return parts.select(pl.when(pl.col("sign") == "-").then(-minutes).otherwise(minutes)).to_series()


def _one_format(cells: pl.Series) -> str | None:
    """The format of a column that a program wrote, which Polars reads many times faster than we take it apart."""
    first = _REGULAR.fullmatch(str(cells.head(1000).drop_nulls().first()))
    if first is None:
        return None
    mark = first["mark"]
    pieces = {
        "gap": (rf"{first['gap']}\d\d?:\d\d", f"{first['gap']}%H:%M"),
        "seconds": (r":[0-5]\d(?:\.\d{1,6})?", ":%S%.f" if "." in (first["seconds"] or "") else ":%S"),
        "zone": (r"(?:Z|[-+]\d\d:\d\d)", "%#z"),
    }
    clock_pattern, clock = ("".join(piece[side] for name, piece in pieces.items() if first[name]) for side in (0, 1))
    widths = [r"[1-9]\d{3}", r"\d\d?", r"\d\d?"]
    date_pattern = f"[{mark}]".join(widths if first["year"] else reversed(widths))
    if not cells.str.contains(f"(?-u)^{date_pattern}{clock_pattern}$").all():
        return None
    past_twelve = r"(?:1[3-9]|[23][0-9])"
    orders = {"Ymd": "" if first["year"] else None, "dmY": f"^{past_twelve}", "mdY": f"^[0-9]+[{mark}]{past_twelve}"}
    order = next((order for order, sign in orders.items() if sign is not None and cells.str.contains(sign).any()), None)
    return order and mark.join(f"%{part}" for part in order) + clock


def _parse(cells: pl.Series, time_format: str, unit: Literal["us", "ns"]) -> pl.Series:
    if not re.search(r"%[-_0]?[HIklTRXrcs+]", time_format):
        return cells.str.to_date(time_format, strict=False)
    if not re.search(r"%[-_0]?[YyGFDxvcs+]", time_format):
        if re.search(r"%[-_0]?[dejmbB]", time_format):
            raise InputError(f"time_format={time_format!r} has a day but no year; add the year to the file")
        return cells.str.to_time(time_format, strict=False)
    return cells.str.to_datetime(time_format, time_unit=unit, strict=False)


def _all_begin(cells: pl.Series, pattern: str) -> bool:
    head = _tidy(cells.head(1000).drop_nulls().head(20))
    return len(head) > 0 and head.str.contains(pattern).all()


def _tidy(cells: pl.Series) -> pl.Series:
    text = cells.str.normalize("NFKC").str.to_lowercase()
    for pattern, rewritten in _REWRITES.items():
        text = text.str.replace(pattern, rewritten)
    for name, hours in _MAIL_ZONES.items() if text.str.contains(_MAIL_DATE).any() else ():
        text = text.str.replace(f"{_MAIL_DATE}{name}$", f"${{1}}-0{hours}00")
    return text


def _number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64, strict=False)


def _since_midnight(parts: pl.DataFrame, cells: pl.Series, last_hour: int) -> pl.Series:
    """Nanoseconds, and 0 for a cell without a time of day."""
    hour, is_twelve_hour = _number("hour"), pl.col("half").is_not_null()
    is_wrong = parts.select(hour > pl.when(is_twelve_hour).then(12).otherwise(last_hour)).to_series()
    refuse(cells, is_wrong, "has an hour that does not exist; correct it")
    hour = pl.when(is_twelve_hour).then(hour % 12 + 12 * (pl.col("half") == "p").cast(pl.Int64)).otherwise(hour)
    seconds = (hour * 3600 + _number("minute") * 60 + _number("seconds").fill_null(0)).fill_null(0)
    fraction = pl.col("fraction").str.pad_end(9, "0").cast(pl.Int64).fill_null(0)
    return parts.select(seconds * 10**9 + fraction).to_series()


def _as_clocks(cells: pl.Series) -> pl.Series:
    parts = _tidy(cells).str.extract_groups(rf"^{_CLOCK}$").struct.unnest()
    refuse(cells, parts["hour"].is_null(), "is not a time of day like the others in its column; correct it")
    nanoseconds = _since_midnight(parts, cells, last_hour=999)
    is_one_day = (nanoseconds < 86_400 * 10**9).all()  # Timetables write 25:10 for ten past one on the next day.
    return nanoseconds.cast(pl.Time if is_one_day else pl.Duration("ns"))


def _as_moments(cells: pl.Series) -> pl.Series:
    parts = _tidy(cells).str.extract_groups(_MOMENT).struct.unnest()
    refuse(cells, parts["first"].is_null(), _UNREADABLE)
    days = _days(parts, cells)
    if parts["hour"].is_null().all():
        return days
    has_zone = parts["zone"].is_not_null()
    refuse(cells, has_zone != has_zone[0], "is among times with and without a time zone; give all of them one, or none")
    nanoseconds = _since_midnight(parts, cells, last_hour=23) - _offsets(parts) * (60 * 10**9)
    zone = "UTC" if has_zone[0] else None
    if (nanoseconds % 1000 == 0).all():
        return (days.cast(pl.Int64) * (86_400 * 10**6) + nanoseconds // 1000).cast(pl.Datetime("us", zone))
    _refuse_far_years(cells, days)
    return (days.cast(pl.Int64) * (86_400 * 10**9) + nanoseconds).cast(pl.Datetime("ns", zone))


def _refuse_far_years(cells: pl.Series, dates: pl.Series) -> None:
    problem = "is outside the years {} to {}, which times in nanoseconds can span; round them to microseconds"
    refuse(cells, ~dates.dt.year().is_between(*_NANOSECOND_YEARS), problem.format(*_NANOSECOND_YEARS))


def _days(parts: pl.DataFrame, cells: pl.Series) -> pl.Series:
    """Try the day and the month in both orders. Just one may fit the whole column, unless they agree."""
    first, second, third = pl.col("first"), pl.col("second"), pl.col("third")
    is_year_first = first.str.contains(r"^\d{4}$")
    is_short = ~is_year_first & (third.str.len_bytes() < 4)
    could_be_year = is_short & (pl.col("mark") == "-") & _number("second").is_not_null()
    refuse(
        cells,
        parts.select(could_be_year | is_short & (third.str.len_bytes() == 1)).to_series(),
        "does not show which part is the year; give the order, as in time_format='%y-%m-%d'",
    )
    century = pl.when(~is_short).then(0).when(_number("third") < 69).then(2000).otherwise(1900)
    year = pl.when(is_year_first).then(_number("first")).otherwise(_number("third") + century)

    def read(day_first: bool) -> pl.Series:
        is_month_first = ~is_year_first & (
            _number("first").is_null() | _number("second").is_not_null() & (not day_first)
        )
        month = pl.when(is_month_first).then(first).otherwise(second).str.head(3)
        day = pl.when(is_year_first).then(third).when(is_month_first).then(second).otherwise(first)
        month = month.replace(_MONTHS, [str(number) for number in range(1, 13)])
        spelled = pl.concat_str(year.cast(pl.String).str.zfill(4), month.str.zfill(2), day.str.zfill(2), separator="-")
        return parts.select(pl.when(year > 0).then(spelled).str.to_date("%Y-%m-%d", strict=False)).to_series()

    by_day, by_month = read(day_first=True), read(day_first=False)
    if not by_day.has_nulls() and not by_month.has_nulls() and (differs := by_day != by_month).any():
        row = parts.row(differs.arg_true()[0], named=True)
        raise CellError(
            cells,
            differs,
            f"could be day first or month first; pass time_format={_format_of(row, '%d', '%m')!r} "
            f"or time_format={_format_of(row, '%m', '%d')!r}",
        )
    days = min(by_day, by_month, key=pl.Series.null_count)
    refuse(cells, days.is_null(), "is not a date, with day and month in the order of the others; correct it")
    return days


def _format_of(row: dict[str, str | None], first: str, second: str) -> str:
    date = (row["mark"] or "/").join([first, second, "%Y" if len(row["third"] or "") == 4 else "%y"])
    pieces = {
        "hour": " %I:%M" if row["half"] else " %H:%M",
        "seconds": ":%S",
        "fraction": "%.f",
        "half": " %p",
        "zone": "%#z",
    }
    return date + "".join(piece for name, piece in pieces.items() if row[name])
