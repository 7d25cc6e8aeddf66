"""Fixed offsets such as +05:30, which pandas and Arrow allow as a column's zone. Polars takes only whole hours."""

from __future__ import annotations

import datetime as dt
import re
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from .._errors import warn

_ODD_OFFSET = re.compile(r"([-+])(\d\d):?(?!00)(\d\d)")
_USUAL_NAMES = ("Asia/Kolkata", "Asia/Kathmandu", "Asia/Yangon", "Australia/Darwin")


def has_odd_zone(arrow_type: Any) -> bool:
    return _ODD_OFFSET.fullmatch(getattr(arrow_type, "tz", None) or "") is not None


def in_named_zone(values: Any) -> Any:
    """An Arrow column with the same instants, in a zone that has its offset all through their years."""
    if not has_odd_zone(values.type):
        return values
    import pyarrow as pa
    import pyarrow.compute as pc

    offset = dt.datetime.strptime(values.type.tz, "%z").utcoffset()
    first, last = (
        min(max(year or 2000, 2), 9998)
        for year in pc.min_max(pc.year(values.cast(pa.timestamp(values.type.unit)))).as_py().values()
    )
    moments = [dt.datetime(year, month, 1) for year in range(first, last + 2) for month in (1, 7)]
    for name in (*_USUAL_NAMES, *sorted(zones := available_timezones())):
        if name in zones and all(ZoneInfo(name).utcoffset(moment) == offset for moment in moments):
            return values.cast(pa.timestamp(values.type.unit, name))
    warn(
        f"no time zone keeps the offset {values.type.tz}, so these times are in UTC; give `since` and `until` "
        "with an offset"
    )
    return values.cast(pa.timestamp(values.type.unit, "UTC"))
