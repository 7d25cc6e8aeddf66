"""The kernel's front door: for each source, follow walks, certify, and settle what is left.

Threads take sources one at a time, so a few hard ones do not hold up the rest. With fewer sources than threads, the
sieve gets the threads instead.
"""

from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t

from .basics cimport atomic_add, atomic_load, atomic_store, seconds
from .certify cimport certify_bounds
from .context cimport (
    BY_CERTIFY, N_COUNTERS, Context, Control, allocate, allocate_zeros, caught_deadline, open_scope, release, spend,
)
from .goals cimport clear_goals
from .index cimport first_from
from .output cimport Output, Share, collect, open_output, write_goals, write_unknown
from .query cimport PER_VERTEX, SIEVE, Query, read_question, uses
from .rounds cimport settle_goals
from .table cimport open_table
from .task cimport Claim, Goal, Label, Task
from .walks cimport clear_walks, follow_walks
from .windows cimport Windows

from .query import COUNTERS

# Past the time limit, the walks get this many seconds more. Without them nothing at all is known.
cdef double GRACE = 0.25

ctypedef int (*Stage)(Task* task) except -1 nogil
ctypedef int (*UncheckedStage)(Task* task) noexcept nogil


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


cdef void start_from(Task* task, Py_ssize_t which) noexcept nogil:
    cdef const Query* query = task.query
    cdef uint32_t source = query.sources[which], stop = query.first_slot[source + 1]
    cdef int64_t first_time = query.since, last_time = query.until
    if query.leave_from != NULL:
        first_time = max(first_time, query.leave_from[which])
    if query.leave_by != NULL:
        last_time = min(last_time, query.leave_by[which])
    task.source, task.horizon = source, query.until
    task.first_start = first_from(query.view.slot_time, query.first_slot[source], stop, first_time)
    task.stop_start = stop
    if last_time < INT64_MAX:
        task.stop_start = first_from(query.view.slot_time, task.first_start, stop, last_time + 1)
    if (query.blocked != NULL and query.blocked[source]) or (not query.walks and query.min_hops >= query.n_vertices):
        task.stop_start = task.first_start


cdef int bound_goals(Task* task) except -1 nogil:
    cdef size_t goal
    follow_walks(task)
    if task.query.walks:
        for goal in range(1, task.n_goals):
            task.goals[goal].best = task.goals[goal].bound
    elif task.query.method != SIEVE and uses(task.query, BY_CERTIFY):
        certify_bounds(task)
    return 0


cdef int finishes(Stage stage, Task* task, double deadline) except -1 nogil:
    # The cast stands in for a `try`, which would take the GIL for every source.
    cdef uint64_t scope = open_scope(&task.ctx)
    task.ctx.deadline, task.ctx.next_poll = deadline, 0
    cdef bint finished = (<UncheckedStage><void*>stage)(task) == 0
    task.ctx.deadline = INFINITY
    release(&task.ctx, scope)
    return finished if finished or caught_deadline() else -1


cdef int answer(Worker* worker, const Query* query, Py_ssize_t which, Share* share) except -1 nogil:
    cdef Task* task = &worker.task
    cdef double deadline = seconds() + query.time_limit
    if task.query == NULL:
        equip(worker, query)
    spend(&task.ctx, 16)
    start_from(task, which)
    if finishes(bound_goals, task, deadline + GRACE):
        if not query.walks:
            finishes(settle_goals, task, deadline)
        write_goals(task, &worker.output, share)
    else:
        write_unknown(task, &worker.output, share)
    clear_goals(task)
    clear_walks(task)
    atomic_add(&task.ctx.shared.sources_done, 1)
    return 0


cdef int answer_all(const Query* query, Worker* workers, int n_workers, Share* shares, bint stop_early) except -1:
    cdef Py_ssize_t which
    cdef int64_t doubted = 0
    # Neighbouring sources go together only where there are so many that handing them out would show.
    cdef int chunk = 1 + min(query.n_sources // (4096 * n_workers), 31)
    for which in prange(query.n_sources, nogil=True, num_threads=n_workers, schedule="dynamic", chunksize=chunk):
        if not atomic_load(&doubted):
            answer(&workers[threadid()], query, which, &shares[which])
            if stop_early and shares[which].size.doubts:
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
