"""The kernel's front door: for each source, follow walks, certify, and settle what is left.

Threads take sources one at a time, so a few hard ones do not hold up the rest. With fewer sources than threads, the
sieve gets the threads instead.
"""

from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .basics cimport atomic_add, atomic_load, atomic_store, seconds
from .bound cimport bound_goals, start_from
from .context cimport N_COUNTERS, Context, Control, allocate, allocate_zeros, caught_deadline, open_scope, poll, release
from .goals cimport clear_goals
from .many_walks cimport LARGEST_CROWD, Crowd, can_crowd, follow_crowd, open_crowd, suits_crowd, take_walks
from .output cimport Output, Share, collect, open_output, write_goals, write_unknown
from .query cimport PER_VERTEX, SIEVE, Query, read_question
from .rounds cimport settle_goals
from .table cimport open_table
from .task cimport Claim, Goal, Label, Task
from .walks cimport clear_walks
from .windows cimport Windows

from .query import COUNTERS

# Past the time limit, the walks get this many seconds more. Without them nothing at all is known.
cdef double GRACE = 0.25

ctypedef int (*UncheckedStage)(void* argument) noexcept nogil


cdef struct Worker:
    Task task
    Output output
    char padding[64]    # keeps neighbours off each other's cache lines


cdef int equip(Worker* worker, const Query* query) except -1 nogil:
    cdef Task* task = &worker.task
    cdef Context* ctx = &task.ctx
    task.labels = <Label*>allocate_zeros(ctx, 1, sizeof(Label))
    task.costs = <uint64_t*>allocate_zeros(ctx, 1, sizeof(uint64_t))
    task.label_at = <uint32_t*>allocate_zeros(ctx, query.view.n_states, sizeof(uint32_t))
    task.skip = <uint32_t*>allocate_zeros(ctx, query.view.n_slots + 1, sizeof(uint32_t))
    task.claims = <Claim*>allocate(ctx, 0, 0)
    task.goals = <Goal*>allocate_zeros(ctx, 1, sizeof(Goal))
    task.goal_at = <uint32_t*>allocate_zeros(ctx, query.n_vertices * (query.rows == PER_VERTEX), sizeof(uint32_t))
    task.on_path = <uint8_t*>allocate_zeros(ctx, query.n_vertices, 1)
    open_table(ctx, &task.goal_table)
    task.query, task.n_labels, task.n_goals = query, 1, 1
    return open_output(ctx, &worker.output)


cdef int finishes(void* stage, Task* task, double deadline, void* argument) except -1 nogil:
    # Runs an `except -1` function of one pointer. The cast stands in for a `try`, which would take the GIL.
    cdef uint64_t scope = open_scope(&task.ctx)
    poll(&task.ctx)
    task.ctx.deadline, task.ctx.next_poll = deadline, 0
    cdef bint finished = (<UncheckedStage>stage)(argument) == 0
    task.ctx.deadline = INFINITY
    release(&task.ctx, scope)
    return finished if finished or caught_deadline() else -1


cdef int write_source(Worker* worker, Share* share, bint bounded) except -1 nogil:
    cdef Task* task = &worker.task
    if bounded:
        write_goals(task, &worker.output, share)
    else:
        write_unknown(task, &worker.output, share)
    clear_goals(task)
    clear_walks(task)
    atomic_add(&task.ctx.shared.sources_done, 1)
    return 0


cdef bint answer_one(Worker* worker, Py_ssize_t which, Share* share) except -1 nogil:
    # Says whether the source's walks cover much of the graph.
    cdef Task* task = &worker.task
    cdef double deadline = seconds() + task.query.time_limit
    start_from(task, which)
    cdef bint bounded = finishes(<void*>bound_goals, task, deadline + GRACE, task)
    cdef bint reaches_far = task.n_labels * 16 > task.query.view.n_states
    if bounded and not task.query.walks:
        finishes(<void*>settle_goals, task, deadline, task)
    write_source(worker, share, bounded)
    return reaches_far


cdef int answer_together(Worker* worker, Py_ssize_t first, Py_ssize_t stop, Share* shares) except -1 nogil:
    cdef Task* task = &worker.task
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef Py_ssize_t which
    cdef Crowd crowd
    open_crowd(task, &crowd, first, stop)
    cdef double deadline = seconds() + (stop - first) * task.query.time_limit + GRACE
    cdef bint bounded = finishes(<void*>follow_crowd, task, deadline, &crowd)
    for which in range(first, stop):
        if crowd.gave_up:
            answer_one(worker, which, &shares[which])
        else:
            start_from(task, which)
            take_walks(&crowd, which - first)
            write_source(worker, &shares[which], bounded)
    release(&task.ctx, scope)
    return 0


cdef bint answer_some(
    Worker* worker, const Query* query, Py_ssize_t first, Py_ssize_t stop, Share* shares
) except -1 nogil:
    # Says whether any row is unproven.
    cdef Py_ssize_t which
    if worker.task.query == NULL:
        equip(worker, query)
    for which in range(first, stop):
        if answer_one(worker, which, &shares[which]) and suits_crowd(&worker.task, stop - which - 1):
            answer_together(worker, which + 1, stop, shares)
            break
    for which in range(first, stop):
        if shares[which].size.doubts:
            return True
    return False


cdef int answer_all(const Query* query, Worker* workers, int n_workers, Share* shares, bint stop_early) except -1:
    cdef Py_ssize_t first, n = query.n_sources
    cdef int64_t doubted = 0
    # Paths go out one source at a time, unless there are so many that handing them out would show.
    cdef Py_ssize_t size = 1 + min(n // (4096 * n_workers), 31)
    if can_crowd(query):
        size = max(min((n + n_workers - 1) // n_workers, LARGEST_CROWD + 1), 1)
    for first in prange(0, n, size, nogil=True, num_threads=n_workers, schedule="dynamic"):
        if not atomic_load(&doubted):
            if answer_some(&workers[threadid()], query, first, min(first + size, n), shares) and stop_early:
                atomic_store(&doubted, 1)
    return 0


cdef dict add_tallies(const Worker* workers, int n_workers):
    cdef int i, counter
    cdef dict tally = {"steps": sum([workers[i].task.ctx.steps for i in range(n_workers)])}
    for counter in range(<int>N_COUNTERS):
        tally[COUNTERS[counter]] = sum([workers[i].task.ctx.tally[counter] for i in range(n_workers)])
    return tally


def solve(Windows windows not None, question, Control control not None):
    cdef Query query
    cdef Context ctx
    cdef Worker* workers = NULL
    cdef Share* shares
    _borrowed = read_question(&query, windows, question)
    cdef int i, n_workers = max(min(control.threads, query.n_sources), 1)
    if query.method == SIEVE and n_workers < control.threads:
        n_workers = 1
    control.begin()
    control.open_context(&ctx)
    try:
        shares = <Share*>allocate_zeros(&ctx, query.n_sources, sizeof(Share))
        workers = <Worker*>allocate_zeros(&ctx, n_workers, sizeof(Worker))
        for i in range(n_workers):
            control.open_context(&workers[i].task.ctx)
        if n_workers == 1:
            workers[0].task.ctx.threads = control.threads
        answer_all(&query, workers, n_workers, shares, question.stop_if_undecided)
        return collect(control, &query, shares, add_tallies(workers, n_workers))
    finally:
        if workers != NULL:
            for i in range(n_workers):
                release(&workers[i].task.ctx, 0)
        release(&ctx, 0)
        control.end()
