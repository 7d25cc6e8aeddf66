# The shape of graph that every technique works on.
#
# A state is a distinct arrival (vertex, time), and a slot a distinct departure. Both are numbered by vertex, then time.
# A state feeds a range of its vertex's slots, those within the wait rule, and arcs lead from a slot to states.
# Both ends of the ranges rise with the state. With states and slots exchanged, the same shape leads back in time.

from libc.stdint cimport int64_t, uint32_t


cdef struct View:
    uint32_t n_states
    uint32_t n_slots
    uint32_t* state_vertex
    int64_t* state_time
    int64_t* slot_time
    uint32_t* feed_first
    uint32_t* feed_stop
    uint32_t* arc_start
    uint32_t* arc_state
    # In a region, a state's or slot's number plus these is its number as a node.
    uint32_t state_base
    uint32_t slot_base


cdef inline uint32_t next_unclaimed(uint32_t* skip, uint32_t slot, uint32_t stop) noexcept nogil:
    # The first state to feed a slot claims it by setting `skip[slot]` to the end of its own range, which it will claim
    # too. Halving the chains keeps a whole pass near linear for any wait. `skip` has one spare entry at its end.
    cdef uint32_t ahead
    while slot < stop and skip[slot]:
        ahead = skip[slot]
        if skip[ahead]:
            skip[slot] = skip[ahead]
        slot = skip[slot]
    return slot
