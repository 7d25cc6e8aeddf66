"""A bound includes all that it says: a date its day, and a float the decimal that it prints as."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

import numpy as np
import polars as pl
import pytest

import restless_polars as rp
from defaults.asking import LINE, ask, reached, refused

DAY = date(2024, 3, 14)
ZONES = [None, "UTC", "Asia/Tokyo"]


def around_midnight(day, zone, unit="us"):
    """From ann to `early` at the day's last instant, and to `late` at the next."""
    noon = pl.Series([datetime(day.year, day.month, day.day, 12)]).dt.replace_time_zone(zone).dt.cast_time_unit(unit)
    hours = noon + pl.Series([timedelta(hours=hour) for hour in range(15)], dtype=pl.Duration(unit))
    midnight = hours.filter(hours.dt.date() > day).head(1)
    times = (midnight - pl.Series([1], dtype=pl.Duration(unit))).append(midnight)
    return pl.DataFrame({"src": "ann", "dst": ["early", "late"], "time": times})


@pytest.mark.parametrize(
    ("day", "zone", "unit"),
    [(DAY, zone, unit) for zone, unit in zip(ZONES, ("ns", "ms", "us"), strict=True)]
    # The clocks skip the midnight, repeat the hour before it, and repeat the hour after.
    + [(date(2018, 11, 3), "America/Sao_Paulo", "us"), (date(2018, 2, 17), "America/Sao_Paulo", "us")]
    + [(date(2023, 11, 4), "America/Havana", "us")],
)
def test_a_date_as_an_upper_bound_includes_its_whole_day(day, zone, unit):
    edges, rule = around_midnight(day, zone, unit), {"max_wait": "5m"}
    for bound in (day, day.isoformat(), np.datetime64(day)):
        assert reached(edges, since=bound, until=bound, **rule) == ["early"]
    assert reached(edges, since=day + timedelta(1), **rule) == ["late"]
    for bound in (day, day.isoformat()):
        by = pl.DataFrame({"vertex": ["ann"], "leave_by": [bound]})
        arriving = pl.DataFrame({"vertex": ["early", "late"], "arrive_by": [bound] * 2})
        assert reached(edges, by, **rule) == reached(edges, windows=by, **rule) == ["early"]
        assert reached(edges, windows=arriving, **rule) == ["early"]
        assert reached(edges, None, starts=by.rename({"vertex": "source"}), **rule) == ["early"]

    lasting = pl.DataFrame(
        {"src": "zoe", "dst": "ann", "time": edges["time"][:1] - timedelta(hours=9), "end_time": day}
    )
    both = pl.concat(
        [lasting.cast({"time": edges["time"].dtype}), edges.with_columns(end_time=pl.col("time").dt.date())]
    )
    assert reached(both, "zoe", max_wait=0, every="1000d") == ["ann", "early"]


def test_a_time_of_day_is_no_more_than_it_says():
    edges = around_midnight(DAY, None)
    assert reached(edges, until="2024-03-14 00:00", max_wait="5m") == []
    assert reached(edges, since="2024-03-14 09:00", until="2024-03-14", max_wait="5m") == ["early"]
    assert reached(edges, until=np.datetime64("2024-03"), max_wait="5m") == ["early", "late"]
    assert reached(edges.cast({"time": pl.Date}), until=DAY, max_wait="5m") == ["early"]


@pytest.mark.parametrize("zone", ZONES)
def test_a_stay_that_ends_on_a_date(zone):
    admitted = pl.Series([datetime(2024, 3, 14, 9), datetime(2024, 3, 14, 22), datetime(2024, 3, 15)])
    stays = pl.DataFrame({"vertex": list("abc"), "place": 1, "time": admitted.dt.replace_time_zone(zone)})
    contacts = rp.overlaps(stays.with_columns(end_time=pl.col("time").dt.date()))
    assert contacts.select("src", "dst", "end_time").rows() == [("a", "b", DAY)]
    assert rp.merge_contacts(contacts, step=0, min_duration="1h").equals(contacts.drop("place"))


def test_the_two_examples():
    assert reached(LINE.with_columns(sum=pl.Series([100.0, 55.0])), amount="sum", min_ratio=0.55) == ["bob", "cat"]
    assert reached(LINE.with_columns(time=pl.Series([0.1, 0.4])), max_wait=0.3) == ["bob", "cat"]


def pairs(firsts, seconds, column):
    """Paths of two edges from each `i`, which have these values."""
    n = len(firsts)
    ends = {"src": [*range(n), *range(n, 2 * n)], "dst": [*range(n, 2 * n), *range(2 * n, 3 * n)]}
    return pl.DataFrame({"time": 0, **ends}).with_columns(
        pl.Series(column, [*map(float, firsts), *map(float, seconds)])
    )


@pytest.mark.parametrize(
    ("dtype", "digits", "places"),
    [(pl.Float64, 3, 1), (pl.Float64, 15, 6), (pl.Float64, 14, 30), (pl.Float64, 14, -12), (pl.Float32, 5, 2)],
)
def test_floats_meet_a_wait_just_if_their_decimals_do(dtype, digits, places):
    rng, unit = Random(digits), Decimal(1).scaleb(-places)
    for wait in (unit * 3, unit * rng.randrange(10 ** (digits - 1))):
        firsts = [unit * rng.randrange(-(10**digits) // 2, 10**digits // 2) for _ in range(300)]
        seconds = [first + wait + unit * (place % 3 - 1) for place, first in enumerate(firsts)]
        edges, exactly = pairs(firsts, seconds, "time").cast({"time": dtype}), list(range(1, 300, 3))
        for rule in ({"max_wait": float(wait)}, {"max_wait": None, "max_duration": float(wait)}):
            assert edges.restless.reach(min_wait=float(wait), min_hops=2, **rule)["source"].to_list() == exactly
        readings = edges.with_columns(src=pl.col("src") % 300, dst=-1)
        merged = rp.merge_contacts(readings, step=float(wait), min_duration=float(wait))
        assert merged["src"].to_list() == exactly


@pytest.mark.parametrize(("dtype", "digits", "places"), [(pl.Float64, 12, 2), (pl.Float64, 9, -15), (pl.Float32, 3, 2)])
@pytest.mark.parametrize("ratio", ["0.55", "0.07", "1", "1.15"])
def test_floats_meet_a_ratio_just_if_their_decimals_do(dtype, digits, places, ratio):
    rng, unit = Random(digits), Decimal(1).scaleb(-places)
    firsts = [unit * rng.randrange(1, 10**digits) for _ in range(300)]
    seconds = [first * Decimal(ratio) + unit / 100 * (place % 3 - 1) for place, first in enumerate(firsts)]
    rule = {"amount": "sum", "min_ratio": float(ratio), "max_ratio": float(ratio), "max_wait": 0, "min_hops": 2}
    found = pairs(firsts, seconds, "sum").cast({"sum": dtype}).restless.reach(**rule)
    assert found["source"].to_list() == list(range(1, 300, 3))


def test_neighbouring_floats_are_not_one_instant():
    for time in (0.5, 0.3, 2.0**52, 1.7e18):
        assert reached(LINE.with_columns(time=pl.Series([time, np.nextafter(time, np.inf)])), max_wait=0) == ["bob"]


def test_integer_times_beside_float_arrivals_stay_as_they_are():
    times = [2**60 + 1, 2**60 + 1001]
    edges = LINE.with_columns(time=pl.Series(times), arrival_time=pl.Series([2.0**60 + 256, 2.0**60 + 1024]))
    assert ask(edges, "paths", "ann", targets="cat", max_wait=745)["time"].to_list() == times
    assert reached(edges, max_wait=744) == ["bob"]
    with refused("would round the times of 'time'; cast it to Int64"):
        reached(edges.with_columns(time=pl.Series([0, times[1]]), arrival_time=pl.Series([0.5, 2.0**61])))
