"""Earliest walks from up to 64 sources at once, each a bit of a word, for graphs in which they cover the same ground.

It goes hop by hop, as walks.pyx does, and gives the same rows. A state is handled once for all the sources that reach
it with the same number of hops.
"""

from .basics cimport bit, lowest_bit
from .bound cimport start_from
from .context cimport Context, allocate, allocate_zeros, spend
from .goals cimport add_goal, may_end
from .sorting cimport sort_marked
from .task cimport Label, add_label, room_for_labels
from .view cimport View

cdef enum:
    SMALLEST_CROWD = 8


cdef bint suits_crowd(const Task* task, Py_ssize_t n_sources) noexcept nogil:
    cdef const Query* query = task.query
    cdef size_t size = 36 * <size_t>query.view.n_states + 8 * <size_t>query.view.n_slots
    size += n_sources * query.n_vertices * sizeof(Arrival)
    return can_crowd(query) and n_sources >= SMALLEST_CROWD and size < <size_t>task.ctx.shared.memory_limit // 64


cdef int open_crowd(Task* task, Crowd* crowd, Py_ssize_t first, Py_ssize_t stop) except -1 nogil:
    cdef Context* ctx = &task.ctx
    cdef const View* view = &task.query.view
    crowd.task, crowd.first_source, crowd.size, crowd.n_next = task, first, stop - first, 0
    crowd.gave_up = False
    crowd.at_state = <uint64_t*>allocate_zeros(ctx, view.n_states, sizeof(uint64_t))
    crowd.at_slot = <uint64_t*>allocate_zeros(ctx, view.n_slots, sizeof(uint64_t))
    crowd.arriving = <uint64_t*>allocate_zeros(ctx, view.n_states, sizeof(uint64_t))
    crowd.listed = <uint32_t*>allocate_zeros(ctx, view.n_states, sizeof(uint32_t))
    crowd.next_states = <uint32_t*>allocate(ctx, view.n_states + 1, sizeof(uint32_t))
    crowd.earliest = <Arrival*>allocate_zeros(ctx, crowd.size * task.query.n_vertices, sizeof(Arrival))
    ctx.tally[<int>BY_MANY_WALKS] += crowd.size
    return 0


cdef inline void leave(Crowd* crowd, uint32_t slot, uint64_t sources) noexcept nogil:
    cdef const View* view = &crowd.task.query.view
    cdef uint32_t arc, state, n_next = crowd.n_next
    cdef uint64_t fresh
    crowd.at_slot[slot] |= sources
    for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
        state = view.arc_state[arc]
        fresh = sources & ~crowd.at_state[state]
        if fresh:
            crowd.at_state[state] |= fresh
            crowd.arriving[state] |= fresh
            crowd.next_states[n_next] = state
            n_next += 1 - crowd.listed[state]
            crowd.listed[state] = 1
    crowd.n_next = n_next


cdef Py_ssize_t arrive(Crowd* crowd, uint32_t hops, uint32_t* states, uint64_t* sources) except -1 nogil:
    # Notes the earliest arrivals of this hop, and lists in order the states that lead on, with who is there.
    cdef const Query* query = crowd.task.query
    cdef const View* view = &query.view
    cdef uint32_t i, state, vertex, last_vertex = 0, n = 0
    cdef uint64_t here, first_here, noted = 0
    cdef Arrival* earliest
    sort_marked(&crowd.task.ctx, crowd.next_states, crowd.n_next, crowd.listed, view.n_states)
    for i in range(crowd.n_next):
        state = crowd.next_states[i]
        vertex, here = view.state_vertex[state], crowd.arriving[state]
        crowd.arriving[state] = crowd.listed[state] = 0
        if view.state_time[state] > query.until or (query.blocked != NULL and query.blocked[vertex]):
            continue
        if vertex != last_vertex:
            last_vertex, noted = vertex, 0
        first_here = here & ~noted
        noted |= here
        while first_here:
            earliest = &crowd.earliest[<size_t>lowest_bit(first_here) * query.n_vertices + vertex]
            if not earliest.hops or state < earliest.state:
                earliest[0] = Arrival(state, hops)
            first_here &= first_here - 1
        if view.feed_first[state] < view.feed_stop[state]:
            states[n], sources[n] = state, here
            n += 1
    crowd.n_next = 0
    return n


cdef int depart(Crowd* crowd, const uint32_t* states, uint64_t* sources, uint32_t n) except -1 nogil:
    # The states in [low, high) feed the slot. Their union is kept in two parts, so that each state costs two ORs:
    # `sources[i]` is made the union over [i, middle), and `newer` is that over [middle, high).
    cdef const Query* query = crowd.task.query
    cdef const View* view = &query.view
    cdef uint32_t i, vertex, last, slot = 0, low = 0, middle = 0, high = 0
    cdef uint64_t fresh, newer = 0
    while True:
        while low < high and view.feed_stop[states[low]] <= slot:
            low += 1
        if low == n:
            return 0
        slot = max(slot, view.feed_first[states[low]])
        while high < n and view.feed_first[states[high]] <= slot:
            newer |= sources[high]
            high += 1
        if view.feed_stop[states[low]] <= slot:
            continue
        if low >= middle:
            for i in range(high - 1, low, -1):
                sources[i - 1] |= sources[i]
            middle, newer = high, 0
        spend(&crowd.task.ctx, 1)
        fresh = (sources[low] | newer) & ~crowd.at_slot[slot]
        if fresh:
            leave(crowd, slot, fresh)
        slot += 1
        vertex = view.state_vertex[states[low]]
        last = query.first_slot[vertex + 1]
        if not fresh and query.leave_by == NULL and view.feed_stop[query.first_state[vertex]] == last:
            # No wait is too long here, so those who have used one slot have used all that follow.
            slot = min(view.feed_first[states[high]], last) if high < n else view.n_slots


cdef int follow_crowd(Crowd* crowd) except -1 nogil:
    cdef Task* task = crowd.task
    cdef const View* view = &task.query.view
    cdef uint32_t* states = <uint32_t*>allocate(&task.ctx, view.n_states, sizeof(uint32_t))
    cdef uint64_t* sources = <uint64_t*>allocate(&task.ctx, view.n_states, sizeof(uint64_t))
    cdef uint32_t member, slot, n, hops = 1
    # Each hop looks at whole windows. Where that costs more than the sources would alone, they are left to go alone.
    cdef uint64_t last_step = task.ctx.steps + crowd.size * (<uint64_t>view.n_states + view.n_slots)
    for member in range(crowd.size):
        start_from(task, crowd.first_source + member)
        for slot in range(task.first_start, task.stop_start):
            spend(&task.ctx, 1)
            leave(crowd, slot, bit(member))
    while crowd.n_next and task.ctx.steps <= last_step:
        n = arrive(crowd, hops, states, sources)
        if hops < task.query.max_hops:
            depart(crowd, states, sources, n)
        hops += 1
    crowd.gave_up = crowd.n_next > 0
    return 0


cdef int take_walks(const Crowd* crowd, Py_ssize_t member) except -1 nogil:
    # Makes one source's arrivals the task's goals. Their labels have no parents, since no path is asked for.
    cdef Task* task = crowd.task
    cdef const Arrival* earliest = crowd.earliest + member * task.query.n_vertices
    cdef uint32_t vertex, label
    for vertex in range(task.query.n_vertices):
        if earliest[vertex].hops and may_end(task, earliest[vertex].state, earliest[vertex].hops):
            room_for_labels(task, 1)
            label = add_label(task, Label(earliest[vertex].state, 0, 0, earliest[vertex].hops), 0)
            add_goal(task, vertex, 0, label)
            task.goals[task.n_goals - 1].best = label
    return 0
