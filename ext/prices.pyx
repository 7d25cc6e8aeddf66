"""Prices: a Lagrangian bound that sees pigeonholes.

A walk can bridge an hour by bouncing among the few people in a room, but a path may use each of them once. Give every
vertex a price. A path pays at most their sum, so a node whose cheapest walk costs more is on no path. Each round raises
the prices of the vertices that the cheapest walk to a sink repeats. A hop limit is one more price, paid per hop.
Weights are floats, but prices are whole numbers, so that rounding can never refute a true path.
"""

from libc.math cimport exp, log
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy, memset

from .basics cimport NONE
from .cheapest cimport cheapest_from_source, cheapest_to_sinks
from .context cimport allocate, allocate_zeros
from .greedy cimport guess_paths
from .region cimport kill, offer_walks
from .sinks cimport FOUND, REFUTED, UNKNOWN, drop_dead_sinks, loosest_limits

cdef enum:
    PRICE_SUM = 1 << 22
    WHOLE_ROUNDS = 20
    TIGHT_ROUNDS = 15
    GUESS_EVERY = 5
    QUIET_ROUNDS = 10


cdef struct Auction:
    Region* cone
    uint32_t target
    uint32_t max_hops       # NONE if the limit cannot bind
    double* weight
    double hop_weight
    uint32_t* visits
    uint8_t* since_repeat


cdef double total_weight(const Auction* auction) noexcept nogil:
    cdef uint32_t vertex
    cdef double total = auction.hop_weight
    for vertex in range(auction.cone.n_vertices):
        total += auction.weight[vertex]
    return total


cdef inline bint is_priced(const Auction* auction, uint32_t vertex) noexcept nogil:
    return vertex != auction.target and vertex != auction.cone.source


cdef void start_weights(Auction* auction, const Market* market) noexcept nogil:
    # A vertex that bridges more time is worth more. Its widest window measures that without knowing the unit of time.
    cdef const Region* cone = auction.cone
    cdef uint32_t state, vertex
    for state in range(cone.n_states):
        vertex = cone.vertex[state]
        if is_priced(auction, vertex):
            auction.weight[vertex] = max(
                auction.weight[vertex], <double>(cone.forward.feed_stop[state] - cone.forward.feed_first[state])
            )
    cdef double scale = 0.2 / max(total_weight(auction), 1.0)
    for vertex in range(cone.n_vertices):
        if is_priced(auction, vertex):
            auction.weight[vertex] = scale * auction.weight[vertex] + market.weight[cone.root_vertex[vertex]]
    if auction.max_hops != NONE:
        auction.hop_weight = 0.05 + market.hop_weight


cdef void set_prices(Auction* auction, Tolls* tolls) noexcept nogil:
    cdef uint32_t vertex, n = auction.cone.n_vertices
    cdef double scale = 1 / max(total_weight(auction), 1e-9)
    tolls.total = tolls.per_hop = 0
    for vertex in range(n):
        if is_priced(auction, vertex):
            auction.weight[vertex] = max(auction.weight[vertex] * scale, 0.001 / n)
        tolls.price[vertex] = <uint32_t>(auction.weight[vertex] * <double>PRICE_SUM)
        tolls.total += tolls.price[vertex]
    if auction.max_hops != NONE:
        auction.hop_weight = max(auction.hop_weight * scale, 0.001)
        tolls.per_hop = <uint32_t>(auction.hop_weight * <double>PRICE_SUM / auction.max_hops)
    tolls.most = tolls.total + tolls.per_hop * auction.max_hops


cdef inline double pressure(double uses) noexcept nogil:
    return uses - 1 if uses <= 2 else 1 + log(uses - 1)


cdef bint reweigh(Auction* auction, uint32_t sink, double step) noexcept nogil:
    # Says whether the walk to this sink breaks a rule that prices stand for.
    cdef const Region* cone = auction.cone
    cdef uint32_t vertex, visits, hops = 0, node = sink
    cdef bint broken = False
    memset(auction.visits, 0, cone.n_vertices * sizeof(uint32_t))
    while cone.vertex[node] != cone.source:
        if node < cone.n_states:
            auction.visits[cone.vertex[node]] += 1
            hops += 1
        node = cone.came_from[node]

    for vertex in range(cone.n_vertices):
        visits = auction.visits[vertex]
        broken |= visits > 1
        auction.since_repeat[vertex] = 0 if visits > 1 else auction.since_repeat[vertex] + 1
        if visits == 1 and auction.since_repeat[vertex] > QUIET_ROUNDS:
            visits = 0  # or the prices pile up on bottlenecks, which every walk passes once, and stall
        auction.weight[vertex] *= exp(step * pressure(visits))
    if auction.max_hops != NONE:
        broken |= hops > auction.max_hops
        auction.hop_weight *= exp(step * pressure(max(1 + 3 * (<double>hops / auction.max_hops - 1), 0.0)))
    return broken


cdef bint drop_dear_nodes(Region* cone, Batch* batch, const Tolls* tolls) noexcept nogil:
    cdef uint32_t node
    for node in range(cone.n_nodes):
        if tolls.paid[node] == NONE:
            kill(cone, node)
    return drop_dead_sinks(cone, batch)


cdef int drop_dear_detours(Task* task, Region* cone, Batch* batch, const Tolls* tolls, uint32_t* scratch) except -1 nogil:
    cdef Tolls onward = tolls[0]
    cdef uint32_t node
    onward.paid = scratch
    cheapest_to_sinks(task, cone, batch, &onward)
    for node in range(cone.n_nodes):
        if <uint64_t>tolls.paid[node] + onward.paid[node] > tolls.most + tolls.price[cone.vertex[node]]:
            kill(cone, node)
    return 0


cdef uint32_t cheapest_sink(const Batch* batch, const Tolls* tolls) noexcept nogil:
    cdef uint32_t i, best = batch.states[0]
    for i in range(1, batch.size):
        if tolls.paid[batch.states[i]] < tolls.paid[best]:
            best = batch.states[i]
    return best


cdef int price_cone(
    Task* task, Market* market, Region* cone, Batch* batch, uint64_t last_step, Tolls* tolls
) except -1 nogil:
    # Returns an Outcome. If that is UNKNOWN, `tolls` holds the prices that came closest to a refutation.
    cdef bint tight = cone.root_dead == NULL
    cdef uint32_t n = cone.n_vertices, vertex, sink, _round, path_before = batch.goal.best
    cdef uint32_t max_hops = loosest_limits(task, cone, batch).max_hops if tight else task.query.max_hops
    cdef Auction auction = Auction(
        cone=cone, target=cone.vertex[batch.states[0]], max_hops=max_hops if max_hops < n - 1 else NONE,
        weight=<double*>allocate_zeros(&task.ctx, n, sizeof(double)), hop_weight=0,
        visits=<uint32_t*>allocate(&task.ctx, n, sizeof(uint32_t)), since_repeat=<uint8_t*>allocate_zeros(&task.ctx, n, 1),
    )
    cdef Tolls trial
    trial.price = <uint32_t*>allocate(&task.ctx, n, sizeof(uint32_t))
    trial.paid = <uint32_t*>allocate(&task.ctx, cone.n_nodes, sizeof(uint32_t))
    cdef uint32_t* scratch = <uint32_t*>allocate(&task.ctx, cone.n_nodes, sizeof(uint32_t))
    tolls.price = <uint32_t*>allocate(&task.ctx, n, sizeof(uint32_t))
    tolls.paid = <uint32_t*>allocate(&task.ctx, cone.n_nodes, sizeof(uint32_t))
    cdef double closeness, closest = -1
    start_weights(&auction, market)

    for _round in range(1, (TIGHT_ROUNDS if tight else WHOLE_ROUNDS) + 1):
        set_prices(&auction, &trial)
        for vertex in range(n):
            market.weight[cone.root_vertex[vertex]] = auction.weight[vertex]
        market.hop_weight = auction.hop_weight
        cheapest_from_source(task, cone, &trial)
        if not drop_dear_nodes(cone, batch, &trial):
            return REFUTED
        sink = cheapest_sink(batch, &trial)
        closeness = trial.paid[sink] / (1.0 + trial.most)
        if closeness > closest:
            closest = closeness
            memcpy(tolls.price, trial.price, n * sizeof(uint32_t))
            memcpy(tolls.paid, trial.paid, cone.n_nodes * sizeof(uint32_t))
            tolls.per_hop, tolls.total, tolls.most = trial.per_hop, trial.total, trial.most
        offer_walks(task, cone, &sink, 1)
        if not reweigh(&auction, sink, 0.15 if tight else 0.3) or batch.goal.best != path_before:
            break
        if _round % GUESS_EVERY == 0:
            guess_paths(task, cone, &trial)
            if tight:
                drop_dear_detours(task, cone, batch, &trial, scratch)
        if batch.goal.best != path_before or task.ctx.steps > last_step:
            break

    if batch.goal.best != path_before:
        return FOUND
    if tight:
        drop_dear_detours(task, cone, batch, tolls, scratch)
    return UNKNOWN if drop_dead_sinks(cone, batch) else REFUTED
