# The invariants of an index, a view and a graph, on which every technique may rely. Only debug builds call these.

from libc.stdint cimport int64_t, uint32_t

from base.ids cimport ArcId, LevelId, RowId, SlotId, StateId, VertexId
from base.invariants cimport invariant

from graph.index cimport Index
from graph.view cimport View


cdef inline void check_starts(const uint32_t* starts, size_t n_owners, size_t n_items) noexcept nogil:
    cdef size_t i
    invariant(starts[0] == 0 and starts[n_owners] == n_items, "every item has an owner")
    for i in range(n_owners):
        invariant(starts[i] <= starts[i + 1], "items are numbered by their owner")


cdef inline void check_order(const int64_t* times, const LevelId* levels, size_t first, size_t stop) noexcept nogil:
    cdef size_t i
    for i in range(first + 1, stop):
        invariant(
            times[i - 1] < times[i] or (times[i - 1] == times[i] and levels != NULL and levels[i - 1] < levels[i]),
            "a vertex's states, and its slots, are distinct and in order of time, then level",
        )


cdef inline void check_arcs(const Index* index, VertexId tail, SlotId slot) noexcept nogil:
    cdef ArcId arc
    cdef StateId head
    invariant(index.arc_start[slot] < index.arc_start[slot + 1], "a slot has an arc")
    for arc in range(index.arc_start[slot], index.arc_start[slot + 1]):
        head = index.arc_state[arc]
        invariant(head < index.shape.n_states and index.state_vertex[head] != tail, "an arc leads to another vertex")
        invariant(index.slot_time[slot] <= index.state_time[head], "an arc arrives no earlier than it leaves")
        if index.shape.instantaneous:
            invariant(index.slot_time[slot] == index.state_time[head], "an arc takes no time")
        if index.shape.n_levels:
            invariant(index.slot_level[slot] == index.state_level[head], "both ends of an arc have its level")
        if index.shape.has_rows:
            invariant(index.first_like[index.arc_row[arc]] == index.arc_row[arc], "an arc's row stands for itself")
        elif arc > index.arc_start[slot]:
            invariant(index.arc_state[arc - 1] != head, "only rows tell arcs apart")


cdef inline void check_index(const Index* index) noexcept nogil:
    cdef const LevelId* state_level = index.state_level if index.shape.n_levels else NULL
    cdef const LevelId* slot_level = index.slot_level if index.shape.n_levels else NULL
    cdef VertexId vertex
    cdef StateId state
    cdef SlotId slot
    cdef RowId row
    check_starts(index.first_state, index.shape.n_vertices, index.shape.n_states)
    check_starts(index.first_slot, index.shape.n_vertices, index.shape.n_slots)
    check_starts(index.arc_start, index.shape.n_slots, index.shape.n_arcs)
    for vertex in range(index.shape.n_vertices):
        check_order(index.state_time, state_level, index.first_state[vertex], index.first_state[vertex + 1])
        check_order(index.slot_time, slot_level, index.first_slot[vertex], index.first_slot[vertex + 1])
        for state in range(index.first_state[vertex], index.first_state[vertex + 1]):
            invariant(index.state_vertex[state] == vertex, "a state knows its vertex")
        for slot in range(index.first_slot[vertex], index.first_slot[vertex + 1]):
            check_arcs(index, vertex, slot)
    if index.shape.has_rows:
        check_starts(index.first_tail, index.shape.n_vertices, index.shape.n_tails)
        for row in range(index.shape.n_rows):
            invariant(index.first_like[index.first_like[row]] == index.first_like[row], "like rows have one first")


cdef inline void check_view(const View* view) noexcept nogil:
    cdef StateId state
    cdef SlotId slot
    cdef ArcId arc
    for state in range(view.n_states):
        invariant(view.feed_first[state] <= view.feed_stop[state] <= view.n_slots, "a range is one of slots")
    for state in range(1, view.n_states):
        invariant(view.feed_first[state - 1] <= view.feed_first[state], "ranges begin in the order of their states")
        invariant(view.feed_stop[state - 1] <= view.feed_stop[state], "ranges end in the order of their states")
    for slot in range(view.n_slots):
        for arc in range(view.arc_start[slot], view.arc_start[slot + 1]):
            invariant(view.arc_state[arc] < view.n_states, "an arc leads to a state")
            if arc > view.arc_start[slot]:
                invariant(view.arc_state[arc - 1] <= view.arc_state[arc], "a slot's arcs go by their heads")


cdef inline void check_graph(const Index* index, const View* view) noexcept nogil:
    cdef StateId state
    cdef SlotId first
    check_index(index)
    check_view(view)
    for state in range(view.n_states):
        first = view.feed_first[state]
        invariant(index.first_slot[view.state_vertex[state]] <= first, "a range begins at its state's vertex")
        invariant(view.feed_stop[state] <= index.first_slot[view.state_vertex[state] + 1], "a range ends there too")
        if first < view.feed_stop[state]:
            invariant(view.state_time[state] <= view.slot_time[first], "a state feeds no earlier slot")
