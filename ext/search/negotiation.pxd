# Finds a tree by negotiation, as McMurchie and Ebeling's PathFinder routes chips. Where the forest has a vertex twice,
# that vertex gets dearer, one of the two is cut off, and the targets below it are covered again.

from libc.stdint cimport uint64_t

from base.bits cimport NONE, capped_sum
from base.ids cimport NodeId

from query.features cimport DURATIONS, FEWER_EDGES, FEWER_ENDS, MAX_HOPS, NO_OBJECTIVE, ONE_TREE, PATH_EDGES, Features
from query.sinks cimport UNKNOWN, Outcome

from search.forest cimport Forest, contested_state, merge_states, note_fight, offer_forest, refute_forest, regrow
from search.routing cimport Routing, cover_all


cdef inline Features supported() noexcept nogil:
    # The forest knows of ranges and a limit on the hops, and of no other rule.
    return FEWER_EDGES | FEWER_ENDS | DURATIONS | MAX_HOPS | NO_OBJECTIVE | PATH_EDGES | ONE_TREE


cdef inline Outcome negotiate(Routing* routing, uint64_t budget) noexcept nogil:
    cdef Forest* forest = routing.forest
    cdef uint64_t last_step = capped_sum(forest.ctx.steps, budget)
    cdef NodeId state
    while forest.ctx.steps <= last_step:
        if not cover_all(routing):
            return refute_forest(forest)
        state = contested_state(forest)
        if state == NONE:
            return offer_forest(forest)
        if not merge_states(forest, forest.region.vertex[state]):
            note_fight(forest, forest.region.vertex[state])
            regrow(forest, state)
    return UNKNOWN
