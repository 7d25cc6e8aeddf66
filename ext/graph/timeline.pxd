# A region's slots in order of time, in rooms: slots of one instant that lead to the same states, each but to its own.
#
# Co-presence data is a clique at each instant. Whoever leaves such a room most cheaply serves all in it but themselves,
# so a pass costs its people and not their pairs. Any other slot is a room by itself.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE
from base.context cimport Context, spend
from base.memory cimport allocate, allocate_zeros, numbers, open_scope, release
from base.sorting cimport Record, sort_records
from base.tuning cimport MOST_ROOMS_TRIED, SKIMMED_PER_STEP

from graph.index cimport first_after, first_from
from graph.region cimport Region
from graph.view cimport View


cdef struct Timeline:
    Region* region
    const View* view
    int64_t direction       # 0, or -1 to go back in time
    bint is_plain           # edges take no time, and a state feeds just its range
    uint32_t n_rooms
    int64_t* room_time      # with the direction
    uint32_t* room_start    # in `slots`
    uint32_t* slots

    # Per slot.
    uint32_t* room_of
    uint32_t* own_state     # of its vertex at its time, or NONE


cdef inline void find_own_states(Timeline* line) noexcept nogil:
    cdef const View* view = line.view
    cdef uint32_t slot, vertex, state = 0
    for slot in range(view.n_slots):
        vertex, line.own_state[slot] = line.region.vertex[view.slot_base + slot], NONE
        while state < view.n_states and (
            view.state_vertex[state] < vertex
            or (view.state_vertex[state] == vertex and view.state_time[state] < view.slot_time[slot])
        ):
            state += 1
        if state < view.n_states and view.state_vertex[state] == vertex and line.region.level == NULL:
            line.own_state[slot] = state if view.state_time[state] == view.slot_time[slot] else NONE


cdef inline bint share_room(const Timeline* line, uint32_t one, uint32_t other) noexcept nogil:
    cdef const View* view = line.view
    cdef const uint32_t* heads = view.arc_state
    cdef uint32_t i = view.arc_start[one], stop_i = view.arc_start[one + 1], own_i = line.own_state[one]
    cdef uint32_t j = view.arc_start[other], stop_j = view.arc_start[other + 1], own_j = line.own_state[other]
    if view.slot_time[one] != view.slot_time[other] or stop_i - i + (own_i != NONE) != stop_j - j + (own_j != NONE):
        return False
    while True:
        if i < stop_i and j < stop_j and heads[i] == heads[j]:
            i, j = i + 1, j + 1
        elif i < stop_i and heads[i] == own_j:
            i, own_j = i + 1, NONE
        elif j < stop_j and heads[j] == own_i:
            j, own_i = j + 1, NONE
        else:
            return i == stop_i and j == stop_j and own_i == NONE and own_j == NONE


cdef inline int find_rooms(Context* ctx, Timeline* line, Record* rooms, bint with_cliques) except -1 nogil:
    # Lists each room's first slot, which also stands for it in `room_of`. Those with one least state form a chain.
    cdef const View* view = line.view
    cdef uint32_t* newest = <uint32_t*>allocate_zeros(ctx, view.n_states, sizeof(uint32_t))  # a room, plus one
    cdef uint32_t slot, least, room, tries, n_arcs
    for slot in range(view.n_slots):
        n_arcs, line.room_of[slot], least = view.arc_start[slot + 1] - view.arc_start[slot], slot, NONE
        spend(ctx, 1 + n_arcs // SKIMMED_PER_STEP)
        if with_cliques and n_arcs:
            least = min(view.arc_state[view.arc_start[slot]], line.own_state[slot])
            room, tries = newest[least], MOST_ROOMS_TRIED
            while room and tries and not share_room(line, rooms[room - 1].item, slot):
                room, tries = rooms[room - 1].group, tries - 1
            if room and tries:
                line.room_of[slot] = rooms[room - 1].item
                continue
        rooms[line.n_rooms] = Record(view.slot_time[slot] ^ line.direction, 0 if least == NONE else newest[least], slot)
        line.n_rooms += 1
        if least != NONE:
            newest[least] = line.n_rooms
    return 0


cdef inline int open_timeline(
    Context* ctx, Timeline* line, Region* region, bint backward, bint is_plain, bint with_cliques
) except -1 nogil:
    cdef const View* view = &region.backward if backward else &region.forward
    cdef uint32_t slot, room, n = view.n_slots
    line[0] = Timeline(
        region, view, -<int64_t>backward, is_plain, 0, <int64_t*>allocate(ctx, n, sizeof(int64_t)),
        <uint32_t*>allocate_zeros(ctx, <size_t>n + 2, sizeof(uint32_t)), numbers(ctx, n), numbers(ctx, n),
        numbers(ctx, n),
    )
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* rooms = <Record*>allocate(ctx, n, sizeof(Record))
    find_own_states(line)
    find_rooms(ctx, line, rooms, with_cliques)
    sort_records(ctx, rooms, line.n_rooms)
    for room in range(line.n_rooms):
        line.room_time[room], line.slots[rooms[room].item] = rooms[room].key, room
    for slot in range(n):
        line.room_of[slot] = line.slots[line.room_of[slot]]
        line.room_start[line.room_of[slot] + 2] += 1
    for room in range(line.n_rooms):
        line.room_start[room + 2] += line.room_start[room + 1]
    for slot in range(n):
        line.slots[line.room_start[line.room_of[slot] + 1]] = slot
        line.room_start[line.room_of[slot] + 1] += 1
    release(ctx, scope)
    return spend(ctx, n)


cdef inline uint32_t first_room(const Timeline* line, int64_t time) noexcept nogil:
    # Going forward, the first at this time or later.
    return first_from(line.room_time, 0, line.n_rooms, time)


cdef inline uint32_t stop_room(const Timeline* line, int64_t time) noexcept nogil:
    return first_after(line.room_time, 0, line.n_rooms, time)
