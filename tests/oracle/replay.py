"""Replay a returned path against the input rows and the whole question."""

from itertools import pairwise

from oracle.rule import Outcome


class WrongAnswer(AssertionError):
    pass


def require(condition, complaint, *evidence):
    if not condition:
        raise WrongAnswer(f"{complaint}: {'; '.join(map(str, evidence))}")


def outcome_of(arcs):
    waiting = 0
    for before, after in pairwise(arcs):
        waiting += after.departure - before.arrival
    return Outcome(arcs[0].departure, arcs[-1].arrival, len(arcs), waiting)


def check_route(rule, route):
    """Check all that can be said of a path's vertices without its times."""
    require(route[0] in rule.sources, "the path starts at no source", route)
    require(rule.may_end(route[0], route[-1], len(route) - 1), "the path has the wrong end or length", route)
    require(rule.walks or len(set(route)) == len(route), "the path repeats a vertex", route)
    require(rule.spends_motif(route), "the path does not use up the motif", route)


def replay_arcs(rule, arcs):
    """Return the outcome of a path given edge by edge, or raise `WrongAnswer`."""
    check_route(rule, [arcs[0].src, *(arc.dst for arc in arcs)])
    require(rule.may_start(arcs[0]), "the path leaves outside its source's window", arcs)
    for arc in arcs:
        require(arc in rule.first_row, "no usable row has this edge", arc, arcs)
    for before, after in pairwise(arcs):
        wait = after.departure - before.arrival
        require(before.dst == after.src, "the edges do not join", before, after)
        require(rule.may_wait(after.src, wait, before.detail, after.detail), "the wait is not allowed", before, after)
        require(rule.may_follow(before.detail, after.detail), "the edges break a rule between them", before, after)
    require(rule.may_last(arcs[0].departure, arcs[-1].arrival), "the path ends at the wrong time", arcs)
    return outcome_of(arcs)


def replay_route(rule, route):
    """Return the outcomes of every way to travel along these vertices, or raise `WrongAnswer` if there is none."""
    check_route(rule, route)
    ways = {(arc.departure, arc.arrival, 0, arc.detail) for arc in rule.first_arcs(route[0]) if arc.dst == route[1]}
    for vertex, following in pairwise(route[1:]):
        ways = {
            (departure, arc.arrival, waiting + (arc.departure - arrival), arc.detail)
            for departure, arrival, waiting, detail in ways
            for arc in rule.onward(vertex, arrival, detail)
            if arc.dst == following
        }
    ways = {way[:3] for way in ways if rule.may_last(*way[:2])}
    require(ways, "no choice of edges along these vertices keeps the rule", route)
    return {Outcome(departure, arrival, len(route) - 1, waiting) for departure, arrival, waiting in ways}
