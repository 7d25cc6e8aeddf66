# Covers a forest's targets: Dijkstra's algorithm goes back from each until it meets the forest or the source.
#
# Prices steer it round the vertices that are taken or fought over, and forbid nothing. So a target that it cannot cover
# has no walk at all among the states that are not banned.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.bits cimport NONE, bit, draw, scramble
from base.context cimport spend
from base.fitting cimport fit32
from base.heap cimport heap_pop, heap_push
from base.ids cimport ArcId, NodeId, VertexId
from base.memory cimport allocate, numbers
from base.sorting cimport Record
from base.tuning cimport (
    CLASH_PRICE, CLASH_PRICE_PER_FIGHT, HOPS_LOOKED_AHEAD, PRICE_NOISE, PRICE_PER_FIGHT, STEPS_PER_POP, VERTEX_PRICE,
    WRITTEN_PER_STEP,
)

from graph.feeds cimport Feed, claim_next, is_in_range, open_feed
from graph.region cimport Region
from graph.view cimport Link, View

from search.forest cimport Forest, Use, graft, regrow, serves_all

cdef enum:
    PUT_OFF = 1     # a slot's `mark`: it would repeat a vertex, and waits in the heap at that price
    EXPANDED = 2


cdef struct Routing:
    Forest* forest
    NodeId* goes_to         # per node, the next on its way to the target
    uint32_t* hops_after    # per state, likewise
    uint64_t* signature     # per state, a bit for each vertex from it on, modulo 64
    Record* heap
    size_t size
    NodeId* touched         # the nodes that are claimed or marked
    size_t n_touched
    VertexId target
    bint by_hops            # in place of prices
    uint64_t salt


cdef inline void open_routing(Routing* routing, Forest* forest) noexcept nogil:
    cdef const Region* region = forest.region
    routing.forest, routing.n_touched = forest, 0
    routing.goes_to, routing.touched = numbers(forest.ctx, region.n_nodes), numbers(forest.ctx, region.n_nodes)
    routing.hops_after = numbers(forest.ctx, region.n_states)
    routing.signature = <uint64_t*>allocate(forest.ctx, region.n_states, sizeof(uint64_t))
    routing.heap = <Record*>allocate(forest.ctx, region.n_nodes, sizeof(Record))


cdef inline int64_t clash_price(const Forest* forest, VertexId vertex) noexcept nogil:
    return CLASH_PRICE + CLASH_PRICE_PER_FIGHT * <int64_t>forest.fights[vertex]


cdef inline int64_t price_of(const Routing* routing, NodeId state) noexcept nogil:
    cdef const Forest* forest = routing.forest
    cdef VertexId vertex = forest.region.vertex[state]
    if routing.by_hops or forest.depth[state]:
        return routing.by_hops
    cdef int64_t price = VERTEX_PRICE + scramble(routing.salt + vertex) % PRICE_NOISE
    if forest.uses[vertex].n_states and serves_all(forest, state):
        return price
    return price + PRICE_PER_FIGHT * forest.fights[vertex] + forest.uses[vertex].n_states * clash_price(forest, vertex)


cdef inline void queue(Routing* routing, NodeId node, int64_t paid) noexcept nogil:
    heap_push(routing.heap, routing.size, Record(key=paid, group=0, item=node))
    routing.size += 1


cdef inline void touch_node(Routing* routing, NodeId node) noexcept nogil:
    routing.touched[routing.n_touched] = node
    routing.n_touched += 1


cdef inline void queue_state(Routing* routing, NodeId state, NodeId slot, int64_t paid) noexcept nogil:
    # From a slot that it feeds, or NONE at the target.
    cdef const Region* region = routing.forest.region
    touch_node(routing, state)
    if region.dead[state] or routing.forest.banned_by[state]:
        return
    routing.goes_to[state], routing.hops_after[state], routing.signature[state] = slot, 0, bit(region.vertex[state])
    if slot != NONE:
        routing.hops_after[state] = routing.hops_after[routing.goes_to[slot]] + 1
        routing.signature[state] |= routing.signature[routing.goes_to[slot]]
    queue(routing, state, paid + price_of(routing, state))


cdef inline bint joins_forest(Routing* routing, NodeId slot, int64_t paid) noexcept nogil:
    # A state of the forest that feeds the slot beats the other states that do, which are many at a hub.
    cdef const Forest* forest = routing.forest
    cdef Region* region = routing.forest.region
    cdef Use use = forest.uses[region.vertex[slot]]
    if routing.by_hops or not use.n_states or region.skip[use.newest]:
        return False
    if <uint64_t>forest.depth[use.newest] + 1 + routing.hops_after[routing.goes_to[slot]] > forest.max_hops:
        return False
    if not is_in_range(&region.forward, use.newest, slot - region.n_states):
        return False
    region.skip[use.newest] = use.newest + 1
    queue_state(routing, use.newest, slot, paid)
    return True


cdef inline void expand(Routing* routing, NodeId slot, int64_t paid) noexcept nogil:
    cdef Region* region = routing.forest.region
    cdef Feed feed = open_feed(&region.backward, slot - region.n_states)
    cdef size_t before = routing.n_touched
    cdef bint has_joined = joins_forest(routing, slot, paid)
    cdef NodeId state = NONE if has_joined else claim_next(&region.backward, &feed, region.skip)
    region.mark[slot] = EXPANDED
    while state != NONE:
        queue_state(routing, state, slot, paid)
        state = claim_next(&region.backward, &feed, region.skip)
    spend(routing.forest.ctx, 1 + routing.n_touched - before)


cdef inline bint lies_ahead(const Routing* routing, NodeId state, VertexId vertex) noexcept nogil:
    if routing.by_hops or not routing.signature[state] & bit(vertex):
        return False
    cdef const VertexId* vertex_of = routing.forest.region.vertex
    cdef int _hop
    for _hop in range(<int>HOPS_LOOKED_AHEAD):
        if vertex_of[state] == vertex or routing.goes_to[state] == NONE:
            break
        state = routing.goes_to[routing.goes_to[state]]
    return vertex_of[state] == vertex


cdef inline NodeId follow_arcs(Routing* routing, NodeId state, int64_t paid) noexcept nogil:
    # Returns an exit, if one leads to the state, or else NONE.
    cdef Region* region = routing.forest.region
    cdef const View* back = &region.backward
    cdef ArcId arc
    cdef NodeId slot
    cdef VertexId vertex
    cdef bint repeats
    spend(routing.forest.ctx, STEPS_PER_POP + back.arc_start[state + 1] - back.arc_start[state])
    for arc in range(back.arc_start[state], back.arc_start[state + 1]):
        slot = region.n_states + back.arc_state[arc]
        vertex = region.vertex[slot]
        if region.mark[slot] == EXPANDED or region.dead[slot] or vertex == routing.target:
            continue
        if <uint64_t>region.hops[slot] + 1 + routing.hops_after[state] > routing.forest.max_hops:
            continue
        repeats = lies_ahead(routing, state, vertex)
        if repeats and region.mark[slot]:
            continue
        routing.goes_to[slot] = state
        if vertex == region.source:
            return slot
        if not region.mark[slot]:
            touch_node(routing, slot)
        if repeats:
            region.mark[slot] = PUT_OFF
            queue(routing, slot, paid + clash_price(routing.forest, vertex))
        else:
            expand(routing, slot, paid)
    return NONE


cdef inline NodeId find_join(Routing* routing) noexcept nogil:
    # Returns the forest's state or the exit from which `goes_to` leads to the target, or NONE.
    cdef const Forest* forest = routing.forest
    cdef Region* region = forest.region
    cdef NodeId node, join = NONE
    cdef Record cheapest
    routing.size = routing.n_touched = 0
    for node in range(forest.first_state[routing.target], forest.first_state[routing.target + 1]):
        queue_state(routing, node, NONE, 0)
    while routing.size and join == NONE:
        cheapest = heap_pop(routing.heap, routing.size)
        routing.size, node = routing.size - 1, cheapest.item
        if node >= region.n_states:
            if region.mark[node] == PUT_OFF:
                expand(routing, node, cheapest.key)
        elif forest.depth[node] and <uint64_t>forest.depth[node] + routing.hops_after[node] <= forest.max_hops:
            join = node
        else:
            join = follow_arcs(routing, node, cheapest.key)
    for node in routing.touched[:routing.n_touched]:
        region.mark[node] = 0
        if node < region.n_states:
            region.skip[node] = 0
    spend(forest.ctx, routing.n_touched // WRITTEN_PER_STEP)
    return join


cdef inline bint cover(Routing* routing, uint32_t target) noexcept nogil:
    # If it fails, `touched` has every banned state that stood in the way.
    cdef Forest* forest = routing.forest
    cdef Region* region = forest.region
    routing.target, routing.by_hops, routing.salt = forest.targets[target], False, draw(&forest.random)
    cdef NodeId node = find_join(routing)
    if node == NONE and forest.max_hops != NONE:  # a cheap walk may have hidden a short one
        routing.by_hops = True
        node = find_join(routing)
    if node == NONE:
        return False
    cdef bint joins = node < region.n_states, moves_state = False
    cdef NodeId state = node if joins else NONE, slot = routing.goes_to[node] if joins else node
    while slot != NONE:
        forest.came_by[routing.goes_to[slot]], state = Link(slot, state), routing.goes_to[slot]
        moves_state |= forest.depth[state] != 0  # to a shorter walk, since its own was too long
        slot = routing.goes_to[state]
    forest.ends[target] = state
    if moves_state:
        regrow(forest, NONE)
    else:
        graft(forest, target, NONE)
    return True


cdef inline bint cover_all(Routing* routing) noexcept nogil:
    cdef Forest* forest = routing.forest
    cdef uint32_t i, target, first = fit32(draw(&forest.random) % forest.n_targets)
    for i in range(forest.n_targets):
        target = (first + i) % forest.n_targets
        if forest.ends[target] == NONE and not cover(routing, target):
            return False
    return True
