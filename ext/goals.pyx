"""The rows that a source may have, each bounded by the best walk that would give it."""

from .basics cimport prefetch
from .context cimport allocate, make_room, spend
from .table cimport clear_table, value_place
from .task cimport Goal, Label, beats, is_open


cdef int add_goal(Task* task, uint32_t vertex, uint32_t length, uint32_t bound) except -1 nogil:
    make_room(&task.ctx, &task.goals, task.n_goals + 1, sizeof(Goal))
    task.goals[task.n_goals] = Goal(vertex=vertex, length=length, bound=bound, best=0)
    task.n_goals += 1
    return 0


cdef int note_walks(Task* task, size_t first_label) except -1 nogil:
    cdef const Query* query = task.query
    cdef size_t number
    cdef Label label
    cdef uint32_t vertex
    cdef uint32_t* goal
    for number in range(first_label, task.n_labels):
        if number + 8 < task.n_labels:
            prefetch(query.view.state_vertex + task.labels[number + 8].state)
            prefetch(query.view.state_time + task.labels[number + 8].state)
        label = task.labels[number]
        if not may_end(task, label.state, label.hops):
            continue
        vertex = query.view.state_vertex[label.state]
        if query.rows == PER_VERTEX:
            goal = &task.goal_at[vertex]
        else:
            spend(&task.ctx, 4)
            goal = value_place(&task.ctx, &task.goal_table, label.hops, goal_key(query, label.state))
        if not goal[0]:
            add_goal(task, vertex, 0 if query.rows == PER_VERTEX else label.hops, number)
            goal[0] = task.n_goals - 1
        elif beats(task, number, task.goals[goal[0]].bound):
            task.goals[goal[0]].bound = number
    return 0


cdef inline bint is_better_walk(const Task* task, uint32_t number) noexcept nogil:
    cdef Label label = task.labels[number]
    cdef uint32_t goal = goal_of(task, label.state, label.hops)
    if not goal or (task.query.costed and task.label_at[label.state] != number):
        return False
    return beats(task, number, task.goals[goal].best)


cdef Py_ssize_t list_better_walks(Task* task, uint32_t** walks) except -1 nogil:
    # Allocates a list of the labels that would improve a goal if they were paths, and returns its length.
    cdef const Query* query = task.query
    cdef const uint32_t* first_state = query.first_state
    cdef size_t i, n = 0, n_open = 0, n_states = 0
    cdef uint32_t vertex, state
    for i in range(1, task.n_goals):
        if is_open(task, &task.goals[i]):
            n_open += 1
            n_states += first_state[task.goals[i].vertex + 1] - first_state[task.goals[i].vertex]
    walks[0] = <uint32_t*>allocate(&task.ctx, min(n_states, task.n_labels), sizeof(uint32_t))

    if query.rows == PER_VERTEX and n_states < task.n_labels:
        for i in range(1, task.n_goals):
            if is_open(task, &task.goals[i]):
                vertex = task.goals[i].vertex
                spend(&task.ctx, (first_state[vertex + 1] - first_state[vertex]) // 2)
                for state in range(first_state[vertex], first_state[vertex + 1]):
                    if task.label_at[state] and is_better_walk(task, task.label_at[state]):
                        walks[0][n] = task.label_at[state]
                        n += 1
    elif n_open:
        for i in range(1, task.n_labels):
            spend(&task.ctx, 1)
            if is_better_walk(task, i):
                make_room(&task.ctx, walks, n + 1, sizeof(uint32_t))
                walks[0][n] = i
                n += 1
    return n


cdef void clear_goals(Task* task) noexcept nogil:
    cdef size_t goal
    if task.query.rows == PER_VERTEX:
        for goal in range(1, task.n_goals):
            task.goal_at[task.goals[goal].vertex] = 0
    else:
        clear_table(&task.goal_table)
    task.n_goals = 1
