# Probes: prices for the walks through one state, in a tight cone.
#
# Where two crowds lead to the sinks and each is a little too small, no prices refute the sinks: those that close one
# way leave the other open. So pick a pivot, a state at which the cheapest walk repeats a vertex, and price only the
# walks through it. The prices gather in its crowd, and refute the states there whose walks cost too much end to end.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport NONE, scramble
from base.context cimport Context
from base.ids cimport NodeId
from base.memory cimport numbers
from base.tuning cimport UPDATES_PER_PIVOT

from graph.region cimport Region

from query.doors cimport THESE_SINKS, TOO_DEAR, Doors, offer_traced, refute_node
from query.features cimport ANY_KIND_OF_PATH, Features
from query.sinks cimport Sinks

from walks.cheapest cimport Prices

from prune.prices cimport Pricing, count_uses, find_cheapest, restart


cdef struct Probe:
    uint32_t* paid_onward   # per node, by the cheapest walk from it to a sink
    NodeId* goes_to         # the next node of that walk
    NodeId pivot            # a state, or NONE
    uint64_t n_closed       # pivots that were refuted


cdef inline Features supported() noexcept nogil:
    # The pivot only steers the prices, and any prices are sound.
    return ANY_KIND_OF_PATH


cdef inline void open_probe(Context* ctx, const Pricing* pricing, Probe* probe) noexcept nogil:
    probe.paid_onward = numbers(ctx, pricing.cone.n_nodes)
    probe.goes_to = numbers(ctx, pricing.cone.n_nodes)
    probe.pivot, probe.n_closed = NONE, 0


cdef inline void refute_dear_detours(
    Context* ctx, Doors* doors, Pricing* pricing, const Sinks* sinks, Probe* probe
) noexcept nogil:
    # After `refute_dear_nodes` with the same prices.
    cdef Region* cone = pricing.cone
    cdef const Prices* prices = &pricing.prices
    cdef Prices onward = pricing.prices
    cdef NodeId node
    onward.paid = probe.paid_onward
    find_cheapest(ctx, pricing, &onward, sinks, probe.goes_to)
    for node in range(cone.n_nodes):
        if <uint64_t>prices.paid[node] + onward.paid[node] > prices.most + prices.price[cone.vertex[node]]:
            refute_node(doors, cone, node, THESE_SINKS, TOO_DEAR)


cdef inline NodeId pick_pivot(Pricing* pricing, NodeId sink, uint64_t salt) noexcept nogil:
    cdef const Region* cone = pricing.cone
    cdef NodeId node = sink, pivot = NONE
    cdef uint32_t n_seen = 0
    count_uses(pricing, sink, NULL)
    while cone.vertex[node] != cone.source:
        if node < cone.n_states and pricing.uses[cone.vertex[node]] > 1 and not cone.dead[node]:
            n_seen += 1
            if scramble(salt + n_seen) % n_seen == 0:
                pivot = node
        node = cone.came_from[node]
    return pivot


cdef inline bint press_pivot(Doors* doors, Pricing* pricing, Probe* probe, NodeId sink, uint64_t salt) noexcept nogil:
    # After `refute_dear_detours`. Like `count_uses`, for the cheapest walk through the pivot.
    cdef Region* cone = pricing.cone
    if probe.pivot == NONE or cone.dead[probe.pivot] or pricing.age > UPDATES_PER_PIVOT:
        probe.n_closed += probe.pivot != NONE and cone.dead[probe.pivot] != 0
        probe.pivot = pick_pivot(pricing, sink, salt + pricing.prices.paid[sink])
        if probe.pivot == NONE:
            return count_uses(pricing, sink, NULL)
        restart(pricing, 1)
    if count_uses(pricing, probe.pivot, probe.goes_to):
        return True

    cdef NodeId node = probe.pivot
    while cone.vertex[node] != pricing.target:
        cone.came_from[probe.goes_to[node]] = node
        node = probe.goes_to[node]
    offer_traced(doors, cone, &node, 1)
    return False
