"""The path behind a sink that the sieve has vouched for.

A short search usually finds it. The sure way is the paper's: sieve again without the vertices of the suffix, step back
to a state that is still reached, and repeat. Each pass has one label fewer, so all of them cost as much as the first.
"""

from libc.stdint cimport uint8_t, uint64_t

from .basics cimport UNLIMITED, bit, capped_sum, lowest_bit
from .context cimport BY_SEARCH, SIEVE_STEPS_BACK, allocate, allocate_zeros, fail, open_scope, release
from .query cimport all_entries, uses
from .region cimport Region, offer_walks
from .search cimport search_state
from .sieve_plan cimport Riddle, solve_riddle
from .sinks cimport FOUND, Limits
from .task cimport Task
from .view cimport View


cdef uint32_t list_states_before(Region* root, uint32_t state, uint32_t* states) noexcept nogil:
    # Slots come in order and their windows rise with them, so the states come out in order too.
    cdef const View* back = &root.backward
    cdef uint32_t arc, before = 0, n = 0
    for arc in range(back.arc_start[state], back.arc_start[state + 1]):
        before = max(before, back.feed_first[back.arc_state[arc]])
        while before < back.feed_stop[back.arc_state[arc]]:
            states[n] = before
            before += 1
            n += 1
    return n


cdef void link_back(Region* root, uint32_t state, uint32_t before, bint from_source) noexcept nogil:
    cdef const View* back = &root.backward
    cdef uint32_t arc, slot, node
    for arc in range(back.arc_start[state], back.arc_start[state + 1]):
        slot = back.arc_state[arc]
        node = root.n_states + slot
        if root.vertex[node] == root.source if from_source else back.feed_first[slot] <= before < back.feed_stop[slot]:
            root.came_from[state], root.came_from[node] = node, before
            return


cdef Py_ssize_t step_back(Task* task, Region* root, uint32_t state, Riddle* riddle, uint8_t* reached) except -1 nogil:
    # Finds a state of the riddle that is reached once `state` has spent one of its colours, and spends that colour.
    cdef uint64_t entries = riddle.entries, to_try = 1
    cdef uint32_t i, entry
    if task.query.motif != NULL:
        to_try = entries & task.query.motif[root.index_vertex[root.vertex[state]]]
    while to_try:
        entry = lowest_bit(to_try)
        to_try &= ~(task.query.same_colour[entry] | bit(entry))
        riddle.entries = entries & ~bit(entry)
        for i in range(riddle.n_states):
            reached[riddle.states[i]] = False
        solve_riddle(task, root, riddle, reached)
        for i in range(riddle.n_states):
            if reached[riddle.states[i]]:
                return riddle.states[i]
    return fail("the sieve lost a path that it had found; another seed will find it")


cdef int extract_path(Search* search, uint32_t sink, uint32_t hops) except -1 nogil:
    cdef Task* task = search.task
    cdef Region* root = search.region
    cdef uint64_t last_step = capped_sum(task.ctx.steps, task.query.first_budget * hops)
    if uses(task.query, BY_SEARCH):
        # Without lengths in the region, `min_hops` is 1, and a shorter path to here would have been found before.
        if search_state(search, sink, Limits(hops if root.lengths else 1, hops, UNLIMITED), last_step) == FOUND:
            return 0

    cdef uint64_t scope = open_scope(&task.ctx)
    cdef uint8_t* avoided = <uint8_t*>allocate_zeros(&task.ctx, root.n_vertices, 1)
    cdef uint8_t* reached = <uint8_t*>allocate(&task.ctx, root.n_states, 1)
    cdef uint32_t* states = <uint32_t*>allocate(&task.ctx, root.n_states, sizeof(uint32_t))
    cdef Riddle riddle = Riddle(states, 0, hops, True, avoided, all_entries(task.query) if task.query.motif else 0)
    cdef uint32_t before, state = sink
    while riddle.hops > 1:
        avoided[root.vertex[state]] = True
        riddle.hops -= 1
        riddle.n_states = list_states_before(root, state, states)
        before = step_back(task, root, state, &riddle, reached)
        link_back(root, state, before, False)
        task.ctx.tally[<int>SIEVE_STEPS_BACK] += 1
        state = before
    link_back(root, state, 0, True)
    if not offer_walks(task, root, &sink, 1):
        fail("the sieve extracted a path that improves nothing")
    release(&task.ctx, scope)
    return 0
