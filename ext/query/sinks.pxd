# What is left to decide after the walks: for each open goal its sinks, the states at which a better path could end.

from libc.stdint cimport INT64_MAX, INT64_MIN, UINT16_MAX, int64_t, uint16_t, uint32_t, uint64_t, uint8_t

from base.bits cimport NONE, UNLIMITED
from base.context cimport spend
from base.fitting cimport fit16, flag
from base.ids cimport NodeId, SlotId
from base.invariants cimport invariant
from base.memory cimport allocate
from base.sorting cimport Record, signed_key, sort_records
from base.tuning cimport MOST_SINKS

from structs cimport OBJECTIVE_ANY

from graph.region cimport Region

from query.goals cimport Goal, GoalId, Goals, count_open, goal_of, list_better_walks
from query.labels cimport LabelId, Labels, beats, time_of, value_of
from query.question cimport lasts_too_long


cdef enum Outcome:
    UNKNOWN     # the budget ran out, which says nothing about the sinks
    FOUND       # the goal has a better path
    REFUTED     # none of the sinks can give it one


cdef struct Sink:
    LabelId walk
    NodeId state    # in the root region
    uint16_t hops   # that walk's, or the most that fit; a copy, since the labels lie far apart
    uint8_t refuted


cdef struct OpenGoal:
    GoalId number
    Sink* next  # best first
    Sink* stop
    uint32_t n_to_try


cdef struct OpenGoals:
    OpenGoal* items
    size_t count
    Sink* sinks
    size_t n_sinks
    int64_t horizon     # the time of the last sink


cdef struct Sinks:
    # Some of one goal's sinks, in its order, which are tried together.
    OpenGoal* goal
    uint32_t size
    const Sink* items[MOST_SINKS]
    NodeId states[MOST_SINKS]   # in the region at hand


cdef struct States:
    # States of the region at hand, to which a cone is cut.
    NodeId* states
    uint32_t size


cdef struct Limits:
    uint32_t min_hops
    uint32_t max_hops
    uint64_t max_cost
    int64_t since   # on leaving the source


cdef inline States states_of(Sinks* sinks) noexcept nogil:
    return States(&sinks.states[0], sinks.size)


cdef inline Limits widest_limits(const Goals* goals, int64_t arrival) noexcept nogil:
    # What the rule alone demands of a path with this arrival.
    cdef const Labels* labels = &goals.labels
    cdef Limits limits = Limits(goals.rule.min_hops, goals.rule.max_hops, UNLIMITED, INT64_MIN)
    cdef SlotId middle, low = labels.first_exit, high = labels.stop_exit
    if not goals.rule.capped:
        return limits
    # Among the real departures, since a difference of floats cannot be undone.
    while low < high:
        middle = low + (high - low) // 2
        if lasts_too_long(&goals.rule, labels.view.slot_time[middle], arrival):
            low = middle + 1
        else:
            high = middle
    limits.since = labels.view.slot_time[low] if low < labels.stop_exit else INT64_MAX
    return limits


cdef inline void sort_best_first(const Goals* goals, Record* walks, size_t n) noexcept nogil:
    cdef const Labels* labels = &goals.labels
    cdef size_t i
    for i in range(n):
        walks[i].key = time_of(labels, walks[i].item)
    sort_records(goals.ctx, walks, n)
    for i in range(n):
        walks[i].key = signed_key(value_of(labels, walks[i].item))
        if labels.objective.kind == OBJECTIVE_ANY:
            walks[i].key = labels.items[walks[i].item].hops  # short paths are the easiest to find
    sort_records(goals.ctx, walks, n)


cdef inline void group_sinks(const Goals* goals, const LabelId* ends, size_t n, OpenGoals* found) noexcept nogil:
    # Makes sinks of these labels, for `found.count` goals. They still need `place_sinks`.
    cdef const Labels* labels = &goals.labels
    cdef size_t i, first, stop = 0
    found.n_sinks = n
    cdef Record* walks = <Record*>allocate(goals.ctx, n, sizeof(Record))
    cdef GoalId goal
    for i in range(n):
        spend(goals.ctx, 1)
        goal = goal_of(goals, labels.items[ends[i]].state, labels.items[ends[i]].hops)
        walks[i] = Record(key=goal, group=goal, item=ends[i])
        found.horizon = max(found.horizon, time_of(labels, ends[i]))
    sort_records(goals.ctx, walks, n)

    found.sinks = <Sink*>allocate(goals.ctx, n, sizeof(Sink))
    found.items = <OpenGoal*>allocate(goals.ctx, found.count, sizeof(OpenGoal))
    for i in range(found.count):
        first, goal = stop, walks[stop].group
        while stop < n and walks[stop].group == goal:
            stop += 1
        spend(goals.ctx, stop - first)
        sort_best_first(goals, walks + first, stop - first)
        found.items[i] = OpenGoal(number=goal, next=found.sinks + first, stop=found.sinks + stop, n_to_try=1)
    for i in range(n):
        found.sinks[i].walk, found.sinks[i].refuted = walks[i].item, flag(False)
        found.sinks[i].hops = fit16(min(labels.items[walks[i].item].hops, <uint32_t>UINT16_MAX))


cdef inline void list_open_goals(const Goals* goals, const LabelId* latest, OpenGoals* found) noexcept nogil:
    # `latest` has each state's latest label.
    cdef LabelId* better
    found.count, found.n_sinks, found.horizon = count_open(goals), 0, INT64_MIN
    if not found.count:
        return
    cdef size_t n = list_better_walks(goals, latest, &better)
    group_sinks(goals, better, n, found)


cdef inline void place_sinks(const Goals* goals, OpenGoals* found, const uint32_t* state_rank) noexcept nogil:
    # `state_rank` gives each of the index's states its number in the root region, plus one.
    cdef size_t i
    for i in range(found.n_sinks):
        found.sinks[i].state = state_rank[goals.labels.items[found.sinks[i].walk].state] - 1
        invariant(found.sinks[i].state != NONE, "the root has every sink")


cdef inline bint is_live(const Goals* goals, const Region* root, const Goal* goal, const Sink* sink) noexcept nogil:
    return not sink.refuted and not root.dead[sink.state] and beats(&goals.labels, sink.walk, goal.best)


cdef inline void choose_sinks(const Goals* goals, const Region* root, OpenGoal* chosen, Sinks* sinks) noexcept nogil:
    cdef const Goal* goal = &goals.items[chosen.number]
    cdef const Sink* sink = chosen.next
    sinks.goal, sinks.size = chosen, 0
    while sink < chosen.stop and sinks.size < chosen.n_to_try and beats(&goals.labels, sink.walk, goal.best):
        if is_live(goals, root, goal, sink):
            sinks.items[sinks.size], sinks.states[sinks.size] = sink, sink.state
            sinks.size += 1
        sink += 1
