# Cheapest walks by one sweep along a timeline, which needs no heap. Rooms of one instant are visited until none gains.
#
# A wary sweep also charges for a vertex that the walk has passed. Its walks are good guesses, and no bounds.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, UNLIMITED, bit
from base.context cimport Context, spend
from base.memory cimport allocate_zeros, numbers, open_scope, release
from base.tuning cimport READ_PER_STEP, SKIMMED_PER_STEP, STEPS_PER_ROOM, SWEPT_PER_STEP

from graph.feeds cimport Feed, next_fed, open_feed
from graph.timeline cimport Timeline
from graph.view cimport View

from query.features cimport ANY_KIND_OF_PATH, DURATIONS, LEVELS, TRIPS, Features

from walks.cheapest cimport Prices


cdef struct Wariness:
    const uint32_t* again   # per vertex, the extra price of a repeat
    uint64_t* passed        # per slot that has been left by, a bit for each vertex of its walk
    uint32_t words          # in each; a power of two, and past them vertices share bits
    uint32_t start          # the state at which walks begin, or NONE
    uint32_t* touched       # the nodes that have been paid for
    size_t n_touched


cdef struct Sweep:
    Context* ctx
    const Timeline* line
    Prices* prices
    uint32_t* came_from
    Wariness* wary          # or NULL
    uint8_t* is_due         # per room
    uint32_t* queue         # a ring of the rooms that are due, and that the sweep has passed
    size_t n_queued
    size_t n_taken
    uint32_t next_room
    uint64_t work           # not yet spent


cdef inline int open_sweep(
    Context* ctx, Sweep* sweep, const Timeline* line, Prices* prices, uint32_t* came_from
) except -1 nogil:
    cdef uint8_t* is_due = <uint8_t*>allocate_zeros(ctx, line.n_rooms, 1)
    sweep[0] = Sweep(ctx, line, prices, came_from, NULL, is_due, numbers(ctx, line.n_rooms), 0, 0, 0, 0)
    memset(prices.paid, 0xff, line.region.n_nodes * sizeof(uint32_t))
    return 0


cdef inline void pay(Sweep* sweep, uint32_t node, uint32_t paid, uint32_t before) noexcept nogil:
    if sweep.wary != NULL and sweep.prices.paid[node] == NONE:
        sweep.wary.touched[sweep.wary.n_touched] = node
        sweep.wary.n_touched += 1
    sweep.prices.paid[node], sweep.came_from[node] = paid, before


cdef inline void reach_slot(Sweep* sweep, uint32_t slot, uint32_t paid, uint32_t before) noexcept nogil:
    cdef uint32_t room = sweep.line.room_of[slot]
    pay(sweep, sweep.line.view.slot_base + slot, paid, before)
    if room < sweep.next_room and not sweep.is_due[room]:
        sweep.queue[sweep.n_queued % sweep.line.n_rooms] = room
        sweep.n_queued += 1
    sweep.is_due[room] = True
    sweep.work += 1


cdef inline void feed_all(Sweep* sweep, uint32_t state, uint32_t paid) noexcept nogil:
    cdef const View* view = sweep.line.view
    cdef Feed feed = open_feed(view, state)
    cdef uint32_t slot = next_fed(view, &feed)
    while slot != NONE:
        if paid < sweep.prices.paid[view.slot_base + slot]:
            reach_slot(sweep, slot, paid, view.state_base + state)
        slot, sweep.work = next_fed(view, &feed), sweep.work + 1


cdef inline void reach_state(Sweep* sweep, uint32_t state, uint32_t paid, uint32_t before) noexcept nogil:
    # Where states are reached in order of time, those before have fed the near end of this one's range, and for less.
    cdef const View* view = sweep.line.view
    cdef uint32_t n = view.feed_stop[state] - view.feed_first[state]
    cdef uint32_t slot = view.feed_first[state] if sweep.line.direction else view.feed_stop[state] - 1
    pay(sweep, view.state_base + state, paid, before)
    if not sweep.line.is_plain:
        feed_all(sweep, state, paid)
        return
    while n and paid < sweep.prices.paid[view.slot_base + slot]:
        reach_slot(sweep, slot, paid, view.state_base + state)
        slot, n = slot - (1 | <uint32_t>sweep.line.direction), n - 1


cdef inline const uint64_t* note_passed(Sweep* sweep, uint32_t slot) noexcept nogil:
    cdef const Wariness* wary = sweep.wary
    cdef uint32_t base = sweep.line.view.slot_base, state = sweep.came_from[base + slot], word
    cdef uint32_t vertex = sweep.line.region.vertex[base + slot]
    cdef uint64_t* own = wary.passed + <size_t>slot * wary.words
    cdef const uint64_t* before = own
    cdef uint64_t kept = 0
    if state != NONE and state != wary.start:
        before, kept = wary.passed + <size_t>(sweep.came_from[state] - base) * wary.words, UNLIMITED
    for word in range(wary.words):
        own[word] = before[word] & kept
    own[vertex // 64 & (wary.words - 1)] |= bit(vertex) & kept
    sweep.work += wary.words // READ_PER_STEP
    return own


cdef inline bint has_passed(const Wariness* wary, const uint64_t* passed, uint32_t vertex) noexcept nogil:
    return passed[vertex // 64 & (wary.words - 1)] & bit(vertex) != 0


cdef inline bint leave_by(Sweep* sweep, uint32_t slot, const uint32_t* heads, uint32_t n_heads) noexcept nogil:
    # Says whether a repeat was charged for.
    cdef const View* view = sweep.line.view
    cdef const Prices* prices = sweep.prices
    cdef const uint32_t* paid_at = prices.paid + view.state_base
    cdef const uint8_t* dead = sweep.line.region.dead + view.state_base
    cdef uint32_t node = view.slot_base + slot, paid = prices.paid[node] + prices.per_hop, state, vertex, then
    cdef const uint64_t* passed = NULL if sweep.wary == NULL else note_passed(sweep, slot)
    cdef bint repeats = False
    for state in heads[:n_heads]:
        vertex = view.state_vertex[state]
        then = paid + prices.price[vertex]
        if passed != NULL and has_passed(sweep.wary, passed, vertex):
            then, repeats = then + sweep.wary.again[vertex], True
        if then < paid_at[state] and then <= prices.most and not dead[state]:
            reach_state(sweep, state, then, node)
    sweep.work += n_heads
    return repeats


cdef inline uint32_t cheapest_slot(const Sweep* sweep, uint32_t room, uint32_t but) noexcept nogil:
    cdef const Timeline* line = sweep.line
    cdef const uint32_t* paid = sweep.prices.paid + line.view.slot_base
    cdef const uint8_t* dead = line.region.dead + line.view.slot_base
    cdef uint32_t slot
    cdef uint64_t least = UNLIMITED
    for slot in line.slots[line.room_start[room]:line.room_start[room + 1]]:
        least = min(least, <uint64_t>(paid[slot] | -<uint32_t>(dead[slot] | (slot == but))) << 32 | slot)
    return NONE if least >> 32 == NONE else <uint32_t>least


cdef inline void visit(Sweep* sweep, uint32_t room) noexcept nogil:
    # It stays due meanwhile: what its own slots gain from the first can only make them the second.
    cdef const Timeline* line = sweep.line
    cdef const uint32_t* arc_start = line.view.arc_start
    cdef const uint32_t* heads = line.view.arc_state
    cdef uint32_t second = NONE, first = cheapest_slot(sweep, room, NONE)
    cdef uint32_t size = line.room_start[room + 1] - line.room_start[room]
    cdef bint repeats = False
    if first != NONE:
        repeats = leave_by(sweep, first, heads + arc_start[first], arc_start[first + 1] - arc_start[first])
        second = cheapest_slot(sweep, room, first) if size > 1 else NONE
    if second != NONE and repeats:
        leave_by(sweep, second, heads + arc_start[second], arc_start[second + 1] - arc_start[second])
    elif second != NONE:
        leave_by(sweep, second, line.own_state + first, line.own_state[first] != NONE)
    sweep.is_due[room] = False
    sweep.work += STEPS_PER_ROOM * SWEPT_PER_STEP + size


cdef inline int sweep_to(Sweep* sweep, uint32_t stop) except -1 nogil:
    # From `next_room` on. Both are the first rooms of their instants.
    cdef const Timeline* line = sweep.line
    cdef uint32_t room
    sweep.work += (stop - min(sweep.next_room, stop)) // SKIMMED_PER_STEP
    while True:
        room = sweep.next_room
        if sweep.n_taken < sweep.n_queued and (room >= stop or line.room_time[room] != line.room_time[room - 1]):
            room = sweep.queue[sweep.n_taken % line.n_rooms]
            sweep.n_taken += 1
        elif room < stop:
            sweep.next_room += 1
        else:
            break
        if sweep.is_due[room]:
            visit(sweep, room)
            spend(sweep.ctx, sweep.work // SWEPT_PER_STEP)
            sweep.work %= SWEPT_PER_STEP
    return 0


cdef inline Features supported() noexcept nogil:
    # For bounds. Elsewhere a state has to look at all that it feeds, and Dijkstra's algorithm does better.
    return ANY_KIND_OF_PATH & ~(DURATIONS | LEVELS | TRIPS)


cdef inline int sweep_from(
    Context* ctx, const Timeline* line, Prices* prices, uint32_t* came_from, const uint32_t* slots, uint32_t n_slots
) except -1 nogil:
    # The cheapest walks from these slots of the line's view, or without any from the source.
    cdef uint64_t scope = open_scope(ctx)
    cdef Sweep sweep
    cdef uint32_t i
    open_sweep(ctx, &sweep, line, prices, came_from)
    for i in range(n_slots if slots != NULL else line.region.stop_exit - line.region.first_exit):
        reach_slot(&sweep, slots[i] if slots != NULL else line.region.first_exit + i - line.view.slot_base, 0, NONE)
    sweep_to(&sweep, line.n_rooms)
    release(ctx, scope)
    return 0
