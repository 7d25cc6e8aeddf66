# Decides whether there is a tree, by branching on when a contested vertex is entered: before some state, or from it on.
#
# A tree enters the vertex once, so it survives one of the two bans, and the forest survives neither. When a target can
# no longer be covered, the search jumps back to the last decision whose bans stood in its way.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, capped_sum, draw
from base.context cimport Context
from base.fitting cimport flag
from base.ids cimport NodeId, VertexId
from base.memory cimport allocate, make_space, numbers, open_scope, release
from base.tuning cimport SKIMMED_PER_STEP

from graph.view cimport Span

from query.features cimport DURATIONS, FEWER_EDGES, FEWER_ENDS, MAX_HOPS, NO_OBJECTIVE, ONE_TREE, PATH_EDGES, Features
from query.sinks cimport UNKNOWN, Outcome

from search.forest cimport DecisionId, Forest, merge_states, note_fight, offer_forest, refute_forest, regrow
from search.routing cimport Routing, cover_all


cdef struct Decision:
    VertexId vertex
    Span banned             # states
    Span other              # to ban next; empty once that is done
    size_t first_reason     # the earlier decisions under which the first ban failed


cdef struct Branching:
    Forest* forest
    Decision* decisions     # from 1
    uint8_t* is_blamed      # per decision
    uint32_t depth
    DecisionId* reasons
    size_t n_reasons


cdef inline Features supported() noexcept nogil:
    # Covering a target fails only if no walk within the hop limit is left, and no other rule is known to it.
    return FEWER_EDGES | FEWER_ENDS | DURATIONS | MAX_HOPS | NO_OBJECTIVE | PATH_EDGES | ONE_TREE


cdef inline void change_bans(Forest* forest, Span states, DecisionId old, DecisionId new) noexcept nogil:
    cdef NodeId state
    for state in range(states.first, states.stop):
        if forest.banned_by[state] == old:
            forest.banned_by[state] = new
    forest.ctx.steps += (states.stop - states.first) // SKIMMED_PER_STEP


cdef inline VertexId most_contested(const Forest* forest) noexcept nogil:
    # Of the vertices that the forest has twice, the one with most fights; or NONE.
    cdef NodeId state
    cdef VertexId vertex, chosen = NONE
    for state in forest.states[:forest.n_states]:
        vertex = forest.region.vertex[state]
        if forest.uses[vertex].n_states > 1 and (chosen == NONE or forest.fights[vertex] > forest.fights[chosen]):
            chosen = vertex
    return chosen


cdef inline NodeId split_of(const Forest* forest, VertexId vertex) noexcept nogil:
    # The first state that feeds the forest's last slot there, as far as that parts two states.
    cdef NodeId state, first = NONE, last = 0
    for state in forest.states[:forest.n_states]:
        if forest.region.vertex[state] == vertex:
            first, last = min(first, state), max(last, state)
    return min(max(forest.region.backward.feed_first[forest.uses[vertex].stop_slot - 1], first + 1), last)


cdef inline void add_decision(Branching* branching, VertexId vertex) noexcept nogil:
    cdef Forest* forest = branching.forest
    cdef NodeId split = split_of(forest, vertex)
    cdef uint32_t depth = branching.depth + 1
    cdef Span early = Span(forest.first_state[vertex], split), late = Span(split, forest.first_state[vertex + 1])
    if draw(&forest.random) & 1:
        early, late = late, early
    make_space(forest.ctx, &branching.decisions, <size_t>depth + 1, sizeof(Decision))
    make_space(forest.ctx, &branching.is_blamed, <size_t>depth + 1, 1)
    branching.decisions[depth] = Decision(vertex, early, late, branching.n_reasons)
    branching.depth, branching.is_blamed[depth] = depth, flag(False)
    change_bans(forest, early, 0, depth)
    regrow(forest, NONE)


cdef inline void take_other_way(Branching* branching) noexcept nogil:
    cdef Forest* forest = branching.forest
    cdef Decision* decision = &branching.decisions[branching.depth]
    cdef DecisionId number
    make_space(forest.ctx, &branching.reasons, branching.n_reasons + branching.depth, sizeof(DecisionId))
    for number in range(1, branching.depth):
        branching.reasons[branching.n_reasons] = number
        branching.n_reasons += branching.is_blamed[number]
    memset(branching.is_blamed, 0, <size_t>branching.depth + 1)
    decision.banned, decision.other = decision.other, Span(0, 0)
    change_bans(forest, decision.banned, 0, branching.depth)
    note_fight(forest, decision.vertex)
    regrow(forest, NONE)


cdef inline bint jump_back(Branching* branching, const Routing* failed) noexcept nogil:
    # Says whether any way is left.
    cdef Forest* forest = branching.forest
    cdef Decision decision
    cdef NodeId node
    cdef DecisionId number
    for node in failed.touched[:failed.n_touched]:
        if node < forest.region.n_states:
            branching.is_blamed[forest.banned_by[node]] = True
    while branching.depth:
        decision = branching.decisions[branching.depth]
        change_bans(forest, decision.banned, branching.depth, 0)
        if branching.is_blamed[branching.depth]:
            if decision.other.first < decision.other.stop:
                take_other_way(branching)
                return True
            for number in branching.reasons[decision.first_reason:branching.n_reasons]:
                branching.is_blamed[number] = True
        branching.depth, branching.n_reasons = branching.depth - 1, decision.first_reason
    return False


cdef inline Outcome branch(Routing* routing, uint64_t budget) noexcept nogil:
    # Lifts its bans.
    cdef Forest* forest = routing.forest
    cdef Context* ctx = forest.ctx
    cdef uint64_t scope = open_scope(ctx), last_step = capped_sum(ctx.steps, budget)
    cdef Branching branching = Branching(
        forest, <Decision*>allocate(ctx, 0, 0), <uint8_t*>allocate(ctx, 1, 1), 0, numbers(ctx, 0), 0
    )
    cdef VertexId vertex
    cdef Outcome outcome = UNKNOWN
    while outcome == UNKNOWN and ctx.steps <= last_step:
        if not cover_all(routing):
            outcome = UNKNOWN if jump_back(&branching, routing) else refute_forest(forest)
            continue
        vertex = most_contested(forest)
        if vertex == NONE:
            outcome = offer_forest(forest)
        elif not merge_states(forest, vertex):
            add_decision(&branching, vertex)
    memset(forest.banned_by, 0, forest.region.n_states * sizeof(DecisionId))
    release(ctx, scope)
    return outcome
