# Trips, whole. A traveller who stays seated may take any later slot of the trip, whatever the wait rule says.
#
# So slots are also listed by vertex, trip and time, and each state gets its seats: a span of that list.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE
from base.context cimport Context, spend
from base.ids cimport SlotId, StateId, TripId, VertexId
from base.memory cimport allocate, allocate_zeros, make_space, numbers, open_scope, release
from base.sorting cimport Record, first_with_key, signed_key, sort_records

from graph.index cimport Index
from graph.view cimport Span, View


cdef inline void open_seats(Context* ctx, View* view) noexcept nogil:
    view.seats = <Span*>allocate_zeros(ctx, view.n_states, sizeof(Span))
    view.seated, view.seat_of, view.n_seated = numbers(ctx, view.n_slots), numbers(ctx, view.n_slots), 0
    memset(view.seat_of, 0xff, view.n_slots * sizeof(uint32_t))


cdef inline void list_seated(Context* ctx, View* view, Record* slots, uint32_t n) noexcept nogil:
    # Sorts them, and puts them at the end of the list.
    cdef uint32_t i
    sort_records(ctx, slots, n)
    for i in range(n):
        view.seated[view.n_seated], view.seat_of[slots[i].item] = slots[i].item, view.n_seated
        view.n_seated += 1
    spend(ctx, n)


cdef inline int64_t seat_key(TripId trip, SlotId slot) noexcept nogil:
    return signed_key(<uint64_t>trip << 32 | slot)


cdef inline void seat_states(Context* ctx, const Index* index, const uint8_t* terminal, View* view) noexcept nogil:
    open_seats(ctx, view)
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* slots = <Record*>allocate(ctx, 0, 0)
    cdef VertexId vertex
    cdef StateId state
    cdef SlotId slot
    cdef uint32_t stop, n, base
    cdef TripId trip
    for vertex in range(index.shape.n_vertices):
        if terminal != NULL and terminal[vertex]:
            continue
        n, base, stop = 0, view.n_seated, index.first_slot[vertex + 1]
        make_space(ctx, &slots, stop - index.first_slot[vertex], sizeof(Record))
        for slot in range(index.first_slot[vertex], stop):
            trip = index.levels[index.slot_level[slot]].trip
            slots[n] = Record(key=seat_key(trip, slot), group=0, item=slot)
            n += trip != NONE
        list_seated(ctx, view, slots, n)
        slot = index.first_slot[vertex]
        for state in range(index.first_state[vertex], index.first_state[vertex + 1]):
            while slot < stop and index.slot_time[slot] < index.state_time[state]:
                slot += 1
            trip = index.levels[index.state_level[state]].trip
            view.seats[state].first = base + first_with_key(slots, n, seat_key(trip, slot))
            view.seats[state].stop = base + first_with_key(slots, n, seat_key(trip, stop))
    release(ctx, scope)


cdef inline void copy_seats(
    Context* ctx, View* view, const View* parent, const StateId* parent_state, const SlotId* parent_slot
) noexcept nogil:
    # For a view that has some of the parent's states and slots.
    open_seats(ctx, view)
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* slots = <Record*>allocate(ctx, view.n_slots, sizeof(Record))
    cdef SlotId slot
    cdef StateId state
    cdef uint32_t n = 0
    cdef Span seats
    for slot in range(view.n_slots):
        slots[n] = Record(key=parent.seat_of[parent_slot[slot]], group=0, item=slot)
        n += slots[n].key != NONE
    list_seated(ctx, view, slots, n)
    for state in range(view.n_states):
        seats = parent.seats[parent_state[state]]
        view.seats[state] = Span(first_with_key(slots, n, seats.first), first_with_key(slots, n, seats.stop))
    release(ctx, scope)
    spend(ctx, view.n_states)


cdef inline void reverse_seats(Context* ctx, View* view, const View* forward) noexcept nogil:
    # The spans of one vertex and trip end together and meet no others. So in the order of one end, both rise.
    open_seats(ctx, view)
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* states = <Record*>allocate(ctx, forward.n_states, sizeof(Record))
    cdef StateId state
    cdef uint32_t place, n = 0
    cdef Span feeders = Span(0, 0)
    for state in range(forward.n_states):
        states[n] = Record(key=forward.seats[state].first, group=forward.seats[state].stop, item=state)
        n += states[n].key < states[n].group
    list_seated(ctx, view, states, n)
    for place in range(forward.n_seated):
        while feeders.first < n and states[feeders.first].group <= place:
            feeders.first += 1
        while feeders.stop < n and states[feeders.stop].key <= place:
            feeders.stop += 1
        view.seats[forward.seated[place]] = feeders
    release(ctx, scope)
