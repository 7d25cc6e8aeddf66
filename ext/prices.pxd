from libc.stdint cimport uint8_t, uint32_t

from .cheapest cimport Tolls
from .region cimport Region
from .task cimport Task


cdef struct Market:
    # What pricing has learnt about one source's graph, to start from on the next cone.
    float* weight           # per vertex of the root region
    float hop_weight


cdef struct Auction:
    # Its arrays have an entry for each vertex of the cone, and then one for the hop limit.
    Region* cone
    Market* market
    uint32_t target
    uint32_t max_hops       # NONE if the limit cannot bind
    double* weight
    double* mean_weight
    uint32_t* visits        # of the walk to learn from
    uint8_t* just_repeated  # for how many more rounds a vertex counts as one that walks repeat
    uint32_t age            # rounds since the last restart
    Tolls tolls


cdef int open_auction(
    Task* task, Auction* auction, Market* market, Region* cone, uint32_t target, uint32_t max_hops
) except -1 nogil
cdef void restart(Auction* auction, double freshness) noexcept nogil
cdef void set_prices(Auction* auction, bint averaged) noexcept nogil
cdef bint count_visits(Auction* auction, uint32_t state, const uint32_t* goes_to) noexcept nogil
cdef void reweigh(Auction* auction, double step) noexcept nogil
