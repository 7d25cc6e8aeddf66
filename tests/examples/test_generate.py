import tracemalloc
from collections import Counter

import duckdb
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import restless_polars as rp


def degrees(edges):
    return Counter(edges["src"].to_list() + edges["dst"].to_list())


@given(
    st.data(), st.integers(2, 12), st.sampled_from([2, 4, 6]), st.integers(1, 30), st.integers(1, 8), st.integers(0, 99)
)
def test_a_planted_path_is_restless_and_keeps_the_degrees(data, n, degree, time_steps, max_wait, seed):
    hops = data.draw(st.integers(0, n - 1))
    edges, vertices, planted = rp.generate.regular(
        n, degree, time_steps=time_steps, max_wait=max_wait, planted_hops=hops, seed=seed
    )
    assert degrees(edges) == dict.fromkeys(range(n), degree)
    assert edges["time"].is_between(1, time_steps).all()
    assert planted["hop"].to_list() == list(range(1, hops + 1))
    assert set(planted.drop("hop").rows()) <= set(edges.rows())
    route = planted["src"].to_list() + planted["dst"].tail(1).to_list()
    assert route[1:] == planted["dst"].to_list()
    assert len(set(route)) == len(route)
    patience = dict(vertices.rows())
    for vertex, wait in zip(route[1:-1], planted["time"].diff().drop_nulls(), strict=True):
        assert (1 if time_steps >= hops else 0) <= wait <= patience[vertex]


@pytest.mark.parametrize("generator", [rp.generate.regular, rp.generate.power_law])
def test_both_front_ends_find_the_planted_path(generator):
    edges, vertices, planted = generator(500, 4, planted_hops=12, seed=3)
    source, (_, _, target, time) = planted["src"][0], planted.row(-1)
    found = edges.restless.arrivals(source, vertices=vertices, max_wait=0, min_hops=12, max_hops=12)
    assert (source, target, 12, time) in found.rows()
    con = duckdb.connect()
    rp.register(con)
    query = f"restless_arrivals('edges', sources := [{source}], vertices := 'vertices', max_wait := 0, max_hops := 12)"
    assert (
        con.sql(f"SELECT source, vertex, hops, arrival FROM {query} WHERE hops = 12 ORDER BY ALL").fetchall()
        == found.rows()
    )


def test_times_waits_and_partners_are_uniform():
    edges, vertices, _ = rp.generate.regular(20_000, 10, time_steps=20, max_wait=5)
    assert Counter(edges["time"]) == pytest.approx(dict.fromkeys(range(1, 21), 5000), rel=0.06)
    assert Counter(vertices["max_wait"]) == pytest.approx(dict.fromkeys(range(1, 6), 4000), rel=0.06)
    assert abs(edges.select(pl.corr("src", "dst")).item()) < 0.02


@pytest.mark.parametrize("alpha", [-0.5, -1.0])
def test_degree_follows_the_power_law(alpha):
    # Four classes of 1, 10, 100 and 1,000 vertices.
    edges = rp.generate.power_law(1111, 200, alpha=alpha, support=4).edges
    ranked = sorted(degrees(edges).values(), reverse=True)
    assert edges.height == 111_100
    for rank, size in [(1, 10), (10, 10), (11, 100), (110, 100), (111, 1000), (1110, 1000)]:
        assert ranked[rank] / ranked[0] == pytest.approx(size**alpha, rel=0.03)


@pytest.mark.parametrize(
    "generate",
    [
        lambda seed: rp.generate.regular(200, 4, planted_hops=3, seed=seed),
        lambda seed: rp.generate.power_law(200, 4, planted_hops=3, seed=seed),
        lambda seed: rp.generate.ward(seed=seed),
    ],
)
def test_the_seed_fixes_the_tables(generate):
    assert all(first.equals(second) for first, second in zip(generate(1), generate(1), strict=True))
    assert not generate(1)[0].equals(generate(2)[0])


def test_times_widen_when_they_must():
    edges, vertices, planted = rp.generate.regular(100, 4, time_steps=2**62, max_wait=2**62, planted_hops=9)
    assert edges["time"].dtype == vertices["max_wait"].dtype == pl.Int64
    assert planted["time"].is_sorted()
    assert 2**40 < planted["time"].max() <= 2**62


def test_arrays_take_little_more_than_the_result():
    tracemalloc.start()
    edges = rp.generate.regular(50_000, 20, planted_hops=9).edges
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert edges.estimated_size() <= peak < 1.6 * edges.estimated_size()


def test_on_the_ward_walks_claim_more_than_paths():
    contacts, people = rp.generate.ward()
    assert Counter(people["role"]) == {"patient": 30, "nurse": 8, "doctor": 3}
    assert set(degrees(contacts)) == set(people["id"])
    graph = rp.Graph(contacts, directed=False)
    assert [graph.reach("p01", max_wait="5m", mode=mode).height for mode in ("path", "walk")] == [29, 40]


def test_a_ward_with_one_person_has_no_contacts():
    contacts, people = rp.generate.ward(patients=1, nurses=0, doctors=0)
    assert people.rows() == [("p01", "patient")]
    assert contacts.equals(rp.generate.ward().contacts.clear())


@pytest.mark.parametrize(
    ("name", "arguments", "options", "message"),
    [
        ("regular", (5, 3), {}, "must be even"),
        ("regular", (0, 2), {}, "`n_vertices`"),
        ("regular", (1e3, 2), {}, "`n_vertices` must be an integer"),
        ("regular", (10, True), {}, "`degree`"),
        ("regular", (10**9, 100), {}, "a frame holds"),
        ("regular", (10, 2), {"time_steps": 0}, "`time_steps`"),
        ("regular", (10, 2), {"max_wait": "5m"}, "`max_wait`"),
        ("regular", (10, 2), {"seed": -1}, "`seed`"),
        ("regular", (10, 2), {"planted_hops": 10}, "needs 11 vertices"),
        ("regular", (10, 1), {"planted_hops": 2}, "degree 2 or more"),
        ("power_law", (50, 2), {}, "lower `support`"),
        ("power_law", (500, 2), {"alpha": 2.5}, "negative"),
        ("power_law", (500, 2), {"alpha": float("nan")}, "negative"),
        ("ward", (), {"patients": 0}, "`patients`"),
        ("ward", (), {"days": 1.5}, "`days`"),
    ],
)
def test_bad_arguments(name, arguments, options, message):
    with pytest.raises(rp.InputError, match=message):
        getattr(rp.generate, name)(*arguments, **options)


@given(st.data(), st.integers(1, 6), st.integers(1, 20), st.integers(0, 99))
def test_a_patient_is_in_one_place_at_a_time(data, patients, days, seed):
    n_stays = data.draw(st.integers(0, patients * days))
    stays = rp.generate.stays(n_stays, patients=patients, wards=3, days=days, seed=seed)
    assert (stays.height, stays["vertex"].n_unique()) == (n_stays, min(n_stays, patients))
    assert (stays["time"] <= stays["end_time"]).all()
    in_hospital = stays.select("vertex", day=pl.date_ranges("time", "end_time")).explode("day")
    assert in_hospital.is_unique().all()
    assert in_hospital["day"].n_unique() <= days
