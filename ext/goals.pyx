"""The rows that a source may have, each bounded by the best walk that would give it."""

from .context cimport make_room, spend
from .table cimport clear_table, value_place
from .task cimport Goal, Label, beats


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


cdef void clear_goals(Task* task) noexcept nogil:
    cdef size_t goal
    if task.query.rows == PER_VERTEX:
        for goal in range(1, task.n_goals):
            task.goal_at[task.goals[goal].vertex] = 0
    else:
        clear_table(&task.goal_table)
    task.n_goals = 1
