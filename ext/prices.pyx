"""Prices: a Lagrangian bound that sees pigeonholes.

A walk can bridge an hour by bouncing among the few people in a room, but a path may use each of them once. Give every
vertex a price. A path pays at most their sum, so a node whose cheapest walk costs more is on no path. Each round raises
the prices of the vertices that one cheapest walk repeats. A hop limit is one more price, paid per hop.
Weights are floats, but prices are whole numbers, so that rounding can never refute a true path.
"""

from libc.math cimport exp, log
from libc.string cimport memset

from .basics cimport NONE
from .context cimport allocate, allocate_zeros

cdef enum:
    PRICE_SUM = 1 << 22
    REPEAT_MEMORY = 10


cdef int open_auction(
    Task* task, Auction* auction, Market* market, Region* cone, uint32_t target, uint32_t max_hops
) except -1 nogil:
    cdef uint32_t n = cone.n_vertices
    auction.cone, auction.market, auction.target = cone, market, target
    auction.max_hops = max_hops if max_hops < n - 1 else NONE
    auction.weight = <double*>allocate(&task.ctx, n + 1, sizeof(double))
    auction.mean_weight = <double*>allocate_zeros(&task.ctx, n + 1, sizeof(double))
    auction.visits = <uint32_t*>allocate(&task.ctx, n + 1, sizeof(uint32_t))
    auction.just_repeated = <uint8_t*>allocate_zeros(&task.ctx, n, 1)
    auction.tolls.price = <uint32_t*>allocate(&task.ctx, n, sizeof(uint32_t))
    auction.tolls.paid = <uint32_t*>allocate(&task.ctx, cone.n_nodes, sizeof(uint32_t))
    return 0


cdef inline bint is_priced(const Auction* auction, uint32_t entry) noexcept nogil:
    if entry == auction.cone.n_vertices:
        return auction.max_hops != NONE
    return entry != auction.target and entry != auction.cone.source


cdef void normalise(Auction* auction, double total) noexcept nogil:
    # Keeps every weight high enough to grow back.
    cdef uint32_t entry, n = auction.cone.n_vertices
    cdef double now = 1e-9
    for entry in range(n + 1):
        now += auction.weight[entry]
    for entry in range(n + 1):
        if is_priced(auction, entry):
            auction.weight[entry] = total * max(auction.weight[entry] / now, 0.001 / n)


cdef void restart(Auction* auction, double freshness) noexcept nogil:
    # Adds first guesses, of this total, to the market's weights, whose total is about 1. A vertex that bridges more
    # time is worth more, and its widest window measures that without knowing the unit of time.
    cdef const Region* cone = auction.cone
    cdef uint32_t state, vertex, n = cone.n_vertices
    memset(auction.weight, 0, (n + 1) * sizeof(double))
    for state in range(cone.n_states):
        vertex = cone.vertex[state]
        if is_priced(auction, vertex):
            auction.weight[vertex] = max(
                auction.weight[vertex], <double>(cone.forward.feed_stop[state] - cone.forward.feed_first[state])
            )
    normalise(auction, freshness)
    for vertex in range(n):
        if is_priced(auction, vertex):
            auction.weight[vertex] += auction.market.weight[cone.root_vertex[vertex]]
    if is_priced(auction, n):
        auction.weight[n] = freshness / 4 + auction.market.hop_weight
    auction.age = 0


cdef void set_prices(Auction* auction, bint averaged) noexcept nogil:
    # Single rounds swing to and fro. The mean of the recent ones comes closer to the best prices.
    cdef uint32_t entry, n = auction.cone.n_vertices
    cdef Tolls* tolls = &auction.tolls
    cdef const double* weight = auction.mean_weight if averaged else auction.weight
    auction.age += 1
    normalise(auction, 1)
    cdef double share = max(0.15, 1.0 / auction.age)
    for entry in range(n + 1):
        auction.mean_weight[entry] += share * (auction.weight[entry] - auction.mean_weight[entry])
    tolls.total = 0
    for entry in range(n):
        auction.market.weight[auction.cone.root_vertex[entry]] = auction.weight[entry]
        tolls.price[entry] = <uint32_t>(weight[entry] * <double>PRICE_SUM)
        tolls.total += tolls.price[entry]
    auction.market.hop_weight = auction.weight[n]
    tolls.per_hop = <uint32_t>(weight[n] * <double>PRICE_SUM / auction.max_hops)
    tolls.most = tolls.total + tolls.per_hop * auction.max_hops


cdef bint count_visits(Auction* auction, uint32_t state, const uint32_t* goes_to) noexcept nogil:
    # Of the cheapest walk to this state, and with `goes_to`, on from it to a sink.
    # Says whether the walk breaks a rule that prices stand for.
    cdef const Region* cone = auction.cone
    cdef uint32_t node = state, hops = 0, most = 0
    memset(auction.visits, 0, cone.n_vertices * sizeof(uint32_t))
    while cone.vertex[node] != cone.source:
        auction.visits[cone.vertex[node]] += node < cone.n_states
        node = cone.came_from[node]
    while goes_to != NULL and cone.vertex[state] != auction.target:
        state = goes_to[goes_to[state]]
        auction.visits[cone.vertex[state]] += 1
    for node in range(cone.n_vertices):
        hops += auction.visits[node]
        most = max(most, auction.visits[node])
    auction.visits[cone.n_vertices] = hops
    return most > 1 or hops > auction.max_hops


cdef inline double pressure(double uses) noexcept nogil:
    return uses - 1 if uses <= 2 else 1 + log(uses - 1)


cdef void reweigh(Auction* auction, double step) noexcept nogil:
    cdef uint32_t vertex, visits, n = auction.cone.n_vertices
    for vertex in range(n):
        visits = auction.visits[vertex]
        if visits > 1:
            auction.just_repeated[vertex] = REPEAT_MEMORY
        elif auction.just_repeated[vertex]:
            auction.just_repeated[vertex] -= 1
        else:
            visits = 0  # or the prices pile up on bottlenecks, which every walk passes once, and stall
        auction.weight[vertex] *= exp(step * pressure(visits))
    auction.weight[n] *= exp(step * pressure(max(3.0 * auction.visits[n] / auction.max_hops - 2, 0.0)))
