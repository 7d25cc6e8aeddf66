# The slots that the scan (see scanning.pxd) has yet to pass, in order of time and then of vertex.
#
# At first they are in a heap, and their arcs are read from the index, so a source pays only for what it reaches. Once
# a thread has done enough to pay for it, it copies the graph in order of time. A bit per slot then replaces the heap,
# and the arcs stream through the cache. The order is the same, and so are the rows.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bitmap cimport Bitmap, add_number, lowest_number, open_bitmap, remove_number
from base.bits cimport NONE, prefetch
from base.context cimport Context, poll
from base.heap cimport pop_record, push_record
from base.ids cimport ArcId, SlotId, StateId, VertexId
from base.memory cimport allocate, make_space, numbers, open_scope, release
from base.sorting cimport Record

from graph.index cimport Index, list_schedule
from graph.view cimport Span, View

ctypedef uint32_t EventId   # a slot, by its number in the index or in the copy. Those of one vertex rise with time.


cdef struct Event:
    int64_t time
    VertexId vertex
    SlotId slot
    EventId next    # no later event of the vertex has a lower number
    ArcId first_arc


cdef struct Move:
    # An arc, with the events that its state feeds.
    VertexId head
    StateId state
    Span fed
    bint chains     # the first of them is at its own time


cdef struct Agenda:
    const View* view
    size_t size
    Record* heap

    # The copy, or NULL.
    Event* events       # and one more, for its `first_arc`
    Move* moves
    EventId* event_of   # per slot
    Bitmap waiting


cdef inline void open_agenda(Context* ctx, Agenda* agenda, const View* view) noexcept nogil:
    agenda.view, agenda.size, agenda.heap, agenda.events = view, 0, <Record*>allocate(ctx, 0, 0), NULL


cdef inline size_t bytes_for_copy(const Index* index) noexcept nogil:
    cdef size_t per_slot = sizeof(Event) + sizeof(EventId) + 2 * sizeof(Record)
    return per_slot * index.shape.n_slots + sizeof(Move) * index.shape.n_arcs


cdef inline Span events_for(const Agenda* agenda, SlotId first_slot, SlotId stop_slot) noexcept nogil:
    # An empty span lies after all events, so that a look back along a vertex's visits goes past it.
    if first_slot == stop_slot:
        return Span(NONE, NONE)
    if agenda.events == NULL:
        return Span(first_slot, stop_slot)
    return Span(agenda.event_of[first_slot], agenda.event_of[stop_slot - 1] + 1)


cdef inline Move move_in_index(const View* view, ArcId arc, int64_t now) noexcept nogil:
    cdef StateId state = view.arc_state[arc]
    cdef Span fed = Span(view.feed_first[state], view.feed_stop[state])
    if fed.first == fed.stop:
        fed = Span(NONE, NONE)
    return Move(view.state_vertex[state], state, fed, fed.first < fed.stop and view.slot_time[fed.first] == now)


cdef inline void copy_in_order(Context* ctx, Agenda* agenda, const Index* index) noexcept nogil:
    cdef const View* view = agenda.view
    cdef EventId event, next
    cdef ArcId arc
    cdef SlotId slot
    cdef uint32_t n = 0
    cdef Record* schedule
    agenda.events = <Event*>allocate(ctx, <size_t>view.n_slots + 1, sizeof(Event))
    agenda.moves, agenda.event_of = <Move*>allocate(ctx, index.shape.n_arcs, sizeof(Move)), numbers(ctx, view.n_slots)
    open_bitmap(ctx, &agenda.waiting, view.n_slots)
    agenda.size = 0
    cdef uint64_t scope = open_scope(ctx)
    list_schedule(ctx, index, &schedule)
    for event in range(view.n_slots):
        agenda.event_of[schedule[event].item] = event
    for event in range(view.n_slots):
        slot = schedule[event].item
        next = agenda.event_of[slot + 1] if slot + 1 < index.first_slot[schedule[event].group + 1] else NONE
        agenda.events[event] = Event(schedule[event].key, schedule[event].group, slot, next, n)
        for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
            agenda.moves[n] = move_in_index(view, arc, schedule[event].key)
            agenda.moves[n].fed = events_for(agenda, agenda.moves[n].fed.first, agenda.moves[n].fed.stop)
            n += 1
    agenda.events[view.n_slots].first_arc = n
    release(ctx, scope)
    poll(ctx)


cdef inline SlotId slot_of(const Agenda* agenda, EventId event) noexcept nogil:
    return event if agenda.events == NULL else agenda.events[event].slot


cdef inline EventId event_after(const Agenda* agenda, EventId event) noexcept nogil:
    return event + 1 if agenda.events == NULL else agenda.events[event].next


cdef inline Span moves_of(const Agenda* agenda, EventId event) noexcept nogil:
    if agenda.events == NULL:
        return Span(agenda.view.arc_start[event], agenda.view.arc_start[event + 1])
    return Span(agenda.events[event].first_arc, agenda.events[event + 1].first_arc)


cdef inline Move move_at(const Agenda* agenda, ArcId arc, int64_t now) noexcept nogil:
    return move_in_index(agenda.view, arc, now) if agenda.events == NULL else agenda.moves[arc]


cdef inline void grow_agenda(Context* ctx, Agenda* agenda, size_t size) noexcept nogil:
    make_space(ctx, &agenda.heap, size, sizeof(Record))


cdef inline void add_event(Agenda* agenda, VertexId vertex, EventId event) noexcept nogil:
    if agenda.events == NULL:
        push_record(agenda.heap, agenda.size, Record(agenda.view.slot_time[event], vertex, event), True)
    else:
        add_number(&agenda.waiting, event)
        prefetch(agenda.events + event)
    agenda.size += 1


cdef inline Record first_event(const Agenda* agenda) noexcept nogil:
    # Its time, its vertex and its number. There must be one.
    if agenda.events == NULL:
        return agenda.heap[0]
    cdef EventId event = lowest_number(&agenda.waiting)
    prefetch(agenda.moves + agenda.events[event].first_arc)
    return Record(agenda.events[event].time, agenda.events[event].vertex, event)


cdef inline void drop_first(Agenda* agenda, EventId event) noexcept nogil:
    if agenda.events == NULL:
        pop_record(agenda.heap, agenda.size, True)
    else:
        remove_number(&agenda.waiting, event)
    agenda.size -= 1


cdef inline void clear_agenda(Agenda* agenda) noexcept nogil:
    while agenda.size and agenda.events != NULL:
        drop_first(agenda, lowest_number(&agenda.waiting))
    agenda.size = 0
