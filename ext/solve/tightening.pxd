# For sinks that plain search cannot settle: shrink their cone, price it and search it, ever more tightly.
#
# The first pass works on the whole cone, so that what it refutes is gone for every goal. Later passes use tight cones
# (see prune/cone.pxd), whose refutations and blockers end with them. From the third on they pack and probe by turns,
# and double in length.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport UNLIMITED, capped_sum
from base.ids cimport NodeId
from base.memory cimport open_scope, release
from base.tuning cimport (
    FAST_RATE_PERCENT, MOST_PASSES, PACKING_UPDATES_PER_SEARCH, PACKING_UPDATES_PER_UPDATE, PRICING_PER_SEARCH,
    SLOW_RATE_PERCENT, TIGHT_CONE_GUESS_PERCENT, UPDATES_IN_FIRST_PASSES, UPDATES_PER_SEARCH, WHOLE_CONE_GUESS_PERCENT,
)

from graph.region cimport MustVisit, Region

from query.cutoffs cimport loosest_limits
from query.doors cimport EVERY_TARGET, SEARCHED, TOO_FEW_VERTICES, drop_refuted, offer_traced, refute_node, refute_sinks
from query.labels cimport LabelId
from query.sinks cimport FOUND, REFUTED, UNKNOWN, Limits, Outcome, Sink, Sinks, States, states_of

from walks.cheapest cimport Prices, cheapest_state

from prune.cone cimport Tightness, cut_cone
from prune.counting cimport is_too_small
from prune.must_visit cimport find_must_visit, has_shrunk
from prune.packing cimport Packing, open_packing, repack
from prune.prices cimport (
    LearnedWeights, Pricing, charge_weights, count_uses, refute_dear_nodes, restart, reweigh, set_prices,
)
from prune.probes cimport Probe, open_probe, press_pivot, refute_dear_detours

from search.choices cimport Search

from solve.registry cimport COUNTING, MUST_VISIT, PACKING, PRICED_SEARCH, PRICES, PROBES, SHARED_SINKS, TIGHTEN
from solve.worker cimport Worker, begin_pricing, begin_search, credit, try_search, uses


cdef struct Pass:
    Worker* worker
    Sinks* sinks
    Region cone
    uint64_t last_step
    bint tight
    bint probing
    bint packs
    Pricing pricing
    Packing packing
    Probe probe
    bint stalled    # the walk that prices learn from breaks none of their rules


cdef inline void recut(Pass* work, const MustVisit* must) noexcept nogil:
    # Replaces the region with the sinks' cone in it.
    cdef Worker* worker = work.worker
    cdef Region parent = work.cone
    cdef Limits limits = loosest_limits(&worker.doors, &parent, work.sinks)
    cdef Tightness tightness = Tightness(limits, &worker.question.objective, parent.vertex[work.sinks.states[0]])
    cut_cone(&worker.ctx, &parent, states_of(work.sinks), must, &tightness if work.tight else NULL, &work.cone)


cdef inline Outcome shrink(Pass* work) noexcept nogil:
    cdef Worker* worker = work.worker
    cdef Sinks* sinks = work.sinks
    cdef MustVisit must
    cdef States ends
    cdef uint64_t before = UNLIMITED
    recut(work, NULL)
    while uses(worker, MUST_VISIT) and has_shrunk(&work.cone, before):
        ends, before = states_of(sinks), work.cone.n_nodes if work.tight else 0  # one way, once is enough
        if not find_must_visit(
            &worker.ctx, &worker.doors, &work.cone, &ends if work.tight else NULL, work.last_step, &must
        ):
            break
        if not drop_refuted(&work.cone, sinks):
            credit(worker, MUST_VISIT, 1)
            return REFUTED
        recut(work, &must)
    cdef uint32_t min_hops = loosest_limits(&worker.doors, &work.cone, sinks).min_hops
    if uses(worker, COUNTING) and is_too_small(&work.cone, min_hops):
        refute_sinks(&worker.doors, sinks, sinks.size, TOO_FEW_VERTICES)
        credit(worker, COUNTING, 1)
        return REFUTED
    return UNKNOWN


cdef inline LabelId best_path(const Pass* work) noexcept nogil:
    return work.worker.walks.goals.items[work.sinks.goal.number].best


cdef inline Outcome price_once(Pass* work, bint before_search) noexcept nogil:
    cdef Worker* worker = work.worker
    cdef Sinks* sinks = work.sinks
    cdef const Prices* prices = &work.pricing.prices
    cdef NodeId sink
    cdef LabelId path_before = best_path(work)
    if work.packs and work.packing.n_walks:
        charge_weights(&work.pricing, work.pricing.weight)
    else:
        set_prices(&work.pricing, before_search)
    refute_dear_nodes(&worker.ctx, &worker.doors, &work.pricing)
    if work.probing or (work.tight and before_search):
        refute_dear_detours(&worker.ctx, &worker.doors, &work.pricing, sinks, &work.probe)
    if not drop_refuted(&work.cone, sinks):
        return REFUTED

    sink = cheapest_state(prices, states_of(sinks))
    offer_traced(&worker.doors, &work.cone, &sink, 1)
    if work.probing:
        work.probe.n_closed = 0
        work.stalled = not press_pivot(&worker.doors, &work.pricing, &work.probe, sink, worker.walks.goals.labels.count)
        credit(worker, PROBES, work.probe.n_closed)
    else:
        work.stalled = not count_uses(&work.pricing, sink, NULL)
    if not work.packs:
        reweigh(&work.pricing, (SLOW_RATE_PERCENT if work.tight and not work.probing else FAST_RATE_PERCENT) / 100.0)
    elif not work.stalled:
        work.stalled = not repack(&work.packing, prices.paid[sink])
    return UNKNOWN if best_path(work) == path_before else FOUND


cdef inline Outcome price_and_search(
    Pass* work, LearnedWeights* learned, uint64_t n_updates, uint64_t since
) noexcept nogil:
    # Every few updates the search gets a share of the steps that went before it. Its blockers outlast the prices.
    cdef Worker* worker = work.worker
    cdef bint priced = work.packs or uses(worker, PRICES), before_search
    cdef uint32_t max_hops = worker.question.rule.max_hops
    if work.tight:
        max_hops = loosest_limits(&worker.doors, &work.cone, work.sinks).max_hops
    cdef uint64_t number, budget, last = n_updates * (<int>PACKING_UPDATES_PER_UPDATE if work.packs else 1)
    cdef Outcome outcome = UNKNOWN
    cdef bint is_long = work.probing or (work.packs and uses(worker, PRICES))
    cdef Search search
    begin_pricing(worker, &work.pricing, learned, &work.cone, work.cone.vertex[work.sinks.states[0]], max_hops)
    restart(&work.pricing, (TIGHT_CONE_GUESS_PERCENT if work.tight else WHOLE_CONE_GUESS_PERCENT) / 100.0)
    open_probe(&worker.ctx, &work.pricing, &work.probe)
    begin_search(worker, &search, &work.cone, &work.pricing.prices if priced else NULL)
    work.stalled = not priced
    if work.packs:
        open_packing(&worker.ctx, &work.packing, &work.pricing)

    for number in range(1, last + 1):
        before_search = number % (<int>PACKING_UPDATES_PER_SEARCH if work.packs else <int>UPDATES_PER_SEARCH) == 0
        if not work.stalled:
            outcome = price_once(work, before_search)
            credit(worker, PACKING if work.packs else PRICES, outcome != UNKNOWN)
        if outcome == UNKNOWN and (before_search or work.stalled) and uses(worker, PRICED_SEARCH):
            budget = (worker.ctx.steps - since) // PRICING_PER_SEARCH
            if work.stalled or number == last:
                # The last search grows with the pass, so that some search is sure to be long enough.
                budget = max(budget, work.cone.n_nodes * (n_updates // (1 if work.stalled else PRICING_PER_SEARCH)))
            outcome = try_search(worker, PRICED_SEARCH, &search, work.sinks, budget)
            since = worker.ctx.steps
        if outcome != UNKNOWN or work.stalled or ((is_long or before_search) and worker.ctx.steps > work.last_step):
            break
    return outcome


cdef inline void share_refuted(Worker* worker, const Sink* sink, const Sink* last) noexcept nogil:
    while sink <= last and uses(worker, SHARED_SINKS):
        if sink.refuted and not worker.doors.root.dead[sink.state]:
            refute_node(&worker.doors, worker.doors.root, sink.state, EVERY_TARGET, SEARCHED)
            credit(worker, SHARED_SINKS, 1)
        sink += 1


cdef inline Outcome tighten(Worker* worker, LearnedWeights* learned, Sinks* sinks, uint64_t budget) noexcept nogil:
    # A pass, once begun, runs to its first search: on a large cone, less is work thrown away.
    # Afterwards the sinks' states are numbered for a region that is gone.
    cdef uint64_t scope = open_scope(&worker.ctx), pass_scope, since, n_updates
    cdef Outcome outcome = UNKNOWN
    cdef int number
    cdef const Sink* first = sinks.items[0]
    cdef const Sink* last = sinks.items[sinks.size - 1]
    cdef Pass work
    work.worker, work.sinks, work.cone = worker, sinks, worker.doors.root[0]
    work.last_step = capped_sum(worker.ctx.steps, budget)
    for number in range(<int>MOST_PASSES):
        work.tight = number > 0 and uses(worker, TIGHTEN)
        work.packs = uses(worker, PACKING) and (not uses(worker, PRICES) or (number > 1 and number % 2 == 0))
        work.probing = work.tight and number > 1 and uses(worker, PROBES) and not work.packs
        since = worker.ctx.steps
        outcome = shrink(&work)
        if outcome == UNKNOWN:
            pass_scope = open_scope(&worker.ctx)
            n_updates = <uint64_t>UPDATES_IN_FIRST_PASSES << max(number - 1, 0)
            outcome = price_and_search(&work, learned, n_updates, since)
            release(&worker.ctx, pass_scope)
        if outcome != UNKNOWN or worker.ctx.steps > work.last_step:
            break
    share_refuted(worker, first, last)
    credit(worker, TIGHTEN, work.tight and outcome != UNKNOWN)
    release(&worker.ctx, scope)
    return outcome
