"""Trees and outbreaks by their definitions, and the judges for `tree` and `simulate`."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import product
from math import prod

from oracle.brute_force import every_path
from oracle.judge import Reader, require_same
from oracle.replay import require
from oracle.rule import Detail

BRANCH = ["source", "vertex", "parent", "arrival", "hops"]


def has_tree(rule, source):
    """Whether a path to each target can be picked so that all agree on every vertex that they share."""
    ways = {target: set() for target in rule.targets - {source}}
    for arcs in every_path(rule, source):
        ways[arcs[-1].dst].add(tuple((arc.dst, (arc.src, arc.arrival)) for arc in arcs))

    def complete(choices):
        if not choices:
            return True
        fewest, *others = sorted(choices, key=len)
        return any(
            complete([[way for way in rival if agree(way, taken)] for rival in others]) for taken in map(dict, fewest)
        )

    def agree(way, taken):
        return all(taken.get(vertex, entry) == entry for vertex, entry in way)

    return complete(list(ways.values()))


def outbreak(rule, source, transmits):
    """Map each vertex that is infected to its parent, arrival and hops."""
    infected, exposures = {}, [(arc.arrival, 1, source, arc.dst) for arc in rule.first_arcs(source) if transmits(arc)]
    while exposures := [exposure for exposure in exposures if exposure[3] not in (source, *infected)]:
        arrival, hops, parent, vertex = min(exposures)
        infected[vertex] = (parent, arrival, hops)
        onward = rule.onward(vertex, arrival, Detail()) if hops < rule.max_hops else ()
        exposures += [(arc.arrival, hops + 1, vertex, arc.dst) for arc in onward if transmits(arc)]
    return infected


def chances_of_outbreaks(rule, source, chance_of):
    """Map each outcome, as sorted rows, to its exact probability. An undirected edge is one trial."""

    def trial(arc):
        return arc if rule.is_one_way(arc.detail) else arc._replace(src=min(arc[:2]), dst=max(arc[:2]))

    trials = {trial(arc): Fraction(chance_of(row)) for arc, row in rule.first_row.items()}
    chances = Counter()
    for outcomes in product((False, True), repeat=len(trials)):
        transmits = dict(zip(trials, outcomes, strict=True))
        infected = outbreak(rule, source, lambda arc, transmits=transmits: transmits[trial(arc)])
        chance = prod(chance if transmits[arc] else 1 - chance for arc, chance in trials.items())
        chances[tuple(sorted((vertex, *entry) for vertex, entry in infected.items()))] += chance
    return +chances


def check_branches(rule, source, branches):
    """Each must be an edge from its parent that keeps the rule, and one hop further from the source."""
    require(source not in branches, "the source is infected", branches)
    for vertex, (parent, arrival, hops) in branches.items():
        require(parent == source or parent in branches, "a parent is not in the tree", vertex, branches)
        _, parent_arrival, parent_hops = branches.get(parent, (None, None, 0))
        arcs = rule.first_arcs(source) if parent == source else rule.onward(parent, parent_arrival, Detail())
        require(any((arc.dst, arc.arrival) == (vertex, arrival) for arc in arcs), "no such edge", vertex, branches)
        require(hops == parent_hops + 1 <= rule.max_hops, "wrong hops", vertex, branches)


def grouped(rows, *keys):
    order = [tuple(row[name] for name in (*keys, "vertex")) for row in rows]
    require(order == sorted(set(order)), "the rows are repeated or out of order", order)
    groups = defaultdict(dict)
    for (*key, vertex), row in zip(order, rows, strict=True):
        groups[tuple(key)][vertex] = (row["parent"], row["arrival"], row["hops"])
    return groups


class TreeJudge(Reader):
    def __init__(self, case):
        super().__init__(case)
        self.explaining = {source for source in self.rule.sources if has_tree(self.rule, source)}

    def check(self, answer):
        require(answer.columns[:5] == BRANCH, "wrong columns", answer.columns)
        rows = self.rows(answer)
        undecided = {row["source"] for row in rows if not row.get("proven", True)}
        trees = grouped([row for row in rows if row["source"] not in undecided], "source")
        require(len(rows) == len(undecided) + sum(map(len, trees.values())), "an undecided source has a tree", rows)
        require_same({source for (source,) in trees}, self.explaining - undecided, "sources with a tree")
        for (source,), tree in trees.items():
            check_branches(self.rule, source, tree)
            require(self.rule.targets <= {source, *tree}, "a target is missing", tree)
            leaves = tree.keys() - {parent for parent, _, _ in tree.values()}
            require(leaves <= self.rule.targets, "a leaf is no target", tree)


class OutbreakJudge(Reader):
    """Every run must keep the rule, and be the one outbreak there is if every edge transmits."""

    def check(self, answer):
        require(answer.columns == ["run", *BRANCH], "wrong columns", answer.columns)
        outbreaks = grouped(self.rows(answer), "run", "source")
        for run, source in product(range(self.case.options.get("runs", 1)), self.rule.sources):
            infected = outbreaks.pop((run, source), {})
            check_branches(self.rule, source, infected)
            if "probability" not in self.case.options:
                require(infected == outbreak(self.rule, source, lambda _: True), "wrong outbreak", source, infected)
        require(not outbreaks, "a run or a source that was not asked for", outbreaks)
