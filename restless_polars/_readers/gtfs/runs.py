"""The runs of each trip: one, or as many as frequencies.txt says."""

import polars as pl

from ..table import refuse
from .feed import Feed, faults_in, warn_of_unknown
from .fields import as_clock, as_integers, as_seconds, require_values


def read_runs(feed: Feed, trips: pl.DataFrame, all_trip_ids: pl.Series) -> pl.DataFrame:
    """A run has a name of its own and a `run_start`, which is null if it keeps the times of its calls."""
    periods = _periods(feed, trips, all_trip_ids)
    starts = periods.filter(pl.col("start_time") < pl.col("end_time")).select(
        "trip_id", run_start=pl.int_ranges("start_time", "end_time", "headway_secs")
    )
    repeated = trips.join(starts.explode("run_start", empty_as_null=False).unique(), on="trip_id")
    runs = pl.concat([trips.join(periods, on="trip_id", how="anti"), repeated], how="diagonal")
    mark = "@"
    while all_trip_ids.str.contains(mark, literal=True).any():  # No trip's id has the mark, so no name is taken.
        mark += "@"
    name = pl.concat_str("trip_id", as_clock(pl.col("run_start")), separator=mark, ignore_nulls=True)
    return runs.select("trip_number", "run_start", trip=name, route="route_id")


def _periods(feed: Feed, trips: pl.DataFrame, all_trip_ids: pl.Series) -> pl.DataFrame:
    """`exact_times` is not read: without it the headway is still the best that is known of the departures."""
    table = feed.table("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"])
    warn_of_unknown("frequencies.txt", table.frame["trip_id"], all_trip_ids, "trips.txt")
    table = table.keep(table.frame["trip_id"].is_in(trips["trip_id"].implode()).fill_null(True))
    cells = table.frame
    with faults_in("frequencies.txt", table):
        require_values(table, *cells.columns)
        starts, ends = as_seconds(cells["start_time"]), as_seconds(cells["end_time"])
        headways = as_integers(cells["headway_secs"])
        refuse(cells["end_time"], ends < starts, "is before the start_time; write five past midnight as 24:05:00")
        refuse(cells["headway_secs"], headways <= 0, "is no time between runs; give 1 second or more")
    return cells.with_columns(starts, ends, headways)
