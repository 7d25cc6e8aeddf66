# Certify: where a goal's best walk is a path, the goal is done. Elsewhere a worse walk often is one, and leaves far
# less to look at.

from libc.stdint cimport uint32_t, uint64_t

from restless cimport PER_ARRIVAL

from base.memory cimport allocate, open_scope, release

from query.doors cimport Doors, labelled_walks, offer
from query.features cimport (
    END_CONDITIONS, FILTERS, FURTHER_RULES, LISTINGS, OBJECTIVES, PATH_EDGES, ROWS_BY_LENGTH, Features,
)
from query.goals cimport Goals, is_open, list_better_walks

from walks.one_source cimport Walks


cdef inline Features supported() noexcept nogil:
    # It only offers walks, which the door checks.
    return FILTERS | END_CONDITIONS | ROWS_BY_LENGTH | OBJECTIVES | PATH_EDGES | FURTHER_RULES | LISTINGS


cdef inline Py_ssize_t certify_walks(const Walks* walks, Doors* doors) except -1 nogil:
    # Returns how many goals it improved.
    cdef const Goals* goals = &walks.goals
    cdef uint64_t scope = open_scope(walks.ctx)
    cdef uint32_t* ends = <uint32_t*>allocate(walks.ctx, goals.count, sizeof(uint32_t))
    cdef size_t goal, n_ends = 0
    for goal in range(1, goals.count):
        if is_open(goals, &goals.items[goal]):
            ends[n_ends] = goals.items[goal].bound
            n_ends += 1
    cdef Py_ssize_t improved = offer(doors, labelled_walks(ends, n_ends))
    if goals.wanted.rows != PER_ARRIVAL:
        n_ends = list_better_walks(goals, walks.latest, &ends)
        if n_ends:
            improved += offer(doors, labelled_walks(ends, n_ends))
    release(walks.ctx, scope)
    return improved
