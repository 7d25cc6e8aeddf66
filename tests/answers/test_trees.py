"""`tree` against brute force, and on trees that are planted among many contacts."""

from collections import Counter
from random import Random

import polars as pl
import pytest
from oracle.case import METHODS, Asker, Case, Run
from oracle.generate import draw_case, draw_run
from oracle.shapes import EASY, gateways, layers, rooms
from oracle.trees import check_branches
from oracle.verify import verify_methods

import restless_polars as rp


@pytest.mark.parametrize("wanted", [[], ["max_hops"], ["undirected"], ["lasting"], ["windows"], ["durations"]], ids=str)
def test_trees_match_brute_force(wanted):
    counters = Counter()
    for seed in range(120):
        rng = Random(f"{wanted} {seed}")
        case = draw_case(
            rng, shapes=[gateways] if seed % 3 else [*EASY, layers], verb="tree", wanted=wanted, richness=0.4
        )
        # Negotiation refutes nothing, so alone it is judged on what it finds.
        briefly = {"time_limit": 0.005, "undecided": "keep"}
        runs = [Run(), Run(switches={"off": ["negotiation"]}), Run(controls=briefly, switches={"off": ["branching"]})]
        counters += verify_methods(case, [*runs, draw_run(rng, rng.choice(METHODS))])
    assert min(counters["negotiation"], counters["branching"]) > 30


def test_the_random_cases_often_have_paths_to_all_targets_and_no_tree():
    verdicts = Counter()
    for seed in range(300):
        case = draw_case(Random(seed), shapes=[gateways], verb="tree", richness=0, unwanted={"all_sources"})
        n_reached = Counter(Asker(Case("reach", case.edges, case.options))(Run())[0]["source"])
        explaining = set(Asker(Case("tree", case.edges, case.options))(Run())[0]["source"])
        verdicts.update(source in explaining for source, n in n_reached.items() if n == len(case.options["targets"]))
    assert min(verdicts[True], verdicts[False]) > 20


@pytest.mark.parametrize("limits", [{}, {"max_hops": 3}], ids=str)
def test_the_cases_of_a_simulated_outbreak_always_have_a_tree(limits):
    contacts = rp.generate.ward().contacts.with_columns(pl.col("time").dt.epoch("s") // 60)
    options = {"max_wait": 30, "directed": False, **limits}
    rule = Case("tree", contacts.rows(), options).rule()
    outbreaks = contacts.restless.simulate(["p01", "n01", "d01"], probability=0.3, runs=8, **options)
    assert outbreaks.height > 200
    for (_, source), cases in outbreaks.group_by("run", "source"):
        tree = contacts.restless.tree(source, targets=cases["vertex"], **options)
        assert set(cases["vertex"]) <= set(tree["vertex"])
        check_branches(rule, source, {vertex: tuple(branch) for _, vertex, *branch in tree.rows()})


@pytest.mark.parametrize("limits_hops", [False, True])
@pytest.mark.parametrize("off", ["negotiation", "branching"])
def test_a_tree_that_is_planted_through_every_vertex_is_never_refuted(off, limits_hops):
    n_found = 0
    for seed in (*range(150), 576, 4022):  # in the last two, a cheap walk hides the only one that is short enough
        rng, places, edges = Random(seed), {0: (0, 0)}, []
        n = rng.randint(8, 24)
        for vertex in range(1, n):
            parent = rng.randrange(max(vertex - 3, 0), vertex)
            places[vertex] = places[parent][0] + rng.randint(0, 2), places[parent][1] + 1
            edges.append((parent, vertex, places[vertex][0]))
        last, depth = map(max, zip(*places.values(), strict=True))
        edges += [(rng.randrange(n), rng.randrange(n), rng.randint(0, last)) for _ in range(rng.choice((2, 4)) * n)]
        options = {"sources": [0], "targets": list(places), "max_wait": 2, "max_hops": depth if limits_hops else None}
        run = Run(controls={"time_limit": 0.02, "undecided": "keep"}, switches={"off": [off]})
        tree, _ = Asker(Case("tree", edges, options))(run)
        assert tree.height, seed
        n_found += tree["proven"].all()
    assert n_found > 100


def test_one_target_has_a_tree_just_where_it_has_a_path():
    for seed in range(60):
        shape = rooms(Random(seed), 2)
        graph = rp.Graph(pl.DataFrame(shape.edges, schema=["src", "dst", "time"], orient="row"))
        options = {"max_wait": 2, "targets": shape.exits[-1:], "missing": "ignore"}
        assert graph.tree(0, **options).is_empty() == graph.reach(0, **options).is_empty()


def test_a_tree_may_be_very_deep():
    n = 20_000
    chain = pl.DataFrame({"src": range(n), "dst": range(1, n + 1), "time": range(n)})
    assert chain.restless.tree(0, targets=None, max_wait=1)["hops"].to_list() == list(range(1, n + 1))
