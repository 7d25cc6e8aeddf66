# Follows walks no further than needed.
#
# Once every wanted vertex has an answer, later arrivals cannot improve the earliest, nor more hops the fewest. So where
# all of them could be reached early, the walks are first followed over a short stretch of time, then a longer one.

from libc.stdint cimport int64_t, uint64_t

from base.tuning cimport FIRST_STRETCH_DIVISOR, LAST_STRETCH_DIVISOR, NEARLY_ALL_PERCENT, SMALL_GROWTH_DIVISOR

from structs cimport OBJECTIVE_EARLIEST

from graph.index cimport Arrivals

from query.features cimport (
    END_CONDITIONS, FILTERS, HOP_OBJECTIVE, LEVELS, LISTING, MAX_DURATION, NO_OBJECTIVE, OWN_LIMITS, PATH_EDGES, TRIPS,
    WALKS, Features,
)

from walks.extending cimport Walks
from walks.one_source cimport Checkpoint, clear_walks, follow_walks


cdef inline Features supported() noexcept nogil:
    # A later or longer walk may be cheaper, or give a row of its own.
    cdef Features rules = FILTERS | END_CONDITIONS | LEVELS | TRIPS | MAX_DURATION | OWN_LIMITS
    return rules | HOP_OBJECTIVE | NO_OBJECTIVE | PATH_EDGES | WALKS | LISTING


cdef inline bint ends_within_a_stretch(Walks* walks, Checkpoint is_enough, void* argument) noexcept nogil:
    cdef const Arrivals* ends = &walks.goals.wanted.arrivals
    cdef int64_t start = walks.goals.labels.view.slot_time[walks.goals.labels.first_exit]
    cdef uint64_t span = <uint64_t>walks.goals.rule.until - <uint64_t>start
    cdef uint64_t stretch = span // FIRST_STRETCH_DIVISOR + 1
    cdef bint nudge = False
    if ends.last_first > start:
        stretch = max(stretch, <uint64_t>ends.last_first - <uint64_t>start)
    while stretch <= span // LAST_STRETCH_DIVISOR:
        follow_walks(walks, <int64_t>(<uint64_t>start + stretch), NULL, NULL)
        if is_enough(argument):
            return True
        # The work can grow exponentially with the stretch, so when nearly all are reached, it first grows a little.
        nudge = not nudge and 100 * walks.goals.count >= NEARLY_ALL_PERCENT * <uint64_t>ends.n_vertices
        stretch += stretch // SMALL_GROWTH_DIVISOR + 1 if nudge else stretch
        clear_walks(walks)
    return False


cdef inline bint follow_until_answered(Walks* walks, Checkpoint is_enough, void* argument) noexcept nogil:
    # Says whether the walks ended at a stretch, for which `is_enough` has taken the answers.
    if walks.goals.labels.objective.kind != OBJECTIVE_EARLIEST:
        follow_walks(walks, walks.goals.rule.until, is_enough, argument)
    elif ends_within_a_stretch(walks, is_enough, argument):
        return True
    else:
        follow_walks(walks, walks.goals.rule.until, NULL, NULL)
    return False
