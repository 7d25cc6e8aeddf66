# Regions: compact copies of part of a graph, with their own numbers and both directions.
#
# A region's nodes are its states, then its slots. The root region holds what one source's walks reach, and cones are
# cut from it.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, bit
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport ArcId, LevelId, NodeId, RowId, SlotId, StateId, VertexId
from base.invariants cimport CHECKS_INVARIANTS
from base.memory cimport allocate, allocate_zeros, make_space, numbers
from base.tuning cimport FIRST_CAPACITY, READ_PER_STEP, SKIMMED_PER_STEP

from graph.checking cimport check_view
from graph.feeds cimport sort_blocks
from graph.seats cimport copy_seats, reverse_seats
from graph.view cimport Span, View, arc_with_row
from graph.way_back cimport open_ranges_and_arcs, reverse_view


cdef struct Exits:
    # What is special about a source, when a region is cut from the index.
    RowId only_row          # by which it must leave, or NONE
    const RowId* arc_row
    bint returns            # its states are ends, and feed nothing


cdef struct Region:
    View forward
    View backward
    uint32_t n_states
    uint32_t n_nodes
    uint32_t n_vertices
    VertexId source         # NONE if no walk is left
    VertexId twin           # the vertex that has the source's states, or NONE
    VertexId index_source
    NodeId first_exit       # the source's slots, as nodes
    NodeId stop_exit
    VertexId* index_vertex
    VertexId* root_vertex

    # Per node.
    VertexId* vertex
    int64_t* time
    LevelId* level          # NULL unless a rule holds between levels
    uint32_t* index_id      # the state's or slot's number in the index
    NodeId* root_node       # NULL in the root
    uint32_t* hops          # no walk to the node is shorter
    uint64_t* lengths       # where lengths are told apart, a bit for each that walks have; the last is "or more"
    uint64_t* cost          # where the objective is a cost, no walk is cheaper
    int64_t* left_at        # under a limit on the duration, no walk leaves the source later
    const uint8_t* dead     # on no path that matters here; only a door writes it
    bint is_whole           # it holds every path to each of its nodes, so what is dead here is dead for every target

    NodeId* came_from       # the walks that a technique offers
    uint32_t* mark          # scratch, all zero between calls
    uint32_t* skip          # likewise: see `next_unclaimed`


cdef struct MustVisit:
    # Per node, the vertices that every path visits up to it and from it on. Only the first `64 * words` are tracked.
    uint32_t words
    uint64_t* before
    uint64_t* after         # or NULL


cdef inline bint in_set(const uint64_t* vertices, uint32_t words, VertexId vertex) noexcept nogil:
    return vertex // 64 < words and vertices[vertex // 64] & bit(vertex)


cdef inline bint must_repeat(const MustVisit* must, size_t slot, size_t state, VertexId head) noexcept nogil:
    # Whether every walk over the arc between these nodes visits some vertex twice.
    cdef uint32_t word
    if must.after == NULL:
        return in_set(must.before + slot * must.words, must.words, head)
    for word in range(must.words):
        if must.before[slot * must.words + word] & must.after[state * must.words + word]:
            return True
    return False


cdef inline NodeId state_before(const Region* region, NodeId state) noexcept nogil:
    # On the walk in `came_from`, or NONE after the source.
    cdef NodeId slot = region.came_from[state]
    return NONE if region.vertex[slot] == region.source else region.came_from[slot]


cdef inline void open_nodes(
    Context* ctx, Region* region, uint32_t n_states, uint32_t n_nodes, bint with_lengths, bint with_costs, bint capped
) noexcept nogil:
    # The caller then fills in `vertex` and `index_id` with the parent's numbers, in order, and calls `link_nodes`.
    memset(region, 0, sizeof(Region))
    region.n_states, region.n_nodes = n_states, n_nodes
    region.vertex, region.index_id = numbers(ctx, n_nodes), numbers(ctx, n_nodes)
    region.hops, region.came_from = numbers(ctx, n_nodes), numbers(ctx, n_nodes)
    region.time = <int64_t*>allocate(ctx, n_nodes, sizeof(int64_t))
    region.dead = <uint8_t*>allocate_zeros(ctx, n_nodes, 1)
    region.mark = <uint32_t*>allocate_zeros(ctx, n_nodes, sizeof(uint32_t))
    region.skip = <uint32_t*>allocate_zeros(ctx, max(n_states, n_nodes - n_states) + 1, sizeof(uint32_t))
    if with_lengths:
        region.lengths = <uint64_t*>allocate_zeros(ctx, n_nodes, sizeof(uint64_t))
    if with_costs:
        region.cost = <uint64_t*>allocate(ctx, n_nodes, sizeof(uint64_t))
    if capped:
        region.left_at = <int64_t*>allocate(ctx, n_nodes, sizeof(int64_t))


cdef inline void renumber_vertices(Context* ctx, Region* region) noexcept nogil:
    # Leaves the parent's numbers in `index_vertex`, and finds the source, whose slots are the only ones never fed.
    cdef NodeId state = 0, slot = region.n_states, first_state
    cdef VertexId vertex
    region.index_vertex = numbers(ctx, FIRST_CAPACITY)
    cdef VertexId parent_source = region.source
    region.source = region.twin = NONE
    while state < region.n_states or slot < region.n_nodes:
        vertex = min(
            region.vertex[state] if state < region.n_states else NONE,
            region.vertex[slot] if slot < region.n_nodes else NONE,
        )
        make_space(ctx, &region.index_vertex, region.n_vertices + 1, sizeof(uint32_t))
        region.index_vertex[region.n_vertices] = vertex
        first_state = state
        while state < region.n_states and region.vertex[state] == vertex:
            region.vertex[state] = region.n_vertices
            state += 1
        if vertex == parent_source and first_state < state:
            region.twin = region.n_vertices
            region.n_vertices += 1
            continue
        if vertex == parent_source:
            region.source, region.first_exit = region.n_vertices, slot
        while slot < region.n_nodes and region.vertex[slot] == vertex:
            region.vertex[slot] = region.n_vertices
            slot += 1
        if vertex == parent_source:
            region.stop_exit = slot
        region.n_vertices += 1
    region.root_vertex = numbers(ctx, region.n_vertices)
    spend(ctx, region.n_nodes // SKIMMED_PER_STEP)


cdef inline void place_view(Region* region, View* view, bint backward) noexcept nogil:
    cdef uint32_t n_slots = region.n_nodes - region.n_states
    view.n_states, view.n_slots, view.state_base, view.slot_base = region.n_states, n_slots, 0, region.n_states
    if backward:
        view.n_states, view.n_slots, view.state_base, view.slot_base = n_slots, region.n_states, region.n_states, 0
    view.state_vertex = region.vertex + view.state_base
    view.state_time, view.slot_time = region.time + view.state_base, region.time + view.slot_base
    if region.level != NULL:
        view.state_level, view.slot_level = region.level + view.state_base, region.level + view.slot_base


cdef inline void link_forward(
    Context* ctx, Region* region, const View* parent, const uint32_t* state_rank, const MustVisit* must, Exits exits
) noexcept nogil:
    cdef View* view = &region.forward
    cdef const SlotId* parent_slot = region.index_id + region.n_states
    cdef StateId state, head
    cdef SlotId slot
    cdef ArcId arc
    cdef uint32_t rank, first = 0, stop = 0, n_slots = region.n_nodes - region.n_states
    cdef size_t n_arcs = 0
    for slot in range(n_slots):
        n_arcs += parent.arc_start[parent_slot[slot] + 1] - parent.arc_start[parent_slot[slot]]
    place_view(region, view, False)
    open_ranges_and_arcs(ctx, view, n_arcs)

    for state in range(region.n_states):
        spend(ctx, 1)
        view.state_time[state] = parent.state_time[region.index_id[state]]
        if exits.returns and region.vertex[state] == region.twin:
            view.feed_first[state] = view.feed_stop[state] = first = stop
            continue
        while first < n_slots and parent_slot[first] < parent.feed_first[region.index_id[state]]:
            first += 1
        while stop < n_slots and parent_slot[stop] < parent.feed_stop[region.index_id[state]]:
            stop += 1
        view.feed_first[state], view.feed_stop[state] = first, stop

    cdef StateId* arc_state = view.arc_state
    n_arcs = 0
    for slot in range(n_slots):
        view.slot_time[slot] = parent.slot_time[parent_slot[slot]]
        view.arc_start[slot] = fit32(n_arcs)
        first, stop = parent.arc_start[parent_slot[slot]], parent.arc_start[parent_slot[slot] + 1]
        spend(ctx, 1 + (stop - first) // READ_PER_STEP)
        if exits.only_row != NONE and region.vertex[region.n_states + slot] == region.source:
            first = arc_with_row(exits.arc_row, first, stop, exits.only_row)
            stop = first + 1
        head = NONE
        for arc in range(first, stop):
            # Of arcs side by side one is enough, and in the sieve two would cancel.
            rank = state_rank[parent.arc_state[arc]] * (parent.arc_state[arc] != head)
            head = parent.arc_state[arc]
            if must != NULL and rank:
                if must_repeat(must, parent.slot_base + parent_slot[slot], head, parent.state_vertex[head]):
                    continue
            arc_state[n_arcs] = rank - 1
            n_arcs += rank != 0
    view.arc_start[n_slots] = fit32(n_arcs)


cdef inline void link_seats(Context* ctx, Region* region, const View* parent, Exits exits) noexcept nogil:
    cdef StateId state
    copy_seats(ctx, &region.forward, parent, region.index_id, region.index_id + region.n_states)
    for state in range(region.n_states if exits.returns else 0):
        if region.vertex[state] == region.twin:
            region.forward.seats[state] = Span(0, 0)
    reverse_seats(ctx, &region.backward, &region.forward)


cdef inline void copy_levels(Context* ctx, Region* region, const View* parent) noexcept nogil:
    cdef NodeId node
    cdef uint32_t old
    region.level = numbers(ctx, region.n_nodes)
    for node in range(region.n_nodes):
        old = region.index_id[node]
        region.level[node] = parent.state_level[old] if node < region.n_states else parent.slot_level[old]
    region.forward.allowed = region.backward.allowed_back = parent.allowed
    region.backward.allowed = region.forward.allowed_back = parent.allowed_back


cdef inline void link_nodes(
    Context* ctx, Region* region, const View* parent, const uint32_t* state_rank, const MustVisit* must, Exits exits
) noexcept nogil:
    # `state_rank` gives each of the parent's states its number here plus one, or 0. `region.source` is the parent's.
    renumber_vertices(ctx, region)
    if parent.allowed != NULL:
        copy_levels(ctx, region, parent)
    link_forward(ctx, region, parent, state_rank, must, exits)
    place_view(region, &region.backward, True)
    reverse_view(ctx, &region.forward, &region.backward)
    if parent.seats != NULL:
        link_seats(ctx, region, parent, exits)
    sort_blocks(ctx, &region.forward)
    sort_blocks(ctx, &region.backward)
    if CHECKS_INVARIANTS:
        check_view(&region.forward)
        check_view(&region.backward)
