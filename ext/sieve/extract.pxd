# The path behind a state that the sieve has vouched for.
#
# This is the paper's way: sieve again without the vertices of the suffix, step back to a state that is still reached,
# and repeat. Each pass has one token fewer, so all of them cost as much as the first.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from base.bits cimport bit
from base.context cimport Context, bug
from base.fitting cimport fit32
from base.ids cimport ArcId, NodeId, SlotId
from base.memory cimport allocate, allocate_zeros, numbers, open_scope, release

from graph.feeds cimport does_feed, may_follow
from graph.region cimport Region
from graph.view cimport View

from query.doors cimport offer_traced
from query.motif cimport Motif, take_color

from sieve.decide cimport Sieve, decide
from sieve.plan cimport PathsSought, list_feeding_states


cdef inline size_t list_states_before(Context* ctx, Region* root, NodeId state, NodeId* states) noexcept nogil:
    # In order. All the slots of a state have its level.
    cdef const View* back = &root.backward
    cdef const SlotId* slots = back.arc_state + back.arc_start[state]
    cdef size_t i, n = 0
    for i in range(list_feeding_states(ctx, root, slots, back.arc_start[state + 1] - back.arc_start[state], states)):
        states[n] = states[i]
        n += may_follow(back, slots[0], states[i])
    return n


cdef inline void link_back(Region* root, NodeId state, NodeId before, bint from_source) noexcept nogil:
    cdef const View* back = &root.backward
    cdef ArcId arc
    cdef SlotId slot
    cdef NodeId node
    for arc in range(back.arc_start[state], back.arc_start[state + 1]):
        slot = back.arc_state[arc]
        node = root.n_states + slot
        if root.vertex[node] == root.source if from_source else does_feed(back, slot, before):
            root.came_from[state], root.came_from[node] = node, before
            return


cdef inline NodeId find_state_before(
    const Sieve* sieve, NodeId state, PathsSought* sought, uint8_t* reached
) noexcept nogil:
    # Finds a state among those sought that is reached once `state` has spent one of its colours, and spends it.
    cdef const Motif* motif = &sieve.rule.motif
    cdef uint64_t entries = sought.entries, to_try = 1
    cdef uint32_t i
    if motif.colors != NULL:
        to_try = entries & motif.colors[sieve.root.index_vertex[sieve.root.vertex[state]]]
    while to_try:
        sought.entries = entries & ~bit(take_color(motif, &to_try))
        for i in range(sought.n_states):
            reached[sought.states[i]] = False
        decide(sieve, sought, reached)
        for i in range(sought.n_states):
            if reached[sought.states[i]]:
                return sought.states[i]
    bug(sieve.ctx, "the sieve lost a path that it had found; another seed will find it")


cdef inline void offer_extracted_path(const Sieve* sieve, NodeId sink, uint32_t hops) noexcept nogil:
    cdef Region* root = sieve.root
    cdef uint64_t scope = open_scope(sieve.ctx)
    cdef uint8_t* avoided = <uint8_t*>allocate_zeros(sieve.ctx, root.n_vertices, 1)
    cdef uint8_t* reached = <uint8_t*>allocate(sieve.ctx, root.n_states, 1)
    cdef NodeId* states = numbers(sieve.ctx, root.n_states)
    cdef PathsSought sought = PathsSought(states, 0, hops, True, avoided, sieve.rule.motif.entries)
    cdef NodeId before, state = sink
    while sought.hops > 1:
        avoided[root.vertex[state]] = True
        sought.hops -= 1
        sought.n_states = fit32(list_states_before(sieve.ctx, root, state, states))
        before = find_state_before(sieve, state, &sought, reached)
        link_back(root, state, before, False)
        sieve.counts.steps_back += 1
        state = before
    link_back(root, state, 0, True)
    if not offer_traced(sieve.doors, root, &sink, 1):
        bug(sieve.ctx, "the sieve extracted a path that improves nothing")
    release(sieve.ctx, scope)
