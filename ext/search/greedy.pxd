# Upper bounds for many goals in one pass: the first simple walk to each state, shortest first.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport NONE
from base.context cimport Context
from base.ids cimport NodeId, VertexId
from base.memory cimport numbers, open_scope, release, zeros

from graph.region cimport Region

from query.cutoffs cimport would_improve
from query.doors cimport Doors, offer_traced
from query.features cimport ANY_KIND_OF_PATH, FILTERS, NO_OBJECTIVE, PATH_EDGES, Features, supports

from walks.cheapest cimport Prices, cheap_paths


cdef inline Features supported() noexcept nogil:
    # It only offers paths, which the door checks.
    return ANY_KIND_OF_PATH


cdef inline size_t guess_paths(
    Context* ctx, Doors* doors, Region* region, uint32_t max_hops, Features features
) noexcept nogil:
    # Returns how many goals it improved.
    cdef uint64_t scope = open_scope(ctx)
    cdef Prices prices
    prices.price = zeros(ctx, region.n_vertices)
    prices.per_hop, prices.total, prices.most = 1, 0, region.n_vertices
    prices.paid = numbers(ctx, region.n_nodes)
    cdef uint32_t* hops = numbers(ctx, region.n_states)
    cdef NodeId* ends = numbers(ctx, region.n_states)
    cdef NodeId state
    cdef VertexId last_vertex = NONE
    cdef uint32_t n_ends = 0
    # Here a vertex's first state is its best, so its later ones need no look.
    cdef bint first_is_best = supports(FILTERS | NO_OBJECTIVE | PATH_EDGES, features)
    cheap_paths(ctx, region, &prices, hops, max_hops)

    for state in range(region.n_states):
        if prices.paid[state] == NONE or (first_is_best and region.vertex[state] == last_vertex):
            continue
        if would_improve(doors, region.index_id[state], hops[state], 0 if region.cost == NULL else region.cost[state]):
            ends[n_ends], last_vertex = state, region.vertex[state]
            n_ends += 1
    cdef size_t improved = offer_traced(doors, region, ends, n_ends)
    release(ctx, scope)
    return improved
