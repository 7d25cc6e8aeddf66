"""What is left to decide: for each open goal, the states at which a better path could end."""

from libc.stdint cimport INT64_MIN

from .context cimport allocate, spend
from .goals cimport goal_of, list_better_walks
from .query cimport ANY_PATH
from .region cimport gather_root
from .sorting cimport Record, signed_key, sort_records
from .task cimport is_open


cdef int sort_best_first(Task* task, Record* walks, size_t n) except -1 nogil:
    cdef size_t i
    for i in range(n):
        walks[i].key = time_of(task, walks[i].item)
    sort_records(&task.ctx, walks, n)
    for i in range(n):
        walks[i].key = signed_key(value_of(task, walks[i].item))
        if task.query.objective == ANY_PATH:
            walks[i].key = task.labels[walks[i].item].hops  # short paths are the easiest to find
    return sort_records(&task.ctx, walks, n)


cdef Py_ssize_t open_quests(Task* task, Region* root, Quest** quests) except -1 nogil:
    # Also gathers the root region, unless no goal is open. Returns the number of quests.
    cdef size_t i, first, stop, n, n_quests = 0
    for i in range(1, task.n_goals):
        n_quests += is_open(task, &task.goals[i])
    if not n_quests:
        return 0

    cdef uint32_t* labels
    n = list_better_walks(task, &labels)
    cdef Record* walks = <Record*>allocate(&task.ctx, n, sizeof(Record))
    cdef int64_t horizon = INT64_MIN
    cdef uint32_t goal
    for i in range(n):
        spend(&task.ctx, 1)
        goal = goal_of(task, task.labels[labels[i]].state, task.labels[labels[i]].hops)
        walks[i] = Record(key=goal, group=goal, item=labels[i])
        horizon = max(horizon, time_of(task, labels[i]))
    sort_records(&task.ctx, walks, n)
    gather_root(task, root, horizon)

    cdef Sink* sinks = <Sink*>allocate(&task.ctx, n, sizeof(Sink))
    quests[0] = <Quest*>allocate(&task.ctx, n_quests, sizeof(Quest))
    stop = 0
    for i in range(n_quests):
        first, goal = stop, walks[stop].group
        while stop < n and walks[stop].group == goal:
            stop += 1
        spend(&task.ctx, stop - first)
        sort_best_first(task, walks + first, stop - first)
        quests[0][i] = Quest(goal=&task.goals[goal], next=sinks + first, stop=sinks + stop, batch_size=1)
    for i in range(n):
        sinks[i] = Sink(walk=walks[i].item, state=task.label_at[task.labels[walks[i].item].state] - 1, refuted=False)
    return n_quests


cdef bint advance(const Task* task, const Region* root, Quest* quest) noexcept nogil:
    # Moves the goal's bound up to its best live sink, and says whether there is one.
    while quest.next < quest.stop and not is_live(task, root, quest.goal, quest.next):
        quest.next += 1
    quest.goal.bound = quest.next.walk if quest.next < quest.stop else 0
    return quest.next < quest.stop


cdef void fill_batch(const Task* task, const Region* root, const Quest* quest, Batch* batch) noexcept nogil:
    cdef Sink* sink = quest.next
    batch.goal, batch.size = quest.goal, 0
    while sink < quest.stop and batch.size < quest.batch_size and beats(task, sink.walk, quest.goal.best):
        if is_live(task, root, quest.goal, sink):
            batch.sinks[batch.size], batch.states[batch.size] = sink, sink.state
            batch.size += 1
        sink += 1


cdef bint drop_dead_sinks(const Region* region, Batch* batch) noexcept nogil:
    # Says whether any sink is left.
    cdef uint32_t i, kept = 0
    for i in range(batch.size):
        batch.sinks[i].refuted |= region.dead[batch.states[i]]
        if not batch.sinks[i].refuted:
            batch.sinks[kept], batch.states[kept] = batch.sinks[i], batch.states[i]
            kept += 1
    batch.size = kept
    return kept


cdef Limits loosest_limits(const Task* task, const Region* region, const Batch* batch) noexcept nogil:
    cdef uint32_t i
    cdef Limits own, loosest = Limits(0, 0, 0)
    for i in range(batch.size):
        own = limits_for(task, batch.goal, region.time[batch.states[i]])
        loosest = Limits(own.min_hops, max(loosest.max_hops, own.max_hops), max(loosest.max_cost, own.max_cost))
    return loosest
