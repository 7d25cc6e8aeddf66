# Where a failure is caught: at a deadline, and in a team of threads.
#
# Each calls an `except -1` function through a `noexcept` pointer. That stands in for a `try`, which needs Python.

from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from base.bits cimport seconds
from base.context cimport Context, must_stop, poll
from base.memory cimport open_scope, release
from base.tuning cimport MOST_STEPS_OF_GRACE, WALKS_SPARED

ctypedef int (*Stage)(void* argument) except -1 nogil
ctypedef int (*CaughtStage)(void* argument) noexcept nogil
ctypedef int (*Job)(void* argument, size_t number, int thread) except -1 nogil
ctypedef int (*CaughtJob)(void* argument, size_t number, int thread) noexcept nogil


cdef struct Allotment:
    # The time of one source.
    double began
    double deadline
    double end          # of the whole call
    double n_later      # sources that its thread has yet to take


cdef inline double sparing_others(Allotment time) noexcept nogil:
    # Once its walks are done. A hard source leaves the later ones some multiple of what those took.
    if time.end == INFINITY:
        return time.deadline
    cdef double now = seconds(), spared = time.n_later * <double>WALKS_SPARED * (now - time.began)
    return min(time.deadline, max(time.end - spared, now + (time.end - now) / (time.n_later + 1)))


cdef inline bint succeeds(Stage stage, void* argument) noexcept nogil:
    return (<CaughtStage><void*>stage)(argument) == 0


cdef inline int finishes_with_grace(
    Context* ctx, double deadline, uint64_t steps, Stage stage, void* argument
) except -1 nogil:
    # Says whether the stage ended before the deadline, or else within so many steps. Frees what it allocated.
    cdef uint64_t scope = open_scope(ctx)
    poll(ctx)
    ctx.deadline, ctx.next_poll = deadline, ctx.steps + min(steps, <uint64_t>MOST_STEPS_OF_GRACE)
    cdef bint finished = succeeds(stage, argument)
    ctx.deadline = INFINITY
    release(ctx, scope)
    return finished if finished or ctx.expired else -1


cdef inline int finishes_by(Context* ctx, double deadline, Stage stage, void* argument) except -1 nogil:
    return finishes_with_grace(ctx, deadline, 0, stage, argument)


cdef inline int in_parallel(Context* ctx, int threads, size_t n_jobs, Job job, void* argument) except -1 nogil:
    # Threads take the jobs in order, and begin none after a failure. It then fails too, as it does past the deadline.
    cdef CaughtJob caught = <CaughtJob><void*>job
    cdef Py_ssize_t number
    if threads > 1 and n_jobs > 1:
        for number in prange(<Py_ssize_t>n_jobs, num_threads=threads, schedule="dynamic"):
            if not must_stop(ctx):
                caught(argument, number, threadid())
    else:
        for number in range(<Py_ssize_t>n_jobs):
            if not must_stop(ctx):
                caught(argument, number, 0)
    return poll(ctx)
