"""Try every path, or every walk. Slow and plain on purpose: everything else is measured against it."""

from collections import defaultdict
from math import inf

from oracle.rule import Outcome


def outcomes(rule, source):
    """Map each vertex that the source reaches to the outcomes of all the ways there."""
    return walk_outcomes(rule, source) if rule.walks else path_outcomes(rule, source)


def path_outcomes(rule, source):
    found = defaultdict(set)

    def extend(route, departure, arrival, waiting):
        vertex, hops = route[-1], len(route) - 1
        if rule.may_end(source, vertex, hops) and rule.spends_motif(route):
            found[vertex].add(Outcome(departure, arrival, hops, waiting))
        if hops < rule.max_hops:
            for arc in rule.onward(vertex, arrival):
                if arc.dst not in route:
                    extend([*route, arc.dst], departure, arc.arrival, waiting + (arc.departure - arrival))

    for arc in rule.first_arcs(source):
        extend([source, arc.dst], arc.departure, arc.arrival, 0)
    return dict(found)


def walk_outcomes(rule, source):
    """Walks can circle for ever, so without `max_hops` stop where longer ones can bring nothing better.

    Past `min_hops`, a walk that is twice at one vertex at one time can drop the loop between at no loss. So none needs
    more further hops than there are such stops, and one more for a walk whose last stop is also an earlier one.
    """
    found = defaultdict(set)
    level = {(arc.dst, arc.departure, arc.arrival, 0) for arc in rule.first_arcs(source)}
    stops, hops = set(), 1
    while level and hops <= rule.max_hops:
        stops.update((vertex, arrival) for vertex, _, arrival, _ in level)
        if rule.max_hops == inf and hops > rule.min_hops + len(stops) + 1:
            break
        for vertex, departure, arrival, waiting in level:
            if rule.may_end(source, vertex, hops):
                found[vertex].add(Outcome(departure, arrival, hops, waiting))
        level = {
            (arc.dst, departure, arc.arrival, waiting + (arc.departure - arrival))
            for vertex, departure, arrival, waiting in level
            for arc in rule.onward(vertex, arrival)
        }
        hops += 1
    return dict(found)
