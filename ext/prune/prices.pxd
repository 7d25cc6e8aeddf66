# Prices: a Lagrangian bound that sees pigeonholes.
#
# A walk can bridge an hour by bouncing among a few people, but a path may use each of them once. Give every
# vertex a price. A path pays at most their sum, so a node whose cheapest walk costs more is on no path. Each update
# raises the prices of the vertices that one cheapest walk repeats. A hop limit is one more price, paid per hop.
# Weights are floats, but prices are whole numbers, so that rounding can never refute a true path.

from libc.math cimport exp, log
from libc.stdint cimport uint32_t, uint8_t
from libc.string cimport memset

from base.bits cimport NONE
from base.context cimport Context
from base.fitting cimport fit32, fit8, whole
from base.ids cimport NodeId, VertexId
from base.invariants cimport invariant
from base.memory cimport allocate, allocate_zeros, numbers
from base.tuning cimport (
    AVERAGING_PERCENT, HOP_GUESS_DIVISOR, HOP_PRESSURE, LEAST_WEIGHT_PER_MILLE, PRICE_SUM, REPEAT_MEMORY,
)

from graph.region cimport Region
from graph.timeline cimport Timeline, open_timeline

from query.doors cimport EVERY_TARGET, TOO_DEAR, Doors, refute_node
from query.features cimport ANY_KIND_OF_PATH, Features
from query.sinks cimport Sinks

from walks.cheapest cimport Prices, cheapest_from_source, cheapest_to_states
from walks.sweeping cimport sweep_from


cdef struct LearnedWeights:
    # What pricing has learnt about one source's graph, to start from on the next cone.
    float* weight   # per vertex of the root region
    float hop_weight


cdef struct Pricing:
    # Its arrays have an item for each vertex of the cone, and then one for the hop limit.
    Region* cone
    LearnedWeights* learned
    VertexId target
    uint32_t max_hops       # NONE if the limit cannot bind
    double* weight
    double* mean_weight
    uint32_t* uses          # of the walk to learn from
    uint8_t* just_repeated  # for how many more updates a vertex counts as one that walks repeat
    uint32_t age            # updates since the last restart
    Prices prices
    Timeline* lines         # forward and backward, each opened when first needed; NULL for Dijkstra's algorithm
    bint with_company


cdef inline Features supported() noexcept nogil:
    # It refutes only what is on no path, and a further condition leaves fewer paths.
    return ANY_KIND_OF_PATH


cdef inline void open_pricing(
    Context* ctx, Pricing* pricing, LearnedWeights* learned, Region* cone, VertexId target, uint32_t max_hops
) noexcept nogil:
    cdef uint32_t n = cone.n_vertices
    pricing.cone, pricing.learned, pricing.target = cone, learned, target
    pricing.max_hops = max_hops if max_hops < n - 1 else NONE
    pricing.weight = <double*>allocate(ctx, n + 1, sizeof(double))
    pricing.mean_weight = <double*>allocate_zeros(ctx, n + 1, sizeof(double))
    pricing.uses = numbers(ctx, n + 1)
    pricing.just_repeated = <uint8_t*>allocate_zeros(ctx, n, 1)
    pricing.prices.price = numbers(ctx, n)
    pricing.prices.paid = numbers(ctx, cone.n_nodes)
    pricing.lines = NULL


cdef inline void price_by_sweeps(Context* ctx, Pricing* pricing, bint with_company) noexcept nogil:
    pricing.lines, pricing.with_company = <Timeline*>allocate_zeros(ctx, 2, sizeof(Timeline)), with_company


cdef inline bint is_priced(const Pricing* pricing, uint32_t item) noexcept nogil:
    if item == pricing.cone.n_vertices:
        return pricing.max_hops != NONE
    return item != pricing.target and item != pricing.cone.source


cdef inline void normalise(Pricing* pricing, double total) noexcept nogil:
    # Keeps every weight high enough to grow back.
    cdef uint32_t item, n = pricing.cone.n_vertices
    cdef double now = 1e-9
    for item in range(n + 1):
        now += pricing.weight[item]
    for item in range(n + 1):
        if is_priced(pricing, item):
            pricing.weight[item] = total * max(pricing.weight[item] / now, LEAST_WEIGHT_PER_MILLE / 1000.0 / n)


cdef inline void restart(Pricing* pricing, double guess_weight) noexcept nogil:
    # Adds first guesses, of this total, to the learned weights, whose total is about 1. A vertex that bridges more
    # time is worth more, and its widest window measures that without knowing the unit of time.
    cdef const Region* cone = pricing.cone
    cdef NodeId state
    cdef VertexId vertex
    cdef uint32_t n = cone.n_vertices
    memset(pricing.weight, 0, (n + 1) * sizeof(double))
    for state in range(cone.n_states):
        vertex = cone.vertex[state]
        if is_priced(pricing, vertex):
            pricing.weight[vertex] = max(
                pricing.weight[vertex], <double>(cone.forward.feed_stop[state] - cone.forward.feed_first[state])
            )
    normalise(pricing, guess_weight)
    for vertex in range(n):
        if is_priced(pricing, vertex):
            pricing.weight[vertex] += pricing.learned.weight[cone.root_vertex[vertex]]
    if is_priced(pricing, n):
        pricing.weight[n] = guess_weight / <double>HOP_GUESS_DIVISOR + pricing.learned.hop_weight
    pricing.age = 0


cdef inline void charge_weights(Pricing* pricing, const double* weight) noexcept nogil:
    # Their total is at most 1.
    cdef uint32_t item, n = pricing.cone.n_vertices
    cdef Prices* prices = &pricing.prices
    prices.total = 0
    for item in range(n):
        pricing.learned.weight[pricing.cone.root_vertex[item]] = <float>pricing.weight[item]
        prices.price[item] = fit32(whole(weight[item] * <double>PRICE_SUM))
        prices.total += prices.price[item]
    pricing.learned.hop_weight = <float>pricing.weight[n]
    prices.per_hop = fit32(whole(weight[n] * <double>PRICE_SUM / pricing.max_hops))
    prices.most = prices.total + prices.per_hop * pricing.max_hops
    invariant(prices.most < 2 * PRICE_SUM, "prices are so small that no sum of them overflows")


cdef inline void set_prices(Pricing* pricing, bint averaged) noexcept nogil:
    # Single updates swing to and fro. The mean of the recent ones comes closer to the best prices.
    cdef uint32_t item
    pricing.age += 1
    normalise(pricing, 1)
    cdef double share = max(AVERAGING_PERCENT / 100.0, 1.0 / pricing.age)
    for item in range(pricing.cone.n_vertices + 1):
        pricing.mean_weight[item] += share * (pricing.weight[item] - pricing.mean_weight[item])
    charge_weights(pricing, pricing.mean_weight if averaged else pricing.weight)


cdef inline bint count_uses(Pricing* pricing, NodeId state, const NodeId* goes_to) noexcept nogil:
    # Of the cheapest walk to this state, and with `goes_to`, on from it to a sink.
    # Says whether the walk breaks a rule that prices stand for.
    cdef const Region* cone = pricing.cone
    cdef NodeId node = state
    cdef uint32_t hops = 0, most = 0
    memset(pricing.uses, 0, cone.n_vertices * sizeof(uint32_t))
    while cone.vertex[node] != cone.source:
        pricing.uses[cone.vertex[node]] += node < cone.n_states
        node = cone.came_from[node]
    while goes_to != NULL and cone.vertex[state] != pricing.target:
        state = goes_to[goes_to[state]]
        pricing.uses[cone.vertex[state]] += 1
    for node in range(cone.n_vertices):
        hops += pricing.uses[node]
        most = max(most, pricing.uses[node])
    pricing.uses[cone.n_vertices] = hops
    return most > 1 or hops > pricing.max_hops


cdef inline double pressure(double uses) noexcept nogil:
    return uses - 1 if uses <= 2 else 1 + log(uses - 1)


cdef inline void reweigh(Pricing* pricing, double rate) noexcept nogil:
    cdef VertexId vertex
    cdef uint32_t uses, n = pricing.cone.n_vertices
    for vertex in range(n):
        uses = pricing.uses[vertex]
        if uses > 1:
            pricing.just_repeated[vertex] = REPEAT_MEMORY
        elif pricing.just_repeated[vertex]:
            pricing.just_repeated[vertex] = fit8(pricing.just_repeated[vertex] - 1)
        else:
            uses = 0  # or the prices pile up on bottlenecks, which every walk passes once, and stall
        pricing.weight[vertex] *= exp(rate * pressure(uses))
    cdef double hop_uses = <double>HOP_PRESSURE * pricing.uses[n] / pricing.max_hops - (HOP_PRESSURE - 1)
    pricing.weight[n] *= exp(rate * pressure(max(hop_uses, 0.0)))


cdef inline void find_cheapest(
    Context* ctx, Pricing* pricing, Prices* prices, const Sinks* sinks, NodeId* links
) noexcept nogil:
    # The walks from the source, or else those to these sinks. `links` gets each node's next towards where they start.
    cdef Region* cone = pricing.cone
    cdef bint backward = sinks != NULL
    if pricing.lines == NULL and backward:
        cheapest_to_states(ctx, cone, sinks.states, sinks.size, prices, links)
        return
    if pricing.lines == NULL:
        cheapest_from_source(ctx, cone, prices)
        return
    cdef Timeline* line = pricing.lines + backward
    if line.region == NULL:
        open_timeline(ctx, line, cone, backward, True, pricing.with_company)
    sweep_from(ctx, line, prices, links, &sinks.states[0] if backward else NULL, sinks.size if backward else 0)


cdef inline void refute_dear_nodes(Context* ctx, Doors* doors, Pricing* pricing) noexcept nogil:
    # After `set_prices`. Leaves the cheapest walks in the cone's `came_from`.
    cdef NodeId node
    find_cheapest(ctx, pricing, &pricing.prices, NULL, pricing.cone.came_from)
    for node in range(pricing.cone.n_nodes):
        if pricing.prices.paid[node] == NONE and not pricing.cone.dead[node]:
            refute_node(doors, pricing.cone, node, EVERY_TARGET, TOO_DEAR)
