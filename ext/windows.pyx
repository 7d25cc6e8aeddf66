"""The wait rule, whole. It becomes the range of slots that each state feeds, and no solver looks at it again."""

cimport cython
from cython.parallel cimport prange
from libc.stdint cimport int64_t, uint32_t, uint64_t

from .basics cimport atomic_load, float_time
from .context cimport Control
from .grouping cimport threads_for
from .index cimport address

import numpy as np


cdef union Wait:
    uint64_t ticks
    double real


cdef struct Rule:
    Wait shortest
    Wait longest
    bint strict
    bint float_times


cdef inline bint too_soon(const Rule* rule, int64_t arrival, int64_t departure) noexcept nogil:
    if departure < arrival or (rule.strict and departure == arrival):
        return True
    if rule.float_times:
        return float_time(departure) - float_time(arrival) < rule.shortest.real
    # Unsigned, the gap between any two int64 fits.
    return <uint64_t>departure - <uint64_t>arrival < rule.shortest.ticks


cdef inline bint too_late(const Rule* rule, int64_t arrival, int64_t departure) noexcept nogil:
    if rule.float_times:
        return float_time(departure) - float_time(arrival) > rule.longest.real
    return <uint64_t>departure - <uint64_t>arrival > rule.longest.ticks


cdef void feed_vertex(View* view, const uint32_t* states, const uint32_t* slots, Rule rule) noexcept nogil:
    # `states` and `slots` point at the two ends of the vertex's own. Times rise, so neither cursor moves back.
    cdef uint32_t state, first = slots[0], stop = slots[0]
    for state in range(states[0], states[1]):
        while first < slots[1] and too_soon(&rule, view.state_time[state], view.slot_time[first]):
            first += 1
        stop = max(stop, first)
        while stop < slots[1] and not too_late(&rule, view.state_time[state], view.slot_time[stop]):
            stop += 1
        view.feed_first[state], view.feed_stop[state] = first, stop


@cython.auto_pickle(True)
cdef class Windows:
    def __init__(self, Index index not None, min_wait, max_wait, *, bint strict, Control control not None):
        dtype = np.float64 if index.float_times else np.uint64
        min_wait, max_wait = np.ascontiguousarray(min_wait, dtype), np.ascontiguousarray(max_wait, dtype)
        if not {len(min_wait), len(max_wait)} <= {1, index.n_vertices}:
            raise ValueError("a wait array needs one entry, or one per vertex")
        self.index = index
        control.begin()
        try:
            self.feed_first = control.array(index.n_states, np.uint32)
            self.feed_stop = control.array(index.n_states, np.uint32)
        finally:
            control.end()

        cdef View view = self.view()
        cdef const uint32_t* first_state = <uint32_t*>address(index.first_state)
        cdef const uint32_t* first_slot = <uint32_t*>address(index.first_slot)
        cdef const Wait* shortest = <Wait*>address(min_wait)
        cdef const Wait* longest = <Wait*>address(max_wait)
        cdef Py_ssize_t vertex, min_stride = len(min_wait) > 1, max_stride = len(max_wait) > 1
        cdef int threads = threads_for(control, view.n_states)
        for vertex in prange(index.n_vertices, nogil=True, num_threads=threads, schedule="guided"):
            if not atomic_load(&control.shared.cancelled):
                feed_vertex(
                    &view, first_state + vertex, first_slot + vertex,
                    Rule(shortest[vertex * min_stride], longest[vertex * max_stride], strict, index.float_times),
                )
        control.check()

    cdef View view(self) except *:
        return View(
            n_states=self.index.n_states,
            n_slots=self.index.n_slots,
            state_vertex=<uint32_t*>address(self.index.state_vertex),
            state_time=<int64_t*>address(self.index.state_time),
            slot_time=<int64_t*>address(self.index.slot_time),
            feed_first=<uint32_t*>address(self.feed_first),
            feed_stop=<uint32_t*>address(self.feed_stop),
            arc_start=<uint32_t*>address(self.index.arc_start),
            arc_state=<uint32_t*>address(self.index.arc_state),
            state_base=0,
            slot_base=0,
        )
