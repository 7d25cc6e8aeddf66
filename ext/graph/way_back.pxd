# The way back through a view: its slots become states, which feed the states that fed them, and its arcs are reversed.

from libc.stdint cimport uint32_t
from libc.string cimport memset

from base.context cimport Context, spend
from base.ids cimport ArcId, SlotId, StateId
from base.memory cimport numbers
from base.tuning cimport WRITTEN_PER_STEP

from graph.view cimport View


cdef inline void open_ranges_and_arcs(Context* ctx, View* view, size_t n_arcs) noexcept nogil:
    view.feed_first, view.feed_stop = numbers(ctx, view.n_states), numbers(ctx, view.n_states)
    view.arc_start, view.arc_state = numbers(ctx, <size_t>view.n_slots + 2), numbers(ctx, n_arcs + 1)


cdef inline void reverse_view(Context* ctx, const View* forward, View* view) noexcept nogil:
    # Allocates and fills in the ranges and the arcs alone.
    cdef StateId state
    cdef SlotId slot
    cdef ArcId arc
    cdef uint32_t first = 0, stop = 0
    view.n_states, view.n_slots = forward.n_slots, forward.n_states
    open_ranges_and_arcs(ctx, view, forward.arc_start[forward.n_slots])
    cdef uint32_t* start = view.arc_start
    cdef SlotId* arc_slot = view.arc_state
    cdef const StateId* arc_state = forward.arc_state

    memset(start, 0, (<size_t>forward.n_states + 2) * sizeof(uint32_t))
    for slot in range(forward.n_slots):
        spend(ctx, 1)
        while first < forward.n_states and forward.feed_stop[first] <= slot:
            first += 1
        while stop < forward.n_states and forward.feed_first[stop] <= slot:
            stop += 1
        view.feed_first[slot], view.feed_stop[slot] = first, stop
        for arc in range(forward.arc_start[slot], forward.arc_start[slot + 1]):
            start[arc_state[arc] + 2] += 1
    for state in range(forward.n_states):
        start[state + 2] += start[state + 1]
    for slot in range(forward.n_slots):
        spend(ctx, 1 + (forward.arc_start[slot + 1] - forward.arc_start[slot]) // WRITTEN_PER_STEP)
        for arc in range(forward.arc_start[slot], forward.arc_start[slot + 1]):
            state = arc_state[arc]
            arc_slot[start[state + 1]] = slot
            start[state + 1] += 1
