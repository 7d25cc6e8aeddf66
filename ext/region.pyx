"""Regions: the part of the graph that matters to the open goals, copied so that it is dense and leads both ways."""

from libc.string cimport memset

from .basics cimport NONE, UNLIMITED, capped_sum
from .certify cimport certify
from .context cimport allocate, allocate_zeros, make_room, open_scope, release, spend
from .query cimport PER_VERTEX, trip_cost
from .sorting cimport sort_marked
from .task cimport Claim, Label, add_label, cost_to_leave, room_for_labels, vertex_of


cdef inline uint32_t* numbers(Context* ctx, size_t count) except NULL nogil:
    return <uint32_t*>allocate(ctx, count, sizeof(uint32_t))


cdef int open_nodes(Task* task, Region* region, uint32_t n_states, uint32_t n_nodes) except -1 nogil:
    # The caller then fills in `vertex` and `index_id` with the parent's numbers, in order, and calls `link_nodes`.
    cdef Context* ctx = &task.ctx
    memset(region, 0, sizeof(Region))
    region.n_states, region.n_nodes = n_states, n_nodes
    region.vertex, region.index_id = numbers(ctx, n_nodes), numbers(ctx, n_nodes)
    region.hops, region.came_from = numbers(ctx, n_nodes), numbers(ctx, n_nodes)
    region.time = <int64_t*>allocate(ctx, n_nodes, sizeof(int64_t))
    region.dead = <uint8_t*>allocate_zeros(ctx, n_nodes, 1)
    region.mark = <uint32_t*>allocate_zeros(ctx, n_nodes, sizeof(uint32_t))
    region.skip = <uint32_t*>allocate_zeros(ctx, max(n_states, n_nodes - n_states) + 1, sizeof(uint32_t))
    if task.query.min_hops > 1 or task.query.rows != PER_VERTEX:
        region.lengths = <uint64_t*>allocate_zeros(ctx, n_nodes, sizeof(uint64_t))
    if task.query.costed:
        region.cost = <uint64_t*>allocate(ctx, n_nodes, sizeof(uint64_t))
    return 0


cdef int renumber_vertices(Context* ctx, Region* region) except -1 nogil:
    # Leaves the parent's numbers in `index_vertex`, and finds the source, whose slots are the only ones never fed.
    cdef uint32_t state = 0, slot = region.n_states, vertex
    region.index_vertex = numbers(ctx, 64)
    cdef uint32_t parent_source = region.source
    region.source = NONE
    while state < region.n_states or slot < region.n_nodes:
        vertex = min(
            region.vertex[state] if state < region.n_states else NONE,
            region.vertex[slot] if slot < region.n_nodes else NONE,
        )
        make_room(ctx, &region.index_vertex, region.n_vertices + 1, sizeof(uint32_t))
        region.index_vertex[region.n_vertices] = vertex
        while state < region.n_states and region.vertex[state] == vertex:
            region.vertex[state] = region.n_vertices
            state += 1
        if vertex == parent_source:
            region.source, region.first_start = region.n_vertices, slot
        while slot < region.n_nodes and region.vertex[slot] == vertex:
            region.vertex[slot] = region.n_vertices
            slot += 1
        if vertex == parent_source:
            region.stop_start = slot
        region.n_vertices += 1
    region.root_vertex = numbers(ctx, region.n_vertices)
    return spend(ctx, region.n_nodes // 8)


cdef int open_view(Context* ctx, Region* region, View* view, bint backward, size_t n_arcs) except -1 nogil:
    cdef uint32_t n_slots = region.n_nodes - region.n_states
    view.n_states, view.n_slots, view.state_base, view.slot_base = region.n_states, n_slots, 0, region.n_states
    if backward:
        view.n_states, view.n_slots, view.state_base, view.slot_base = n_slots, region.n_states, region.n_states, 0
    view.state_vertex = region.vertex + view.state_base
    view.state_time, view.slot_time = region.time + view.state_base, region.time + view.slot_base
    view.feed_first, view.feed_stop = numbers(ctx, view.n_states), numbers(ctx, view.n_states)
    view.arc_start, view.arc_state = numbers(ctx, view.n_slots + 2), numbers(ctx, n_arcs + 1)
    return 0


cdef int link_forward(
    Context* ctx, Region* region, const View* parent, const uint32_t* state_rank, const MustVisit* must
) except -1 nogil:
    cdef View* view = &region.forward
    cdef const uint32_t* parent_slot = region.index_id + region.n_states
    cdef uint32_t state, slot, arc, head, rank, first = 0, stop = 0, n_slots = region.n_nodes - region.n_states
    cdef size_t n_arcs = 0
    for slot in range(n_slots):
        n_arcs += parent.arc_start[parent_slot[slot] + 1] - parent.arc_start[parent_slot[slot]]
    open_view(ctx, region, view, False, n_arcs)

    for state in range(region.n_states):
        spend(ctx, 1)
        view.state_time[state] = parent.state_time[region.index_id[state]]
        while first < n_slots and parent_slot[first] < parent.feed_first[region.index_id[state]]:
            first += 1
        while stop < n_slots and parent_slot[stop] < parent.feed_stop[region.index_id[state]]:
            stop += 1
        view.feed_first[state], view.feed_stop[state] = first, stop

    cdef uint32_t* arc_state = view.arc_state
    n_arcs = 0
    for slot in range(n_slots):
        view.slot_time[slot] = parent.slot_time[parent_slot[slot]]
        view.arc_start[slot] = n_arcs
        first, stop = parent.arc_start[parent_slot[slot]], parent.arc_start[parent_slot[slot] + 1]
        spend(ctx, 1 + (stop - first) // 4)
        for arc in range(first, stop):
            head = parent.arc_state[arc]
            rank = state_rank[head]
            if must != NULL and rank:
                if must_repeat(must, parent.slot_base + parent_slot[slot], head, parent.state_vertex[head]):
                    continue
            arc_state[n_arcs] = rank - 1
            n_arcs += rank != 0
    view.arc_start[n_slots] = n_arcs
    return 0


cdef int link_backward(Context* ctx, Region* region) except -1 nogil:
    cdef const View* forward = &region.forward
    cdef View* view = &region.backward
    cdef uint32_t state, slot, arc, first = 0, stop = 0
    open_view(ctx, region, view, True, forward.arc_start[forward.n_slots])
    cdef uint32_t* start = view.arc_start
    cdef uint32_t* arc_slot = view.arc_state
    cdef const uint32_t* arc_state = forward.arc_state

    memset(start, 0, (region.n_states + 2) * sizeof(uint32_t))
    for slot in range(forward.n_slots):
        spend(ctx, 1)
        while first < region.n_states and forward.feed_stop[first] <= slot:
            first += 1
        while stop < region.n_states and forward.feed_first[stop] <= slot:
            stop += 1
        view.feed_first[slot], view.feed_stop[slot] = first, stop
        for arc in range(forward.arc_start[slot], forward.arc_start[slot + 1]):
            start[arc_state[arc] + 2] += 1
    for state in range(region.n_states):
        start[state + 2] += start[state + 1]
    for slot in range(forward.n_slots):
        spend(ctx, 1 + (forward.arc_start[slot + 1] - forward.arc_start[slot]) // 2)
        for arc in range(forward.arc_start[slot], forward.arc_start[slot + 1]):
            state = arc_state[arc]
            arc_slot[start[state + 1]] = slot
            start[state + 1] += 1
    return 0


cdef int link_nodes(
    Context* ctx, Region* region, const View* parent, const uint32_t* state_rank, const MustVisit* must
) except -1 nogil:
    # `state_rank` gives each of the parent's states its number here plus one, or 0. `region.source` is the parent's.
    renumber_vertices(ctx, region)
    link_forward(ctx, region, parent, state_rank, must)
    return link_backward(ctx, region)


cdef inline void note_walk(Region* root, uint32_t node, uint32_t hops, uint64_t cost) noexcept nogil:
    root.hops[node] = min(root.hops[node], hops)
    if root.lengths != NULL:
        root.lengths[node] |= bit(min(hops, 63))
    if root.cost != NULL:
        root.cost[node] = min(root.cost[node], cost)


cdef int gather_root(Task* task, Region* root, int64_t horizon) except -1 nogil:
    # Copies what the walks reached by this time. Reuses `task.label_at` and `task.skip` for each one's number plus one.
    cdef Context* ctx = &task.ctx
    cdef const View* view = &task.query.view
    cdef uint32_t* state_rank = task.label_at
    cdef uint32_t* slot_rank = task.skip
    cdef uint32_t* found = numbers(ctx, task.n_labels + task.n_claims)
    cdef uint32_t state, node, n_states, n_nodes = 0
    cdef size_t i
    cdef Claim claim

    for i in range(1, task.n_labels):
        spend(ctx, 1)
        state = task.labels[i].state
        if state_rank[state] == i:
            found[n_nodes] = state
            if view.state_time[state] <= horizon:
                n_nodes += 1
            else:
                state_rank[state] = 0
    n_states = n_nodes
    for i in range(task.n_claims):
        slot_rank[task.claims[i].slot] = 0
    for i in range(task.n_claims):
        spend(ctx, 1)
        claim = task.claims[i]
        if not slot_rank[claim.slot] and view.slot_time[claim.slot] <= horizon:
            slot_rank[claim.slot] = vertex_of(task, claim.label) + 1
            found[n_nodes] = claim.slot
            n_nodes += 1
    sort_marked(ctx, found, n_states, state_rank, view.n_states)
    sort_marked(ctx, found + n_states, n_nodes - n_states, slot_rank, view.n_slots)

    open_nodes(task, root, n_states, n_nodes)
    for node in range(n_nodes):
        spend(ctx, 1)
        root.index_id[node], root.hops[node] = found[node], NONE
        if root.cost != NULL:
            root.cost[node] = UNLIMITED
        if node < n_states:
            root.vertex[node] = view.state_vertex[found[node]]
            state_rank[found[node]] = node + 1
        else:
            root.vertex[node] = slot_rank[found[node]] - 1
            slot_rank[found[node]] = node + 1
    root.source = task.source
    link_nodes(ctx, root, view, state_rank, NULL)
    for node in range(root.n_vertices):
        root.root_vertex[node] = node

    for i in range(1, task.n_labels):
        spend(ctx, 1)
        node = state_rank[task.labels[i].state]
        if node:
            note_walk(root, node - 1, task.labels[i].hops, task.costs[i] if root.cost != NULL else 0)
    for i in range(task.n_claims):
        spend(ctx, 1)
        claim = task.claims[i]
        node = slot_rank[claim.slot]
        if node:
            note_walk(root, node - 1, task.labels[claim.label].hops, cost_to_leave(task, claim.label, claim.slot))
    return 0


cdef Py_ssize_t offer_walks(Task* task, Region* region, const uint32_t* ends, size_t n_ends) except -1 nogil:
    # Follows `came_from` back from each of these states, and returns how many goals the walks improved.
    cdef Context* ctx = &task.ctx
    cdef uint64_t cost, scope = open_scope(ctx)
    cdef uint32_t first_label = task.n_labels, label, state, slot
    cdef uint32_t* end_labels = numbers(ctx, n_ends)
    cdef uint32_t* states = numbers(ctx, 64)
    cdef size_t i, at, n = 0, first_new
    for i in range(n_ends):
        state, first_new = ends[i], n
        while state != NONE and not region.mark[state]:
            make_room(ctx, &states, n + 1, sizeof(uint32_t))
            states[n] = state
            n += 1
            slot = region.came_from[state]
            state = NONE if region.vertex[slot] == region.source else region.came_from[slot]
        label = 0 if state == NONE else region.mark[state]
        room_for_labels(task, n - first_new)
        for at in range(n, first_new, -1):
            state = states[at - 1]
            slot = region.came_from[state]
            cost = cost_to_leave(task, label, region.index_id[slot])
            label = add_label(
                task, Label(region.index_id[state], region.index_id[slot], label, task.labels[label].hops + 1),
                capped_sum(cost, trip_cost(task.query, region.time[slot], region.time[state])),
            )
            region.mark[state] = label
        end_labels[i] = label
    for i in range(n):
        region.mark[states[i]] = 0

    cdef Py_ssize_t improved = certify(task, first_label, end_labels, n_ends)
    if not improved:
        task.n_labels = first_label
    release(ctx, scope)
    ctx.steps += 2 * n
    return improved
