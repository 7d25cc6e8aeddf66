from libc.stdint cimport int64_t, uint8_t, uint32_t


cdef struct Wanted:
    # Of the vertices that have a state, and are wanted and not blocked.
    uint32_t count
    int64_t last_first_arrival
    int64_t last_arrival


cdef class Index:
    cdef readonly Py_ssize_t n_vertices
    cdef bint float_times
    cdef bint instantaneous
    cdef double largest_time    # in magnitude; for float times only
    # NumPy arrays. `first_state`, `first_slot` and `arc_start` have one more entry than what they are indexed by.
    cdef object first_state, state_vertex, state_time
    cdef object first_slot, slot_time, arc_start, arc_state
    cdef Wanted everyone

    cdef Wanted survey(self, const uint8_t* wanted, const uint8_t* blocked) except *


cdef void* address(object array) except? NULL


cdef inline uint32_t first_from(const int64_t* times, uint32_t low, uint32_t high, int64_t time) noexcept nogil:
    # The first place in [low, high) with this time or a later one.
    cdef uint32_t middle
    while low < high:
        middle = low + (high - low) // 2
        if times[middle] < time:
            low = middle + 1
        else:
            high = middle
    return low
