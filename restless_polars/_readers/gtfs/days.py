"""A service day: when it starts, and which trips run on it."""

import datetime as dt
from contextlib import suppress

import polars as pl

from ..._errors import InputError
from ..table import CellError, refuse
from .feed import Feed, faults_in, warn_of_unknown
from .fields import as_codes, as_dates, require_values

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED, _REMOVED = 1, 2


def as_day(date: object) -> dt.date:
    if isinstance(date, dt.datetime):
        if date.time() == dt.time():  # At any other time, the day before may still be running.
            return date.date()
    elif isinstance(date, dt.date):
        return date
    elif isinstance(date, str):
        with suppress(ValueError):
            return dt.date.fromisoformat(date.strip())
    raise InputError(f"`date` must be a day, such as '2024-03-14' or '20240314', not {date!r}")


def day_start(feed: Feed, day: dt.date) -> pl.Series:
    """The instant from which the feed counts: 12 hours before noon, which is not midnight if the clocks change."""
    table = feed.table("agency.txt", ["agency_timezone"])
    with faults_in("agency.txt", table):
        zones = table.frame["agency_timezone"]
        if zones.null_count() == len(zones):
            raise InputError("no agency has a value in column 'agency_timezone'; give one such as 'Europe/Paris'")
        noons = [_noon(day, zone, zones) for zone in zones.drop_nulls().unique().sort()]
        if len({noon.dt.epoch().item() for noon in noons}) > 1:
            listed = ", ".join(zones.drop_nulls().unique().sort())
            raise InputError(f"the agencies keep different times ({listed}); GTFS allows one zone, so split the feed")
    return noons[0] - dt.timedelta(hours=12)


def _noon(day: dt.date, zone: str, zones: pl.Series) -> pl.Series:
    noon = pl.Series([dt.datetime.combine(day, dt.time(12))])
    try:
        return noon.dt.replace_time_zone(zone)
    except pl.exceptions.PolarsError:
        raise CellError(zones, zones == zone, "is not a known time zone; give a name such as 'Europe/Paris'") from None


def read_trips(feed: Feed) -> pl.DataFrame:
    table = feed.table("trips.txt", ["trip_id", "route_id", "service_id"])
    table = table.keep(table.frame.select(pl.struct(pl.all()).is_first_distinct()).to_series())
    with faults_in("trips.txt", table):
        require_values(table, *table.frame.columns)
        ids = table.frame["trip_id"]
        refuse(ids, ~ids.is_first_distinct(), "also names a trip of another route or service; give each its own id")
    return table.frame


def trips_on(feed: Feed, trips: pl.DataFrame, day: dt.date) -> pl.DataFrame:
    """The day's trips, numbered in the order of their ids."""
    weekly, exceptions = _weekly_services(feed, day), _exceptions(feed)
    added, removed = (exceptions.filter(exception_type=kind) for kind in (_ADDED, _REMOVED))
    usual = weekly.filter("on_weekday", pl.col("start_date") <= day, pl.col("end_date") >= day)
    usual = usual.join(removed.filter(date=day), on="service_id", how="anti")
    services = pl.concat([usual["service_id"], added.filter(date=day)["service_id"]])
    running = trips.filter(pl.col("service_id").is_in(services.implode()))
    if running.is_empty():
        weekly, added = (dates.join(trips, on="service_id", how="semi") for dates in (weekly, added))
        raise _no_service(day, pl.concat([weekly["start_date"], weekly["end_date"], added["date"]]).sort())
    known = pl.concat([weekly["service_id"], exceptions["service_id"]])
    warn_of_unknown("trips.txt", trips["service_id"], known, "calendar.txt or calendar_dates.txt")
    return running.sort("trip_id").with_row_index("trip_number")


def _no_service(day: dt.date, dates: pl.Series) -> InputError:
    cause = f"there is no service on {day}, a {_WEEKDAYS[day.weekday()].title()}"
    if dates.is_empty():
        return InputError(f"{cause}, or on any other day; check that trips.txt and the calendar share a service_id")
    first, last = dates.dt.to_string().gather([0, -1])
    return InputError(f"{cause}; the feed covers {first} to {last}, so choose another day among those")


def _weekly_services(feed: Feed, day: dt.date) -> pl.DataFrame:
    weekday = _WEEKDAYS[day.weekday()]
    table = feed.table("calendar.txt", ["service_id", *_WEEKDAYS, "start_date", "end_date"])
    cells = table.frame
    with faults_in("calendar.txt", table):
        require_values(table, "service_id", weekday, "start_date", "end_date")
        dates = as_dates(cells["start_date"]), as_dates(cells["end_date"])
        return cells.select("service_id", *dates, on_weekday=as_codes(cells[weekday], 0, 1) == 1)


def _exceptions(feed: Feed) -> pl.DataFrame:
    table = feed.table("calendar_dates.txt", ["service_id", "date", "exception_type"])
    cells = table.frame
    with faults_in("calendar_dates.txt", table):
        require_values(table, *cells.columns)
        return cells.with_columns(as_dates(cells["date"]), as_codes(cells["exception_type"], _ADDED, _REMOVED))
