# Windows, whole. They become a copy of the index without the arcs that break one, so no technique knows of them.

from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from base.context cimport Context, poll, spend
from base.ids cimport ArcId, SlotId, StateId, VertexId
from base.memory cimport allocate, allocate_zeros, discard, numbers

from structs cimport Window

from graph.index cimport Index, IndexShape, arrivals_at, first_after, first_from
from graph.reversal cimport mirrored
from graph.view cimport Span


cdef struct Windowing:
    Context* ctx
    const Index* whole
    const Window* windows
    Index* index
    uint32_t* state_rank    # per state of the whole: whether it is in its window, and at last its new number plus one

cdef enum:
    IN_WINDOW = 1
    IN_USE = 2


cdef inline Span within(const Windowing* windowing, VertexId vertex, bint of_states) noexcept nogil:
    # The vertex's states or slots that keep to its window.
    cdef const Index* whole = windowing.whole
    cdef const Window* window = windowing.windows + vertex
    cdef const uint32_t* first = whole.first_state if of_states else whole.first_slot
    cdef const int64_t* times = whole.state_time if of_states else whole.slot_time
    cdef int64_t since = window.leave_since, by = window.leave_by
    if of_states != whole.shape.backward:
        since, by = window.arrive_since, window.arrive_by
    if whole.shape.backward:
        since, by = mirrored(by, True), mirrored(since, True)
    cdef uint32_t low = first_from(times, first[vertex], first[vertex + 1], since)
    return Span(low, first_after(times, low, first[vertex + 1], by))


cdef inline void count_kept(const Windowing* windowing) noexcept nogil:
    cdef const Index* whole = windowing.whole
    cdef IndexShape* shape = &windowing.index.shape
    cdef uint32_t* rank = windowing.state_rank
    cdef VertexId vertex
    cdef StateId state
    cdef SlotId slot
    cdef ArcId arc
    cdef uint32_t before
    cdef Span kept
    shape.n_states = shape.n_slots = shape.n_arcs = 0
    for vertex in range(shape.n_vertices):
        kept = within(windowing, vertex, True)
        for state in range(kept.first, kept.stop):
            rank[state] = IN_WINDOW
    for vertex in range(shape.n_vertices):
        kept = within(windowing, vertex, False)
        for slot in range(kept.first, kept.stop):
            spend(windowing.ctx, 1)
            before = shape.n_arcs
            for arc in range(whole.arc_start[slot], whole.arc_start[slot + 1]):
                state = whole.arc_state[arc]
                shape.n_states += rank[state] == IN_WINDOW
                shape.n_arcs += rank[state] != 0
                rank[state] = IN_USE if rank[state] else 0
            shape.n_slots += shape.n_arcs != before


cdef inline void copy_states(const Windowing* windowing) noexcept nogil:
    cdef Context* ctx = windowing.ctx
    cdef const Index* whole = windowing.whole
    cdef Index* index = windowing.index
    cdef VertexId vertex
    cdef StateId state
    cdef uint32_t n = 0
    index.first_state = numbers(ctx, <size_t>index.shape.n_vertices + 1)
    index.state_vertex = numbers(ctx, index.shape.n_states)
    index.state_time = <int64_t*>allocate(ctx, index.shape.n_states, sizeof(int64_t))
    index.state_level = numbers(ctx, index.shape.n_states if index.shape.n_levels else 0)
    for vertex in range(index.shape.n_vertices):
        index.first_state[vertex] = n
        for state in range(whole.first_state[vertex], whole.first_state[vertex + 1]):
            windowing.state_rank[state] = n + 1 if windowing.state_rank[state] == IN_USE else 0
            if windowing.state_rank[state]:
                index.state_vertex[n], index.state_time[n] = vertex, whole.state_time[state]
                if index.shape.n_levels:
                    index.state_level[n] = whole.state_level[state]
                n += 1
    index.first_state[index.shape.n_vertices] = n
    poll(ctx)


cdef inline void copy_slots(const Windowing* windowing) noexcept nogil:
    cdef Context* ctx = windowing.ctx
    cdef const Index* whole = windowing.whole
    cdef Index* index = windowing.index
    cdef VertexId vertex
    cdef SlotId slot
    cdef ArcId arc
    cdef uint32_t n = 0, n_arcs = 0
    cdef Span kept
    index.first_slot = numbers(ctx, <size_t>index.shape.n_vertices + 1)
    index.slot_time = <int64_t*>allocate(ctx, index.shape.n_slots, sizeof(int64_t))
    index.slot_level = numbers(ctx, index.shape.n_slots if index.shape.n_levels else 0)
    index.arc_start, index.arc_state = numbers(ctx, <size_t>index.shape.n_slots + 1), numbers(ctx, index.shape.n_arcs)
    index.arc_row = numbers(ctx, index.shape.n_arcs if index.shape.has_rows else 0)
    index.arc_start[0] = 0
    for vertex in range(index.shape.n_vertices):
        index.first_slot[vertex], kept = n, within(windowing, vertex, False)
        for slot in range(kept.first, kept.stop):
            spend(ctx, 1)
            for arc in range(whole.arc_start[slot], whole.arc_start[slot + 1]):
                if windowing.state_rank[whole.arc_state[arc]]:
                    index.arc_state[n_arcs] = windowing.state_rank[whole.arc_state[arc]] - 1
                    if index.shape.has_rows:
                        index.arc_row[n_arcs] = whole.arc_row[arc]
                    n_arcs += 1
            if n_arcs > index.arc_start[n]:
                index.slot_time[n], index.arc_start[n + 1] = whole.slot_time[slot], n_arcs
                if index.shape.n_levels:
                    index.slot_level[n] = whole.slot_level[slot]
                n += 1
    index.first_slot[index.shape.n_vertices] = n


cdef inline const Index* apply_windows(Context* ctx, const Index* whole, const Window* windows) noexcept nogil:
    # The copy is left in the context, and shares the levels and what is kept per row. Its tails are the whole's too.
    cdef Index* index = <Index*>memcpy(allocate(ctx, 1, sizeof(Index)), whole, sizeof(Index))
    cdef uint32_t* state_rank = <uint32_t*>allocate_zeros(ctx, whole.shape.n_states, sizeof(uint32_t))
    cdef Windowing windowing = Windowing(ctx, whole, windows, index, state_rank)
    count_kept(&windowing)
    copy_states(&windowing)
    copy_slots(&windowing)
    discard(ctx, state_rank)
    index.blocks, index.shape.everywhere = NULL, arrivals_at(index, NULL, NULL)
    return index
