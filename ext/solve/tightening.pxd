# For sinks that plain search cannot settle: shrink their cone, price it and search it, ever more tightly.
#
# The first pass works on the whole cone, so that what it refutes is gone for every goal. Later passes use tight cones
# (see prune/cone.pxd), whose refutations and blockers end with them. From the third on they probe, and double in
# length.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport capped_sum
from base.memory cimport open_scope, release
from base.tuning cimport (
    LONG_STEP_PERCENT, MOST_PASSES, PRICING_PER_SEARCH, ROUNDS_IN_FIRST_PASS, ROUNDS_IN_SECOND_PASS, ROUNDS_PER_SEARCH,
    SHORT_STEP_PERCENT, TIGHT_CONE_GUESS_PERCENT, WHOLE_CONE_GUESS_PERCENT,
)

from graph.region cimport MustVisit, Region

from query.cutoffs cimport loosest_limits
from query.doors cimport drop_refuted, offer, traced_walks
from query.sinks cimport FOUND, REFUTED, UNKNOWN, Sinks

from walks.cheapest cimport Prices

from prune.cone cimport Tightness, cut_cone
from prune.counting cimport refute_if_too_small
from prune.must_visit cimport find_must_visit
from prune.prices cimport (
    LearnedWeights, Pricing, count_visits, open_pricing, refute_dear_nodes, restart, reweigh, set_prices,
)
from prune.probes cimport Probe, open_probe, press_pivot, refute_dear_detours

from search.choices cimport Search

from solve.registry cimport COUNTING, MUST_VISIT, PRICED_SEARCH, PRICES, PROBES, TIGHTEN
from solve.worker cimport Worker, begin_search, credit, try_greedy, try_search, uses


cdef struct Pass:
    Worker* worker
    Sinks* sinks
    Region cone
    uint64_t last_step
    bint tight
    bint probing
    Pricing pricing
    Probe probe
    bint stalled    # the walk that prices learn from breaks none of their rules


cdef inline int narrow(Pass* work, const MustVisit* must) except -1 nogil:
    # Replaces the region with the sinks' cone in it.
    cdef Worker* worker = work.worker
    cdef Region parent = work.cone
    cdef Tightness tightness = Tightness(loosest_limits(&worker.doors, &parent, work.sinks), &worker.question.objective)
    return cut_cone(&worker.ctx, &parent, work.sinks, must, &tightness if work.tight else NULL, &work.cone)


cdef inline int shrink(Pass* work) except -1 nogil:
    # Returns an Outcome, as the next three do.
    cdef Worker* worker = work.worker
    cdef Sinks* sinks = work.sinks
    cdef MustVisit must
    narrow(work, NULL)
    if uses(worker, MUST_VISIT) and find_must_visit(
        &worker.ctx, &worker.doors, &work.cone, sinks if work.tight else NULL, work.last_step, &must
    ):
        if not drop_refuted(&work.cone, sinks):
            credit(worker, MUST_VISIT, 1)
            return REFUTED
        narrow(work, &must)
    cdef uint32_t min_hops = loosest_limits(&worker.doors, &work.cone, sinks).min_hops
    if uses(worker, COUNTING) and refute_if_too_small(
        &worker.doors, &work.cone, min_hops, sinks.goal, sinks.states, sinks.size
    ):
        credit(worker, COUNTING, 1)
        return REFUTED
    return UNKNOWN


cdef inline uint32_t best_path(const Pass* work) noexcept nogil:
    return work.worker.walks.goals.items[work.sinks.goal.number].best


cdef inline int price_once(Pass* work, bint before_search) except -1 nogil:
    cdef Worker* worker = work.worker
    cdef Sinks* sinks = work.sinks
    cdef const Prices* prices = &work.pricing.prices
    cdef uint32_t i, sink, path_before = best_path(work)
    set_prices(&work.pricing, before_search)
    refute_dear_nodes(&worker.ctx, &worker.doors, &work.pricing)
    if work.probing or (work.tight and before_search):
        refute_dear_detours(&worker.ctx, &worker.doors, &work.pricing, sinks, &work.probe)
    if not drop_refuted(&work.cone, sinks):
        return REFUTED

    sink = sinks.states[0]
    for i in range(1, sinks.size):
        if prices.paid[sinks.states[i]] < prices.paid[sink]:
            sink = sinks.states[i]
    offer(&worker.doors, traced_walks(&work.cone, &sink, 1))
    if work.probing:
        work.probe.n_closed = 0
        work.stalled = not press_pivot(&worker.doors, &work.pricing, &work.probe, sink, worker.walks.goals.labels.count)
        credit(worker, PROBES, work.probe.n_closed)
    else:
        work.stalled = not count_visits(&work.pricing, sink, NULL)
    reweigh(&work.pricing, (SHORT_STEP_PERCENT if work.tight and not work.probing else LONG_STEP_PERCENT) / 100.0)
    if before_search or best_path(work) != path_before:
        try_greedy(worker, &work.cone, prices)
    return UNKNOWN if best_path(work) == path_before else FOUND


cdef inline int price_and_search(
    Pass* work, LearnedWeights* learned, uint64_t n_rounds, uint64_t since
) except -1 nogil:
    # Every few rounds the search gets a share of the steps that went before it. Its blockers outlast the prices.
    cdef Worker* worker = work.worker
    cdef bint priced = uses(worker, PRICES), before_search
    cdef uint32_t max_hops = worker.question.rule.max_hops
    if work.tight:
        max_hops = loosest_limits(&worker.doors, &work.cone, work.sinks).max_hops
    cdef uint64_t number, budget
    cdef int outcome = UNKNOWN
    cdef Search search
    open_pricing(&worker.ctx, &work.pricing, learned, &work.cone, work.cone.vertex[work.sinks.states[0]], max_hops)
    restart(&work.pricing, (TIGHT_CONE_GUESS_PERCENT if work.tight else WHOLE_CONE_GUESS_PERCENT) / 100.0)
    open_probe(&worker.ctx, &work.pricing, &work.probe)
    begin_search(worker, &search, &work.cone, &work.pricing.prices if priced else NULL)
    work.stalled = not priced

    for number in range(1, n_rounds + 1):
        before_search = number % ROUNDS_PER_SEARCH == 0
        if not work.stalled:
            outcome = price_once(work, before_search)
            credit(worker, PRICES, outcome != UNKNOWN)
        if outcome == UNKNOWN and (before_search or work.stalled) and uses(worker, PRICED_SEARCH):
            budget = (worker.ctx.steps - since) // PRICING_PER_SEARCH
            if work.stalled or number == n_rounds:
                # The last search grows with the pass, so that some search is sure to be long enough.
                budget = max(budget, work.cone.n_nodes * (n_rounds if work.stalled else n_rounds // PRICING_PER_SEARCH))
            outcome = try_search(worker, PRICED_SEARCH, &search, work.sinks, budget)
            since = worker.ctx.steps
        if outcome != UNKNOWN or work.stalled or (work.probing and worker.ctx.steps > work.last_step):
            break
    return outcome


cdef inline int tighten(Worker* worker, LearnedWeights* learned, Sinks* sinks, uint64_t budget) except -1 nogil:
    # The first two passes, once begun, run to their end: on a large cone, half a pass is work thrown away.
    # Afterwards the sinks' states are numbered for a region that is gone.
    cdef uint64_t scope = open_scope(&worker.ctx), pass_scope, since, n_rounds
    cdef int outcome = UNKNOWN, number
    cdef Pass work
    work.worker, work.sinks, work.cone = worker, sinks, worker.doors.root[0]
    work.last_step = capped_sum(worker.ctx.steps, budget)
    for number in range(<int>MOST_PASSES):
        work.tight = number > 0 and uses(worker, TIGHTEN)
        work.probing = work.tight and number > 1 and uses(worker, PROBES)
        since = worker.ctx.steps
        outcome = shrink(&work)
        if outcome == UNKNOWN:
            pass_scope = open_scope(&worker.ctx)
            n_rounds = <uint64_t>ROUNDS_IN_SECOND_PASS << (number - 1) if number else <uint64_t>ROUNDS_IN_FIRST_PASS
            outcome = price_and_search(&work, learned, n_rounds, since)
            release(&worker.ctx, pass_scope)
        if outcome != UNKNOWN or worker.ctx.steps > work.last_step:
            break
    credit(worker, TIGHTEN, work.tight and outcome != UNKNOWN)
    release(&worker.ctx, scope)
    return outcome
