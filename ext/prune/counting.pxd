# Counting: a path of h hops has h + 1 vertices, so a region with no more than h has none.

from libc.stdint cimport uint32_t

from graph.region cimport Region

from query.doors cimport TOO_FEW_VERTICES, Doors, one_goal, refute
from query.features cimport ANY_KIND_OF_PATH, Features
from query.sinks cimport OpenGoal


cdef inline Features supported() noexcept nogil:
    # It rests only on the vertices being distinct.
    return ANY_KIND_OF_PATH


cdef inline bint refute_if_too_small(
    Doors* doors, Region* region, uint32_t min_hops, OpenGoal* goal, const uint32_t* states, size_t n_states
) noexcept nogil:
    # The region holds every better path to the states, which are as for `refute`.
    if region.n_vertices > min_hops:
        return False
    refute(doors, region, states, n_states, one_goal(goal), TOO_FEW_VERTICES)
    return True
