"""Restless walks from one source: the answer in walk mode, and otherwise a bound on every answer.

Breadth first, by hops, and each slot is followed once. Lengths that the query tells apart (those below `min_hops`, or
all where rows are per length) each get a fresh start. With a cost, a state is labelled again whenever it gets cheaper:
level by level under a hop limit, and in order of cost without one. Paths never return to their source.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t

from .basics cimport NONE, capped_sum, prefetch
from .context cimport allocate, make_room, open_scope, release, spend
from .goals cimport note_walks
from .query cimport PER_VERTEX, Query, elapsed, trip_cost
from .sorting cimport Record, heap_pop, heap_push, signed_key, sort_records
from .task cimport Claim, Label, add_label, cost_to_leave, room_for_labels, time_of
from .view cimport View, next_unclaimed

cdef enum:
    STATES_IN_CACHE = 1 << 19


cdef inline uint32_t first_fed(const Task* task, uint32_t label) noexcept nogil:
    return task.query.view.feed_first[task.labels[label].state] if label else task.first_start


cdef inline uint32_t stop_fed(const Task* task, uint32_t label) noexcept nogil:
    return task.query.view.feed_stop[task.labels[label].state] if label else task.stop_start


cdef inline int leave(Task* task, uint32_t label, uint32_t slot, uint32_t first_rival) except -1 nogil:
    # Claims the slot and labels the states that it leads to. Labels from `first_rival` on compete for a state.
    cdef const Query* query = task.query
    cdef const View* view = &query.view
    cdef uint32_t arc, state, vertex, rival, first_arc = view.arc_start[slot], stop_arc = view.arc_start[slot + 1]
    cdef uint32_t hops = task.labels[label].hops + 1, barred = NONE if query.walks else task.source
    cdef uint64_t cost = 0, cost_so_far = cost_to_leave(task, label, slot)
    cdef const uint32_t* arc_state = view.arc_state
    cdef uint32_t* label_at = task.label_at
    cdef bint costed = query.costed
    spend(&task.ctx, 1 + (stop_arc - first_arc) // 4)
    make_room(&task.ctx, &task.claims, task.n_claims + 1, sizeof(Claim))
    room_for_labels(task, stop_arc - first_arc)
    task.claims[task.n_claims] = Claim(slot=slot, label=label)
    task.n_claims += 1
    task.skip[slot] = stop_fed(task, label)

    for arc in range(first_arc, stop_arc):
        state = arc_state[arc]
        rival = label_at[state]
        if costed:
            cost = capped_sum(cost_so_far, trip_cost(query, view.slot_time[slot], view.state_time[state]))
            if rival >= first_rival and task.costs[rival] <= cost:
                continue
        elif rival >= first_rival:
            continue
        vertex = view.state_vertex[state]
        if vertex == barred or view.state_time[state] > task.horizon or (query.blocked and query.blocked[vertex]):
            continue
        label_at[state] = add_label(task, Label(state=state, slot=slot, parent=label, hops=hops), cost)
    return 0


cdef inline int extend(Task* task, uint32_t label, uint32_t first_rival) except -1 nogil:
    cdef uint32_t stop = stop_fed(task, label), slot = next_unclaimed(task.skip, first_fed(task, label), stop)
    while slot < stop and task.query.view.slot_time[slot] <= task.horizon:
        leave(task, label, slot, first_rival)
        slot = next_unclaimed(task.skip, slot + 1, stop)
    return 0


cdef inline void fetch_ahead(const Task* task, uint32_t label) noexcept nogil:
    # From a label to the states after it is a chain of four cache misses. Each link is asked for a few labels early.
    cdef const View* view = &task.query.view
    cdef uint32_t arc, state = task.labels[label + 12].state
    prefetch(view.feed_first + state)
    prefetch(view.feed_stop + state)
    cdef uint32_t slot = view.feed_first[task.labels[label + 8].state]
    prefetch(task.skip + slot)
    prefetch(view.slot_time + slot)
    prefetch(view.arc_start + slot)
    prefetch(view.arc_state + view.arc_start[view.feed_first[task.labels[label + 5].state]])
    state = task.labels[label + 2].state
    slot = view.feed_first[state]
    if not task.skip[slot] or not task.skip[max(view.feed_stop[state], 1) - 1]:
        for arc in range(view.arc_start[slot], min(view.arc_start[view.feed_stop[state]], view.arc_start[slot] + 16)):
            prefetch(task.label_at + view.arc_state[arc])
            prefetch(view.state_vertex + view.arc_state[arc])
            prefetch(view.state_time + view.arc_state[arc])


cdef int extend_level(Task* task, uint32_t first, uint32_t stop, uint32_t first_rival) except -1 nogil:
    cdef uint32_t label, i
    cdef bint is_large = task.query.view.n_states > STATES_IN_CACHE
    if not task.query.costed or not first:
        for label in range(first, stop):
            if is_large and label + 12 < stop:
                fetch_ahead(task, label)
            extend(task, label, first_rival)
        return 0

    # Waiting costs every walk the same, so one order is the cheapest first for every slot.
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef Record* order = <Record*>allocate(&task.ctx, stop - first, sizeof(Record))
    cdef int64_t origin = task.query.view.slot_time[task.first_start]
    for label in range(first, stop):
        order[label - first].key = ~signed_key(elapsed(task.query, origin, time_of(task, label)) - task.costs[label])
        order[label - first].item = label
    sort_records(&task.ctx, order, stop - first)
    for i in range(stop - first):
        extend(task, order[i].item, first_rival)
    release(&task.ctx, scope)
    return 0


cdef inline size_t queue_slot(Task* task, Record* heap, size_t size, uint32_t label, uint32_t slot) noexcept nogil:
    cdef uint32_t stop = stop_fed(task, label)
    slot = next_unclaimed(task.skip, slot, stop)
    if slot >= stop or task.query.view.slot_time[slot] > task.horizon:
        return size
    heap_push(heap, size, Record(key=signed_key(cost_to_leave(task, label, slot)), group=slot, item=label))
    return size + 1


cdef int extend_by_cost(Task* task, uint32_t first) except -1 nogil:
    # Dijkstra over slots. A label queues only its next slot. Whoever claims a slot is also cheaper for the rest of
    # its own range, so those who come second skip that range.
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef Record* heap = <Record*>allocate(&task.ctx, 64, sizeof(Record))
    cdef uint32_t first_rival = task.n_labels
    cdef size_t size = 0
    cdef Record event
    if not first:
        # The source waits for free, so no other walk may claim one of its slots and skip the rest for it.
        extend(task, 0, first_rival)
        first = 1
    while True:
        make_room(&task.ctx, &heap, size + 1 + task.n_labels - first, sizeof(Record))
        while first < task.n_labels:
            size = queue_slot(task, heap, size, first, first_fed(task, first))
            first += 1
        if not size:
            break
        spend(&task.ctx, 2)
        event = heap_pop(heap, size)
        if task.skip[event.group]:
            size = queue_slot(task, heap, size - 1, event.item, event.group)
        else:
            leave(task, event.item, event.group, first_rival)
            size = queue_slot(task, heap, size - 1, event.item, event.group + 1)
    note_walks(task, first_rival)
    release(&task.ctx, scope)
    return 0


cdef inline void free_slots(Task* task, size_t first_claim) noexcept nogil:
    cdef size_t i
    for i in range(first_claim, task.n_claims):
        task.skip[task.claims[i].slot] = 0


cdef int follow_walks(Task* task, Checkpoint is_enough) except -1 nogil:
    cdef const Query* query = task.query
    cdef uint32_t told_apart = query.min_hops if query.rows == PER_VERTEX else query.max_hops
    cdef uint32_t hops = 0, first = 0, stop = 1, first_rival = 1
    cdef size_t first_claim = 0
    while first < stop and hops < query.max_hops:
        hops += 1
        if hops <= told_apart:
            first_rival = stop
        if hops <= told_apart or query.costed:
            free_slots(task, first_claim)
            first_claim = task.n_claims
        if query.costed and query.max_hops == NONE and hops == told_apart:
            return extend_by_cost(task, first)
        extend_level(task, first, stop, first_rival)
        note_walks(task, stop)
        first, stop = stop, task.n_labels
        if hops & (hops - 1) == 0 and is_enough(task):
            break
    return 0


cdef void clear_walks(Task* task) noexcept nogil:
    cdef size_t label
    for label in range(1, task.n_labels):
        task.label_at[task.labels[label].state] = 0
    free_slots(task, 0)
    task.n_labels, task.n_claims = 1, 0
