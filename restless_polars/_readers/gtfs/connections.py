"""From a trip's calls to the rides between them."""

import polars as pl


def connect(calls: pl.DataFrame) -> pl.DataFrame:
    """Join each call with pick-up to each later one with drop-off, up to the first that has both.

    Any allowed ride is then a chain of connections, split at the calls that allow both, and no other ride is.
    """
    exits_so_far = pl.col("may_alight").cum_sum()
    ends_a_ride = (pl.col("may_board") & pl.col("may_alight")) | pl.col("is_last")
    entries = calls.select(
        "trip_number",
        src="stop_id",
        time="departure",
        trip_start=pl.when("is_first").then("departure").forward_fill(),
        first_exit=exits_so_far,
        past_exits=pl.when(ends_a_ride).then(exits_so_far).shift(-1).backward_fill(),
        is_entry=pl.col("may_board") & ~pl.col("is_last"),
    ).filter("is_entry", pl.col("first_exit") < pl.col("past_exits"))
    rides = entries.select(
        "trip_number", "trip_start", "src", "time", exit=pl.int_ranges("first_exit", "past_exits", dtype=pl.UInt32)
    ).explode("exit", empty_as_null=False)
    exits = calls.filter("may_alight").select(dst="stop_id", arrival_time="arrival")
    return rides.drop("exit").hstack(exits[rides["exit"]]).with_row_index("order")
