# One more hop from a walk: the slots that it claims, and the states that it labels. one_source.pxd sets the order.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from base.bits cimport NONE, prefetch
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport ArcId, SlotId, StateId, VertexId
from base.invariants cimport invariant, is_zero
from base.memory cimport allocate, make_space, zeros
from base.tuning cimport (
    ARCS_AHEAD, FEEDS_AHEAD, MOST_STATES_FETCHED, READ_PER_STEP, SKIMMED_PER_STEP, SLOTS_AHEAD, STATES_AHEAD,
)

from graph.feeds cimport Feed, Passed, block_size, claim_next, most_fed, open_feed, open_passed
from graph.index cimport first_after
from graph.links cimport is_linked
from graph.view cimport Link, View, arc_with_row, feeds_ranges, next_unclaimed

from query.goals cimport Goals
from query.labels cimport (
    Label, LabelId, Labels, add_label, cost_to_arrive, cost_to_leave, departure_by, first_fed, grow_labels, stop_fed,
    vertex_of,
)
from query.question cimport Rule, is_blocked, lasts_too_long

from walks.nearness cimport Nearness, open_nearness


cdef struct Departure:
    SlotId slot
    LabelId label   # the walk that feeds it


cdef struct Walks:
    # A thread keeps one, and clears it in proportion to what a source touched. Between sources `latest` and `skip` are
    # all zero, even if time ran out.
    Context* ctx
    Goals goals
    int64_t horizon     # nothing later matters
    LabelId* latest     # per state
    SlotId* skip        # per slot: see `next_unclaimed`
    Passed passed
    Nearness near
    uint32_t ring       # the outermost that the layer at hand may enter, or 0 for any
    Departure* departures
    size_t n_departures


cdef inline void open_walks(Context* ctx, Walks* walks) noexcept nogil:
    # After `open_goals`.
    cdef const View* view = &walks.goals.labels.view
    walks.ctx, walks.n_departures = ctx, 0
    walks.latest = zeros(ctx, view.n_states)
    walks.skip = zeros(ctx, <size_t>view.n_slots + 1)
    walks.departures = <Departure*>allocate(ctx, 0, 0)
    open_nearness(ctx, walks.goals.index, &walks.near)
    open_passed(ctx, view, &walks.passed)


cdef inline void check_cleared(const Walks* walks) noexcept nogil:
    cdef const View* view = &walks.goals.labels.view
    invariant(is_zero(walks.latest, view.n_states * sizeof(LabelId)), "no state is labelled between sources")
    invariant(is_zero(walks.skip, view.n_slots * sizeof(SlotId)), "no slot is claimed between sources")
    invariant(is_zero(walks.goals.on_path, walks.goals.index.shape.n_vertices), "no vertex stays on a path")


cdef inline bint ranks_walks(const Walks* walks) noexcept nogil:
    # Whether a later walk to a state can be the better one.
    return walks.goals.labels.objective.has_cost or walks.goals.rule.capped


cdef inline bint is_too_far(const Walks* walks, VertexId vertex) noexcept nogil:
    return walks.ring and <uint32_t>walks.near.rings[vertex] - 1 >= walks.ring


cdef inline void note_departure(Walks* walks, LabelId label, SlotId slot, uint32_t n_arcs) noexcept nogil:
    # The slot may be claimed already, so time must not run out before it is listed.
    make_space(walks.ctx, &walks.departures, walks.n_departures + 1, sizeof(Departure))
    grow_labels(walks.ctx, &walks.goals.labels, n_arcs)
    walks.departures[walks.n_departures] = Departure(slot=slot, label=label)
    walks.n_departures += 1
    spend(walks.ctx, 1 + n_arcs // READ_PER_STEP)


cdef inline void leave(Walks* walks, LabelId label, SlotId slot, LabelId first_rival) noexcept nogil:
    # Claims the slot and labels the states that it leads to. Labels from `first_rival` on compete for a state.
    cdef Labels* labels = &walks.goals.labels
    cdef const View* view = &labels.view
    cdef const Rule* rule = &walks.goals.rule
    cdef ArcId arc, first_arc = view.arc_start[slot], stop_arc = view.arc_start[slot + 1]
    cdef StateId state
    cdef VertexId vertex
    cdef LabelId rival
    cdef uint32_t hops = labels.items[label].hops + 1
    cdef VertexId barred = NONE if rule.walks or rule.returns else labels.source
    cdef uint64_t cost = 0, cost_so_far = cost_to_leave(labels, label, slot)
    cdef const StateId* arc_state = view.arc_state
    cdef const uint8_t* blocked = rule.blocked
    cdef LabelId* latest = walks.latest
    cdef bint has_cost = labels.objective.has_cost, capped = rule.capped, is_aimed = walks.ring
    cdef int64_t left_at = departure_by(labels, label, slot) if capped else 0
    cdef bint takes_one = not label and labels.only_row != NONE
    if takes_one:
        spend(walks.ctx, 1 + (stop_arc - first_arc) // SKIMMED_PER_STEP)
        first_arc = arc_with_row(labels.arc_row, first_arc, stop_arc, labels.only_row)
        if first_arc == stop_arc:
            return
        stop_arc = first_arc + 1
    note_departure(walks, label, slot, stop_arc - first_arc)
    if not takes_one and not walks.skip[slot]:  # or else a walk that comes back may take the other arcs
        walks.skip[slot] = stop_fed(labels, label)

    for arc in range(first_arc, stop_arc):
        state = arc_state[arc]
        if is_aimed and is_too_far(walks, view.state_vertex[state]):
            continue
        rival = latest[state]
        if has_cost:
            cost = cost_to_arrive(labels, cost_so_far, slot, state)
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


cdef inline bint is_too_late(const Walks* walks, LabelId label, SlotId slot) noexcept nogil:
    cdef const Goals* goals = &walks.goals
    cdef int64_t time = goals.labels.view.slot_time[slot]
    if time > walks.horizon:
        return True
    return goals.rule.capped and lasts_too_long(&goals.rule, goals.labels.left_at[label], time)


cdef inline void fetch_states(const Walks* walks, ArcId first_arc, ArcId stop_arc) noexcept nogil:
    cdef const View* view = &walks.goals.labels.view
    cdef ArcId arc
    for arc in range(first_arc, min(stop_arc, first_arc + MOST_STATES_FETCHED)):
        prefetch(walks.latest + view.arc_state[arc])
        prefetch(view.state_vertex + view.arc_state[arc])
        prefetch(view.state_time + view.arc_state[arc])
        if view.links != NULL:
            prefetch(view.link_start + view.arc_state[arc])


cdef inline void leave_source(Walks* walks, LabelId first_rival) noexcept nogil:
    # Under a limit on the duration the latest exits go first, so that no state is labelled twice by one hop.
    cdef const Labels* labels = &walks.goals.labels
    cdef uint32_t i
    cdef SlotId first = labels.first_exit
    cdef SlotId stop = first_after(labels.view.slot_time, first, labels.stop_exit, walks.horizon)
    if labels.view.links != NULL:
        fetch_states(walks, labels.view.arc_start[first], labels.view.arc_start[stop])
    for i in range(stop - first):
        leave(walks, 0, stop - 1 - i if walks.goals.rule.capped else first + i, first_rival)


cdef inline void extend_by_feed(Walks* walks, LabelId label, LabelId first_rival) noexcept nogil:
    cdef const View* view = &walks.goals.labels.view
    cdef Feed feed = open_feed(view, walks.goals.labels.items[label].state)
    cdef SlotId slot, low = feed.slots.first
    if low < feed.slots.stop and is_too_late(walks, label, feed.slots.stop - 1):
        while low < feed.slots.stop:
            slot = low + (feed.slots.stop - low) // 2
            if is_too_late(walks, label, slot):
                feed.slots.stop = slot
            else:
                low = slot + 1
    feed.passed = &walks.passed
    spend(walks.ctx, 1 + min(most_fed(&feed), block_size(0)) // SKIMMED_PER_STEP)
    while (slot := claim_next(view, &feed, walks.skip)) != NONE:
        leave(walks, label, slot, first_rival)


cdef inline void extend_by_links(Walks* walks, LabelId first, LabelId stop, LabelId first_rival) noexcept nogil:
    # What `extend` does for each of these labels, where the first walk to a state is its best. It claims no slot, since
    # the links are few.
    cdef Labels* labels = &walks.goals.labels
    cdef const View* view = &labels.view
    cdef const Rule* rule = &walks.goals.rule
    cdef VertexId barred = NONE if rule.walks or rule.returns else labels.source
    cdef LabelId label
    cdef StateId state
    cdef uint32_t i, first_link, n_links, hops = labels.items[first].hops + 1
    cdef VertexId vertex
    cdef LabelId* latest = walks.latest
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
        make_space(walks.ctx, &walks.departures, walks.n_departures + n_links, sizeof(Departure))
        grow_labels(walks.ctx, labels, n_links)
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
                latest[link.state] = fit32(count)
                count += 1
        labels.count = count
        walks.n_departures += n_links


cdef inline void extend(Walks* walks, LabelId label, LabelId first_rival) noexcept nogil:
    cdef const Labels* labels = &walks.goals.labels
    if walks.goals.rule.returns and vertex_of(labels, label) == labels.source:
        return
    if not feeds_ranges(&labels.view):
        extend_by_feed(walks, label, first_rival)
        return
    cdef SlotId stop = stop_fed(labels, label), slot = next_unclaimed(walks.skip, first_fed(labels, label), stop)
    while slot < stop and not is_too_late(walks, label, slot):
        leave(walks, label, slot, first_rival)
        slot = next_unclaimed(walks.skip, slot + 1, stop)


cdef inline void extend_plainly(Walks* walks, LabelId label, LabelId first_rival) noexcept nogil:
    # `extend` and `leave` for the usual question, in which no rule but the wait and the time is left to check.
    cdef Labels* labels = &walks.goals.labels
    cdef const View* view = &labels.view
    cdef Label last = labels.items[label]
    cdef SlotId stop = view.feed_stop[last.state]
    cdef SlotId slot = next_unclaimed(walks.skip, view.feed_first[last.state], stop)
    cdef ArcId arc, first_arc, stop_arc
    cdef StateId state
    cdef VertexId barred = NONE if walks.goals.rule.walks else labels.source
    cdef LabelId* latest = walks.latest
    while slot < stop and view.slot_time[slot] <= walks.horizon:
        first_arc, stop_arc = view.arc_start[slot], view.arc_start[slot + 1]
        note_departure(walks, label, slot, stop_arc - first_arc)
        walks.skip[slot] = stop
        for arc in range(first_arc, stop_arc):
            state = view.arc_state[arc]
            if latest[state] >= first_rival or view.state_vertex[state] == barred:
                continue
            if view.state_time[state] <= walks.horizon and not is_blocked(&walks.goals.rule, view.state_vertex[state]):
                latest[state] = fit32(labels.count)
                labels.items[labels.count] = Label(state, slot, label, last.hops + 1)
                labels.count += 1
        slot = next_unclaimed(walks.skip, slot + 1, stop)


cdef inline void fetch_ahead(const Walks* walks, LabelId label) noexcept nogil:
    # From a label to the states after it is a chain of four cache misses. Each link is asked for a few labels early.
    cdef const View* view = &walks.goals.labels.view
    cdef const Label* coming = walks.goals.labels.items + label
    cdef StateId state = coming[<int>FEEDS_AHEAD].state
    prefetch(view.feed_first + state)
    prefetch(view.feed_stop + state)
    cdef SlotId slot = view.feed_first[coming[<int>SLOTS_AHEAD].state]
    prefetch(walks.skip + slot)
    prefetch(view.slot_time + slot)
    prefetch(view.arc_start + slot)
    prefetch(view.arc_state + view.arc_start[view.feed_first[coming[<int>ARCS_AHEAD].state]])
    state = coming[<int>STATES_AHEAD].state
    slot = view.feed_first[state]
    if not walks.skip[slot] or not walks.skip[max(view.feed_stop[state], 1) - 1]:
        fetch_states(walks, view.arc_start[slot], view.arc_start[view.feed_stop[state]])
