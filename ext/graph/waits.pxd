# The wait rule, whole. It becomes the range of slots that each state feeds, and no technique looks at it again.

from libc.math cimport isnan
from libc.stdint cimport int64_t, uint64_t, uint8_t

from base.bits cimport rarely, set_flag
from base.context cimport Block, Context, invalid
from base.fitting cimport fit32
from base.ids cimport SlotId, StateId, VertexId
from base.invariants cimport CHECKS_INVARIANTS
from base.memory cimport allocate_zeros, hand_over_all, numbers
from base.running cimport in_parallel
from base.tuning cimport VERTEX_CHUNKS_PER_THREAD
from base.values cimport Number, against_float_gap

from structs cimport Waits

from graph.checking cimport check_graph
from graph.feeds cimport sort_blocks
from graph.grouping cimport threads_for
from graph.index cimport Index
from graph.levels cimport allow_levels
from graph.links cimport link_states
from graph.seats cimport seat_states
from graph.view cimport View
from graph.windows cimport apply_windows


cdef struct Graph:
    # An index under one rule for which edges count, and what may follow one.
    View view
    const Index* index
    uint8_t limits_waits    # some state does not feed its vertex's last slot for having waited too long
    Block* blocks       # all that it owns, itself included


cdef struct WaitRule:
    Number shortest
    Number longest
    bint strict
    bint terminal
    bint float_times


cdef struct Feeding:
    Graph* graph
    const Waits* waits
    size_t chunk_size


cdef inline bint too_soon(const WaitRule* rule, int64_t arrival, int64_t departure) noexcept nogil:
    if departure < arrival or (rule.strict and departure == arrival):
        return True
    if rarely(rule.float_times):
        return against_float_gap(arrival, departure, rule.shortest.real) < 0
    # Unsigned, the gap between any two int64 fits.
    return <uint64_t>departure - <uint64_t>arrival < rule.shortest.whole


cdef inline bint exceeds(int64_t earlier, int64_t later, Number longest, bint float_times) noexcept nogil:
    if rarely(float_times):
        return against_float_gap(earlier, later, longest.real) > 0
    return <uint64_t>later - <uint64_t>earlier > longest.whole


cdef inline bint too_late(const WaitRule* rule, int64_t arrival, int64_t departure) noexcept nogil:
    return exceeds(arrival, departure, rule.longest, rule.float_times)


cdef inline bint feed_vertex(View view, const Index* index, VertexId vertex, WaitRule rule) noexcept nogil:
    # Says whether some wait is too long. Times rise, so neither cursor moves back.
    cdef StateId state
    cdef SlotId first = index.first_slot[vertex], stop = first
    cdef SlotId last = first if rule.terminal else index.first_slot[vertex + 1]
    for state in range(index.first_state[vertex], index.first_state[vertex + 1]):
        while first < last and too_soon(&rule, view.state_time[state], view.slot_time[first]):
            first += 1
        stop = max(stop, first)
        while stop < last and not too_late(&rule, view.state_time[state], view.slot_time[stop]):
            stop += 1
        view.feed_first[state], view.feed_stop[state] = first, stop
    state = index.first_state[vertex]
    return state < index.first_state[vertex + 1] and view.feed_stop[state] < last


cdef inline void feed_chunk(void* argument, size_t chunk, int _thread) noexcept nogil:
    cdef const Feeding* feeding = <Feeding*>argument
    cdef const Waits* waits = feeding.waits
    cdef const Index* index = feeding.graph.index
    cdef size_t vertex, first = chunk * feeding.chunk_size
    cdef bint limits_waits = False
    cdef WaitRule rule
    rule.strict, rule.float_times = waits.strict, index.shape.float_times
    for vertex in range(first, min(first + feeding.chunk_size, index.shape.n_vertices)):
        rule.shortest = waits.min_wait[vertex if waits.n_min_wait > 1 else 0]
        rule.longest = waits.max_wait[vertex if waits.n_max_wait > 1 else 0]
        rule.terminal = waits.terminal != NULL and waits.terminal[vertex]
        limits_waits |= feed_vertex(feeding.graph.view, index, fit32(vertex), rule)
    if limits_waits:
        set_flag(&feeding.graph.limits_waits)


cdef inline void check_waits(
    Context* ctx, const Number* waits, size_t count, bint are_real, size_t n_vertices, bint float_times
) noexcept nogil:
    cdef size_t i
    if count != 1 and count != n_vertices:
        invalid(ctx, "an array of waits has the wrong length; give one entry, or one per vertex")
    if are_real != float_times:
        invalid(ctx, "the waits and the times differ in kind; give floats for float times, and only for those")
    for i in range(count if are_real else 0):
        if isnan(waits[i].real):
            invalid(ctx, "a wait is not a number; give one, or infinity for no limit")


cdef inline Graph* apply_waits(Context* ctx, const Index* index, const Waits* waits) noexcept nogil:
    cdef size_t n = index.shape.n_vertices
    check_waits(ctx, waits.min_wait, waits.n_min_wait, waits.min_wait_is_real, n, index.shape.float_times)
    check_waits(ctx, waits.max_wait, waits.n_max_wait, waits.max_wait_is_real, n, index.shape.float_times)
    if waits.windows != NULL:
        index = apply_windows(ctx, index, waits.windows)
    cdef Graph* graph = <Graph*>allocate_zeros(ctx, 1, sizeof(Graph))
    cdef View* view = &graph.view
    graph.index = index
    view.n_states, view.n_slots = index.shape.n_states, index.shape.n_slots
    view.state_vertex, view.state_time, view.slot_time = index.state_vertex, index.state_time, index.slot_time
    view.arc_start, view.arc_state = index.arc_start, index.arc_state
    view.feed_first, view.feed_stop = numbers(ctx, view.n_states), numbers(ctx, view.n_states)
    cdef int threads = threads_for(ctx, index.shape.n_states)
    cdef Feeding feeding = Feeding(graph, waits, n // (threads * VERTEX_CHUNKS_PER_THREAD) + 1)
    in_parallel(ctx, threads, n // feeding.chunk_size + 1, feed_chunk, &feeding)
    allow_levels(ctx, index, waits, view)
    if index.shape.has_trips:
        seat_states(ctx, index, waits.terminal, view)
    sort_blocks(ctx, view)
    link_states(ctx, view)
    if CHECKS_INVARIANTS:
        check_graph(index, view)
    graph.blocks = hand_over_all(ctx)
    return graph
