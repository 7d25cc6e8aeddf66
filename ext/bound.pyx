"""The first stage for a source: follow its walks no further than needed, and certify those that are paths.

Once every wanted vertex has an answer, later arrivals cannot improve the earliest, nor more hops the fewest. So where
all of them could be reached early, the walks are first followed over a short stretch of time, then a longer one.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t

from .certify cimport certify_walks
from .context cimport BY_CERTIFY
from .goals cimport clear_goals
from .index cimport first_from
from .query cimport ANY_PATH, EARLIEST, FEWEST_HOPS, PER_VERTEX, SIEVE, Query, is_wanted, uses
from .walks cimport clear_walks, follow_walks


cdef void start_from(Task* task, Py_ssize_t which) noexcept nogil:
    cdef const Query* query = task.query
    cdef uint32_t source = query.sources[which], stop = query.first_slot[source + 1]
    cdef int64_t first_time = query.since, last_time = query.until
    if query.leave_from != NULL:
        first_time = max(first_time, query.leave_from[which])
    if query.leave_by != NULL:
        last_time = min(last_time, query.leave_by[which])
    task.source = source
    task.first_start = first_from(query.view.slot_time, query.first_slot[source], stop, first_time)
    task.stop_start = stop
    if last_time < INT64_MAX:
        task.stop_start = first_from(query.view.slot_time, task.first_start, stop, last_time + 1)
    if (query.blocked != NULL and query.blocked[source]) or (not query.walks and query.min_hops >= query.n_vertices):
        task.stop_start = task.first_start


cdef inline bint gives_answers(const Query* query) noexcept nogil:
    return query.walks or (query.method != SIEVE and uses(query, BY_CERTIFY))


cdef int take_answers(Task* task) except -1 nogil:
    cdef size_t goal
    if not task.query.walks:
        return certify_walks(task)
    for goal in range(1, task.n_goals):
        task.goals[goal].best = task.goals[goal].bound
    return 0


cdef bint answers_everyone(Task* task) except -1 nogil:
    cdef const Query* query = task.query
    cdef size_t goal
    if task.n_goals - 1 + is_wanted(query, task.source) != query.all_wanted.count:
        return False
    take_answers(task)
    for goal in range(1, task.n_goals):
        if not task.goals[goal].best:
            return False
    return True


cdef bint has_enough_hops(Task* task) except -1 nogil:
    cdef const Query* query = task.query
    if query.rows != PER_VERTEX or not gives_answers(query):
        return False
    return (query.objective == FEWEST_HOPS or query.objective == ANY_PATH) and answers_everyone(task)


cdef bint ends_early(Task* task) except -1 nogil:
    cdef const Query* query = task.query
    cdef int64_t start = query.view.slot_time[task.first_start]
    cdef uint64_t span = <uint64_t>query.until - <uint64_t>start
    cdef bint nudge = False
    cdef uint64_t stretch = span // 32 + 1
    if query.all_wanted.last_first_arrival > start:
        stretch = max(stretch, <uint64_t>query.all_wanted.last_first_arrival - <uint64_t>start)
    while stretch <= span // 3:
        task.horizon = <int64_t>(<uint64_t>start + stretch)
        follow_walks(task, has_enough_hops)
        if answers_everyone(task):
            return True
        # The work can grow exponentially with the stretch, so when nearly all are reached, the first step is small.
        nudge = not nudge and 100 * task.n_goals >= 99 * <uint64_t>query.all_wanted.count
        stretch += stretch // 4 + 1 if nudge else stretch
        clear_goals(task)
        clear_walks(task)
    return False


cdef int bound_goals(Task* task) except -1 nogil:
    cdef const Query* query = task.query
    if task.first_start == task.stop_start:
        return 0
    if query.objective == EARLIEST and query.rows == PER_VERTEX and gives_answers(query) and ends_early(task):
        return 0
    task.horizon = query.until
    follow_walks(task, has_enough_hops)
    return take_answers(task) if gives_answers(query) else 0
