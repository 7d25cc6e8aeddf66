from libc.stdint cimport int64_t, uint32_t

from .query cimport PER_LENGTH, PER_VERTEX, Query
from .table cimport find_cell
from .task cimport Task


cdef int add_goal(Task* task, uint32_t vertex, uint32_t length, uint32_t bound) except -1 nogil
cdef int note_walks(Task* task, size_t first_label) except -1 nogil
cdef Py_ssize_t list_better_walks(Task* task, uint32_t** walks) except -1 nogil
cdef void clear_goals(Task* task) noexcept nogil


cdef inline bint may_end(const Task* task, uint32_t state, uint32_t hops) noexcept nogil:
    # Whether a walk of this length to this state is what the query asks for, its colours aside.
    cdef const Query* query = task.query
    cdef uint32_t vertex = query.view.state_vertex[state]
    cdef int64_t time = query.view.state_time[state]
    return (
        query.min_hops <= hops <= query.max_hops
        and vertex != task.source
        and (query.wanted == NULL or query.wanted[vertex])
        and (query.end_from == NULL or time >= query.end_from[vertex])
        and (query.end_by == NULL or time <= query.end_by[vertex])
    )


cdef inline uint32_t goal_key(const Query* query, uint32_t state) noexcept nogil:
    return query.view.state_vertex[state] if query.rows == PER_LENGTH else state


cdef inline uint32_t goal_of(const Task* task, uint32_t state, uint32_t hops) noexcept nogil:
    # The goal that such a walk would serve, or 0.
    if not may_end(task, state, hops):
        return 0
    if task.query.rows == PER_VERTEX:
        return task.goal_at[task.query.view.state_vertex[state]]
    return find_cell(&task.goal_table, hops, goal_key(task.query, state)).value
