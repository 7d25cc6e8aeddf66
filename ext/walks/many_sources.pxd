# Earliest walks from up to 64 sources at once, each a bit of a word, for graphs in which they cover the same ground.
#
# It goes hop by hop, as one_source.pxd does, and gives the same rows. A state is handled once for all the sources that
# reach it with the same number of hops.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport bit, lowest_bit
from base.context cimport Context, spend
from base.memory cimport allocate, allocate_zeros
from base.sorting cimport sort_marked
from base.tuning cimport GROUP_MEMORY_DIVISOR, SMALLEST_SOURCE_GROUP

from graph.index cimport Index
from graph.view cimport View

from query.features cimport FILTERS, WALKS, Features
from query.goals cimport note_walks
from query.labels cimport Label, Labels, add_label, room_for_labels
from query.question cimport Rule, Starts, is_blocked
from query.starting cimport start_from

from walks.extending cimport Walks

cdef enum:
    LARGEST_GROUP = 64


cdef struct Arrival:
    uint32_t state
    uint32_t hops       # 0 for none


cdef struct SourceGroup:
    Context* ctx
    const View* view
    Walks* walks
    const Starts* starts
    size_t first        # of the starts
    size_t size
    uint64_t* at_state
    uint64_t* at_slot
    uint64_t* arriving  # per state, at the hop being taken
    uint32_t* listed    # per state, whether it is in `next_states`
    uint32_t* next_states
    uint32_t n_next
    Arrival* earliest   # per source and vertex
    bint gave_up


cdef inline Features supported() noexcept nogil:
    # It keeps one arrival per vertex and no parents, so it serves walk mode alone.
    return FILTERS | WALKS


cdef inline bint suits_group(const Walks* walks, size_t n_sources) noexcept nogil:
    cdef const Index* index = walks.goals.index
    # The arrays of `open_group` and `follow_group`.
    cdef size_t size = 3 * (sizeof(uint64_t) + sizeof(uint32_t)) * index.shape.n_states
    size += sizeof(uint64_t) * index.shape.n_slots
    size += n_sources * index.shape.n_vertices * sizeof(Arrival)
    return n_sources >= SMALLEST_SOURCE_GROUP and size < <size_t>walks.ctx.control.memory_limit // GROUP_MEMORY_DIVISOR


cdef inline int open_group(
    SourceGroup* group, Walks* walks, const Starts* starts, size_t first, size_t stop
) except -1 nogil:
    cdef Context* ctx = walks.ctx
    cdef const View* view = &walks.goals.labels.view
    group.ctx, group.view, group.walks, group.starts = ctx, view, walks, starts
    group.first, group.size, group.n_next, group.gave_up = first, stop - first, 0, False
    group.at_state = <uint64_t*>allocate_zeros(ctx, view.n_states, sizeof(uint64_t))
    group.at_slot = <uint64_t*>allocate_zeros(ctx, view.n_slots, sizeof(uint64_t))
    group.arriving = <uint64_t*>allocate_zeros(ctx, view.n_states, sizeof(uint64_t))
    group.listed = <uint32_t*>allocate_zeros(ctx, view.n_states, sizeof(uint32_t))
    group.next_states = <uint32_t*>allocate(ctx, <size_t>view.n_states + 1, sizeof(uint32_t))
    group.earliest = <Arrival*>allocate_zeros(ctx, group.size * walks.goals.index.shape.n_vertices, sizeof(Arrival))
    return 0


cdef inline void leave(SourceGroup* group, uint32_t slot, uint64_t sources) noexcept nogil:
    cdef const View* view = group.view
    cdef uint32_t arc, state, n_next = group.n_next
    cdef uint64_t fresh
    group.at_slot[slot] |= sources
    for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
        state = view.arc_state[arc]
        fresh = sources & ~group.at_state[state]
        if fresh:
            group.at_state[state] |= fresh
            group.arriving[state] |= fresh
            group.next_states[n_next] = state
            n_next += 1 - group.listed[state]
            group.listed[state] = 1
    group.n_next = n_next


cdef inline Py_ssize_t arrive(SourceGroup* group, uint32_t hops, uint32_t* states, uint64_t* sources) except -1 nogil:
    # Notes the earliest arrivals of this hop, and lists in order the states that lead on, with who is there.
    cdef const Rule* rule = &group.walks.goals.rule
    cdef const View* view = group.view
    cdef size_t n_vertices = group.walks.goals.index.shape.n_vertices
    cdef uint32_t i, state, vertex, last_vertex = 0, n = 0
    cdef uint64_t here, first_here, noted = 0
    cdef Arrival* earliest
    sort_marked(group.ctx, group.next_states, group.n_next, group.listed, view.n_states)
    for i in range(group.n_next):
        state = group.next_states[i]
        vertex, here = view.state_vertex[state], group.arriving[state]
        group.arriving[state] = group.listed[state] = 0
        if view.state_time[state] > rule.until or is_blocked(rule, vertex):
            continue
        if vertex != last_vertex:
            last_vertex, noted = vertex, 0
        first_here = here & ~noted
        noted |= here
        while first_here:
            earliest = &group.earliest[<size_t>lowest_bit(first_here) * n_vertices + vertex]
            if not earliest.hops or state < earliest.state:
                earliest[0] = Arrival(state, hops)
            first_here &= first_here - 1
        if view.feed_first[state] < view.feed_stop[state]:
            states[n], sources[n] = state, here
            n += 1
    group.n_next = 0
    return n


cdef inline int depart(SourceGroup* group, const uint32_t* states, uint64_t* sources, uint32_t n) except -1 nogil:
    # The states in [low, high) feed the slot. Their union is kept in two parts, so that each state costs two ORs:
    # `sources[i]` is made the union over [i, middle), and `newer` is that over [middle, high).
    cdef const Index* index = group.walks.goals.index
    cdef const View* view = group.view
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
        spend(group.ctx, 1)
        fresh = (sources[low] | newer) & ~group.at_slot[slot]
        if fresh:
            leave(group, slot, fresh)
        slot += 1
        vertex = view.state_vertex[states[low]]
        last = index.first_slot[vertex + 1]
        if not fresh and group.starts.leave_by == NULL and view.feed_stop[index.first_state[vertex]] == last:
            # No wait is too long here, so those who have used one slot have used all that follow.
            slot = min(view.feed_first[states[high]], last) if high < n else view.n_slots


cdef inline int follow_group(void* argument) except -1 nogil:
    cdef SourceGroup* group = <SourceGroup*>argument
    cdef const Labels* labels = &group.walks.goals.labels
    cdef const View* view = group.view
    cdef uint32_t* states = <uint32_t*>allocate(group.ctx, view.n_states, sizeof(uint32_t))
    cdef uint64_t* sources = <uint64_t*>allocate(group.ctx, view.n_states, sizeof(uint64_t))
    cdef uint32_t member, slot, n, hops = 1
    # Each hop looks at whole windows. Where that costs more than the sources would alone, they are left to go alone.
    cdef uint64_t last_step = group.ctx.steps + group.size * (<uint64_t>view.n_states + view.n_slots)
    for member in range(group.size):
        start_from(&group.walks.goals, group.first + member)
        for slot in range(labels.first_exit, labels.stop_exit):
            spend(group.ctx, 1)
            leave(group, slot, bit(member))
    while group.n_next and group.ctx.steps <= last_step:
        n = arrive(group, hops, states, sources)
        if hops < group.walks.goals.rule.max_hops:
            depart(group, states, sources, n)
        hops += 1
    group.gave_up = group.n_next > 0
    return 0


cdef inline int take_member(const SourceGroup* group, size_t member) except -1 nogil:
    # Leaves one source's walks as `follow_walks` would, but for their parents, since no path is asked for.
    cdef Labels* labels = &group.walks.goals.labels
    cdef uint32_t vertex, n_vertices = group.walks.goals.index.shape.n_vertices
    cdef const Arrival* earliest = group.earliest + member * n_vertices
    start_from(&group.walks.goals, group.first + member)
    for vertex in range(n_vertices):
        if earliest[vertex].hops:
            room_for_labels(group.ctx, labels, 1)
            add_label(labels, Label(earliest[vertex].state, 0, 0, earliest[vertex].hops), 0)
    return note_walks(&group.walks.goals, 1)
