"""Times for the calls that have none."""

import polars as pl


def interpolate(calls: pl.DataFrame, distances: pl.Series) -> pl.DataFrame:
    """Share out the time between two timed calls, to the second. Each trip starts and ends with a timed one.

    A stretch goes by distance only if all its calls have one and none falls, so that times never run backwards.
    """
    is_timed, distance = pl.col("arrival").is_not_null(), pl.col("distance")

    def before(value: pl.Expr) -> pl.Expr:
        return pl.when(is_timed).then(value).forward_fill()

    def after(value: pl.Expr) -> pl.Expr:
        return pl.when(is_timed).then(value).backward_fill()

    def share(progress: pl.Expr) -> pl.Expr:
        return (progress - before(progress)) / (after(progress) - before(progress))

    flaws = (distance.diff() < 0).fill_null(True).cum_sum()
    by_distance = (after(flaws) == before(flaws)) & (after(distance) > before(distance))
    done = pl.when(by_distance).then(share(distance)).otherwise(share(pl.int_range(pl.len())))
    left, due = before(pl.col("departure")), after(pl.col("arrival"))
    estimate = left + (pl.when(~is_timed).then(done) * (due - left)).round().cast(pl.Int64)
    return (
        calls.with_columns(distance=distances)
        .with_columns(estimate=estimate)
        .with_columns(pl.col("arrival", "departure").fill_null(pl.col("estimate")))
    )
