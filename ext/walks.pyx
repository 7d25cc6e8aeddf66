"""Restless walks from one source: the answer in walk mode, and otherwise a bound on every answer.

Breadth first, by hops, and each slot is followed once. Lengths that the query tells apart (those below `min_hops`, or
all where rows are per length) each get a fresh start. With a cost, a state is labelled again whenever it gets cheaper:
level by level under a hop limit, and in order of cost without one. Paths never return to their source.
"""

from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t

from .basics cimport NONE, capped_sum
from .certify cimport certify_bounds
from .context cimport BY_CERTIFY, allocate, make_room, open_scope, release, spend
from .goals cimport note_walks
from .query cimport EARLIEST, PER_VERTEX, SIEVE, Query, elapsed, is_wanted, trip_cost, uses
from .sorting cimport Record, heap_pop, heap_push, signed_key, sort_records
from .task cimport Claim, Label, add_label, cost_to_leave, room_for_labels, time_of
from .view cimport View, next_unclaimed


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


cdef int extend_level(Task* task, uint32_t first, uint32_t stop, uint32_t first_rival) except -1 nogil:
    cdef uint32_t label, i
    if not task.query.costed or not first:
        for label in range(first, stop):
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


cdef int lower_horizon(Task* task) except -1 nogil:
    # Once every target has an answer, only what could improve one is worth following.
    cdef const Query* query = task.query
    cdef int64_t latest = INT64_MIN
    cdef uint32_t answer
    cdef size_t goal
    if query.rows != PER_VERTEX or query.costed or task.n_goals - 1 + is_wanted(query, task.source) != query.n_wanted:
        return 0
    if not query.walks:
        if query.method == SIEVE or not uses(query, BY_CERTIFY):
            return 0
        certify_bounds(task)
    for goal in range(1, task.n_goals):
        answer = task.goals[goal].bound if query.walks else task.goals[goal].best
        if not answer:
            return 0
        if query.objective == EARLIEST:
            latest = max(latest, time_of(task, answer))
    task.horizon = latest
    return 0


cdef inline void free_slots(Task* task, size_t first_claim) noexcept nogil:
    cdef size_t i
    for i in range(first_claim, task.n_claims):
        task.skip[task.claims[i].slot] = 0


cdef int follow_walks(Task* task) except -1 nogil:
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
        if hops & (hops - 1) == 0:
            lower_horizon(task)
    return 0


cdef void clear_walks(Task* task) noexcept nogil:
    cdef size_t label
    for label in range(1, task.n_labels):
        task.label_at[task.labels[label].state] = 0
    free_slots(task, 0)
    task.n_labels, task.n_claims = 1, 0
