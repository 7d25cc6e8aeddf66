# Goals: the rows that a source may have, each bounded by the best walk that would give it.
#
# A thread keeps one set of goals, and clears it in proportion to what a source touched.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from base.bitmap cimport Bitmap, open_bitmap
from base.bits cimport NONE, prefetch
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.ids cimport StateId, VertexId
from base.invariants cimport CHECKS_INVARIANTS, invariant
from base.memory cimport allocate, allocate_zeros, append_id, make_space, numbers, zeros
from base.table cimport Table, clear_table, find_cell, open_table, value_place
from base.tuning cimport ENDS_AHEAD, JUDGED_PER_STEP, STEPS_PER_HASH

from structs cimport ROWS_LENGTH, ROWS_PAIR, Asked

from graph.index cimport Index, first_from

from query.labels cimport Label, LabelId, Labels, beats, open_labels
from query.motif cimport add_closing_entry
from query.question cimport Question, Rule, Wanted, is_possible_end, named_end

ctypedef uint32_t GoalId    # from 1, so that 0 means "none"


cdef struct Goal:
    # It is open while it is not settled and `bound` beats `best`, which never beats `bound`. Only the doors write
    # `best` and `settled`.
    VertexId vertex
    uint32_t length     # 0 where rows are per pair
    LabelId bound       # a walk that no path beats
    LabelId best        # the best path known, or 0
    bint settled        # every better walk has been refuted


cdef struct Goals:
    Context* ctx
    const Index* index
    const Question* question
    const Asked* asked
    Rule rule               # these two as they hold for the start at hand
    Wanted wanted
    Labels labels
    Goal* items             # from 1
    size_t count
    GoalId* by_vertex       # where rows are per pair
    Table by_length         # elsewhere
    uint8_t* on_path        # per vertex, all zero between calls
    uint64_t* signatures    # scratch, per label
    Bitmap ordered          # scratch, per vertex


cdef inline void open_goals(Context* ctx, Goals* goals, const Question* question) noexcept nogil:
    cdef size_t n_vertices = question.graph.index.shape.n_vertices
    goals.ctx, goals.index, goals.question = ctx, question.graph.index, question
    goals.asked, goals.rule, goals.wanted = &question.asked, question.rule, question.wanted
    goals.items, goals.count = <Goal*>allocate_zeros(ctx, 1, sizeof(Goal)), 1
    goals.by_vertex = zeros(ctx, n_vertices * (goals.asked.rows == ROWS_PAIR))
    goals.on_path = <uint8_t*>allocate_zeros(ctx, n_vertices, 1)
    goals.signatures = <uint64_t*>allocate(ctx, 0, 0)
    open_bitmap(ctx, &goals.ordered, n_vertices)
    open_table(ctx, &goals.by_length)
    if goals.rule.returns and goals.rule.motif.colors != NULL:
        add_closing_entry(ctx, &goals.rule.motif, n_vertices)
    open_labels(ctx, &goals.labels, question.graph, &question.objective, goals.rule.capped)


cdef inline void clear_goals(Goals* goals) noexcept nogil:
    cdef GoalId goal
    cdef Goal item
    for item in goals.items[1:goals.count if CHECKS_INVARIANTS else 1]:
        invariant(not (item.best and beats(&goals.labels, item.best, item.bound)), "no path beats its goal's bound")
    if goals.asked.rows == ROWS_PAIR:
        for goal in range(1, fit32(goals.count)):
            goals.by_vertex[goals.items[goal].vertex] = 0
    else:
        clear_table(&goals.by_length)
    goals.count = 1


cdef inline bint is_open(const Goals* goals, const Goal* goal) noexcept nogil:
    return goal.bound != goal.best and not goal.settled and beats(&goals.labels, goal.bound, goal.best)


cdef inline bint may_have_path(const Goals* goals, const Goal* goal) noexcept nogil:
    return goal.best != 0 or is_open(goals, goal)


cdef inline VertexId unknown_end(const Goals* goals, uint32_t place) noexcept nogil:
    # The named end at this place if it could have a row, for all that is known without the walks; or NONE.
    cdef VertexId vertex = named_end(&goals.rule, &goals.wanted, place)
    if vertex == goals.labels.source and not goals.rule.returns:
        return NONE
    return vertex if is_possible_end(goals.index, &goals.rule, &goals.wanted, vertex) else NONE


cdef inline size_t count_open(const Goals* goals) noexcept nogil:
    cdef GoalId goal
    cdef size_t n = 0
    for goal in range(1, fit32(goals.count)):
        n += is_open(goals, &goals.items[goal])
    return n


cdef inline bint may_end(const Goals* goals, StateId state, uint32_t hops) noexcept nogil:
    # Whether a walk of this length to this state is what the question asks for, its colours aside.
    cdef const Rule* rule = &goals.rule
    cdef VertexId vertex = goals.labels.view.state_vertex[state]
    cdef int64_t time = goals.labels.view.state_time[state]
    return (
        rule.min_hops <= hops <= rule.max_hops
        and (vertex != goals.labels.source or rule.returns)
        and (rule.target == NONE or vertex == rule.target)
        and time >= rule.end_since
        and (goals.wanted.ends == NULL or goals.wanted.ends[vertex])
        and (rule.arrive_since == NULL or time >= rule.arrive_since[vertex])
        and (rule.arrive_by == NULL or time <= rule.arrive_by[vertex])
    )


cdef inline uint32_t goal_key(const Goals* goals, StateId state) noexcept nogil:
    cdef const Index* index = goals.index
    cdef VertexId vertex = index.state_vertex[state]
    if goals.asked.rows == ROWS_LENGTH:
        return vertex
    if index.shape.n_levels:  # several states then share one arrival
        return first_from(index.state_time, index.first_state[vertex], state, index.state_time[state])
    return state


cdef inline GoalId goal_of(const Goals* goals, StateId state, uint32_t hops) noexcept nogil:
    # The goal that such a walk would serve, or 0.
    if not may_end(goals, state, hops):
        return 0
    if goals.asked.rows == ROWS_PAIR:
        return goals.by_vertex[goals.labels.view.state_vertex[state]]
    return find_cell(&goals.by_length, hops, goal_key(goals, state)).value


cdef inline void note_walk(Goals* goals, LabelId number) noexcept nogil:
    # Opens the goal that the label could serve, or tightens its bound.
    cdef Label label = goals.labels.items[number]
    cdef VertexId vertex = goals.labels.view.state_vertex[label.state]
    cdef bint per_pair = goals.asked.rows == ROWS_PAIR
    cdef GoalId* goal
    if not may_end(goals, label.state, label.hops):
        return
    if per_pair:
        goal = &goals.by_vertex[vertex]
    else:
        spend(goals.ctx, STEPS_PER_HASH)
        goal = value_place(goals.ctx, &goals.by_length, label.hops, goal_key(goals, label.state))
    if not goal[0]:
        make_space(goals.ctx, &goals.items, goals.count + 1, sizeof(Goal))
        goals.items[goals.count] = Goal(vertex, 0 if per_pair else label.hops, bound=number, best=0, settled=False)
        goal[0] = fit32(goals.count)
        goals.count += 1
    elif beats(&goals.labels, number, goals.items[goal[0]].bound):
        goals.items[goal[0]].bound = number


cdef inline void note_walks(Goals* goals, LabelId first_label) noexcept nogil:
    cdef const Labels* labels = &goals.labels
    cdef LabelId number
    for number in range(first_label, fit32(labels.count)):
        if number + ENDS_AHEAD < labels.count:
            prefetch(labels.view.state_vertex + labels.items[number + ENDS_AHEAD].state)
            prefetch(labels.view.state_time + labels.items[number + ENDS_AHEAD].state)
        note_walk(goals, number)


cdef inline bint is_better_walk(const Goals* goals, const LabelId* latest, LabelId number) noexcept nogil:
    cdef Label label = goals.labels.items[number]
    cdef GoalId goal = goal_of(goals, label.state, label.hops)
    cdef bint one_per_state = goals.asked.rows == ROWS_PAIR and (goals.rule.capped or goals.rule.min_hops == 1)
    if not goal or ((one_per_state or goals.labels.objective.has_cost) and latest[label.state] != number):
        return False
    return beats(&goals.labels, number, goals.items[goal].best)


cdef inline size_t list_better_walks(const Goals* goals, const LabelId* latest, LabelId** walks) noexcept nogil:
    # Allocates a list of the labels that would improve a goal if they were paths, and returns its length.
    # `latest` has each state's latest label.
    cdef Context* ctx = goals.ctx
    cdef const StateId* first_state = goals.index.first_state
    cdef size_t i, n = 0, n_open = 0, n_states = 0
    cdef VertexId vertex
    cdef StateId state
    for i in range(1, goals.count):
        if is_open(goals, &goals.items[i]):
            n_open += 1
            n_states += first_state[goals.items[i].vertex + 1] - first_state[goals.items[i].vertex]
    walks[0] = numbers(ctx, min(n_states, goals.labels.count))

    if goals.asked.rows == ROWS_PAIR and n_states < goals.labels.count:
        for i in range(1, goals.count):
            if is_open(goals, &goals.items[i]):
                vertex = goals.items[i].vertex
                spend(ctx, (first_state[vertex + 1] - first_state[vertex]) // JUDGED_PER_STEP)
                for state in range(first_state[vertex], first_state[vertex + 1]):
                    if latest[state] and is_better_walk(goals, latest, latest[state]):
                        walks[0][n] = latest[state]
                        n += 1
    elif n_open:
        for i in range(1, goals.labels.count):
            spend(ctx, 1)
            if is_better_walk(goals, latest, fit32(i)):
                append_id(ctx, walks, &n, fit32(i))
    return n
