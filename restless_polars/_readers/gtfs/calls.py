"""The calls of the day's trips: in order, checked, and each with two times."""

from dataclasses import replace

import polars as pl

from ..._errors import InputError
from ..naming import naming
from ..table import Table
from .feed import Feed, faults_in, warn_of_unknown
from .fields import (
    as_clock,
    as_codes,
    as_distances,
    as_integers,
    as_seconds,
    require_values,
)
from .interpolation import interpolate

_FILE = "stop_times.txt"
_REQUIRED = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
_ON_DEMAND = ("location_id", "location_group_id", "start_pickup_drop_off_window", "end_pickup_drop_off_window")
_OPTIONAL = ("pickup_type", "drop_off_type", "shape_dist_traveled", *_ON_DEMAND)
_NOT_AVAILABLE = 1  # The other types can be had, if need be by phoning or by telling the driver.


def read_calls(feed: Feed, trips: pl.DataFrame, all_trip_ids: pl.Series) -> pl.DataFrame:
    table = _scheduled_rows(feed, trips, all_trip_ids)
    with faults_in(_FILE, table):
        calls = _typed(table).sort("trip_number", "sequence", maintain_order=True)
        calls = _without_repeats(calls).with_columns(
            is_first=pl.col("trip_number").ne_missing(pl.col("trip_number").shift(1)),
            is_last=pl.col("trip_number").ne_missing(pl.col("trip_number").shift(-1)),
        )
        calls = calls.filter(~(pl.col("is_first") & pl.col("is_last")))
        _check_times(calls)
    if not calls["arrival"].has_nulls():
        return calls
    distances = Table(calls.select("shape_dist_traveled"), calls["line"])
    with faults_in(_FILE, distances):
        return interpolate(calls, as_distances(calls["shape_dist_traveled"]))


def _scheduled_rows(feed: Feed, trips: pl.DataFrame, all_trip_ids: pl.Series) -> Table:
    table = feed.table(_FILE, _REQUIRED, _OPTIONAL)
    with naming(_FILE):
        require_values(table, "trip_id")
        numbers = table.frame["trip_id"].replace_strict(trips["trip_id"], trips["trip_number"], default=None)
        if numbers.null_count() == len(numbers):
            raise InputError(
                f"it has no calls of the day's trips, such as {trips['trip_id'][0]!r}; "
                "check that it and trips.txt come from one feed"
            )
    warn_of_unknown(_FILE, table.frame["trip_id"], all_trip_ids, "trips.txt")
    is_scheduled = table.frame.select(pl.all_horizontal(pl.col(_ON_DEMAND).is_null())).to_series()
    frame = table.frame.drop(_ON_DEMAND).with_columns(trip_number=numbers)
    return replace(table, frame=frame).keep(numbers.is_not_null() & is_scheduled)


def _typed(table: Table) -> pl.DataFrame:
    require_values(table, "stop_id", "stop_sequence")
    cells = table.frame
    arrivals, departures = as_seconds(cells["arrival_time"]), as_seconds(cells["departure_time"])
    return cells.select(
        "trip_number",
        "trip_id",
        "stop_id",
        "shape_dist_traveled",
        line=table.lines,
        sequence=as_integers(cells["stop_sequence"]),
        arrival=arrivals.fill_null(departures),
        departure=departures.fill_null(arrivals),
        may_board=as_codes(cells["pickup_type"], 0, 1, 2, 3).ne_missing(_NOT_AVAILABLE),
        may_alight=as_codes(cells["drop_off_type"], 0, 1, 2, 3).ne_missing(_NOT_AVAILABLE),
    )


def _without_repeats(calls: pl.DataFrame) -> pl.DataFrame:
    """A row that is there twice counts once. Two different calls with one number have no order."""

    def as_before(*names: str) -> pl.Expr:
        return pl.all_horizontal(pl.col(names).eq_missing(pl.col(names).shift(1)))

    has_same_number = as_before("trip_number", "sequence")
    if not calls.select(has_same_number.any()).item():
        return calls
    is_same_call = as_before("stop_id", "arrival", "departure", "may_board", "may_alight")
    _refuse(
        calls,
        has_same_number & ~is_same_call,
        pl.format("has two calls with stop_sequence {}; renumber them", "sequence"),
    )
    return calls.filter(~has_same_number)


def _check_times(calls: pl.DataFrame) -> None:
    arrival, departure = pl.col("arrival"), pl.col("departure")
    is_open_ended = (pl.col("is_first") | pl.col("is_last")) & arrival.is_null()
    _refuse(calls, is_open_ended, pl.lit("has no time at its first or last call, so none can be worked out; add it"))
    previous = pl.when(~pl.col("is_first")).then(departure.forward_fill().shift(1))
    backwards = "runs backwards in time, from {} to {}; correct that, and write five past midnight as 24:05:00"
    for earlier, later in ((previous, arrival), (arrival, departure)):
        _refuse(calls, later < earlier, pl.format(backwards, as_clock(earlier), as_clock(later)))


def _refuse(calls: pl.DataFrame, is_faulty: pl.Expr, problem: pl.Expr) -> None:
    if calls.select(is_faulty.any()).item():
        line, trip, text = (
            calls.select("line", "trip_id", problem=problem).filter(calls.select(is_faulty).to_series()).row(0)
        )
        raise InputError(f"line {line}: trip {trip!r} {text}")
