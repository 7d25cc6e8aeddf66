"""The brute force's answers by dynamic programming over vertex sets, for components of up to about 16 vertices.

A family of vertex sets is one integer: bit m is set if the set whose members are the bits of m belongs to it.
Adding vertex i to every set that lacks it is then a mask and a shift by 2^i.
"""

from collections import defaultdict
from functools import cache

from oracle.brute_force import walk_outcomes
from oracle.rule import Outcome

ONLY_THE_EMPTY_SET = 1


@cache
def sets_without(member, size):
    """The family of all subsets of range(size) that lack `member`."""
    family = ONLY_THE_EMPTY_SET
    for other in range(size):
        if other != member:
            family |= family << (1 << other)
    return family


def component(rule, source):
    members, waiting = {source}, [source]
    while waiting:
        new = {arc.dst for arc in rule.leaving[waiting.pop()]} - members
        members |= new
        waiting += new
    return members


def outcomes(rule, source):
    if rule.walks:
        return walk_outcomes(rule, source)
    members = component(rule, source)
    masks = {vertex: (sets_without(place, len(members)), 1 << place) for place, vertex in enumerate(members)}

    def add(family, vertex):
        lacking, shift = masks[vertex]
        return (family & lacking) << shift

    fitting = ONLY_THE_EMPTY_SET if rule.motif else -1
    for color in rule.motif or ():
        before, fitting = fitting, 0
        for vertex in members:
            if color in rule.colors(vertex):
                fitting |= add(before, vertex)

    start = add(ONLY_THE_EMPTY_SET, source)
    level = {
        (arc.dst, arc.detail, arc.departure, arc.arrival, 0): add(start, arc.dst) for arc in rule.first_arcs(source)
    }
    found, hops = defaultdict(set), 1
    while level and hops <= rule.max_hops:
        following = defaultdict(int)
        for (vertex, detail, departure, arrival, waiting), family in level.items():
            if rule.may_end(source, vertex, hops) and rule.may_last(departure, arrival) and family & fitting:
                found[vertex].add(Outcome(departure, arrival, hops, waiting))
            for _, dst, leaves, arrives, its_detail in rule.onward(vertex, arrival, detail):
                if longer := add(family, dst):
                    following[dst, its_detail, departure, arrives, waiting + (leaves - arrival)] |= longer
        level, hops = following, hops + 1
    return dict(found)
