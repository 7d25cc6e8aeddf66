# Sets a thread's goals up for one start: its exits, and its own part of the rule.

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t

from base.bits cimport NONE
from base.ids cimport SlotId, VertexId

from structs cimport OwnLimits

from graph.index cimport Arrivals, Index, first_after, first_from

from query.goals cimport Goals
from query.labels cimport Labels
from query.motif cimport close_at
from query.question cimport Starts, is_blocked, is_possible_end, start_at


cdef inline OwnLimits limits_of(const Goals* goals, size_t position) noexcept nogil:
    cdef const Starts* starts = &goals.question.starts
    cdef VertexId source = start_at(starts, position)
    cdef OwnLimits own = OwnLimits(0, NONE, NONE, INT64_MIN, INT64_MAX, INT64_MIN, INT64_MAX)
    if starts.own_limits != NULL:
        own = starts.own_limits[position]
    if own.edge != NONE:
        own.edge = goals.index.first_like[own.edge]
    if starts.leave_since != NULL:
        own.leave_since = max(own.leave_since, starts.leave_since[source])
    if starts.leave_by != NULL:
        own.leave_by = min(own.leave_by, starts.leave_by[source])
    if goals.rule.returns:
        own.target = source
    return own


cdef inline bint aim(Goals* goals, const OwnLimits* own) noexcept nogil:
    # Says whether any end is left.
    cdef const Index* index = goals.index
    goals.rule.target, goals.rule.end_since = own.target, own.arrive_since
    goals.rule.until = min(goals.question.rule.until, own.arrive_by)
    goals.wanted.arrivals = goals.question.wanted.arrivals
    if own.target == NONE:
        return True
    if not is_possible_end(index, &goals.rule, &goals.wanted, own.target):
        return False
    cdef int64_t last = index.state_time[index.first_state[own.target + 1] - 1]
    goals.wanted.arrivals = Arrivals(1, index.state_time[index.first_state[own.target]], last)
    goals.rule.until = min(goals.rule.until, last)
    return goals.rule.returns or own.target != goals.labels.source


cdef inline void start_from(Goals* goals, size_t position) noexcept nogil:
    cdef Labels* labels = &goals.labels
    cdef OwnLimits own = limits_of(goals, position)
    cdef VertexId source = start_at(&goals.question.starts, position)
    cdef SlotId stop = goals.index.first_slot[source + 1]
    labels.source, labels.only_row = source, own.edge
    cdef bint has_ends = aim(goals, &own)
    cdef int64_t first_time = max(goals.rule.since, own.leave_since), last_time = min(goals.rule.until, own.leave_by)
    labels.first_exit = first_from(labels.view.slot_time, goals.index.first_slot[source], stop, first_time)
    labels.stop_exit = first_after(labels.view.slot_time, labels.first_exit, stop, last_time)
    cdef bint is_too_long = goals.rule.min_hops >= goals.index.shape.n_vertices + goals.rule.returns
    if not has_ends or is_blocked(&goals.rule, source) or (is_too_long and not goals.rule.walks):
        labels.stop_exit = labels.first_exit
    if goals.rule.motif.closing:
        close_at(&goals.rule.motif, source)
