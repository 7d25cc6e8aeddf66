# What makes one path better than another, and what its edges and waits cost.

from libc.math cimport ldexp
from libc.stdint cimport int64_t, uint32_t, uint64_t

from base.fitting cimport whole
from base.values cimport float_of_key

from structs cimport OBJECTIVE_FASTEST, OBJECTIVE_FEWEST_HOPS, ObjectiveChoice


cdef struct Objective:
    ObjectiveChoice kind
    bint has_cost           # it is a cost in time
    bint counts_all_time    # on edges as well as between them, or edges take none
    bint float_times
    int float_shift         # float times count towards a cost in ticks of 2 ** -float_shift


cdef inline uint64_t elapsed(const Objective* objective, int64_t earlier, int64_t later) noexcept nogil:
    # Whole ticks, so that costs add up to the same in any order.
    if objective.float_times:
        earlier = whole(ldexp(float_of_key(earlier), objective.float_shift))
        later = whole(ldexp(float_of_key(later), objective.float_shift))
    return <uint64_t>later - <uint64_t>earlier


cdef inline uint64_t edge_cost(const Objective* objective, int64_t departure, int64_t arrival) noexcept nogil:
    return elapsed(objective, departure, arrival) if objective.kind == OBJECTIVE_FASTEST else 0


cdef inline uint64_t value_for(const Objective* objective, uint32_t hops, uint64_t cost) noexcept nogil:
    # What the objective counts before it looks at the arrival.
    if objective.has_cost:
        return cost
    return hops if objective.kind == OBJECTIVE_FEWEST_HOPS else 0
