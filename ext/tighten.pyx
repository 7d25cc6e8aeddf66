"""For sinks that plain search cannot settle: shrink their cone, price it and search it, ever more tightly.

The first pass works on the whole cone, so that what it deletes is gone for every goal. Later passes use tight cones
(see cone.pyx), whose deletions and blockers end with them. From the third on they probe, and double in length.
"""

from libc.stdint cimport uint32_t

from .basics cimport NONE, capped_sum
from .cheapest cimport Tolls, cheapest_from_source
from .cone cimport cut_cone
from .context cimport BY_MUST_VISIT, BY_PRICED_SEARCH, BY_PRICES, BY_PROBES, BY_TIGHTEN, open_scope, release
from .greedy cimport guess_paths
from .must_visit cimport find_must_visit
from .prices cimport Auction, count_visits, open_auction, restart, reweigh, set_prices
from .probes cimport Probe, drop_dear_detours, open_probe, press_pivot
from .query cimport uses
from .region cimport MustVisit, kill, offer_walks
from .search cimport Search, open_search, search_batch
from .sinks cimport FOUND, REFUTED, UNKNOWN, drop_dead_sinks, loosest_limits

cdef enum:
    ROUNDS_PER_SEARCH = 5
    LAST_PASS = 40


cdef struct Pass:
    Task* task
    Batch* batch
    Region cone
    uint64_t last_step
    bint tight
    bint probing
    Auction auction
    Probe probe
    bint stalled    # the walk that prices learn from breaks none of their rules


cdef int shrink(Pass* work) except -1 nogil:
    # Replaces the region with the batch's cone in it. Returns an Outcome, as the next three do.
    cdef Task* task = work.task
    cdef Batch* batch = work.batch
    cdef Region parent = work.cone
    cdef MustVisit must
    cdef size_t i
    cut_cone(task, &parent, batch, NULL, work.tight, &work.cone)
    if uses(task.query, BY_MUST_VISIT):
        if find_must_visit(task, &work.cone, batch if work.tight else NULL, work.last_step, &must):
            if not drop_dead_sinks(&work.cone, batch):
                task.ctx.tally[<int>BY_MUST_VISIT] += 1
                return REFUTED
            parent = work.cone
            cut_cone(task, &parent, batch, &must, work.tight, &work.cone)
    if work.cone.n_vertices > loosest_limits(task, &work.cone, batch).min_hops:
        return UNKNOWN
    for i in range(batch.size):
        batch.sinks[i].refuted = True
    return REFUTED


cdef int price_once(Pass* work, bint before_search) except -1 nogil:
    cdef Task* task = work.task
    cdef Batch* batch = work.batch
    cdef Tolls* tolls = &work.auction.tolls
    cdef uint32_t i, sink, path_before = batch.goal.best
    set_prices(&work.auction, before_search)
    cheapest_from_source(task, &work.cone, tolls)
    for i in range(work.cone.n_nodes):
        if tolls.paid[i] == NONE:
            kill(&work.cone, i)
    if work.probing or (work.tight and before_search):
        drop_dear_detours(task, &work.auction, batch, &work.probe)
    if not drop_dead_sinks(&work.cone, batch):
        return REFUTED

    sink = batch.states[0]
    for i in range(1, batch.size):
        if tolls.paid[batch.states[i]] < tolls.paid[sink]:
            sink = batch.states[i]
    offer_walks(task, &work.cone, &sink, 1)
    if work.probing:
        work.stalled = not press_pivot(task, &work.auction, &work.probe, sink)
    else:
        work.stalled = not count_visits(&work.auction, sink, NULL)
    reweigh(&work.auction, 0.15 if work.tight and not work.probing else 0.3)
    if before_search or batch.goal.best != path_before:
        guess_paths(task, &work.cone, tolls)
    return UNKNOWN if batch.goal.best == path_before else FOUND


cdef int price_and_search(Pass* work, Market* market, uint64_t n_rounds, uint64_t since) except -1 nogil:
    # Every few rounds the search gets half as many steps as the work before it. Its blockers outlast the prices.
    cdef Task* task = work.task
    cdef bint priced = uses(task.query, BY_PRICES), before_search
    cdef uint32_t max_hops = task.query.max_hops
    if work.tight:
        max_hops = loosest_limits(task, &work.cone, work.batch).max_hops
    cdef uint64_t number, budget
    cdef int outcome = UNKNOWN
    cdef Search search
    open_auction(task, &work.auction, market, &work.cone, work.cone.vertex[work.batch.states[0]], max_hops)
    restart(&work.auction, 0.02 if work.tight else 0.2)
    open_probe(task, &work.auction, &work.probe)
    open_search(&search, task, &work.cone, &work.auction.tolls if priced else NULL)
    work.stalled = not priced

    for number in range(1, n_rounds + 1):
        before_search = number % ROUNDS_PER_SEARCH == 0
        if not work.stalled:
            outcome = price_once(work, before_search)
            task.ctx.tally[<int>BY_PRICES] += outcome != UNKNOWN
        if outcome == UNKNOWN and (before_search or work.stalled) and uses(task.query, BY_PRICED_SEARCH):
            budget = (task.ctx.steps - since) // 2
            if work.stalled or number == n_rounds:
                # The last search grows with the pass, so that some search is sure to be long enough.
                budget = max(budget, work.cone.n_nodes * (n_rounds if work.stalled else n_rounds // 2))
            outcome = search_batch(&search, work.batch, budget)
            task.ctx.tally[<int>BY_PRICED_SEARCH] += outcome != UNKNOWN
            since = task.ctx.steps
        if outcome != UNKNOWN or work.stalled or (work.probing and task.ctx.steps > work.last_step):
            break
    return outcome


cdef int close_in(Task* task, Market* market, Region* root, Batch* batch, uint64_t budget) except -1 nogil:
    # The first two passes, once begun, run to their end: on a large cone, half a pass is work thrown away.
    # Afterwards the batch's states are numbered for a region that is gone.
    cdef uint64_t scope = open_scope(&task.ctx), pass_scope, since
    cdef int outcome, number
    cdef Pass work
    work.task, work.batch, work.cone, work.last_step = task, batch, root[0], capped_sum(task.ctx.steps, budget)
    for number in range(LAST_PASS):
        work.tight = number > 0 and uses(task.query, BY_TIGHTEN)
        work.probing = work.tight and number > 1 and uses(task.query, BY_PROBES)
        since = task.ctx.steps
        outcome = shrink(&work)
        if outcome == UNKNOWN:
            pass_scope = open_scope(&task.ctx)
            outcome = price_and_search(&work, market, <uint64_t>15 << (number - 1) if number else 20, since)
            release(&task.ctx, pass_scope)
        if outcome != UNKNOWN or task.ctx.steps > work.last_step:
            break
    task.ctx.tally[<int>BY_TIGHTEN] += work.tight and outcome != UNKNOWN
    release(&task.ctx, scope)
    return outcome
