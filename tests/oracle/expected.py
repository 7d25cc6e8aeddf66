"""What each verb must answer. For example, `reach([("a", "b", 1), ("b", "c", 3)], ["a"], max_wait=2)`.

Edges and options are those of `Rule`. `hops` is left out of `reach` and `origins`, since any best path may supply it.
"""

from collections import Counter

from oracle import brute_force
from oracle.rule import Rule

COSTS = ("least_waiting", "fastest")


def all_outcomes(rule, oracle=brute_force):
    """Map each (source, vertex) that some path joins to the outcomes of all such paths."""
    return {
        (source, vertex): found for source in rule.sources for vertex, found in oracle.outcomes(rule, source).items()
    }


def ranking(objective, backwards=False):
    """A sort key for outcomes: the objective's value, then its tie-break. Lower is better."""

    def lateness(outcome):
        return -outcome.departure if backwards else outcome.arrival

    value = {
        "earliest": lateness,
        "any": lateness,  # for its bounds; the judge takes any path
        "fewest_hops": lambda outcome: outcome.hops,
        "least_waiting": lambda outcome: outcome.waiting,
        "fastest": lambda outcome: outcome.arrival - outcome.departure,
    }[objective]
    return lambda outcome: (value(outcome), lateness(outcome))


def best_outcomes(outcomes, rank):
    return {pair: min(found, key=rank) for pair, found in outcomes.items()}


def merged(best, rank, sources):
    """Keep, for each vertex that is no source, the smallest of the sources that do best."""
    winners = {}
    for source, vertex in sorted(best, key=lambda pair: (rank(best[pair]), pair)):
        if vertex not in sources:
            winners.setdefault(vertex, source)
    return {(source, vertex): best[source, vertex] for vertex, source in winners.items()}


def arrival_rows(outcomes, first):
    rows = sorted({(*pair, outcome.hops, outcome.arrival) for pair, found in outcomes.items() for outcome in found})
    if not first:
        return rows
    earliest = {}
    for row in rows:
        earliest.setdefault(row[:3], row)
    return list(earliest.values())


def merged_arrival_rows(rows, first, sources):
    """Keep the best, then smallest, source for each length (and time, unless `first`) at each other vertex."""
    winners = {}
    for row in sorted(rows, key=lambda row: (row[3], row[0])):
        if row[1] not in sources:
            winners.setdefault(row[1:3] if first else row[1:], row)
    return sorted(winners.values())


def spread_rows(rule, earliest):
    gains = Counter((source, outcome.arrival) for (source, _), outcome in earliest.items())
    others = len(rule.vertices - rule.blocked) - 1
    rows, reached = [], Counter()
    for (source, time), gain in sorted(gains.items()):
        reached[source] += gain
        rows.append((source, time, reached[source], reached[source] / others))
    return rows


def reach(edges, sources=None, *, objective="earliest", merge_sources=False, **options):
    """Sorted rows of (source, vertex, arrival)."""
    rule, rank = Rule(edges, sources, **options), ranking(objective)
    best = best_outcomes(all_outcomes(rule), rank)
    if merge_sources:
        best = merged(best, rank, rule.sources)
    return sorted((*pair, outcome.arrival) for pair, outcome in best.items())


def arrivals(edges, sources=None, *, max_hops, first=False, **options):
    """Sorted rows of (source, vertex, hops, arrival)."""
    return arrival_rows(all_outcomes(Rule(edges, sources, max_hops=max_hops, **options)), first)


def origins(edges, targets=None, *, objective="earliest", **options):
    """Sorted rows of (target, vertex, departure)."""
    best = best_outcomes(all_outcomes(Rule(edges, targets=targets, **options)), ranking(objective, backwards=True))
    return sorted((target, vertex, outcome.departure) for (vertex, target), outcome in best.items())


def spread(edges, sources=None, **options):
    """Sorted rows of (source, time, reached, share)."""
    rule = Rule(edges, sources, **options)
    return spread_rows(rule, best_outcomes(all_outcomes(rule), ranking("earliest")))
