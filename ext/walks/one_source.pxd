# Restless walks from one source: the answer in walk mode, and otherwise a bound on every answer.
#
# Breadth first, by hops, and each slot is followed once. Lengths that the question tells apart (those below `min_hops`,
# or all where rows are per length) each get a fresh start. With a cost, a state is labelled again whenever it gets
# cheaper: level by level under a hop limit, and in order of cost without one. Under a limit on the duration, the same
# goes for leaving the source later. Paths never return to their source, and round trips end there.

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t

from restless cimport FEWEST_HOPS, NO_LISTING, PER_PAIR

from base.bits cimport NONE, capped_sum, prefetch
from base.context cimport Context, spend
from base.heap cimport heap_pop, heap_push
from base.memory cimport allocate, allocate_zeros, make_room, open_scope, release
from base.sorting cimport Record, signed_key, sort_records
from base.tuning cimport (
    ARCS_AHEAD, FEEDS_AHEAD, FIRST_CAPACITY, MOST_STATES_FETCHED, READ_PER_STEP, SKIMMED_PER_STEP, SLOTS_AHEAD,
    STATES_AHEAD, STATES_IN_CACHE, STEPS_PER_POP,
)

from graph.feeds cimport Feed, Passed, block_size, clear_passed, next_to_claim, open_feed, open_passed
from graph.index cimport first_from
from graph.links cimport hops_after, is_linked
from graph.view cimport Link, View, next_unclaimed

from query.features cimport (
    END_CONDITIONS, FILTERS, FURTHER_RULES, LISTINGS, OBJECTIVES, PATH_EDGES, ROWS_BY_LENGTH, WALKS, Features,
)
from query.goals cimport Goals, clear_goals, note_walks
from query.labels cimport (
    Label, Labels, add_label, beats, cost_to_leave, departure_by, first_fed, room_for_labels, stop_fed, time_of,
    vertex_of,
)
from query.objective cimport Objective, elapsed, trip_cost
from query.question cimport Rule, is_blocked, lasts_too_long

from walks.nearness cimport Nearness, open_nearness, outermost_ring


cdef struct Departure:
    uint32_t slot
    uint32_t label      # the walk that feeds it


cdef struct Walks:
    # A thread keeps one, and clears it in proportion to what a source touched.
    Context* ctx
    Goals goals
    int64_t horizon     # nothing later matters
    uint32_t* latest    # per state, its latest label
    uint32_t* skip      # per slot: see `next_unclaimed`
    Passed passed
    Nearness near
    uint32_t ring       # the outermost that the level at hand may enter, or 0 for any
    Departure* departures
    size_t n_departures


# Asked after 1, 2, 4 ... hops whether longer walks can be left out.
ctypedef bint (*Checkpoint)(void* argument) except -1 nogil


cdef inline Features supported() noexcept nogil:
    # A motif is left to the doors, so under one these are the bounds for its length.
    return FILTERS | END_CONDITIONS | ROWS_BY_LENGTH | OBJECTIVES | PATH_EDGES | FURTHER_RULES | LISTINGS | WALKS


cdef inline int open_walks(Context* ctx, Walks* walks) except -1 nogil:
    # After `open_goals`.
    cdef const View* view = &walks.goals.labels.view
    walks.ctx, walks.n_departures = ctx, 0
    walks.latest = <uint32_t*>allocate_zeros(ctx, view.n_states, sizeof(uint32_t))
    walks.skip = <uint32_t*>allocate_zeros(ctx, <size_t>view.n_slots + 1, sizeof(uint32_t))
    walks.departures = <Departure*>allocate(ctx, 0, 0)
    open_nearness(ctx, walks.goals.index, &walks.near)
    return open_passed(ctx, view, &walks.passed)


cdef inline bint ranks_walks(const Walks* walks) noexcept nogil:
    # Whether a later walk to a state can be the better one.
    return walks.goals.labels.objective.has_cost or walks.goals.rule.capped


cdef inline bint goes_by_departure(const Goals* goals) noexcept nogil:
    # Whether the cheapest walk may not be the one that left last. Each departure then gets a fresh start.
    cdef const Objective* objective = &goals.labels.objective
    return goals.rule.capped and objective.has_cost and (objective.float_times or not objective.counts_all_time)


cdef inline bint is_too_far(const Walks* walks, uint32_t vertex) noexcept nogil:
    return walks.ring and <uint32_t>walks.near.rings[vertex] - 1 >= walks.ring


cdef inline int leave(Walks* walks, uint32_t label, uint32_t slot, uint32_t first_rival) except -1 nogil:
    # Claims the slot and labels the states that it leads to. Labels from `first_rival` on compete for a state.
    cdef Labels* labels = &walks.goals.labels
    cdef const View* view = &labels.view
    cdef const Rule* rule = &walks.goals.rule
    cdef uint32_t arc, state, vertex, rival, first_arc = view.arc_start[slot], stop_arc = view.arc_start[slot + 1]
    cdef uint32_t hops = labels.items[label].hops + 1, barred = NONE if rule.walks or rule.returns else labels.source
    cdef uint64_t cost = 0, cost_so_far = cost_to_leave(labels, label, slot)
    cdef const uint32_t* arc_state = view.arc_state
    cdef const uint8_t* blocked = rule.blocked
    cdef uint32_t* latest = walks.latest
    cdef bint has_cost = labels.objective.has_cost, capped = rule.capped, is_aimed = walks.ring
    cdef int64_t left_at = departure_by(labels, label, slot) if capped else 0
    spend(walks.ctx, 1 + (stop_arc - first_arc) // READ_PER_STEP)
    make_room(walks.ctx, &walks.departures, walks.n_departures + 1, sizeof(Departure))
    room_for_labels(walks.ctx, labels, stop_arc - first_arc)
    walks.departures[walks.n_departures] = Departure(slot=slot, label=label)
    walks.n_departures += 1
    if label or labels.only_arc == NONE:
        walks.skip[slot] = stop_fed(labels, label)
    else:
        first_arc, stop_arc = labels.only_arc, labels.only_arc + 1  # a walk that comes back may take the others

    for arc in range(first_arc, stop_arc):
        state = arc_state[arc]
        if is_aimed and is_too_far(walks, view.state_vertex[state]):
            continue
        rival = latest[state]
        if has_cost:
            cost = capped_sum(cost_so_far, trip_cost(&labels.objective, view.slot_time[slot], view.state_time[state]))
            if rival >= first_rival and labels.costs[rival] <= cost:
                continue
        elif rival >= first_rival and (not capped or labels.left_at[rival] >= left_at):
            continue
        vertex = view.state_vertex[state]
        if vertex == barred or view.state_time[state] > walks.horizon or (blocked != NULL and blocked[vertex]):
            continue
        if capped and lasts_too_long(rule, left_at, view.state_time[state]):
            continue
        latest[state] = add_label(labels, Label(state=state, slot=slot, parent=label, hops=hops), cost)
    return 0


cdef inline bint is_too_late(const Walks* walks, uint32_t label, uint32_t slot) noexcept nogil:
    cdef const Goals* goals = &walks.goals
    cdef int64_t time = goals.labels.view.slot_time[slot]
    if time > walks.horizon:
        return True
    return goals.rule.capped and lasts_too_long(&goals.rule, goals.labels.left_at[label], time)


cdef inline void fetch_states(const Walks* walks, uint32_t first_arc, uint32_t stop_arc) noexcept nogil:
    cdef const View* view = &walks.goals.labels.view
    cdef uint32_t arc
    for arc in range(first_arc, min(stop_arc, first_arc + MOST_STATES_FETCHED)):
        prefetch(walks.latest + view.arc_state[arc])
        prefetch(view.state_vertex + view.arc_state[arc])
        prefetch(view.state_time + view.arc_state[arc])
        if view.links != NULL:
            prefetch(view.link_start + view.arc_state[arc])


cdef inline int leave_source(Walks* walks, uint32_t first_rival) except -1 nogil:
    # Under a limit on the duration the latest exits go first, so that no state is labelled twice by one hop.
    cdef const Labels* labels = &walks.goals.labels
    cdef uint32_t i, first = labels.first_exit, stop = labels.stop_exit
    if walks.horizon < INT64_MAX:
        stop = first_from(labels.view.slot_time, first, stop, walks.horizon + 1)
    if labels.view.links != NULL:
        fetch_states(walks, labels.view.arc_start[first], labels.view.arc_start[stop])
    for i in range(stop - first):
        leave(walks, 0, stop - 1 - i if walks.goals.rule.capped else first + i, first_rival)
    return 0


cdef inline int extend_by_level(Walks* walks, uint32_t label, uint32_t first_rival) except -1 nogil:
    cdef const View* view = &walks.goals.labels.view
    cdef Feed feed = open_feed(view, walks.goals.labels.items[label].state)
    cdef uint32_t slot, low = feed.slots.first
    if low < feed.slots.stop and is_too_late(walks, label, feed.slots.stop - 1):
        while low < feed.slots.stop:
            slot = low + (feed.slots.stop - low) // 2
            if is_too_late(walks, label, slot):
                feed.slots.stop = slot
            else:
                low = slot + 1
    feed.passed = &walks.passed
    spend(walks.ctx, 1 + min(<size_t>feed.slots.stop - feed.slots.first, block_size(0)) // SKIMMED_PER_STEP)
    slot = next_to_claim(view, &feed, walks.skip)
    while slot != NONE:
        leave(walks, label, slot, first_rival)
        slot = next_to_claim(view, &feed, walks.skip)
    return 0


cdef inline int extend_by_links(Walks* walks, uint32_t first, uint32_t stop, uint32_t first_rival) except -1 nogil:
    # What `extend` does for each of these labels, where the first walk to a state is its best. It claims no slot, since
    # the links are few.
    cdef Labels* labels = &walks.goals.labels
    cdef const View* view = &labels.view
    cdef const Rule* rule = &walks.goals.rule
    cdef uint32_t barred = NONE if rule.walks or rule.returns else labels.source
    cdef uint32_t label, state, i, vertex, first_link, n_links, hops = labels.items[first].hops + 1
    cdef uint32_t* latest = walks.latest
    cdef size_t count
    cdef bint is_new
    cdef Link link
    for label in range(first, min(stop, first + MOST_STATES_FETCHED)):
        prefetch(view.links + view.link_start[labels.items[label].state])
    for label in range(first, stop):
        state = labels.items[label].state
        first_link, n_links = view.link_start[state], view.link_start[state + 1] - view.link_start[state]
        if not n_links:
            continue
        if not is_linked(view, state) or (rule.returns and view.state_vertex[state] == labels.source):
            extend(walks, label, first_rival)
            continue
        spend(walks.ctx, n_links)
        make_room(walks.ctx, &walks.departures, walks.n_departures + n_links, sizeof(Departure))
        room_for_labels(walks.ctx, labels, n_links)
        count = labels.count
        for i in range(n_links):
            link = view.links[first_link + i]
            prefetch(view.link_start + link.state)
            vertex = view.state_vertex[link.state]
            is_new = (latest[link.state] < first_rival) & (vertex != barred)
            is_new &= view.state_time[link.state] <= walks.horizon and not is_blocked(rule, vertex)
            is_new &= not is_too_far(walks, vertex)
            walks.departures[walks.n_departures + i] = Departure(link.slot, label)
            labels.items[count] = Label(link.state, link.slot, label, hops)
            if is_new:
                latest[link.state] = count
                count += 1
        labels.count = count
        walks.n_departures += n_links
    return 0


cdef inline int extend(Walks* walks, uint32_t label, uint32_t first_rival) except -1 nogil:
    cdef const Labels* labels = &walks.goals.labels
    if walks.goals.rule.returns and vertex_of(labels, label) == labels.source:
        return 0
    if labels.view.allowed != NULL:
        return extend_by_level(walks, label, first_rival)
    cdef uint32_t stop = stop_fed(labels, label), slot = next_unclaimed(walks.skip, first_fed(labels, label), stop)
    while slot < stop and not is_too_late(walks, label, slot):
        leave(walks, label, slot, first_rival)
        slot = next_unclaimed(walks.skip, slot + 1, stop)
    return 0


cdef inline void fetch_ahead(const Walks* walks, uint32_t label) noexcept nogil:
    # From a label to the states after it is a chain of four cache misses. Each link is asked for a few labels early.
    cdef const View* view = &walks.goals.labels.view
    cdef const Label* coming = walks.goals.labels.items + label
    cdef uint32_t state = coming[<int>FEEDS_AHEAD].state
    prefetch(view.feed_first + state)
    prefetch(view.feed_stop + state)
    cdef uint32_t slot = view.feed_first[coming[<int>SLOTS_AHEAD].state]
    prefetch(walks.skip + slot)
    prefetch(view.slot_time + slot)
    prefetch(view.arc_start + slot)
    prefetch(view.arc_state + view.arc_start[view.feed_first[coming[<int>ARCS_AHEAD].state]])
    state = coming[<int>STATES_AHEAD].state
    slot = view.feed_first[state]
    if not walks.skip[slot] or not walks.skip[max(view.feed_stop[state], 1) - 1]:
        fetch_states(walks, view.arc_start[slot], view.arc_start[view.feed_stop[state]])


cdef inline int extend_level(Walks* walks, uint32_t first, uint32_t stop, uint32_t first_rival) except -1 nogil:
    cdef const Labels* labels = &walks.goals.labels
    cdef uint32_t label, i
    cdef bint is_large = labels.view.n_states > STATES_IN_CACHE
    if not first:
        return leave_source(walks, first_rival)
    if not ranks_walks(walks) and labels.view.links != NULL:
        return extend_by_links(walks, first, stop, first_rival)
    if not ranks_walks(walks):
        for label in range(first, stop):
            if is_large and label + FEEDS_AHEAD < stop:
                fetch_ahead(walks, label)
            extend(walks, label, first_rival)
        return 0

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
    return 0


cdef inline size_t queue_slot(Walks* walks, Record* heap, size_t size, uint32_t label, uint32_t slot) noexcept nogil:
    cdef const Labels* labels = &walks.goals.labels
    cdef uint32_t stop = stop_fed(labels, label)
    slot = next_unclaimed(walks.skip, slot, stop)
    if slot >= stop or is_too_late(walks, label, slot):
        return size
    cdef int64_t key = signed_key(cost_to_leave(labels, label, slot))
    heap_push(heap, size, Record(key if labels.objective.has_cost else ~labels.left_at[label], group=slot, item=label))
    return size + 1


cdef inline int extend_by_cost(Walks* walks, uint32_t first) except -1 nogil:
    # Dijkstra over slots. A label queues only its next slot. Whoever claims a slot is also cheaper for the rest of
    # its own range, so those who come second skip that range.
    cdef const Labels* labels = &walks.goals.labels
    cdef uint64_t scope = open_scope(walks.ctx)
    cdef Record* heap = <Record*>allocate(walks.ctx, FIRST_CAPACITY, sizeof(Record))
    cdef uint32_t first_rival = labels.count
    cdef size_t size = 0
    cdef Record event
    if not first:
        # The source waits for free, so no other walk may claim one of its slots and skip the rest for it.
        leave_source(walks, first_rival)
        first = first_rival
    while True:
        make_room(walks.ctx, &heap, size + 1 + labels.count - first, sizeof(Record))
        while first < labels.count:
            size = queue_slot(walks, heap, size, first, first_fed(labels, first))
            first += 1
        if not size:
            break
        spend(walks.ctx, STEPS_PER_POP)
        event = heap_pop(heap, size)
        if walks.skip[event.group]:
            size = queue_slot(walks, heap, size - 1, event.item, event.group)
        else:
            leave(walks, event.item, event.group, first_rival)
            size = queue_slot(walks, heap, size - 1, event.item, event.group + 1)
    note_walks(&walks.goals, first_rival)
    release(walks.ctx, scope)
    return 0


cdef inline void free_slots(Walks* walks, size_t first_departure) noexcept nogil:
    cdef size_t i
    for i in range(first_departure, walks.n_departures):
        walks.skip[walks.departures[i].slot] = 0
    clear_passed(&walks.passed)


cdef inline bint hops_matter(const Goals* goals) noexcept nogil:
    cdef bint ranks_by_hops = goals.labels.objective.kind == FEWEST_HOPS or goals.wanted.listing != NO_LISTING
    return ranks_by_hops or goals.rule.max_hops != NONE


cdef inline int aim_level(Walks* walks, uint32_t first, uint32_t stop, uint32_t hops) except -1 nogil:
    cdef const Labels* labels = &walks.goals.labels
    cdef uint32_t label
    cdef const uint32_t* arc_start = labels.view.arc_start
    cdef size_t n_arcs = 0 if first else arc_start[labels.stop_exit] - arc_start[labels.first_exit]
    for label in range(first, stop if first else 0):
        n_arcs += hops_after(&labels.view, labels.items[label].state)
    walks.ring = outermost_ring(walks.ctx, walks.goals.index, &walks.near, walks.goals.rule.max_hops - hops, n_arcs)
    return 0


cdef inline int follow_exits(Walks* walks, Checkpoint is_enough, void* argument) except -1 nogil:
    cdef const Rule* rule = &walks.goals.rule
    cdef const Labels* labels = &walks.goals.labels
    cdef bint ranked = ranks_walks(walks)
    # Queueing one slot at a time needs a state's slots in the order of time.
    cdef bint best_first = ranked and labels.view.allowed == NULL and not hops_matter(&walks.goals)
    cdef uint32_t told_apart = rule.min_hops if walks.goals.wanted.rows == PER_PAIR else rule.max_hops
    cdef uint32_t hops = 0, first = 0, stop = labels.count, first_rival = stop
    cdef size_t first_departure = walks.n_departures
    while first < stop and hops < rule.max_hops:
        hops += 1
        if hops <= told_apart:
            first_rival = stop
        if hops <= told_apart or ranked:
            free_slots(walks, first_departure)
            first_departure = walks.n_departures
        if best_first and hops == told_apart:
            return extend_by_cost(walks, first)
        if walks.near.n_rings:
            aim_level(walks, first, stop, hops)
        extend_level(walks, first, stop, first_rival)
        note_walks(&walks.goals, stop)
        first, stop = stop, labels.count
        if hops & (hops - 1) == 0 and is_enough != NULL and is_enough(argument):
            break
    return 0


cdef inline int follow_each_departure(Walks* walks) except -1 nogil:
    cdef Labels* labels = &walks.goals.labels
    cdef uint32_t first_exit = labels.first_exit, stop_exit = labels.stop_exit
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
    return 0


cdef inline void prefer_best_labels(Walks* walks) noexcept nogil:
    # A walk that left later is labelled even if it is no better, and what comes next needs each state's best.
    cdef const Labels* labels = &walks.goals.labels
    cdef uint32_t label, min_hops = walks.goals.rule.min_hops
    cdef uint32_t* latest
    for label in range(1, labels.count):
        latest = &walks.latest[labels.items[label].state]
        if labels.items[label].hops >= min_hops:
            if labels.items[latest[0]].hops < min_hops or beats(labels, label, latest[0]):
                latest[0] = label


cdef inline int follow_walks(Walks* walks, int64_t horizon, Checkpoint is_enough, void* argument) except -1 nogil:
    # `is_enough` may be NULL.
    walks.horizon = horizon
    if goes_by_departure(&walks.goals):
        follow_each_departure(walks)
    else:
        follow_exits(walks, is_enough, argument)
    if walks.goals.rule.capped and walks.goals.wanted.rows == PER_PAIR:
        prefer_best_labels(walks)
    return 0


cdef inline void clear_walks(Walks* walks) noexcept nogil:
    # And their goals.
    cdef Labels* labels = &walks.goals.labels
    cdef size_t label
    clear_goals(&walks.goals)
    for label in range(1, labels.count):
        walks.latest[labels.items[label].state] = 0
    free_slots(walks, 0)
    labels.count, walks.n_departures, walks.ring = 1, 0, 0
