"""Every verb past 2^8 and 2^16 vertices, states, rows and hops, where a number kept in too small a type would wrap.

`RESTLESS_TEST_SEEDS=20 pytest tests/answers/test_large_sizes.py` draws so many times more cases, and every real set.
"""

import os
from dataclasses import replace
from random import Random

import polars as pl
import pytest
from oracle import brute_force
from oracle.case import Asker, Case, Run
from oracle.generate import LISTINGS, TREES, VERBS, draw_case, draw_run
from oracle.shapes import EASY, layers, loops
from oracle.verify import verify
from polars.testing import assert_frame_equal

import restless_polars as rp
from answers.real_sets import READERS, load
from restless_polars._runtime.switches import switched

SEEDS = int(os.environ.get("RESTLESS_TEST_SEEDS", "1"))
SIZES = [2**8 + 50, 2**16 + 50]
EVERY_VERB = [*VERBS, *LISTINGS, *TREES, "sizes"]
SPAN = 100  # of the ids of one copy
LISTS = ("sources", "targets", "blocked", "terminal", "vertices", "windows")
# These name rows, or choose among the copies.
NOT_FOR_COPIES = {"starts", "edge_id", "top", "merge_sources", "all_sources", "source_windows"}


def small_case(rng, verb, has_hub):
    """One whose answer has some rows, with the vertex at which it starts."""
    subject = "targets" if verb == "origins" else "sources"
    while True:
        unwanted = NOT_FOR_COPIES | ({"walk"} if has_hub else set())  # a walk could go through the hub
        case = draw_case(rng, shapes=(*EASY, loops, layers), verb=verb, unwanted=unwanted, richness=0.7)
        case = replace(case, ids="small", clock="float" if case.clock == "float" else "integer")
        case = case.having(**{subject: case.options.get(subject, [])[:1]})
        start = case.options[subject][0] if case.options[subject] else None
        if start is not None and case.options.get("sources") != case.options.get("targets"):
            answer = Asker(case)(Run())[0]
            if 1 < answer.height < 30:
                verify(case, Run(), oracle=brute_force)
                return case, start, answer


def copies(case, count, hub):
    """They share the hub, if there is one. No path passes its own start, so none goes from one copy to another."""

    def name(vertex, copy):
        return vertex if vertex == hub else vertex + SPAN * copy

    def item(value, copy):
        return value | {"vertex": name(value["vertex"], copy)} if isinstance(value, dict) else name(value, copy)

    def listed(values):
        own = [value for value in values if item(value, 1) != value]
        return [*values, *(item(value, copy) for copy in range(1, count) for value in own)]

    edges = [(name(src, copy), name(dst, copy), *rest) for copy in range(count) for src, dst, *rest in case.edges]
    lists = {option: listed(values) for option, values in case.options.items() if option in LISTS}
    return replace(case.having(**lists), edges=edges)


def essence(case, answer, n_rows):
    """What is the same in every copy, with how often it is there. Which of equally good paths is shown is not."""
    if case.verb == "paths":
        answer = answer.filter(pl.col("dst") == pl.col("vertex"))
        answer = answer.select(
            "source", "vertex", "^cost$", hops="hop", arrival=case.options.get("arrival_time", "time")
        )
    if case.verb in ("reach", "paths", "origins"):
        loose = {"any": ["hops", "arrival", "departure"], "fewest_hops": []}.get(case.objective, ["hops"])
        answer = answer.drop(*loose, "path", strict=False)
    if case.verb == "tree":
        answer = answer.select("source", "vertex").filter((pl.col("vertex") % SPAN).is_in(case.options["targets"]))
    answer = answer.drop("chain", "parent", "share", strict=False)
    answer = answer.with_columns(pl.col("^(source|target|vertex|src|dst)$") % SPAN, pl.col("^row$") % n_rows)
    return answer.group_by(pl.all()).len().sort(pl.all())


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize(  # no tree spans disjoint copies
    ("verb", "has_hub"),
    [(verb, has_hub) for verb in EVERY_VERB for has_hub in (True, False) if has_hub or verb != "tree"],
)
def test_each_of_many_copies_gets_the_answer_of_one(verb, has_hub, size):
    for seed in range(SEEDS * (4 if size < 1000 else 1)):
        rng = Random(f"{verb} {has_hub} {size} {seed}")
        case, start, answer = small_case(rng, verb, has_hub)
        n_others = len({vertex for edge in case.edges for vertex in edge[:2]}) - 1
        count = size // (min(n_others, 2) if size < 1000 else n_others) + 1
        run = draw_run(rng, "auto", must_finish=True) if seed % 2 and size < 1000 else Run()
        large = Asker(copies(case, count, start if has_hub else None))(run)[0]
        times = pl.col("len") * count
        expected = essence(case, answer, len(case.edges)).with_columns(times)
        if has_hub and verb == "spread":
            expected = expected.with_columns(pl.col("reached") * count, pl.col("len") // count)
        elif has_hub and verb == "sizes":
            expected = expected.with_columns(
                pl.col("reaches") * count, len=pl.when(vertex=start).then(pl.col("len") // count).otherwise("len")
            )
        assert_frame_equal(essence(case, large, len(case.edges)), expected, check_dtypes=False, check_row_order=False)


def lasso(n):
    """Two doors from 0 to a line of 1 to `n`, whose end leads back to 0, to its own beginning, and to the first door.

    So a path to `far` has to take the second door, and only a walk gets to `n + 4`.
    """
    door, other_door, far = n + 1, n + 2, n + 3
    edges = [(n, 0, n + 1), (n, 1, n + 1), (1, n + 4, n + 2)]  # on no path
    edges += [(0, door, 0), (0, other_door, 0), (door, 1, 1), (other_door, 1, 1), (n, door, n + 1), (door, far, n + 2)]
    return [*edges, *((vertex, vertex + 1, vertex + 1) for vertex in range(1, n))], door, other_door, far


@pytest.mark.parametrize("verb", EVERY_VERB)
def test_paths_of_300_hops_against_brute_force(verb):
    edges, door, _, far = lasso(300)
    ends = {"origins": {"targets": [far]}, "cycles": {"sources": [0]}, "simulate": {"sources": [0]}}
    ends = ends.get(verb, {"sources": [0], "targets": [255, 256, 257, door, far, *[304] * (verb != "tree")]})
    case = Case(verb, edges, ends | {"max_wait": 1} | ({"max_hops": 303} if verb == "arrivals" else {}))
    runs = [draw_run(Random(f"{verb} {seed}"), "auto", must_finish=True) for seed in range(4 * SEEDS)]
    verify(case, Run(), *runs, oracle=brute_force)


@pytest.fixture(scope="module", params=SIZES)
def long(request):
    edges, *named = lasso(request.param)
    table = pl.DataFrame(edges, schema=["src", "dst", "time"], orient="row")
    return table, rp.Graph(table), request.param, *named


@pytest.mark.parametrize("off", [[], ["scan"]], ids=str)
@pytest.mark.parametrize("objective", ["earliest", "fewest_hops", "fastest", "least_waiting"])
def test_long_paths_have_their_hops(long, objective, off):
    _, graph, n, door, other_door, far = long
    with switched(off=off):
        reached = graph.reach(0, max_wait=1, objective=objective).select("vertex", "arrival", "hops")
    line = [(vertex, vertex, vertex + 1) for vertex in range(1, n + 1)]
    assert reached.rows() == [*line, (door, 0, 1), (other_door, 0, 1), (far, n + 2, n + 3)]


def test_long_paths_in_every_other_verb(long):
    table, graph, n, door, other_door, far = long
    way = [other_door, *range(1, n + 1), door, far]
    assert graph.paths(0, targets=far, max_wait=1)["dst"].to_list() == way
    assert graph.reach(0, targets=far, max_wait=1, paths=True)["path"].to_list() == [[0, *way]]
    assert graph.reach(0, max_wait=1, min_hops=n + 2)["vertex"].to_list() == [door, far]
    assert graph.reach(0, max_wait=1, max_hops=n - 1).height == n
    assert graph.chains(0, targets=far, max_wait=1).select("hop", "dst").rows() == list(enumerate(way, 1))
    assert graph.cycles(0, max_wait=1).group_by("chain").len()["len"].to_list() == [n + 2, n + 2]
    assert graph.arrivals(0, targets=[door, far], max_wait=1, max_hops=n + 3)["hops"].to_list() == [1, n + 2, n + 3]
    assert graph.origins(far, max_wait=1)["hops"].to_list() == [n + 3, *range(n + 1, 1, -1), 1, n + 2]
    assert graph.between(0, max_wait=1).equals(table[3:])
    assert graph.tree(0, targets=[n, far], max_wait=1).sort("hops")["vertex"].to_list() == way
    assert graph.simulate(0, max_wait=1)["hops"].to_list() == [*range(2, n + 2), 1, 1]
    assert graph.spread(0, max_wait=1)["reached"].to_list() == list(range(2, n + 4))
    assert graph.sizes(0, max_wait=1)["reaches"][0] == n + 3
    assert graph.isolate(0, budget=1, max_wait=1, strategy="degree").rows() == [(1, 1, 2.0)]


def test_sources_that_share_their_walks_count_long_ones(long):
    _, graph, n, *_ = long
    with switched(first_budget=1) as counters:
        reached = graph.reach(range(1, 13), targets=[255, n], max_wait=None, threads=1)
    assert reached["hops"].to_list() == [end - source for source in range(1, 13) for end in (255, n)]
    assert counters["many_walks"] or counters["from_ends"]


@pytest.mark.parametrize("n", [600, SIZES[1]])
def test_a_star_keeps_every_edge(n):
    star = pl.select(src=0, dst=pl.int_range(1, n + 1), time=pl.int_range(n)).cast(pl.Int64)
    assert star.restless.between(0, max_wait=None).equals(star)
    assert star.restless.between(targets=0, max_wait=None, src="dst", dst="src").equals(star)
    fan = pl.concat([star, pl.DataFrame({"src": [-1], "dst": [0], "time": [0]})])
    assert fan.restless.isolate(-1, budget=1, max_wait=None).rows() == [(1, 0, 0.0)]
    assert fan.restless.isolate(0, budget=300, max_wait=None)["reached"].to_list() == list(range(n - 1, n - 301, -1))
    first = star.restless.reach(range(1, n + 1), merge_sources=True, max_wait=None, src="dst", dst="src")
    assert first.rows() == [(1, 0, 0, 1)]
    assert star.head(1).restless.simulate(0, runs=n, max_wait=0)["run"].to_list() == list(range(n))


@pytest.mark.parametrize("n", SIZES)
def test_one_vertex_with_many_states_levels_and_chains(n):
    into = pl.select(src=0, dst=1, time=pl.int_range(n), amount=pl.int_range(n) + 1).cast(pl.Int64)
    edges = pl.concat([into, into.with_columns(src=pl.col("dst"), dst=pl.col("dst") + 1)])
    for rule in ({"max_wait": 0}, {"max_wait": None, "amount": "amount", "min_ratio": 1, "max_ratio": 1}):
        chains = edges.restless.chains(0, targets=2, **rule).filter(hop=2)
        assert chains.select("chain", "time").rows() == list(enumerate(range(n), 1))
        assert edges.restless.chains(0, targets=2, top=n - 1, **rule).height == 2 * (n - 1)
        assert edges.restless.arrivals(0, targets=2, max_hops=2, **rule)["arrival"].to_list() == list(range(n))
        assert edges.restless.between(0, targets=2, **rule).equals(edges)


@pytest.mark.parametrize("name", READERS if SEEDS > 1 else ["hospital", "LH10", "kuopio"])
def test_the_verbs_agree_on_real_data(shared, name):
    real = load(shared, name)
    edges = real.edges.with_row_index("row")
    graph, source, rule = rp.Graph(edges, **real.layout), real.sources[0], real.waits | {"max_hops": 4}
    reached, steps = graph.reach(source, **rule), graph.paths(source, **rule)
    between = graph.between(source, **rule)
    assert between.height > (2**8 if name == "hospital" else 0)
    assert set(steps["row"]) <= set(between["row"])
    assert {*between["src"], *between["dst"]} == {source, *reached["vertex"]}
    short = rule | {"max_hops": 2}
    assert (
        set(graph.chains(source, **short)["row"]) <= set(graph.between(source, **short)["row"]) <= set(between["row"])
    )
    for target in reached["vertex"].gather_every(max(reached.height // (8 * SEEDS), 1)):
        assert set(steps.filter(vertex=target)["row"]) <= set(graph.between(source, targets=target, **rule)["row"])
        assert graph.tree(source, targets=target, **rule).height
    pairs = reached.select("vertex", "arrival")
    earliest = graph.arrivals(source, **rule).group_by("vertex").agg(pl.col("arrival").min()).sort("vertex")
    assert earliest.equals(pairs)
    assert graph.chains(source, top=1, **rule)["vertex"].unique(maintain_order=True).equals(reached["vertex"])
    assert graph.origins(sources=source, **rule)["target"].to_list() == reached["vertex"].to_list()
    assert graph.sizes(source, **rule).filter(reached_by=1)["vertex"].equals(reached["vertex"])
    assert graph.spread(source, **rule)["reached"][-1] == reached.height
    assert set(graph.simulate(source, **rule)["vertex"]) <= set(reached["vertex"])
    plan = graph.isolate(source, budget=2, strategy="degree", **rule)
    assert plan["reached"][-1] == graph.reach(source, blocked=plan["vertex"], **rule).height
