"""The one door through which a walk becomes an answer, whichever technique found it."""

from libc.stdint cimport uint64_t
from libc.string cimport memset

from .basics cimport NONE, bit, lowest_bit
from .context cimport BY_CERTIFY, allocate, allocate_zeros, open_scope, release, spend
from .goals cimport goal_of, list_better_walks
from .query cimport PER_ARRIVAL
from .task cimport Label, beats, is_open, vertex_of


cdef struct Family:
    uint32_t child
    uint32_t sibling    # NONE for the last child, and 0 for a label outside the tree


cdef bint find_entry(const uint64_t* colours, int* holder, uint64_t* tried, int position) noexcept nogil:
    # One augmenting path of a bipartite matching, at most 64 deep.
    cdef int entry
    while colours[position] & ~tried[0]:
        entry = lowest_bit(colours[position] & ~tried[0])
        tried[0] |= bit(entry)
        if holder[entry] < 0 or find_entry(colours, holder, tried, holder[entry]):
            holder[entry] = position
            return True
    return False


cdef bint spends_motif(const Task* task, uint32_t label) noexcept nogil:
    cdef uint64_t colours[64]
    cdef int holder[64]
    cdef uint64_t tried
    cdef int position
    memset(holder, -1, sizeof(holder))
    for position in range(<int>task.labels[label].hops + 1):
        colours[position], tried = task.query.motif[vertex_of(task, label)], 0
        if not find_entry(colours, holder, &tried, position):
            return False
        label = task.labels[label].parent
    return True


cdef inline bint offer(Task* task, uint32_t path) noexcept nogil:
    cdef uint32_t goal = goal_of(task, task.labels[path].state, task.labels[path].hops)
    if not goal or not beats(task, path, task.goals[goal].best):
        return False
    if task.query.motif != NULL and not spends_motif(task, path):
        return False
    task.goals[goal].best = path
    return True


cdef Py_ssize_t certify(Task* task, uint32_t first_label, const uint32_t* ends, size_t n_ends) except -1 nogil:
    # Offers every prefix of these walks that repeats no vertex, and returns how many improved a goal. The walks have
    # no label before `first_label` but the source's. One pass over their tree serves them all, however deep it is.
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef Family* tree = <Family*>allocate_zeros(&task.ctx, task.n_labels - first_label + 1, sizeof(Family))
    cdef const Label* labels = task.labels
    cdef uint32_t label, parent, offset = first_label - 1
    cdef Family* above
    cdef Py_ssize_t improved = 0
    cdef size_t i
    for i in range(n_ends):
        spend(&task.ctx, 1)
        label = ends[i]
        while label and not tree[label - offset].sibling:
            parent = labels[label].parent
            above = &tree[parent - offset if parent else 0]
            tree[label - offset].sibling = above.child if above.child else NONE
            above.child = label
            label = parent

    # Nothing below may raise, or `on_path` would be left dirty.
    task.on_path[task.source] = True
    parent, label = 0, tree[0].child
    while True:
        if label == 0 or label == NONE:
            task.on_path[vertex_of(task, parent)] = False
            if not parent:
                break
            parent, label = labels[parent].parent, tree[parent - offset].sibling
        elif task.on_path[vertex_of(task, label)]:
            label = tree[label - offset].sibling
        else:
            improved += offer(task, label)
            task.on_path[vertex_of(task, label)] = True
            parent, label = label, tree[label - offset].child
    release(&task.ctx, scope)
    return improved


cdef int certify_walks(Task* task) except -1 nogil:
    # Where the best walk is a path, its goal is done. Elsewhere a worse one often is, and leaves far less to look at.
    cdef uint64_t scope = open_scope(&task.ctx)
    cdef uint32_t* ends = <uint32_t*>allocate(&task.ctx, task.n_goals, sizeof(uint32_t))
    cdef size_t goal, n_ends = 0
    for goal in range(1, task.n_goals):
        if is_open(task, &task.goals[goal]):
            ends[n_ends] = task.goals[goal].bound
            n_ends += 1
    task.ctx.tally[<int>BY_CERTIFY] += certify(task, 1, ends, n_ends)
    if task.query.rows != PER_ARRIVAL:
        n_ends = list_better_walks(task, &ends)
        if n_ends:
            task.ctx.tally[<int>BY_CERTIFY] += certify(task, 1, ends, n_ends)
    release(&task.ctx, scope)
    return 0
