# The root region: what one source's walks reach, with their bounds on hops and cost.

from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED, bit
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport NodeId, SlotId, StateId
from base.invariants cimport invariant, is_zero
from base.memory cimport numbers
from base.sorting cimport sort_marked

from structs cimport ROWS_PAIR

from graph.region cimport Exits, Region, link_nodes, open_nodes
from graph.view cimport View

from query.goals cimport Goal
from query.labels cimport Label, Labels, cost_of, cost_to_leave, departure_by, vertex_of

from walks.extending cimport Departure, Walks


cdef inline void bound_node(Region* root, NodeId node, uint32_t hops, uint64_t cost, int64_t left_at) noexcept nogil:
    root.hops[node] = min(root.hops[node], hops)
    if root.lengths != NULL:
        root.lengths[node] |= bit(min(hops, 63))
    if root.cost != NULL:
        root.cost[node] = min(root.cost[node], cost)
    if root.left_at != NULL:
        root.left_at[node] = max(root.left_at[node], left_at)


cdef inline void gather_root(Walks* walks, int64_t horizon, Region* root) noexcept nogil:
    # Copies what the walks reached by this time. The walks are over, so their two large arrays get each state's and
    # slot's node, plus one, and `clear_walks` still empties them.
    cdef Context* ctx = walks.ctx
    cdef const Labels* labels = &walks.goals.labels
    cdef const View* view = &labels.view
    cdef uint32_t* state_rank = walks.latest
    cdef uint32_t* slot_rank = walks.skip
    cdef uint32_t* found = numbers(ctx, labels.count + walks.n_departures)
    cdef StateId state
    cdef NodeId node
    cdef uint32_t n_states, n_nodes = 0
    cdef size_t i
    cdef Departure departure

    for i in range(1, labels.count):
        spend(ctx, 1)
        state = labels.items[i].state
        if state_rank[state] == i:
            found[n_nodes] = state
            if view.state_time[state] <= horizon:
                n_nodes += 1
            else:
                state_rank[state] = 0
    n_states = n_nodes
    for i in range(walks.n_departures):
        slot_rank[walks.departures[i].slot] = 0
    for i in range(walks.n_departures):
        spend(ctx, 1)
        departure = walks.departures[i]
        if not slot_rank[departure.slot] and view.slot_time[departure.slot] <= horizon:
            slot_rank[departure.slot] = vertex_of(labels, departure.label) + 1
            found[n_nodes] = departure.slot
            n_nodes += 1
    sort_marked(ctx, found, n_states, state_rank, view.n_states)
    sort_marked(ctx, found + n_states, n_nodes - n_states, slot_rank, view.n_slots)

    cdef bint capped = walks.goals.rule.capped
    cdef bint tells_lengths_apart = walks.goals.rule.min_hops > 1 or walks.goals.asked.rows != ROWS_PAIR
    open_nodes(ctx, root, n_states, n_nodes, tells_lengths_apart, labels.objective.has_cost, capped)
    for node in range(n_nodes):
        spend(ctx, 1)
        root.index_id[node], root.hops[node] = found[node], NONE
        if root.cost != NULL:
            root.cost[node] = UNLIMITED
        if capped:
            root.left_at[node] = INT64_MIN
        if node < n_states:
            root.vertex[node] = view.state_vertex[found[node]]
            state_rank[found[node]] = node + 1
        else:
            root.vertex[node] = slot_rank[found[node]] - 1
            slot_rank[found[node]] = node + 1
    root.source, root.index_source, root.is_whole = labels.source, labels.source, True
    link_nodes(ctx, root, view, state_rank, NULL, Exits(labels.only_row, labels.arc_row, walks.goals.rule.returns))
    for node in range(root.n_vertices):
        root.root_vertex[node] = node

    for i in range(1, labels.count):
        spend(ctx, 1)
        node = state_rank[labels.items[i].state]
        if node:
            bound_node(
                root, node - 1, labels.items[i].hops, cost_of(labels, fit32(i)), labels.left_at[i] if capped else 0
            )
    for i in range(walks.n_departures):
        spend(ctx, 1)
        departure = walks.departures[i]
        node = slot_rank[departure.slot]
        if node:
            bound_node(
                root, node - 1, labels.items[departure.label].hops,
                cost_to_leave(labels, departure.label, departure.slot),
                departure_by(labels, departure.label, departure.slot) if capped else 0,
            )


cdef inline NodeId node_of_state(const Walks* walks, StateId state) noexcept nogil:
    # After `gather_root`, like the next. NONE for one that is not in the root.
    return walks.latest[state] - 1


cdef inline NodeId node_of_slot(const Walks* walks, SlotId slot) noexcept nogil:
    return walks.skip[slot] - 1


cdef inline void check_root(const Walks* walks, const Region* root) noexcept nogil:
    # After the techniques have worked on it.
    cdef Goal goal
    cdef Label label
    cdef NodeId node
    invariant(is_zero(root.mark, root.n_nodes * sizeof(uint32_t)), "a technique leaves no marks")
    invariant(is_zero(root.skip, root.n_states * sizeof(uint32_t)), "a technique leaves no claims")
    for goal in walks.goals.items[1:walks.goals.count]:
        label = walks.goals.labels.items[goal.best]
        while label.hops:
            node, label = node_of_state(walks, label.state), walks.goals.labels.items[label.parent]
            invariant(node == NONE or not root.dead[node], "no path passes a dead state")
