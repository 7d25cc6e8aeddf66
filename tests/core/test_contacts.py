"""`overlaps` and `merge_contacts`, against plain Python."""

import uuid
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import combinations

import duckdb
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import restless_polars as rp

STAY, CONTACT = ["vertex", "place", "time", "end_time"], ["src", "dst", "time", "end_time"]
STAYS = pl.DataFrame([("b", "A", 1, 5), ("a", "A", 3, 9), ("c", "B", 2, 4), ("c", "A", 9, 9)], STAY, orient="row")
READINGS = pl.DataFrame({"src": list("abaa"), "dst": list("babb"), "time": [0, 20, 40, 300]})
NIGHT_OF_A_CLOCK_CHANGE = datetime(2024, 10, 26, 22, tzinfo=UTC)

# Each type, its time for a small number, and its wait for one.
CLOCKS = [
    (pl.Int8, lambda n: n - 5, lambda n: n),
    (pl.UInt64, lambda n: 2**63 - 5 + n, lambda n: n + 0.5 if n == 0 else n),
    (pl.Float64, lambda n: (n - 5) / 4, lambda n: n / 4),
    (pl.Decimal(9, 2), lambda n: Decimal(n) / 10, lambda n: n / 10),
    (pl.Date, lambda n: date(1969, 12, 28) + timedelta(n), lambda n: f"{n}d"),
    (pl.Datetime("ms", "Europe/Paris"), lambda n: NIGHT_OF_A_CLOCK_CHANGE + timedelta(hours=n), lambda n: f"{n}h"),
    (pl.Duration("ns"), lambda n: timedelta(minutes=n), lambda n: timedelta(minutes=n)),
]
IDS = [
    (pl.Int16, lambda n: 7 * n - 9),
    (pl.String, lambda n: f"p{n}"),
    (pl.Categorical(), lambda n: f"p{n}"),
    (pl.Enum(["z", "y", "x", "w"]), lambda n: "zyxw"[n]),
]
# Small ranges make ties, repeats and touching ends common.
SPANS = st.tuples(st.integers(0, 3), st.integers(0, 2), st.integers(0, 14), st.integers(0, 5))
ROWS = st.lists(SPANS.map(lambda row: (*row[:3], row[2] + row[3])), max_size=14)


def typed(rows, names, ids, clock):
    kinds = [clock if name.endswith("time") else ids for name in names]
    return pl.DataFrame(
        pl.Series(name, [kind[1](row[place]) for row in rows], kind[0])
        for place, (name, kind) in enumerate(zip(names, kinds, strict=True))
    )


@given(ROWS, st.sampled_from(IDS), st.sampled_from(CLOCKS))
def test_overlaps_match_brute_force(rows, ids, clock):
    expected = sorted(
        (min(a[0], b[0]), max(a[0], b[0]), max(a[2], b[2]), min(a[3], b[3]), a[1])
        for a, b in combinations(rows, 2)
        if a[0] != b[0] and a[1] == b[1] and max(a[2], b[2]) <= min(a[3], b[3])
    )
    expected = typed(expected, [*CONTACT, "place"], ids, clock).with_columns(directed=False)
    assert_frame_equal(rp.overlaps(typed(rows, STAY, ids, clock)), expected)


def merged_by_brute_force(rows, step, min_duration, directed):
    contacts = [(*(row[:2] if directed else sorted(row[:2])), *row[2:]) for row in rows]
    while close := [
        (a, b) for a, b in combinations(contacts, 2) if a[:2] == b[:2] and max(a[2], b[2]) - min(a[3], b[3]) <= step
    ]:
        a, b = close[0]
        contacts.remove(a), contacts.remove(b)
        contacts.append((*a[:2], min(a[2], b[2]), max(a[3], b[3])))
    return sorted(contact for contact in contacts if contact[3] - contact[2] >= min_duration)


@given(
    ROWS,
    st.sampled_from(IDS),
    st.sampled_from(CLOCKS),
    st.integers(0, 4),
    st.integers(0, 4),
    st.booleans(),
    st.booleans(),
)
def test_merged_contacts_match_brute_force(rows, ids, clock, step, min_duration, directed, lasting):
    rows = rows if lasting else [(*row[:3], row[2]) for row in rows]
    edges, wait = typed(rows, CONTACT, ids, clock), clock[2]
    found = rp.merge_contacts(
        edges if lasting else edges.drop("end_time"),
        step=wait(step),
        min_duration=min_duration and wait(min_duration),
        directed=directed,
        end_time="end_time" if lasting else None,
    )
    expected = typed(merged_by_brute_force(rows, step, min_duration, directed), CONTACT, ids, clock)
    assert_frame_equal(found, expected if directed else expected.with_columns(directed=False))


@pytest.mark.parametrize(
    "convert", [pl.DataFrame.to_pandas, pl.DataFrame.to_arrow, lambda frame: duckdb.from_arrow(frame.to_arrow())]
)
def test_other_kinds_of_table(convert):
    assert_frame_equal(rp.overlaps(convert(STAYS)), rp.overlaps(STAYS))
    assert_frame_equal(rp.merge_contacts(convert(READINGS), step=40), rp.merge_contacts(READINGS, step=40))


def test_a_lazy_frame_stays_lazy_and_takes_no_filter_early():
    plan = rp.overlaps(STAYS.lazy())
    assert plan.collect_schema() == rp.overlaps(STAYS).schema
    assert plan.filter(pl.col("time") == 3).collect().rows() == [("a", "b", 3, 5, "A", False)]
    assert rp.merge_contacts(READINGS.lazy(), step=40).head(1).select("end_time").collect().item() == 40


def test_a_lazy_frame_has_its_types_checked_at_once_and_its_rows_later():
    with pytest.raises(rp.InputError, match="`step` is '5m', which does not suit"):
        rp.merge_contacts(READINGS.lazy(), step="5m")
    plan = rp.overlaps(STAYS.lazy().with_columns(end_time=2))
    with pytest.raises(rp.InputError, match="first in row 1"):
        plan.collect()


@pytest.mark.parametrize("kind", [pl.DataFrame, pl.DataFrame.lazy])
def test_columns_may_have_any_names(kind):
    names = dict(zip(STAY, ["^a$", "time", "*", "src"], strict=True))
    stays = pl.DataFrame({names[column.name]: column for column in STAYS})
    assert_frame_equal(rp.overlaps(kind(stays), **names).lazy().collect(), rp.overlaps(STAYS))
    edges = kind(READINGS.rename({"src": "dst", "dst": "^a$", "time": "end_time"}))
    merged = rp.merge_contacts(edges, step=40, src="dst", dst="^a$", time="end_time")
    assert_frame_equal(merged.lazy().collect(), rp.merge_contacts(READINGS, step=40))


def test_uuids_stay_uuids():
    first, second = uuid.UUID(int=1), uuid.UUID(int=2)
    stays = STAYS.head(2).with_columns(vertex=pl.Series([second, first], dtype=pl.Object))
    assert rp.overlaps(stays).rows() == [(first, second, 3, 5, "A", False)]


def test_starts_and_ends_keep_their_own_types():
    ends = [datetime(2024, 1, 2, 6), datetime(2024, 1, 3)]
    stays = STAYS.head(2).with_columns(time=pl.Series([date(2024, 1, 1), date(2024, 1, 2)]), end_time=pl.Series(ends))
    assert rp.overlaps(stays).rows() == [("a", "b", date(2024, 1, 2), ends[0], "A", False)]


def test_gaps_past_the_range_of_the_times():
    least, most = -(2**63), 2**63 - 1
    edges = pl.DataFrame({"src": 1, "dst": 2, "time": [least, most]})
    assert rp.merge_contacts(edges, step=most).height == 2
    assert rp.merge_contacts(edges, step=None).rows() == [(1, 2, least, most)]
    assert rp.merge_contacts(edges, step=None, min_duration=2**64).is_empty()


def test_the_stays_of_one_vertex_are_never_paired():
    n = 200_000
    stays = pl.DataFrame({"vertex": [1] * n + [2] + [1] * n, "place": 0, "time": range(2 * n + 1), "end_time": 2 * n})
    assert rp.overlaps(stays).height == 2 * n


def test_more_contacts_than_fit():
    with pytest.raises(rp.LimitError, match=r"4,999,950,000 pairs .* finer `place`"):
        rp.overlaps(pl.DataFrame({"vertex": range(100_000), "place": 0, "time": 0, "end_time": 1}))


@pytest.mark.parametrize(
    ("stays", "options", "complaint"),
    [
        (STAYS.with_columns(end_time=float("nan")), {}, "'end_time' is NaN"),
        (STAYS.with_columns(time=float("nan")), {}, "'time' is NaN"),
        (STAYS.with_columns(end_time=float("inf")), {}, "'end_time' is infinite"),
        (STAYS.with_columns(place=pl.Series(["A", None, "B", "A"])), {}, "'place' is null .* first in row 1"),
        (STAYS.with_columns(end_time=2), {}, r"before 'time' in 2 rows, first in row 1 \(2 < 3\)"),
        (STAYS.with_columns(end_time=date(2024, 1, 1)), {}, "Int64 and 'end_time' has Date"),
        (STAYS.cast({"time": pl.Datetime("us"), "end_time": pl.Datetime("us", "UTC")}), {}, "cannot be compared"),
        (STAYS.with_columns(time=pl.lit("today")), {}, "cannot hold times"),
        (STAYS.with_columns(vertex=[1]), {}, "cannot hold ids"),
        (STAYS.rename({"place": "Place"}), {}, r"no column 'place' \(did you mean 'Place'\?\).*`place=`"),
        (STAYS, {"vertex": 1}, "`vertex` must be the name of a column"),
        (STAYS, {"vertex": "place"}, "both name 'place'"),
        ("stays.csv", {}, "must be a table"),
    ],
)
def test_bad_stays(stays, options, complaint):
    with pytest.raises(rp.InputError, match=complaint):
        rp.overlaps(stays, **options)


@pytest.mark.parametrize(
    ("edges", "options", "complaint"),
    [
        (READINGS, {"step": -1}, "cannot be negative"),
        (READINGS, {"step": "soon"}, "`step` must be a number"),
        (READINGS, {"min_duration": "5m"}, "`min_duration` is '5m', which does not suit"),
        (READINGS.cast({"time": pl.Date}), {}, "`step` is 20, which does not suit"),
        (READINGS, {"directed": "no"}, "True or False"),
        (READINGS, {"dst": "src"}, "both name 'src'"),
        (READINGS, {"end_time": "until"}, "no column 'until'"),
        (READINGS.with_columns(until=30), {"end_time": "until"}, "'until' is before 'time' .* first in row 2"),
        (READINGS.with_columns(dst=1), {}, "their ids cannot be matched"),
        (READINGS.with_columns(dst=None), {}, "'dst' is null"),
    ],
)
def test_bad_readings(edges, options, complaint):
    with pytest.raises(rp.InputError, match=complaint):
        rp.merge_contacts(edges, **{"step": 20} | options)
