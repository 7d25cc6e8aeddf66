# What is known about one source so far. A thread keeps one task, and clears it in proportion to what a source touched.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .basics cimport NONE, capped_sum
from .context cimport Context, make_room, refuse
from .query cimport ANY_PATH, FEWEST_HOPS, Query, elapsed
from .table cimport Table


cdef struct Label:
    # A walk, as its last arc and the label of the rest. Label 0 is the source, and elsewhere means "none".
    uint32_t state
    uint32_t slot
    uint32_t parent
    uint32_t hops


cdef struct Goal:
    # A row of the result that walks say might exist. It is open while `bound` beats `best`.
    uint32_t vertex
    uint32_t length     # 0 where rows are per vertex
    uint32_t bound      # a walk that no path beats, or 0 once nothing is left to try
    uint32_t best       # the best path known


cdef struct Claim:
    uint32_t slot
    uint32_t label      # the walk that feeds it


cdef struct Task:
    Context ctx
    const Query* query
    uint32_t source
    uint32_t first_start    # the slots by which the source may leave
    uint32_t stop_start
    int64_t horizon         # nothing later matters

    Label* labels
    uint64_t* costs         # per label, if the objective is a cost
    size_t n_labels
    uint32_t* label_at      # per state, its latest label
    uint32_t* skip          # per slot: see `next_unclaimed`
    Claim* claims
    size_t n_claims

    Goal* goals             # from 1
    size_t n_goals
    uint32_t* goal_at       # per vertex, where rows are per vertex
    Table goal_table        # elsewhere
    uint8_t* on_path        # per vertex, all zero between calls


cdef inline uint32_t vertex_of(const Task* task, uint32_t label) noexcept nogil:
    return task.query.view.state_vertex[task.labels[label].state] if label else task.source


cdef inline int64_t time_of(const Task* task, uint32_t label) noexcept nogil:
    return task.query.view.state_time[task.labels[label].state]


cdef inline uint64_t value_of(const Task* task, uint32_t label) noexcept nogil:
    # What the objective counts before it looks at the arrival.
    if task.query.costed:
        return task.costs[label]
    return task.labels[label].hops if task.query.objective == FEWEST_HOPS else 0


cdef inline bint would_beat(const Task* task, uint64_t value, int64_t time, uint32_t rival) noexcept nogil:
    if not rival or task.query.objective == ANY_PATH:
        return not rival
    cdef uint64_t rival_value = value_of(task, rival)
    return value < rival_value or (value == rival_value and time < time_of(task, rival))


cdef inline bint beats(const Task* task, uint32_t label, uint32_t rival) noexcept nogil:
    return would_beat(task, value_of(task, label), time_of(task, label), rival)


cdef inline bint is_open(const Task* task, const Goal* goal) noexcept nogil:
    return goal.bound and beats(task, goal.bound, goal.best)


cdef inline uint64_t cost_to_leave(const Task* task, uint32_t label, uint32_t slot) noexcept nogil:
    if not label or not task.query.costed:
        return 0
    return capped_sum(task.costs[label], elapsed(task.query, time_of(task, label), task.query.view.slot_time[slot]))


cdef inline int room_for_labels(Task* task, size_t more) except -1 nogil:
    if task.n_labels + more >= NONE:
        refuse("the walks from one source are too many to number; lower the hops")
    make_room(&task.ctx, &task.labels, task.n_labels + more, sizeof(Label))
    if task.query.costed:
        make_room(&task.ctx, &task.costs, task.n_labels + more, sizeof(uint64_t))
    return 0


cdef inline uint32_t add_label(Task* task, Label label, uint64_t cost) noexcept nogil:
    task.labels[task.n_labels] = label
    if task.query.costed:
        task.costs[task.n_labels] = cost
    task.n_labels += 1
    return task.n_labels - 1
