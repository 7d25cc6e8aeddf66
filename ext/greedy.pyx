"""Upper bounds for many goals in one pass: the first simple walk to each state, shortest or cheapest first."""

from libc.stdint cimport uint32_t, uint64_t

from .basics cimport NONE
from .cheapest cimport cheap_paths
from .context cimport BY_GREEDY, allocate, allocate_zeros, open_scope, release
from .goals cimport goal_of
from .query cimport FEWEST_HOPS, uses
from .region cimport offer_walks
from .task cimport is_open, would_beat


cdef int guess_paths(Task* task, Region* region, const Tolls* guide) except -1 nogil:
    if not uses(task.query, BY_GREEDY):
        return 0
    cdef uint64_t value = 0, scope = open_scope(&task.ctx)
    cdef Tolls tolls
    if guide != NULL:
        tolls = guide[0]
    else:
        tolls.price = <uint32_t*>allocate_zeros(&task.ctx, region.n_vertices, sizeof(uint32_t))
        tolls.per_hop, tolls.total, tolls.most = 1, 0, region.n_vertices
    tolls.paid = <uint32_t*>allocate(&task.ctx, region.n_nodes, sizeof(uint32_t))
    cdef uint32_t* hops = <uint32_t*>allocate(&task.ctx, region.n_states, sizeof(uint32_t))
    cdef uint32_t* ends = <uint32_t*>allocate(&task.ctx, region.n_states, sizeof(uint32_t))
    cdef uint32_t state, goal, last_goal = 0, n_ends = 0
    # Here a vertex's first state is its best, so its later ones need no look.
    cdef bint first_is_best = task.query.plain and not task.query.costed and task.query.objective != FEWEST_HOPS
    cheap_paths(task, region, &tolls, hops)

    for state in range(region.n_states):
        goal = 0 if tolls.paid[state] == NONE else goal_of(task, region.index_id[state], hops[state])
        if not goal or (first_is_best and goal == last_goal) or not is_open(task, &task.goals[goal]):
            continue
        if task.query.costed:
            value = region.cost[state]
        elif task.query.objective == FEWEST_HOPS:
            value = hops[state]
        if would_beat(task, value, region.time[state], task.goals[goal].best):
            ends[n_ends], last_goal = state, goal
            n_ends += 1
    task.ctx.tally[<int>BY_GREEDY] += offer_walks(task, region, ends, n_ends)
    release(&task.ctx, scope)
    return 0
