"""On real data: a published answer, brute force where it can still finish, and relations that need no oracle."""

from itertools import groupby

import polars as pl
import pytest
from oracle import expected
from oracle.case import METHODS
from oracle.replay import replay_arcs
from oracle.rule import Arc, Rule
from polars.testing import assert_frame_equal

import restless_polars as rp
from answers.real_sets import READERS, hospital_contacts, load

PAIR = ["source", "vertex"]
TIMES = pl.col("^(time|arrival_time)$")


@pytest.fixture(scope="module", params=READERS)
def real(shared, request):
    return load(shared, request.param)


@pytest.fixture(scope="module")
def graph(real):
    return rp.Graph(real.edges, **real.layout)


@pytest.fixture(scope="module")
def reached(real, graph):
    answer = graph.reach(real.sources, **real.waits).drop("hops")
    assert answer.height > 10
    return answer


def plain(options):
    return {name: value.to_dicts() if isinstance(value, pl.DataFrame) else value for name, value in options.items()}


def assert_paths_replay(real, graph, sources, method="auto", **options):
    """Check that `paths` gives a true path for each row of `reach`, with that row's arrival and hops."""
    steps = graph.paths(sources, method=method, **options)
    rows_at_those_times = real.edges.filter(pl.col("time").is_in(steps["time"].implode()))
    rule = Rule(rows_at_those_times.rows(), sources, directed=real.directed, **plain(options))
    replayed = []
    for pair, chain in groupby(steps.to_dicts(), lambda step: (step["source"], step["vertex"])):
        arcs = [Arc(step["src"], step["dst"], step["time"], step.get("arrival_time", step["time"])) for step in chain]
        outcome = replay_arcs(rule, arcs)
        assert (arcs[0].src, arcs[-1].dst) == pair
        replayed.append((*pair, outcome.arrival, outcome.hops))
    assert replayed
    assert replayed == graph.reach(sources, method=method, **options).rows()


def assert_never_later(generous, strict):
    both = strict.join(generous, on=PAIR, how="left", suffix="_generous")
    assert (both["arrival_generous"] <= both["arrival"]).fill_null(False).all()


@pytest.mark.parametrize("method", METHODS)
def test_lh10_gives_the_answers_of_the_papers_program(shared, method):
    lh10 = load(shared, "LH10")
    answer = rp.Graph(lh10.edges, directed=False).arrivals(57, first=True, max_hops=9, method=method, **lh10.waits)
    published = pl.read_csv(shared / "data/copresence/LH10_answers.csv")
    assert answer.drop("source").rows() == published.sort("vertex", "hops").rows()


@pytest.mark.parametrize("options", [{}, {"min_hops": 3}, {"objective": "fewest_hops"}], ids=str)
def test_the_methods_agree(real, graph, options):
    answers = [graph.reach(real.sources, max_hops=6, method=method, **real.waits, **options) for method in METHODS]
    auto, *others = (answer if "objective" in options else answer.drop("hops") for answer in answers)
    assert auto.height
    for other in others:
        assert_frame_equal(other, auto)


def test_search_agrees_with_auto_without_a_hop_limit(real, graph, reached):
    assert_frame_equal(graph.reach(real.sources, method="search", **real.waits).drop("hops"), reached)


def test_paths_replay(real, graph):
    assert_paths_replay(real, graph, real.sources, **real.waits)
    assert_paths_replay(real, graph, real.sources[:1], "sieve", max_hops=5, **real.waits)


def test_origins_is_reach_with_time_reversed(real, reached):
    swapped = {"src": "dst", "dst": "src"}
    if "arrival_time" in real.edges:
        swapped |= {"time": "arrival_time", "arrival_time": "time"}
    mirror = rp.Graph(real.edges.with_columns(-TIMES).rename(swapped), **real.layout)
    answer = mirror.origins(real.sources, **real.waits)
    assert_frame_equal(answer.select(source="target", vertex="vertex", arrival=-pl.col("departure")), reached)


def test_shifting_and_scaling_time_changes_nothing(real, reached):
    # Powers of two keep float times exact, and so does leaving them unshifted.
    scale, shift = 2**20, 0 if real.edges["time"].dtype.is_float() else -(2**62)
    wide = pl.Float64 if real.edges["time"].dtype.is_float() else pl.Int64
    moved = real._replace(
        edges=real.edges.with_columns(TIMES.cast(wide) * scale + shift), max_wait=real.max_wait * scale
    )
    if real.vertices is not None:
        moved = moved._replace(vertices=real.vertices.with_columns(pl.col("max_wait") * scale))
    answer = rp.Graph(moved.edges, **moved.layout).reach(real.sources, **moved.waits)
    assert_frame_equal(answer.drop("hops"), reached.with_columns(pl.col("arrival").cast(wide) * scale + shift))


def test_a_longer_wait_never_loses_a_vertex(real, graph, reached):
    # Long waits make a few pairs of the co-presence sets very hard. A bound is the arrival wherever a row is proven.
    longer = graph.reach(real.sources, max_wait=2 * real.max_wait, time_limit=1, undecided="keep")
    assert_never_later(longer.select(*PAIR, arrival="bound"), reached)
    assert_never_later(graph.reach(real.sources, max_wait=None), longer.drop_nulls("arrival"))


def test_a_hop_limit_never_gains_a_vertex(real, graph, reached):
    assert_never_later(reached, graph.reach(real.sources, max_hops=5, **real.waits))


def test_walks_never_arrive_later_than_paths(real, graph, reached):
    assert_never_later(graph.reach(real.sources, mode="walk", **real.waits), reached)


def test_without_a_longest_wait_walks_gain_nothing(real, graph):
    paths, walks = (graph.reach(real.sources, max_wait=None, mode=mode).drop("hops") for mode in ("path", "walk"))
    assert_frame_equal(walks, paths)


@pytest.mark.parametrize(("name", "max_hops"), [("college_msg", 3), ("sms", 3), ("bitcoin_otc", 4), ("kuopio", 5)])
def test_short_paths_match_brute_force(shared, name, max_hops):
    real = load(shared, name)
    answer = rp.Graph(real.edges, **real.layout).arrivals(real.sources[1:], max_hops=max_hops, **real.waits)
    options = {"max_hops": max_hops, "directed": real.directed, **real.waits}
    assert answer.rows() == expected.arrivals(real.edges.rows(), real.sources[1:], **options)


def test_a_timetable_from_eight_in_the_morning(shared):
    buses = load(shared, "kuopio")
    graph, eight = rp.Graph(buses.edges, **buses.layout), 1_481_522_400
    assert_paths_replay(buses, graph, buses.sources, max_wait=600, since=eight)
    options = {"max_wait": 600, "since": eight, "until": eight + 1800}
    answer = graph.reach(buses.sources, **options)
    assert answer["hops"].max() > 9
    assert answer.drop("hops").rows() == expected.reach(buses.edges.rows(), buses.sources, **options)


@pytest.mark.parametrize("method", METHODS)
def test_chains_of_one_doctor_two_nurses_and_two_patients(shared, method):
    ward, contacts = load(shared, "hospital"), hospital_contacts(shared / "data")
    roles = pl.concat(contacts.select(vertex=end, color=f"{end}_role") for end in ("src", "dst")).unique()
    options = {"max_wait": 120, "vertices": roles, "motif": ["MED", "NUR", "NUR", "PAT", "PAT"]}
    graph, doctors = rp.Graph(ward.edges, directed=False), roles.filter(color="MED")["vertex"].sort().to_list()
    assert_paths_replay(ward, graph, doctors, method, **options)
    by_search = graph.reach(doctors, method="search", **options)
    assert_frame_equal(graph.reach(doctors, method=method, **options), by_search)
