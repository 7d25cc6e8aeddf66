# Prices for the goals that are dearest to reach, all at once. Far from the source, paths run out of vertices, and the
# same prices show that for many goals.
#
# No goal's own limits are used here. So a sink that has no path is on none, and is refuted for every target.

from libc.math cimport sqrt
from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport NodeId
from base.memory cimport allocate, numbers, open_scope, release
from base.sorting cimport Record, sort_records
from base.tuning cimport (
    AIMED_PERCENT, CONE_UPDATES_PER_ROOT_UPDATE, FAR_CLOSED_PERCENT, FAR_PERCENT, FAST_RATE_PERCENT, NEAR_PERCENT,
    RATE_FADING_UPDATES, SHORTFALL_UPDATES, SLOW_RATE_PERCENT, TIGHT_CONE_GUESS_PERCENT, UPDATES_ON_ROOT,
    UPDATES_PER_LOOK, UPDATES_PER_SEARCH, WHOLE_CONE_GUESS_PERCENT,
)

from graph.region cimport MustVisit, Region
from graph.timeline cimport Timeline

from query.doors cimport EVERY_TARGET, TOO_DEAR, Doors, advance, refute_node
from query.sinks cimport Limits, OpenGoal, OpenGoals, Sink, States, is_live

from walks.cheapest cimport cheapest_state

from prune.cone cimport Tightness, cut_cone
from prune.must_visit cimport find_must_visit, has_shrunk
from prune.prices cimport (
    LearnedWeights, Pricing, count_uses, open_pricing, refute_dear_nodes, restart, reweigh, set_prices,
)

from solve.registry cimport FAR_GOALS, MUST_VISIT
from solve.worker cimport Worker, begin_pricing, credit, uses

cdef struct FarGoals:
    Worker* worker
    OpenGoals* pending
    Timeline* line  # of the root
    LearnedWeights* learned
    uint32_t* paid  # per node of the root, under its last prices
    Record* order   # the open goals, by what their first sinks pay, dearest first
    size_t n_open


cdef inline void rank_goals(FarGoals* far) noexcept nogil:
    cdef size_t i
    far.n_open = 0
    for i in range(far.pending.count):
        if advance(&far.worker.doors, &far.pending.items[i]):
            far.order[far.n_open] = Record(-<int64_t>far.paid[far.pending.items[i].next.state], 0, fit32(i))
            far.n_open += 1
    sort_records(&far.worker.ctx, far.order, far.n_open)


cdef inline NodeId sink_at(const FarGoals* far, size_t percent) noexcept nogil:
    return far.pending.items[far.order[far.n_open * percent // 100].item].next.state


cdef inline bint price_root(FarGoals* far, uint64_t patience) noexcept nogil:
    # Goes on while goals close. Says whether the dearest that are left come near to what a path can pay.
    cdef Worker* worker = far.worker
    cdef uint64_t number = 0, last = patience
    cdef Pricing pricing
    cdef size_t n_open = far.pending.count
    cdef bint is_near = True
    cdef double load
    open_pricing(&worker.ctx, &pricing, far.learned, far.line.region, NONE, worker.question.rule.max_hops)
    pricing.lines = far.line if far.line.is_plain else NULL  # the root is never priced backward, so one is enough
    far.paid = pricing.prices.paid
    restart(&pricing, WHOLE_CONE_GUESS_PERCENT / 100.0)
    while number < last and is_near:
        number += 1
        set_prices(&pricing, number % UPDATES_PER_SEARCH == 0)
        refute_dear_nodes(&worker.ctx, &worker.doors, &pricing)
        rank_goals(far)
        if not far.n_open or not count_uses(&pricing, sink_at(far, AIMED_PERCENT), NULL):
            return False
        if number % UPDATES_PER_SEARCH == 0:
            load = <double>far.paid[sink_at(far, AIMED_PERCENT)] / max(pricing.prices.most, 1)
            is_near = load > NEAR_PERCENT / 100.0 * min(<double>number / <double>UPDATES_PER_LOOK, 1.0)
        if far.n_open < n_open:
            n_open, last = far.n_open, max(last, number + patience // 2)
        reweigh(&pricing, (FAST_RATE_PERCENT if number < UPDATES_ON_ROOT else SLOW_RATE_PERCENT) / 100.0)
    return is_near


cdef inline void list_far_sinks(FarGoals* far, States* ends) noexcept nogil:
    # Goals of several lengths can share a state, which is listed once.
    cdef Region* root = far.line.region
    cdef uint32_t least = far.paid[sink_at(far, FAR_PERCENT)]
    cdef OpenGoal* goal
    cdef Sink* sink
    cdef size_t i
    ends[0] = States(numbers(&far.worker.ctx, min(far.pending.n_sinks, <size_t>root.n_states)), 0)
    for i in range(far.n_open):
        goal = &far.pending.items[far.order[i].item]
        sink = goal.next
        while sink < goal.stop and far.paid[goal.next.state] >= least:
            if far.paid[sink.state] >= least and not root.mark[sink.state]:
                if is_live(&far.worker.walks.goals, root, &far.worker.walks.goals.items[goal.number], sink):
                    root.mark[sink.state], ends.states[ends.size] = True, sink.state
                    ends.size += 1
            sink += 1
    for i in range(ends.size):
        root.mark[ends.states[i]] = 0
    spend(&far.worker.ctx, ends.size)


cdef inline bint drop_dead(Doors* doors, const Region* cone, States* ends) noexcept nogil:
    # Says whether any end is left.
    cdef uint32_t i, kept = 0
    for i in range(ends.size):
        if cone.dead[ends.states[i]]:
            refute_node(doors, doors.root, cone.root_node[ends.states[i]], EVERY_TARGET, TOO_DEAR)
        else:
            ends.states[kept] = ends.states[i]
            kept += 1
    ends.size = kept
    return kept


cdef inline bint price_cone(FarGoals* far, uint64_t n_updates) noexcept nogil:
    # Must-visit sets, both ways, take out the short circles that walks live on, and prices then go much further.
    # Says whether all its sinks are refuted.
    cdef Worker* worker = far.worker
    cdef Context* ctx = &worker.ctx
    cdef Tightness tightness = Tightness(Limits(0, NONE, UNLIMITED, INT64_MIN), &worker.question.objective, NONE)
    cdef Region cone, parent
    cdef MustVisit must
    cdef Pricing pricing
    cdef States ends
    cdef uint64_t number, before = UNLIMITED
    cdef NodeId sink
    cdef double shortfall
    list_far_sinks(far, &ends)
    cut_cone(ctx, far.line.region, ends, NULL, &tightness, &cone)
    while uses(worker, MUST_VISIT) and has_shrunk(&cone, before):
        parent, before = cone, cone.n_nodes
        if not find_must_visit(ctx, &worker.doors, &parent, &ends, ctx.steps, &must):
            break
        if not drop_dead(&worker.doors, &parent, &ends):
            return True
        cut_cone(ctx, &parent, ends, &must, &tightness, &cone)
    begin_pricing(worker, &pricing, far.learned, &cone, NONE, worker.question.rule.max_hops)
    restart(&pricing, TIGHT_CONE_GUESS_PERCENT / 100.0)
    for number in range(1, n_updates + 1):
        set_prices(&pricing, number % UPDATES_PER_SEARCH == 0)
        refute_dear_nodes(ctx, &worker.doors, &pricing)
        if not drop_dead(&worker.doors, &cone, &ends):
            return True
        sink = cheapest_state(&pricing.prices, ends)
        shortfall = 1 - <double>pricing.prices.paid[sink] / max(pricing.prices.most, 1)
        if not count_uses(&pricing, sink, NULL):
            break
        if number % UPDATES_PER_LOOK == 0 and shortfall * <double>number > <double>SHORTFALL_UPDATES:
            break
        reweigh(&pricing, FAST_RATE_PERCENT / 100.0 / sqrt(1 + <double>number / <double>RATE_FADING_UPDATES))
    return False


cdef inline void price_far_goals(
    Worker* worker, OpenGoals* pending, Timeline* line, LearnedWeights* learned, uint64_t patience
) noexcept nogil:
    cdef Context* ctx = &worker.ctx
    cdef uint64_t scope = open_scope(ctx), cone_scope
    cdef FarGoals far = FarGoals(
        worker, pending, line, learned, NULL, <Record*>allocate(ctx, pending.count, sizeof(Record)), 0
    )
    cdef size_t n_open
    cdef bint is_near = price_root(&far, patience)
    while is_near and far.n_open:
        n_open, cone_scope = far.n_open, open_scope(ctx)
        is_near = price_cone(&far, CONE_UPDATES_PER_ROOT_UPDATE * patience)
        release(ctx, cone_scope)
        rank_goals(&far)
        is_near |= 100 * (n_open - far.n_open) > FAR_CLOSED_PERCENT * n_open
    credit(worker, FAR_GOALS, pending.count - far.n_open)
    release(ctx, scope)
