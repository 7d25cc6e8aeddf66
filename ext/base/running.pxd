# Where a failure is caught: at a deadline, and in a team of threads.
#
# Exceptions would take the GIL in every function on the way, and `prange` asks for it too. So both are done in C.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from base.bits cimport seconds, unwind
from base.context cimport Context, must_stop, poll
from base.memory cimport open_scope, release
from base.tuning cimport MOST_STEPS_OF_GRACE, WALKS_SPARED

ctypedef void (*Stage)(void* argument) noexcept nogil
ctypedef void (*Job)(void* argument, size_t number, int thread) noexcept nogil


cdef extern from "base/platform.h" nogil:
    bint succeeds "restless_succeeds" (Stage stage, void* argument)
    void for_each "restless_for_each" (int threads, size_t n_jobs, Job job, void* argument)

cdef extern from "base/teams.h" nogil:
    int start_team "restless_start_team" (int wanted)


cdef struct Jobs:
    const Context* ctx
    Job job
    void* argument


cdef struct NumberedJob:
    const Jobs* jobs
    size_t number
    int thread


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


cdef inline bint finishes_with_grace(
    Context* ctx, double deadline, uint64_t steps, Stage stage, void* argument
) noexcept nogil:
    # Says whether the stage ended before the deadline, or else within so many steps. Frees what it allocated.
    cdef uint64_t scope = open_scope(ctx)
    poll(ctx)
    ctx.deadline, ctx.next_poll = deadline, ctx.steps + min(steps, <uint64_t>MOST_STEPS_OF_GRACE)
    cdef bint finished = succeeds(stage, argument)
    ctx.deadline = INFINITY
    release(ctx, scope)
    if not (finished or ctx.expired):
        unwind()
    return finished


cdef inline bint finishes_by(Context* ctx, double deadline, Stage stage, void* argument) noexcept nogil:
    return finishes_with_grace(ctx, deadline, 0, stage, argument)


cdef inline void do_job(void* argument) noexcept nogil:
    cdef const NumberedJob* numbered = <NumberedJob*>argument
    numbered.jobs.job(numbered.jobs.argument, numbered.number, numbered.thread)


cdef inline void try_job(void* jobs, size_t number, int thread) noexcept nogil:
    cdef NumberedJob numbered = NumberedJob(<Jobs*>jobs, number, thread)
    if not must_stop(numbered.jobs.ctx):
        succeeds(do_job, &numbered)


cdef inline void in_parallel(Context* ctx, int threads, size_t n_jobs, Job job, void* argument) noexcept nogil:
    # Threads take the jobs in order, and begin none after a failure. It then fails too, as it does past the deadline.
    cdef Jobs jobs = Jobs(ctx, job, argument)
    for_each(start_team(threads) if n_jobs > 1 else 1, n_jobs, try_job, &jobs)
    poll(ctx)
