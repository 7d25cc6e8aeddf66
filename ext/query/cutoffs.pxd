# What a technique may ask about the goals: which paths would still improve one.

from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t

from base.fitting cimport fit32
from base.ids cimport StateId
from base.memory cimport make_space

from structs cimport OBJECTIVE_FEWEST_HOPS, ROWS_PAIR

from graph.region cimport Region
from graph.view cimport Link, first_number

from query.doors cimport Doors, goals_behind
from query.goals cimport Goal, GoalId, Goals, goal_of, is_open
from query.labels cimport Label, LabelId, Labels, beats, time_of, value_of, would_beat
from query.objective cimport value_for
from query.shortlist cimport Shortlist, limits_to_qualify
from query.sinks cimport Limits, OpenGoal, Sink, Sinks, is_live, widest_limits


cdef inline bint would_improve(const Doors* doors, StateId index_state, uint32_t hops, uint64_t cost) noexcept nogil:
    cdef const Goals* goals = goals_behind(doors)
    cdef const Labels* labels = &goals.labels
    cdef GoalId goal = goal_of(goals, index_state, hops)
    return goal and is_open(goals, &goals.items[goal]) and would_beat(
        labels, value_for(&labels.objective, hops, cost), labels.view.state_time[index_state], goals.items[goal].best
    )


cdef inline uint32_t length_of(const Doors* doors, const OpenGoal* pending) noexcept nogil:
    # Or 0 if the goal takes any.
    return goals_behind(doors).items[pending.number].length


cdef inline const Sink* first_beaten(const Doors* doors, const OpenGoal* pending) noexcept nogil:
    # Neither this sink nor a later one can improve the goal.
    cdef const Goals* goals = goals_behind(doors)
    cdef LabelId best = goals.items[pending.number].best
    cdef const Sink* low = pending.next
    cdef const Sink* high = pending.stop
    cdef const Sink* middle
    while best and low < high:
        middle = low + (high - low) // 2
        if beats(&goals.labels, middle.walk, best):
            low = middle + 1
        else:
            high = middle
    return high


cdef inline bint would_serve(
    const Doors* doors, const OpenGoal* pending, const Sink* sink, uint32_t hops
) noexcept nogil:
    # Whether a path of just this length to the sink could exist and improve the goal. Not for a cost.
    cdef const Goals* goals = goals_behind(doors)
    cdef const Labels* labels = &goals.labels
    cdef const Goal* goal = &goals.items[pending.number]
    return (
        sink.hops <= hops
        and (goals.asked.rows == ROWS_PAIR or goal.length == hops)
        and is_live(goals, doors.root, goal, sink)
        and would_beat(labels, value_for(&labels.objective, hops, 0), doors.root.time[sink.state], goal.best)
    )


cdef inline Limits limits_for(const Doors* doors, const OpenGoal* pending, int64_t arrival) noexcept nogil:
    # What a path to a live sink with this time must keep to, if it is to improve the goal.
    cdef const Goals* goals = goals_behind(doors)
    cdef const Labels* labels = &goals.labels
    cdef const Goal* goal = &goals.items[pending.number]
    cdef Limits limits = widest_limits(goals, arrival)
    if goals.asked.rows != ROWS_PAIR:
        limits.min_hops = limits.max_hops = goal.length
    elif goal.best and labels.objective.has_cost:
        limits.max_cost = value_of(labels, goal.best) - (arrival >= time_of(labels, goal.best))
    elif goal.best and labels.objective.kind == OBJECTIVE_FEWEST_HOPS:
        limits.max_hops = fit32(value_of(labels, goal.best)) - (arrival >= time_of(labels, goal.best))
    return limits


cdef inline Limits loosest_limits(const Doors* doors, const Region* region, const Sinks* sinks) noexcept nogil:
    cdef uint32_t i
    cdef Limits own, loosest = Limits(0, 0, 0, INT64_MAX)
    for i in range(sinks.size):
        own = limits_for(doors, sinks.goal, region.time[sinks.states[i]])
        loosest.min_hops, loosest.max_hops = own.min_hops, max(loosest.max_hops, own.max_hops)
        loosest.max_cost, loosest.since = max(loosest.max_cost, own.max_cost), min(loosest.since, own.since)
    return loosest


cdef inline Limits limits_by_rule(const Doors* doors, int64_t arrival) noexcept nogil:
    return widest_limits(goals_behind(doors), arrival)


cdef inline bint limits_to_list(const Doors* doors, int64_t arrival, Limits* limits) noexcept nogil:
    # Says whether a chain with this arrival could still be wanted.
    return limits_to_qualify(<Shortlist*>doors.shortlist, arrival, limits)


cdef inline uint32_t best_path_in_root(const Doors* doors, const OpenGoal* pending, Link** hops) noexcept nogil:
    # Writes its hops, as nodes, into an array that may grow, and returns their number.
    cdef const Goals* goals = goals_behind(doors)
    cdef const Region* root = doors.root
    cdef Label label = goals.labels.items[goals.items[pending.number].best]
    cdef uint32_t hop, n_hops = label.hops
    make_space(goals.ctx, hops, n_hops, sizeof(Link))
    for hop in range(n_hops, 0, -1):
        hops[0][hop - 1].slot = first_number(root.index_id, root.n_states, root.n_nodes, label.slot)
        hops[0][hop - 1].state = first_number(root.index_id, 0, root.n_states, label.state)
        label = goals.labels.items[label.parent]
    return n_hops
