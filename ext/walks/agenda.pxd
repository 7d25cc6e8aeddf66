# The slots that the scan (see scanning.pxd) has yet to pass, in order of time and then of vertex.
#
# At first they are in a heap, and their arcs are read from the index, so a source pays only for what it reaches. Once
# a thread has done enough to pay for it, it copies the graph in order of time. A bit per slot then replaces the heap,
# and the arcs stream through the cache. The order is the same, and so are the rows.
#
# A turn is a slot by its number in either. Those of one vertex rise with time.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bitmap cimport Bitmap, add_number, lowest_number, open_bitmap, remove_number
from base.bits cimport NONE, prefetch
from base.context cimport Context, poll
from base.heap cimport pop_record, push_record
from base.memory cimport allocate, make_room, numbers, open_scope, release
from base.sorting cimport Record

from graph.index cimport Index, list_schedule
from graph.view cimport Span, View


cdef struct Turn:
    int64_t time
    uint32_t vertex
    uint32_t slot
    uint32_t next           # no later turn of the vertex has a lower number
    uint32_t first_arc


cdef struct Step:
    # An arc, with the turns that its state feeds.
    uint32_t head
    uint32_t state
    Span fed
    bint chains             # the first of them is at its own time


cdef struct Agenda:
    const View* view
    size_t size
    Record* heap

    # The copy, or NULL.
    Turn* turns             # and one more, for its `first_arc`
    Step* steps
    uint32_t* turn_of       # per slot
    Bitmap waiting


cdef inline int open_agenda(Context* ctx, Agenda* agenda, const View* view) except -1 nogil:
    agenda.view, agenda.size, agenda.heap, agenda.turns = view, 0, <Record*>allocate(ctx, 0, 0), NULL
    return 0


cdef inline size_t bytes_for_copy(const Index* index) noexcept nogil:
    cdef size_t per_slot = sizeof(Turn) + sizeof(uint32_t) + 2 * sizeof(Record)
    return per_slot * index.shape.n_slots + sizeof(Step) * index.shape.n_arcs


cdef inline Span turns_for(const Agenda* agenda, uint32_t first_slot, uint32_t stop_slot) noexcept nogil:
    # An empty span lies after all turns, so that a look back along a vertex's visits goes past it.
    if first_slot == stop_slot:
        return Span(NONE, NONE)
    if agenda.turns == NULL:
        return Span(first_slot, stop_slot)
    return Span(agenda.turn_of[first_slot], agenda.turn_of[stop_slot - 1] + 1)


cdef inline Step step_in_index(const View* view, uint32_t arc, int64_t now) noexcept nogil:
    cdef uint32_t state = view.arc_state[arc]
    cdef Span fed = Span(view.feed_first[state], view.feed_stop[state])
    if fed.first == fed.stop:
        fed = Span(NONE, NONE)
    return Step(view.state_vertex[state], state, fed, fed.first < fed.stop and view.slot_time[fed.first] == now)


cdef inline int copy_in_order(Context* ctx, Agenda* agenda, const Index* index) except -1 nogil:
    cdef const View* view = agenda.view
    cdef uint32_t turn, arc, slot, next, n = 0
    cdef Record* schedule
    agenda.turns = <Turn*>allocate(ctx, <size_t>view.n_slots + 1, sizeof(Turn))
    agenda.steps, agenda.turn_of = <Step*>allocate(ctx, index.shape.n_arcs, sizeof(Step)), numbers(ctx, view.n_slots)
    open_bitmap(ctx, &agenda.waiting, view.n_slots)
    agenda.size = 0
    cdef uint64_t scope = open_scope(ctx)
    list_schedule(ctx, index, &schedule)
    for turn in range(view.n_slots):
        agenda.turn_of[schedule[turn].item] = turn
    for turn in range(view.n_slots):
        slot = schedule[turn].item
        next = agenda.turn_of[slot + 1] if slot + 1 < index.first_slot[schedule[turn].group + 1] else NONE
        agenda.turns[turn] = Turn(schedule[turn].key, schedule[turn].group, slot, next, n)
        for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
            agenda.steps[n] = step_in_index(view, arc, schedule[turn].key)
            agenda.steps[n].fed = turns_for(agenda, agenda.steps[n].fed.first, agenda.steps[n].fed.stop)
            n += 1
    agenda.turns[view.n_slots].first_arc = n
    release(ctx, scope)
    return poll(ctx)


cdef inline uint32_t slot_of(const Agenda* agenda, uint32_t turn) noexcept nogil:
    return turn if agenda.turns == NULL else agenda.turns[turn].slot


cdef inline uint32_t turn_after(const Agenda* agenda, uint32_t turn) noexcept nogil:
    return turn + 1 if agenda.turns == NULL else agenda.turns[turn].next


cdef inline Span arcs_of(const Agenda* agenda, uint32_t turn) noexcept nogil:
    if agenda.turns == NULL:
        return Span(agenda.view.arc_start[turn], agenda.view.arc_start[turn + 1])
    return Span(agenda.turns[turn].first_arc, agenda.turns[turn + 1].first_arc)


cdef inline Step step_at(const Agenda* agenda, uint32_t arc, int64_t now) noexcept nogil:
    return step_in_index(agenda.view, arc, now) if agenda.turns == NULL else agenda.steps[arc]


cdef inline int room_in_agenda(Context* ctx, Agenda* agenda, size_t size) except -1 nogil:
    return make_room(ctx, &agenda.heap, size, sizeof(Record))


cdef inline void add_turn(Agenda* agenda, uint32_t vertex, uint32_t turn) noexcept nogil:
    if agenda.turns == NULL:
        push_record(agenda.heap, agenda.size, Record(agenda.view.slot_time[turn], vertex, turn), True)
    else:
        add_number(&agenda.waiting, turn)
        prefetch(agenda.turns + turn)
    agenda.size += 1


cdef inline Record first_turn(const Agenda* agenda) noexcept nogil:
    # Its time, its vertex and its number. There must be one.
    if agenda.turns == NULL:
        return agenda.heap[0]
    cdef uint32_t turn = lowest_number(&agenda.waiting)
    prefetch(agenda.steps + agenda.turns[turn].first_arc)
    return Record(agenda.turns[turn].time, agenda.turns[turn].vertex, turn)


cdef inline void drop_first(Agenda* agenda, uint32_t turn) noexcept nogil:
    if agenda.turns == NULL:
        pop_record(agenda.heap, agenda.size, True)
    else:
        remove_number(&agenda.waiting, turn)
    agenda.size -= 1


cdef inline void clear_agenda(Agenda* agenda) noexcept nogil:
    while agenda.size and agenda.turns != NULL:
        drop_first(agenda, lowest_number(&agenda.waiting))
    agenda.size = 0
