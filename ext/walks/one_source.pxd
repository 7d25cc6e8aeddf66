# Restless walks from one source: the answer in walk mode, and otherwise a bound on every answer.
#
# Breadth first, by hops, and each slot is followed once. Lengths that the question tells apart (those below `min_hops`,
# or all where rows are per length) each get a fresh start. With a cost, a state is labelled again whenever it gets
# cheaper: layer by layer under a hop limit, and in order of cost without one. Under a limit on the duration, the same
# goes for leaving the source later. Paths never return to their source, and round trips end there.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE
from base.context cimport spend
from base.fitting cimport fit32
from base.heap cimport heap_pop, heap_push
from base.ids cimport ArcId, SlotId
from base.memory cimport allocate, make_space, open_scope, release
from base.sorting cimport Record, signed_key, sort_records
from base.tuning cimport FEEDS_AHEAD, FIRST_CAPACITY, STATES_IN_CACHE, STEPS_PER_POP

from structs cimport OBJECTIVE_FEWEST_HOPS, ROWS_PAIR

from graph.feeds cimport clear_passed
from graph.links cimport hops_after
from graph.view cimport feeds_ranges, next_unclaimed

from query.features cimport ANY_KIND_OF_PATH, WALKS, Features, names_rows
from query.goals cimport Goals, clear_goals, note_walks
from query.labels cimport LabelId, Labels, beats, cost_to_leave, first_fed, stop_fed, time_of
from query.objective cimport Objective, elapsed
from query.question cimport Rule

from walks.extending cimport (
    Walks, extend, extend_by_links, extend_plainly, fetch_ahead, is_too_late, leave, leave_source, ranks_walks,
)
from walks.nearness cimport outermost_ring

# Asked after 1, 2, 4 ... hops whether longer walks can be left out.
ctypedef bint (*Checkpoint)(void* argument) noexcept nogil


cdef inline Features supported() noexcept nogil:
    # A motif is left to the doors, so under one these are the bounds for its length.
    return ANY_KIND_OF_PATH | WALKS


cdef inline bint goes_by_departure(const Goals* goals) noexcept nogil:
    # Whether the cheapest walk may not be the one that left last. Each departure then gets a fresh start.
    cdef const Objective* objective = &goals.labels.objective
    return goals.rule.capped and objective.has_cost and (objective.float_times or not objective.counts_all_time)


cdef inline void extend_layer(Walks* walks, LabelId first, LabelId stop, LabelId first_rival) noexcept nogil:
    cdef const Labels* labels = &walks.goals.labels
    cdef LabelId label
    cdef uint32_t i
    cdef bint is_large = labels.view.n_states > STATES_IN_CACHE
    if not first:
        leave_source(walks, first_rival)
        return
    if not ranks_walks(walks) and labels.view.links != NULL:
        extend_by_links(walks, first, stop, first_rival)
        return
    if not ranks_walks(walks):
        for label in range(first, stop):
            if is_large and label + FEEDS_AHEAD < stop:
                fetch_ahead(walks, label)
            if walks.ring or walks.goals.rule.returns or labels.view.seats != NULL:
                extend(walks, label, first_rival)
            else:
                extend_plainly(walks, label, first_rival)
        return

    # Waiting costs every walk the same, so one order is the cheapest first for every slot.
    cdef uint64_t scope = open_scope(walks.ctx)
    cdef Record* order = <Record*>allocate(walks.ctx, stop - first, sizeof(Record))
    cdef int64_t saved, origin = labels.view.slot_time[labels.first_exit]
    for label in range(first, stop):
        if labels.objective.has_cost:
            saved = signed_key(elapsed(&labels.objective, origin, time_of(labels, label)) - labels.costs[label])
        else:
            saved = labels.left_at[label]
        order[label - first].key, order[label - first].item = ~saved, label
    sort_records(walks.ctx, order, stop - first)
    for i in range(stop - first):
        extend(walks, order[i].item, first_rival)
    release(walks.ctx, scope)


cdef inline size_t queue_slot(Walks* walks, Record* heap, size_t size, LabelId label, SlotId slot) noexcept nogil:
    cdef const Labels* labels = &walks.goals.labels
    cdef SlotId stop = stop_fed(labels, label)
    slot = next_unclaimed(walks.skip, slot, stop)
    if slot >= stop or is_too_late(walks, label, slot):
        return size
    cdef int64_t key = signed_key(cost_to_leave(labels, label, slot))
    heap_push(heap, size, Record(key if labels.objective.has_cost else ~labels.left_at[label], group=slot, item=label))
    return size + 1


cdef inline void extend_by_cost(Walks* walks, LabelId first) noexcept nogil:
    # Dijkstra over slots. A label queues only its next slot. Whoever claims a slot is also cheaper for the rest of
    # its own range, so those who come second skip that range.
    cdef const Labels* labels = &walks.goals.labels
    cdef uint64_t scope = open_scope(walks.ctx)
    cdef Record* heap = <Record*>allocate(walks.ctx, FIRST_CAPACITY, sizeof(Record))
    cdef LabelId first_rival = fit32(labels.count)
    cdef size_t size = 0
    cdef Record cheapest
    if not first:
        # The source waits for free, so no other walk may claim one of its slots and skip the rest for it.
        leave_source(walks, first_rival)
        first = first_rival
    while True:
        make_space(walks.ctx, &heap, size + 1 + labels.count - first, sizeof(Record))
        while first < labels.count:
            size = queue_slot(walks, heap, size, first, first_fed(labels, first))
            first += 1
        if not size:
            break
        spend(walks.ctx, STEPS_PER_POP)
        cheapest = heap_pop(heap, size)
        if walks.skip[cheapest.group]:
            size = queue_slot(walks, heap, size - 1, cheapest.item, cheapest.group)
        else:
            leave(walks, cheapest.item, cheapest.group, first_rival)
            size = queue_slot(walks, heap, size - 1, cheapest.item, cheapest.group + 1)
    note_walks(&walks.goals, first_rival)
    release(walks.ctx, scope)


cdef inline void free_slots(Walks* walks, size_t first_departure) noexcept nogil:
    cdef size_t i
    for i in range(first_departure, walks.n_departures):
        walks.skip[walks.departures[i].slot] = 0
    clear_passed(&walks.passed)


cdef inline bint hops_matter(const Goals* goals) noexcept nogil:
    cdef bint ranks_by_hops = goals.labels.objective.kind == OBJECTIVE_FEWEST_HOPS or names_rows(goals.asked.listing)
    return ranks_by_hops or goals.rule.max_hops != NONE


cdef inline void aim_layer(Walks* walks, LabelId first, LabelId stop, uint32_t hops) noexcept nogil:
    cdef const Labels* labels = &walks.goals.labels
    cdef LabelId label
    cdef const ArcId* arc_start = labels.view.arc_start
    cdef size_t n_arcs = 0 if first else arc_start[labels.stop_exit] - arc_start[labels.first_exit]
    for label in range(first, stop if first else 0):
        n_arcs += hops_after(&labels.view, labels.items[label].state)
    walks.ring = outermost_ring(walks.ctx, walks.goals.index, &walks.near, walks.goals.rule.max_hops - hops, n_arcs)


cdef inline void follow_exits(Walks* walks, Checkpoint is_enough, void* argument) noexcept nogil:
    cdef const Rule* rule = &walks.goals.rule
    cdef const Labels* labels = &walks.goals.labels
    cdef bint ranked = ranks_walks(walks)
    # Queueing one slot at a time needs a state's slots in the order of time.
    cdef bint best_first = ranked and feeds_ranges(&labels.view) and not hops_matter(&walks.goals)
    cdef uint32_t told_apart = rule.min_hops if walks.goals.asked.rows == ROWS_PAIR else rule.max_hops
    cdef uint32_t hops = 0
    cdef LabelId first = 0, stop = fit32(labels.count), first_rival = stop
    cdef size_t first_departure = walks.n_departures
    while first < stop and hops < rule.max_hops:
        hops += 1
        if hops <= told_apart:
            first_rival = stop
        if hops <= told_apart or ranked:
            free_slots(walks, first_departure)
            first_departure = walks.n_departures
        if best_first and hops == told_apart:
            extend_by_cost(walks, first)
            return
        if walks.near.n_rings:
            aim_layer(walks, first, stop, hops)
        extend_layer(walks, first, stop, first_rival)
        note_walks(&walks.goals, stop)
        first, stop = stop, fit32(labels.count)
        if hops & (hops - 1) == 0 and is_enough != NULL and is_enough(argument):
            break


cdef inline void follow_each_departure(Walks* walks) noexcept nogil:
    cdef Labels* labels = &walks.goals.labels
    cdef SlotId first_exit = labels.first_exit, stop_exit = labels.stop_exit
    cdef const int64_t* times = labels.view.slot_time
    cdef size_t first_departure
    labels.stop_exit = first_exit
    while labels.stop_exit < stop_exit:
        labels.first_exit, first_departure = labels.stop_exit, walks.n_departures
        while labels.stop_exit < stop_exit and times[labels.stop_exit] == times[labels.first_exit]:
            labels.stop_exit += 1
        follow_exits(walks, NULL, NULL)
        free_slots(walks, first_departure)
    labels.first_exit = first_exit


cdef inline void prefer_best_labels(Walks* walks) noexcept nogil:
    # A walk that left later is labelled even if it is no better, and what comes next needs each state's best.
    cdef const Labels* labels = &walks.goals.labels
    cdef LabelId label
    cdef uint32_t min_hops = walks.goals.rule.min_hops
    cdef LabelId* latest
    for label in range(1, fit32(labels.count)):
        latest = &walks.latest[labels.items[label].state]
        if labels.items[label].hops >= min_hops:
            if labels.items[latest[0]].hops < min_hops or beats(labels, label, latest[0]):
                latest[0] = label


cdef inline void follow_walks(Walks* walks, int64_t horizon, Checkpoint is_enough, void* argument) noexcept nogil:
    # `is_enough` may be NULL.
    walks.horizon = horizon
    if goes_by_departure(&walks.goals):
        follow_each_departure(walks)
    else:
        follow_exits(walks, is_enough, argument)
    if walks.goals.rule.capped and walks.goals.asked.rows == ROWS_PAIR:
        prefer_best_labels(walks)


cdef inline void clear_walks(Walks* walks) noexcept nogil:
    # And their goals.
    cdef Labels* labels = &walks.goals.labels
    cdef LabelId label
    clear_goals(&walks.goals)
    for label in range(1, fit32(labels.count)):
        walks.latest[labels.items[label].state] = 0
    free_slots(walks, 0)
    labels.count, walks.n_departures, walks.ring = 1, 0, 0
