"""Rooms, layers and Hamiltonian paths, with a starved search so that small graphs reach the late stages."""

from collections import Counter
from contextlib import suppress
from itertools import combinations, product
from random import Random

import pytest
from oracle import subsets, sweep
from oracle.case import METHODS, Asker, Case, Run
from oracle.generate import CHANCES, OBJECTIVES, draw_case, draw_run
from oracle.judge import Judge
from oracle.shapes import HARD, corridor, hamiltonian_reduction
from oracle.verify import verify_methods

import restless_polars as rp

SEARCH = {"search", "blockers"}
PRICING = {"must_visit", "prices", "priced_search", "tighten", "packing"}
SHARING = {"repair", "far_goals", "shared_sinks", "sweep", "cliques"}
SIEVE = {"sieve", "sieve_steps_back"}
NOT_PLAIN = {"min_hops", "motif", "fewest_hops", "least_waiting", "fastest"}

# The features that a kind of question has, those that it lacks, and the stages that it must be seen to reach.
KINDS = {
    "plain": ([], NOT_PLAIN | {"max_hops"}, {"certify", "scan", "greedy"} | SEARCH | PRICING | SHARING),
    "hop limit": (["max_hops"], NOT_PLAIN, {"certify", "greedy"} | SEARCH | PRICING - {"tighten"} | SIEVE),
    "min_hops": (["min_hops"], {"motif"}, SEARCH | PRICING | SIEVE),
    "motif": (["motif"], set(), SEARCH | PRICING | SIEVE),
    "fewest_hops": (["fewest_hops"], {"motif"}, SEARCH | PRICING | SIEVE),
    "least_waiting": (["least_waiting"], {"motif"}, SEARCH | PRICING),
    "fastest": (["fastest"], {"motif"}, SEARCH | PRICING),
    "durations": (["durations", "own_max_wait"], set(), SEARCH | PRICING | SIEVE),
    "ratios": (["ratios"], NOT_PLAIN, SEARCH | PRICING - {"tighten"} | {"repair", "shared_sinks"}),
    "trips": (["trips"], NOT_PLAIN, SEARCH | PRICING | {"repair", "shared_sinks"}),
    "any": (["any"], NOT_PLAIN, SEARCH | PRICING - {"tighten"} | {"repair"}),
    "source windows": (["source_windows"], set(), SEARCH | PRICING | SIEVE),
}


def cases_of(kind):
    wanted, unwanted, _ = KINDS[kind]
    features = {"wanted": wanted, "unwanted": unwanted | {"walk"}, "richness": 0.4}
    for seed in range(30):
        rng, verb = Random(f"{kind} {seed}"), ("reach", "paths", "origins")[seed % 3]
        yield rng, draw_case(rng, shapes=HARD, verb=verb, instances=8, **features)


def late_stage_runs(rng):
    """Random switches, and runs in which nothing early can take the work from the late stages."""
    early = ["certify", "greedy", "search"]
    more = ([], ["repair", "far_goals"], ["repair", "must_visit"], ["repair", "prices", "far_goals"])
    late = [Run("search", {"threads": 1}, {"off": early + off, "first_budget": 1}) for off in more]
    late.append(Run("search", {"threads": 1}, {"off": ["greedy", "repair", "priced_search"], "first_budget": 1}))
    return [*late, *(draw_run(rng, method) for method in METHODS)]


@pytest.mark.parametrize("kind", KINDS)
def test_every_stage_is_reached_and_right(kind):
    stages, counters = KINDS[kind][2], Counter()
    for rng, case in cases_of(kind):
        counters += verify_methods(case, late_stage_runs(rng), subsets)
    assert {stage for stage in stages if not counters[stage]} == set(), counters


@pytest.mark.parametrize("verb", ["arrivals", "spread"])
def test_the_other_verbs_are_right_in_the_late_stages(verb):
    counters = Counter()
    for seed in range(20):
        rng = Random(f"{verb} {seed}")
        case = draw_case(rng, shapes=HARD, verb=verb, instances=5, unwanted={"walk"}, richness=0.4)
        counters += verify_methods(case, late_stage_runs(rng), subsets)
    assert all(counters[stage] for stage in ("search", "prices", "priced_search", "sieve")), counters


@pytest.mark.parametrize(
    ("kind", "stage", "also_off"),
    [("plain", "probes", "must_visit"), *((kind, "tighten", "certify") for kind in ("hop limit", "ratios", "any"))],
)
def test_the_last_stages_are_reached_and_right_without_any_search(kind, stage, also_off):
    # What is left cannot finish every question, so it is judged by what it has when time is up.
    off = ["greedy", "search", "priced_search", "repair", "far_goals", "packing", also_off]
    run = Run("search", {"threads": 1, "time_limit": 0.2, "undecided": "keep"}, {"off": off, "first_budget": 1})
    counters = sum((verify_methods(case, [run], subsets) for _, case in cases_of(kind)), Counter())
    assert counters[stage], counters


def test_the_usual_settings_are_right():
    for seed in range(30):
        case = draw_case(Random(seed), shapes=HARD, instances=6, richness=0.5)
        verify_methods(case, [Run(method) for method in METHODS], subsets)


@pytest.mark.parametrize("kind", ["plain", "max_hops", "min_hops", "fewest_hops", "least_waiting"])
def test_long_paths_among_many_vertices_are_right(kind):
    # These would lock the doors between the rooms, or make so many rooms active at once that the sweep cannot finish.
    unwanted = set(CHANCES) - {"undirected", "paths", "targets"}
    longest, counters = 0, Counter()
    for seed in range(6):
        rng = Random(f"{kind} {seed}")
        case = draw_case(rng, shapes=[corridor], verb="reach", wanted={kind} & OBJECTIVES, unwanted=unwanted)
        if kind in ("max_hops", "min_hops"):
            case = case.having(**{kind: rng.randint(30, 70)})
        priced = Run("search", {}, {"off": ["scan", "greedy", "repair", "far_goals"], "first_budget": 20})
        counters += verify_methods(case, [Run(), priced], sweep)
        longest = max(longest, Asker(case)(Run())[0]["hops"].max() or 0)
    assert longest > 40
    assert all(counters[stage] for stage in ("search", "must_visit", "priced_search", "sweep")), counters


def test_the_sieve_is_right_with_many_labels():
    for seed in range(8):
        rng = Random(seed)
        case = draw_case(rng, shapes=HARD, instances=2, unwanted={"walk", "motif", "all_sources"}, richness=0.4)
        verify_methods(case.having(max_hops=rng.randint(10, 13)), [draw_run(rng, "sieve")], subsets)


@pytest.mark.parametrize("method", METHODS)
def test_too_little_memory_gives_a_refusal_or_the_right_answer(method):
    """Forgetting blockers, or sieving in smaller pieces, may cost time but never an answer."""
    shape = hamiltonian_reduction(complete_bipartite(4, 6), 10, wait=1)
    case = Case("reach", shape.edges, {"sources": [0, 1], "max_wait": 1, "max_hops": 11, "paths": True})
    judge, ask, answered = Judge(case, subsets), Asker(case), []
    for kibibytes in (round(1.3**power) for power in range(10, 36)):
        with suppress(rp.LimitError):
            judge.check(ask(Run(method, {"memory_limit": kibibytes * 1024, "threads": 1}, {"off": ["prices"]}))[0])
            answered.append(kibibytes)
    assert 0 < len(answered) < 26


def grid(rows, columns):
    cells = {cell: number for number, cell in enumerate(product(range(rows), range(columns)), start=1)}
    return [(cells[a], cells[b]) for a, b in combinations(cells, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]


def complete_bipartite(left, right):
    return list(product(range(1, left + 1), range(left + 1, left + right + 1)))


def petersen():
    pairs = list(combinations(range(5), 2))
    return [(a + 1, b + 1) for a, b in combinations(range(10), 2) if not set(pairs[a]) & set(pairs[b])]


def windmill(blades, size):
    """Cliques that share vertex 1, which a path can cross only once."""
    cliques = [[1, *range(2 + blade * size, 2 + (blade + 1) * size)] for blade in range(blades)]
    return [link for clique in cliques for link in combinations(clique, 2)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("links", "has_path"),
    [
        pytest.param(petersen(), True, id="Petersen"),
        pytest.param(grid(3, 4), True, id="grid"),
        pytest.param(complete_bipartite(5, 6), True, id="K5,6"),
        pytest.param(complete_bipartite(5, 7), False, id="K5,7"),
        pytest.param(windmill(2, 5), True, id="two blades"),
        pytest.param(windmill(3, 4), False, id="three blades"),
    ],
)
def test_hamiltonian_paths_of_known_graphs(links, has_path, method):
    members = max(map(max, links))
    shape = hamiltonian_reduction(links, members, wait=1)
    case = Case("reach", shape.edges, {"sources": [0], "targets": shape.exits, "max_wait": 1, "paths": True})
    answer, _ = Asker(case.for_sieve(members + 1) if method == "sieve" else case)(Run(method))
    assert [sorted(route) for route in answer["path"]] == [list(range(shape.size))] * has_path
