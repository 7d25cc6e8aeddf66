"""For sinks that plain search cannot settle: shrink their cone, price it and search it, ever more tightly.

The first pass works on the whole cone, so that what it deletes is gone for every goal. Later passes use tight cones
(see cone.pyx), whose deletions and blockers end with them.
"""

from .basics cimport capped_sum
from .cheapest cimport Tolls
from .cone cimport cut_cone
from .context cimport BY_MUST_VISIT, BY_PRICED_SEARCH, BY_PRICES, BY_TIGHTEN, open_scope, release
from .must_visit cimport find_must_visit
from .prices cimport price_cone
from .query cimport uses
from .region cimport MustVisit
from .search cimport Search, open_search, search_batch
from .sinks cimport REFUTED, UNKNOWN, drop_dead_sinks, loosest_limits


cdef int shrink(Task* task, Region* cone, Batch* batch, bint tight, uint64_t last_step) except -1 nogil:
    # Replaces the region with the batch's cone in it. Returns an Outcome.
    cdef Region parent = cone[0]
    cdef MustVisit must
    cdef size_t i
    cut_cone(task, &parent, batch, NULL, tight, cone)
    if uses(task.query, BY_MUST_VISIT) and find_must_visit(task, cone, batch if tight else NULL, last_step, &must):
        if not drop_dead_sinks(cone, batch):
            task.ctx.tally[<int>BY_MUST_VISIT] += 1
            return REFUTED
        parent = cone[0]
        cut_cone(task, &parent, batch, &must, tight, cone)
    if cone.n_vertices > loosest_limits(task, cone, batch).min_hops:
        return UNKNOWN
    for i in range(batch.size):
        batch.sinks[i].refuted = True
    return REFUTED


cdef int price_and_search(
    Task* task, Market* market, Region* cone, Batch* batch, uint64_t first_step, uint64_t last_step
) except -1 nogil:
    # The search gets half as many steps as all the work since `first_step`.
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef bint priced = uses(task.query, BY_PRICES)
    cdef int outcome = UNKNOWN
    cdef Tolls tolls
    cdef Search search
    if priced:
        outcome = price_cone(task, market, cone, batch, last_step, &tolls)
        task.ctx.tally[<int>BY_PRICES] += outcome != UNKNOWN
    if outcome == UNKNOWN and uses(task.query, BY_PRICED_SEARCH):
        open_search(&search, task, cone, &tolls if priced else NULL)
        outcome = search_batch(&search, batch, (task.ctx.steps - first_step) // 2)
        task.ctx.tally[<int>BY_PRICED_SEARCH] += outcome != UNKNOWN
    release(&task.ctx, scope)
    return outcome


cdef int close_in(Task* task, Market* market, Region* root, Batch* batch, uint64_t budget) except -1 nogil:
    # Returns an Outcome. Afterwards the batch's states are numbered for a region that is gone.
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef uint64_t first_step = task.ctx.steps, last_step = capped_sum(first_step, budget)
    cdef Region cone = root[0]
    cdef bint tight = False
    cdef int outcome, _pass
    for _pass in range(64):
        outcome = shrink(task, &cone, batch, tight, last_step)
        if outcome == UNKNOWN:
            outcome = price_and_search(task, market, &cone, batch, first_step, last_step)
        if outcome != UNKNOWN or task.ctx.steps > last_step:
            break
        tight = uses(task.query, BY_TIGHTEN)
    task.ctx.tally[<int>BY_TIGHTEN] += tight and outcome != UNKNOWN
    release(&task.ctx, scope)
    return outcome
