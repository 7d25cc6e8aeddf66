from libc.stdint cimport int64_t, uint32_t, uint64_t

from .basics cimport UNLIMITED
from .query cimport FEWEST_HOPS, PER_VERTEX
from .region cimport Region
from .task cimport Goal, Task, beats, time_of, value_of


cdef enum Outcome:
    UNKNOWN     # the budget ran out, which says nothing about the sinks
    FOUND       # the goal has a better path
    REFUTED     # no sink of the batch can give it one


cdef enum:
    LARGEST_BATCH = 256


cdef struct Sink:
    # A state at which a path would improve an open goal.
    uint32_t walk       # the best walk's label
    uint32_t state      # in the root region
    bint refuted


cdef struct Quest:
    # An open goal and its sinks, best first.
    Goal* goal
    Sink* next
    Sink* stop
    uint32_t batch_size


cdef struct Limits:
    uint32_t min_hops
    uint32_t max_hops
    uint64_t max_cost


cdef struct Batch:
    Goal* goal
    uint32_t size
    Sink* sinks[<int>LARGEST_BATCH]
    uint32_t states[<int>LARGEST_BATCH]     # in the region at hand


cdef Py_ssize_t open_quests(Task* task, Region* root, Quest** quests) except -1 nogil
cdef bint advance(const Task* task, const Region* root, Quest* quest) noexcept nogil
cdef void fill_batch(const Task* task, const Region* root, const Quest* quest, Batch* batch) noexcept nogil
cdef bint drop_dead_sinks(const Region* region, Batch* batch) noexcept nogil
cdef Limits loosest_limits(const Task* task, const Region* region, const Batch* batch) noexcept nogil


cdef inline bint is_live(const Task* task, const Region* root, const Goal* goal, const Sink* sink) noexcept nogil:
    return not sink.refuted and not root.dead[sink.state] and beats(task, sink.walk, goal.best)


cdef inline Limits limits_for(const Task* task, const Goal* goal, int64_t arrival) noexcept nogil:
    # What a path to a live sink with this time must keep to, if it is to improve the goal.
    cdef Limits limits = Limits(task.query.min_hops, task.query.max_hops, UNLIMITED)
    if task.query.rows != PER_VERTEX:
        limits.min_hops = limits.max_hops = goal.length
    elif goal.best and task.query.costed:
        limits.max_cost = value_of(task, goal.best) - (arrival >= time_of(task, goal.best))
    elif goal.best and task.query.objective == FEWEST_HOPS:
        limits.max_hops = value_of(task, goal.best) - (arrival >= time_of(task, goal.best))
    return limits
