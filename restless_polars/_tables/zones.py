"""Time zones for times that have only offsets. Polars knows zones by name, and no offset such as +05:30."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Collection
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from .._errors import InputError

_ODD_OFFSET = re.compile(r"([-+])(\d\d):?(?!00)(\d\d)")
_USUAL_NAMES = (
    *("Asia/Kolkata", "Asia/Kathmandu", "Asia/Yangon", "Australia/Darwin", "Australia/Sydney", "Europe/London"),
    *("Europe/Paris", "Europe/Athens", "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
)
_CALENDAR = (-62_100_000_000, 253_400_000_000)  # the seconds since 1970 that Python can hold in any zone
_MONTH = 30 * 86_400


def zone_with(offsets: Collection[tuple[int, int]]) -> str | None:
    """A zone that is so many minutes ahead of UTC at each of these seconds since 1970."""
    first, *others = {minutes for _, minutes in offsets}
    if not others and first in range(-12 * 60, 15 * 60, 60):
        return f"Etc/GMT{-first // 60:+}" if first else "UTC"

    def fits(zone: ZoneInfo) -> bool:
        return all(
            dt.datetime.fromtimestamp(_in_calendar(second), zone).utcoffset() == dt.timedelta(minutes=minutes)
            for second, minutes in offsets
        )

    known = {name for name in available_timezones() if "/" in name}
    return next((name for name in (*_USUAL_NAMES, *sorted(known)) if name in known and fits(ZoneInfo(name))), None)


def _in_calendar(second: int) -> int:
    return min(max(second, _CALENDAR[0]), _CALENDAR[1])


def has_odd_zone(arrow_type: Any) -> bool:
    return _ODD_OFFSET.fullmatch(getattr(arrow_type, "tz", None) or "") is not None


def in_named_zone(values: Any) -> Any:
    """An Arrow column with the same instants, in a zone that has its offset from the first of them to the last."""
    if not has_odd_zone(values.type):
        return values
    import pyarrow as pa
    import pyarrow.compute as pc

    minutes = int(dt.datetime.strptime(values.type.tz, "%z").utcoffset().total_seconds()) // 60  # type: ignore[union-attr]
    seconds = values.cast(pa.timestamp("s"), safe=False).cast(pa.int64())
    first, last = (_in_calendar(second or 1_700_000_000) for second in pc.min_max(seconds).as_py().values())
    zone = zone_with([(second, minutes) for second in (*range(first, last, _MONTH), last)])
    if zone is None:
        raise InputError(
            f"no time zone has the offset {values.type.tz} all through these times, so their clock times cannot be "
            "kept; convert the column to a named zone, or to UTC"
        )
    return values.cast(pa.timestamp(values.type.unit, zone))
