# Must-visit sets: the vertices that every path to a node has on it.
#
# A node's set is the intersection of its predecessors' sets, plus its own vertex. A walk that steps on a vertex of its
# set is no path, so that arc passes nothing on. Sets only shrink, and taking nodes in time order settles most at once.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE, bit, count_bits
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.heap cimport heap_pop, heap_push
from base.ids cimport NodeId, StateId, VertexId
from base.memory cimport allocate, allocate_zeros, open_scope, release
from base.sorting cimport Record
from base.tuning cimport MUST_VISIT_STEPS_PER_NODE, MUST_VISIT_WORDS, SHRINKING_PERCENT, STEPS_PER_POP, WRITTEN_PER_STEP

from graph.feeds cimport Feed, most_fed, next_fed, open_feed
from graph.region cimport MustVisit, Region, in_set
from graph.view cimport View

from query.doors cimport EVERY_TARGET, MUST_REPEAT, THESE_SINKS, Doors, refute_node
from query.features cimport ANY_KIND_OF_PATH, Features
from query.sinks cimport States

cdef enum:
    UNSEEN = 0
    QUEUED = 1
    SETTLED = 2


cdef struct Flow:
    const Region* region
    uint32_t words
    uint64_t* sets
    uint8_t* status
    Record* heap
    size_t size
    int64_t direction   # 0, or -1 to go back in time


cdef inline Features supported() noexcept nogil:
    # It refutes only what is on no path, and a further condition leaves fewer paths.
    return ANY_KIND_OF_PATH


cdef inline bint has_shrunk(const Region* cone, uint64_t nodes_before) noexcept nogil:
    # By enough for the sets to be worth finding again.
    return cone.n_nodes < <double>nodes_before * (SHRINKING_PERCENT / 100.0)


cdef inline void pass_on(Flow* flow, const uint64_t* vertices, NodeId node) noexcept nogil:
    cdef uint64_t* own = flow.sets + <size_t>node * flow.words
    cdef uint32_t word
    cdef VertexId vertex = flow.region.vertex[node]
    cdef uint64_t kept, lost = 0
    for word in range(flow.words):
        kept = own[word] & (vertices[word] | (bit(vertex) if vertex // 64 == word else 0))
        lost |= own[word] ^ kept
        own[word] = kept
    if flow.status[node] == UNSEEN or (lost and flow.status[node] == SETTLED):
        flow.status[node] = QUEUED
        heap_push(flow.heap, flow.size, Record(key=flow.region.time[node] ^ flow.direction, group=0, item=node))
        flow.size += 1


cdef inline bint settle(Context* ctx, Flow* flow, const View* view, uint64_t last_step) noexcept nogil:
    cdef const uint8_t* dead = flow.region.dead
    cdef NodeId node
    cdef uint32_t at, i, first, stop
    cdef StateId head
    cdef const uint64_t* vertices
    cdef Feed feed
    while flow.size:
        if ctx.steps > last_step:
            return False
        node = heap_pop(flow.heap, flow.size).item
        flow.size -= 1
        flow.status[node] = SETTLED
        vertices = flow.sets + <size_t>node * flow.words
        at = node - view.state_base
        if at < view.n_states:
            feed = open_feed(view, at)
            first, stop = 0, fit32(most_fed(&feed))
            while (i := next_fed(view, &feed)) != NONE:
                if not dead[view.slot_base + i]:
                    pass_on(flow, vertices, view.slot_base + i)
        else:
            first, stop = view.arc_start[node - view.slot_base], view.arc_start[node - view.slot_base + 1]
            for i in range(first, stop):
                head = view.arc_state[i]
                if not dead[view.state_base + head] and not in_set(vertices, flow.words, view.state_vertex[head]):
                    pass_on(flow, vertices, view.state_base + head)
        spend(ctx, STEPS_PER_POP + (stop - first) // WRITTEN_PER_STEP)
    return True


cdef inline bint one_way(
    Context* ctx, Doors* doors, Region* cone, const States* sinks, uint32_t words, uint64_t* sets, uint64_t last_step
) noexcept nogil:
    cdef uint64_t scope = open_scope(ctx)
    cdef uint8_t* status = <uint8_t*>allocate_zeros(ctx, cone.n_nodes, 1)
    cdef Record* heap = <Record*>allocate(ctx, cone.n_nodes, sizeof(Record))
    cdef Flow flow = Flow(cone, words, sets, status, heap, size=0, direction=0 if sinks == NULL else -1)
    cdef uint64_t nothing[<int>MUST_VISIT_WORDS]
    cdef NodeId node
    memset(nothing, 0, sizeof(nothing))
    memset(sets, 0xff, <size_t>cone.n_nodes * words * sizeof(uint64_t))
    if sinks == NULL:
        for node in range(cone.first_exit, cone.stop_exit):
            pass_on(&flow, nothing, node)
    else:
        for node in range(sinks.size):
            pass_on(&flow, nothing, sinks.states[node])

    cdef bint finished = settle(ctx, &flow, &cone.forward if sinks == NULL else &cone.backward, last_step)
    if finished:
        for node in range(cone.n_nodes):
            if status[node] == UNSEEN:
                refute_node(doors, cone, node, EVERY_TARGET if sinks == NULL else THESE_SINKS, MUST_REPEAT)
    release(ctx, scope)
    return finished


cdef inline bint find_must_visit(
    Context* ctx, Doors* doors, Region* cone, const States* tight_sinks, uint64_t last_step, MustVisit* must
) noexcept nogil:
    # Refutes the nodes that the sets rule out. With the sinks of a tight cone it looks both ways.
    # Returns False if the steps ran out, since sets that are still shrinking prove nothing.
    cdef uint32_t words = min((cone.n_vertices + 63) // 64, <uint32_t>MUST_VISIT_WORDS), word
    cdef NodeId node
    cdef size_t size = <size_t>cone.n_nodes * words, at
    cdef int in_both
    last_step = max(last_step, ctx.steps + MUST_VISIT_STEPS_PER_NODE * <uint64_t>cone.n_nodes)
    must[0] = MustVisit(words=words, before=<uint64_t*>allocate(ctx, size, sizeof(uint64_t)), after=NULL)
    if not one_way(ctx, doors, cone, NULL, words, must.before, last_step):
        return False
    if tight_sinks == NULL:
        return True
    must.after = <uint64_t*>allocate(ctx, size, sizeof(uint64_t))
    if not one_way(ctx, doors, cone, tight_sinks, words, must.after, last_step):
        return False
    for node in range(cone.n_nodes):
        in_both = 0
        for word in range(words):
            at = <size_t>node * words + word
            in_both += count_bits(must.before[at] & must.after[at])
        if in_both > (cone.vertex[node] // 64 < words):
            refute_node(doors, cone, node, THESE_SINKS, MUST_REPEAT)
    return True
