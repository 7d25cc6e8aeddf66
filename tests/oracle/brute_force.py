"""Try every path, or every walk. Slow and plain on purpose: everything else is measured against it."""

from collections import defaultdict
from math import inf

from oracle.replay import outcome_of
from oracle.rule import Outcome


def outcomes(rule, source):
    """Map each vertex that the source reaches to the outcomes of all the ways there."""
    return walk_outcomes(rule, source) if rule.walks else path_outcomes(rule, source)


def path_outcomes(rule, source):
    found = defaultdict(set)
    for arcs in every_path(rule, source):
        found[arcs[-1].dst].add(outcome_of(arcs))
    return dict(found)


def every_path(rule, source, returns=False):
    """Yield each as a tuple of arcs, or if it `returns`, each round trip. Under a motif, that has one hop more."""
    extra = 1 if returns and rule.motif else 0

    def extend(arcs, route):
        last, hops = arcs[-1], len(arcs) - extra
        if returns:
            back = arcs[0]._replace(src=arcs[0].dst, dst=source)
            if rule.lasting:
                back = back._replace(departure=last.departure, arrival=last.arrival)
            there_and_back = last == back and not rule.is_one_way(last.detail)
            is_answer = last.dst == source and not there_and_back and rule.min_hops <= hops
        else:
            is_answer = rule.may_end(source, last.dst, hops)
        if is_answer and rule.may_last(arcs[0].departure, last.arrival) and rule.spends_motif(route[returns:]):
            yield arcs
        if hops < rule.max_hops and last.dst != source:
            for arc in rule.onward(last.dst, last.arrival, last.detail):
                if arc.dst not in route[returns:]:
                    yield from extend((*arcs, arc), [*route, arc.dst])

    for arc in rule.first_arcs(source):
        yield from extend((arc,), [source, arc.dst])


def arcs_in_use(rule, source):
    """Those on some path from the source, or some walk."""
    if not rule.walks:
        return {arc for arcs in every_path(rule, source) for arc in arcs}
    # A walk's future depends on its last arc, its departure, and its hops as far as they are limited.
    most = rule.min_hops if rule.max_hops == inf else inf
    waiting = [(arc, arc.departure, 1) for arc in rule.first_arcs(source)]
    before = {walk: [] for walk in waiting}
    for walk in waiting:
        last, departure, hops = walk
        for arc in rule.onward(last.dst, last.arrival, last.detail) if hops < rule.max_hops else ():
            longer = (arc, departure, min(hops + 1, most))
            if longer not in before:
                waiting.append(longer)
            before.setdefault(longer, []).append(walk)
    useful = [
        (last, departure, hops)
        for last, departure, hops in before
        if rule.may_end(source, last.dst, hops) and rule.may_last(departure, last.arrival)
    ]
    for walk in useful:
        useful += before.pop(walk, ())
    return {last for last, _, _ in useful}


def walk_outcomes(rule, source):
    """Walks can circle for ever, so without `max_hops` stop where longer ones can bring nothing better.

    Past `min_hops`, a walk that is twice at one vertex, at one time and by like edges, can drop the loop between at no
    loss. So none needs more further hops than there are such stops, and one more for a walk whose last stop is also
    an earlier one.
    """
    found = defaultdict(set)
    level = {(arc.dst, arc.detail, arc.departure, arc.arrival, 0) for arc in rule.first_arcs(source)}
    stops, hops = set(), 1
    while level and hops <= rule.max_hops:
        stops.update((vertex, detail, arrival) for vertex, detail, _, arrival, _ in level)
        if rule.max_hops == inf and hops > rule.min_hops + len(stops) + 1:
            break
        for vertex, _, departure, arrival, waiting in level:
            if rule.may_end(source, vertex, hops) and rule.may_last(departure, arrival):
                found[vertex].add(Outcome(departure, arrival, hops, waiting))
        level = {
            (arc.dst, arc.detail, departure, arc.arrival, waiting + (arc.departure - arrival))
            for vertex, detail, departure, arrival, waiting in level
            for arc in rule.onward(vertex, arrival, detail)
        }
        hops += 1
    return dict(found)
