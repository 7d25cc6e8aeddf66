from libc.stdint cimport uint32_t, uint64_t

from .context cimport BY_MANY_WALKS
from .query cimport EARLIEST, Query, uses
from .task cimport Task


cdef enum:
    LARGEST_CROWD = 64


cdef struct Arrival:
    uint32_t state
    uint32_t hops       # 0 for none


cdef struct Crowd:
    # Sources that walk together, one to a bit.
    Task* task
    Py_ssize_t first_source
    Py_ssize_t size
    uint64_t* at_state
    uint64_t* at_slot
    uint64_t* arriving  # per state, at the hop being taken
    uint32_t* listed    # per state, whether it is in `next_states`
    uint32_t* next_states
    uint32_t n_next
    Arrival* earliest   # per source and vertex
    bint gave_up


cdef bint suits_crowd(const Task* task, Py_ssize_t n_sources) noexcept nogil
cdef int open_crowd(Task* task, Crowd* crowd, Py_ssize_t first, Py_ssize_t stop) except -1 nogil
cdef int follow_crowd(Crowd* crowd) except -1 nogil
cdef int take_walks(const Crowd* crowd, Py_ssize_t member) except -1 nogil


cdef inline bint can_crowd(const Query* query) noexcept nogil:
    cdef bint only_arrivals = query.plain and query.objective == EARLIEST and not query.paths
    return query.walks and only_arrivals and uses(query, BY_MANY_WALKS)
