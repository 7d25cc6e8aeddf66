# The shape of graph that every technique works on.
#
# A state is a distinct arrival (vertex, time), and a slot a distinct departure. Both are numbered by vertex, then time.
# A state feeds a range of its vertex's slots, those within the wait rule, and arcs lead from a slot to states.
# Both ends of the ranges rise with the state. With states and slots exchanged, the same shape leads back in time.
#
# Where edges have levels (see levels.pxd), states and slots also differ by level, which orders them last, and a state
# feeds only some of its range (see feeds.pxd). On a trip it feeds some slots outside it too (see seats.pxd).

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.ids cimport ArcId, LevelId, NodeId, RowId, SlotId, StateId, VertexId


cdef struct Span:
    uint32_t first
    uint32_t stop


cdef struct Link:
    SlotId slot
    StateId state


cdef struct View:
    uint32_t n_states
    uint32_t n_slots
    VertexId* state_vertex
    int64_t* state_time
    int64_t* slot_time
    SlotId* feed_first
    SlotId* feed_stop
    ArcId* arc_start
    StateId* arc_state
    # In a region, a state's or slot's number plus these is its number as a node.
    NodeId state_base
    NodeId slot_base

    # All NULL, unless a rule holds between levels.
    const Span* allowed         # per level of a state, those of the slots that it may feed
    const Span* allowed_back    # the other way round
    LevelId* state_level
    LevelId* slot_level
    uint64_t* by_level          # blocks of slots, each below its level in one word
    uint32_t* block_starts
    size_t n_by_level
    uint32_t* link_start        # see links.pxd; not in regions
    Link* links

    # All NULL, unless edges have trips.
    Span* seats                 # per state, a span of `seated`
    SlotId* seated
    uint32_t* seat_of           # per slot, its place there, or NONE
    uint32_t n_seated


cdef inline uint32_t first_number(const uint32_t* sorted, uint32_t low, uint32_t high, uint32_t number) noexcept nogil:
    # The first place in [low, high) with this number or a greater one.
    cdef uint32_t middle
    while low < high:
        middle = low + (high - low) // 2
        if sorted[middle] < number:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline ArcId first_arc(const View* view, SlotId slot, StateId state) noexcept nogil:
    # The first of the slot's arcs to this state or a later one.
    return first_number(view.arc_state, view.arc_start[slot], view.arc_start[slot + 1], state)


cdef inline ArcId arc_with_row(const RowId* arc_row, ArcId first, ArcId stop, RowId row) noexcept nogil:
    # Or `stop`.
    while first < stop and arc_row[first] != row:
        first += 1
    return first


cdef inline bint leads_to(const View* view, SlotId slot, ArcId arc, StateId state) noexcept nogil:
    return arc < view.arc_start[slot + 1] and view.arc_state[arc] == state


cdef inline bint feeds_ranges(const View* view) noexcept nogil:
    # Whether each state feeds just its range.
    return view.allowed == NULL and view.seats == NULL


cdef inline uint32_t next_unclaimed(uint32_t* skip, SlotId slot, uint32_t stop) noexcept nogil:
    # The first state to feed a slot claims it by setting `skip[slot]` to the end of its own range, which it will claim
    # too. Halving the chains keeps a whole pass near linear for any wait. `skip` has one spare entry at its end.
    cdef uint32_t ahead
    while slot < stop and skip[slot]:
        ahead = skip[slot]
        if skip[ahead]:
            skip[slot] = skip[ahead]
        slot = skip[slot]
    return slot
