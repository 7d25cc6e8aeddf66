from libc.stdint cimport int64_t, uint32_t, uint64_t

from .context cimport Context, Control
from .query cimport Query
from .task cimport Task


cdef struct Row:
    uint32_t vertex
    uint32_t hops
    int64_t arrival


cdef struct Doubt:
    uint64_t row        # among its source's
    uint64_t bound
    bint found


cdef struct Step:
    uint32_t slot
    uint32_t state


cdef struct Counts:
    size_t rows
    size_t doubts
    size_t steps


cdef struct Output:
    # One thread's results, source after source.
    Row* rows
    uint64_t* costs
    Doubt* doubts
    Step* steps
    Counts size


cdef struct Share:
    # Where one source's results are. `output` is NULL if it was skipped.
    Output* output
    Counts start
    Counts size


cdef int open_output(Context* ctx, Output* output) except -1 nogil
cdef int write_goals(Task* task, Output* output, Share* share) except -1 nogil
cdef int write_unknown(Task* task, Output* output, Share* share) except -1 nogil
cdef object collect(Control control, const Query* query, const Share* shares, dict tally)
