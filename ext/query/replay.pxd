# The check behind the doors: whether a walk is a path that answers the question, whoever found it.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport NONE, bit
from base.context cimport Context, bug, spend
from base.fitting cimport fit32
from base.ids cimport ArcId, NodeId, SlotId, StateId, VertexId
from base.invariants cimport invariant
from base.memory cimport allocate_zeros, append_id, make_space, numbers, open_scope, release
from base.tuning cimport FIRST_CAPACITY, READ_PER_STEP, SHORT_PATH_HOPS, STEPS_PER_CHECKED_HOP
from base.values cimport MAX_MOTIF

from graph.feeds cimport does_feed
from graph.region cimport Region, state_before
from graph.view cimport Link, View, leads_to

from query.goals cimport Goal, GoalId, Goals, goal_of, is_open
from query.labels cimport (
    Label, LabelId, Labels, add_label, arc_of, beats, cost_to_arrive, cost_to_leave, grow_labels, time_of, vertex_of,
)
from query.motif cimport can_share_out
from query.question cimport is_blocked, lasts_too_long


cdef struct TreeNode:
    LabelId child
    LabelId sibling     # NONE for the last child, and 0 for a label outside the tree


cdef inline bint spends_motif(const Goals* goals, LabelId label) noexcept nogil:
    cdef uint64_t colors[<int>MAX_MOTIF]
    cdef int position, n = goals.labels.items[label].hops + 1
    for position in range(n):
        colors[position] = goals.rule.motif.colors[vertex_of(&goals.labels, label)]
        label = goals.labels.items[label].parent
    return can_share_out(colors, n)


cdef inline bint keeps_duration_and_motif(const Goals* goals, LabelId walk) noexcept nogil:
    if goals.rule.capped and lasts_too_long(&goals.rule, goals.labels.left_at[walk], time_of(&goals.labels, walk)):
        return False
    return goals.rule.motif.colors == NULL or spends_motif(goals, walk)


cdef inline bint take_if_better(Goals* goals, LabelId path) noexcept nogil:
    cdef GoalId goal = goal_of(goals, goals.labels.items[path].state, goals.labels.items[path].hops)
    if not (goal and beats(&goals.labels, path, goals.items[goal].best) and keeps_duration_and_motif(goals, path)):
        return False
    goals.items[goal].best = path
    return True


cdef inline bint passes(const Labels* labels, LabelId label, VertexId vertex) noexcept nogil:
    while label and vertex_of(labels, label) != vertex:
        label = labels.items[label].parent
    return vertex_of(labels, label) == vertex


cdef inline size_t take_short_bounds(Goals* goals) noexcept nogil:
    # Takes the goals' bounds that are short paths, in one pass over all labels. A path's signature has a bit for each
    # of its vertices, modulo 64, so that few need a closer look. Any other walk's is 0.
    cdef const Labels* labels = &goals.labels
    cdef uint64_t before, own
    cdef size_t improved = 0
    cdef Goal* goal
    cdef Label label
    cdef size_t i
    if goals.rule.motif.colors != NULL:
        return 0
    spend(goals.ctx, labels.count // READ_PER_STEP)
    make_space(goals.ctx, &goals.signatures, labels.count, sizeof(uint64_t))
    goals.signatures[0] = bit(labels.source)
    for i in range(1, labels.count):
        label = labels.items[i]
        before, own = goals.signatures[label.parent], bit(labels.view.state_vertex[label.state])
        if before & own and (label.hops > SHORT_PATH_HOPS or passes(labels, label.parent, vertex_of(labels, fit32(i)))):
            before = 0
        goals.signatures[i] = before | own if before else 0
    for i in range(1, goals.count):
        goal = &goals.items[i]
        if goals.signatures[goal.bound] and is_open(goals, goal):
            goal.best = goal.bound
            improved += 1
    return improved


cdef inline size_t take_paths(Goals* goals, LabelId first_label, const LabelId* ends, size_t n_ends) noexcept nogil:
    # Tries every prefix of these walks that repeats no vertex, and returns how many improved a goal. The walks have
    # no label before `first_label` but the source's. One pass over their tree serves them all, however deep it is.
    cdef uint64_t scope = open_scope(goals.ctx)
    cdef const Labels* labels = &goals.labels
    cdef TreeNode* tree = <TreeNode*>allocate_zeros(goals.ctx, labels.count - first_label + 1, sizeof(TreeNode))
    cdef LabelId label, parent
    cdef uint32_t offset = first_label - 1
    cdef TreeNode* above
    cdef size_t improved = 0
    cdef size_t i
    for i in range(n_ends):
        spend(goals.ctx, 1)
        label = ends[i]
        while label and not tree[label - offset].sibling:
            parent = labels.items[label].parent
            above = &tree[parent - offset if parent else 0]
            tree[label - offset].sibling = above.child if above.child else NONE
            above.child = label
            label = parent

    # Nothing below may fail, or `on_path` would be left dirty.
    goals.on_path[labels.source] = True
    parent, label = 0, tree[0].child
    while True:
        if label == 0 or label == NONE:
            goals.on_path[vertex_of(labels, parent)] = False
            if not parent:
                break
            parent, label = labels.items[parent].parent, tree[parent - offset].sibling
        elif goals.on_path[vertex_of(labels, label)]:
            if goals.rule.returns and vertex_of(labels, label) == labels.source:
                improved += take_if_better(goals, label)
            label = tree[label - offset].sibling
        else:
            improved += take_if_better(goals, label)
            goals.on_path[vertex_of(labels, label)] = True
            parent, label = label, tree[label - offset].child
    release(goals.ctx, scope)
    return improved


cdef inline ArcId checked_arc(const Goals* goals, StateId before, SlotId slot, StateId state) noexcept nogil:
    # The first arc of a hop, which must be in the index and obey the rule. `before` is NONE at the source.
    cdef const Labels* labels = &goals.labels
    cdef const View* view = &labels.view
    cdef ArcId arc = arc_of(labels, Label(state, slot, 0, 1 if before == NONE else 2))
    cdef bint is_fed = labels.first_exit <= slot < labels.stop_exit if before == NONE else does_feed(view, before, slot)
    if not (is_fed and leads_to(view, slot, arc, state)):
        bug(goals.ctx, "a technique offered a walk that breaks a rule between edges or leaves the graph")
    if view.state_time[state] > goals.rule.until or is_blocked(&goals.rule, view.state_vertex[state]):
        bug(goals.ctx, "a technique offered a walk that arrives too late or at a blocked vertex")
    return arc


cdef inline void check_labels(const Goals* goals) noexcept nogil:
    # The walks are trusted, so only a build with invariants replays them.
    cdef const Label* labels = goals.labels.items
    cdef Label label
    for label in labels[1:goals.labels.count]:
        invariant(label.hops > labels[label.parent].hops, "a label has more hops than its parent")
        checked_arc(goals, labels[label.parent].state if label.parent else NONE, label.slot, label.state)


cdef inline LabelId extend_checked(Goals* goals, LabelId label, Link link, ArcId* arc) noexcept nogil:
    # Labels one more hop, and gives its arc.
    cdef Labels* labels = &goals.labels
    arc[0] = checked_arc(goals, labels.items[label].state if label else NONE, link.slot, link.state)
    cdef uint64_t cost = cost_to_arrive(labels, cost_to_leave(labels, label, link.slot), link.slot, link.state)
    return add_label(labels, Label(link.state, link.slot, label, labels.items[label].hops + 1), cost)


cdef inline Link link_into(const Region* region, NodeId state) noexcept nogil:
    # On the walk in `came_from`, in the index's numbers.
    return Link(region.index_id[region.came_from[state]], region.index_id[state])


cdef inline size_t take_traced_paths(Goals* goals, Region* region, const NodeId* ends, size_t n_ends) noexcept nogil:
    # Like `take_paths`, for the walks that `came_from` leads back along from these states of the region.
    cdef Context* ctx = goals.ctx
    cdef uint64_t scope = open_scope(ctx)
    cdef LabelId first_label = fit32(goals.labels.count), label
    cdef NodeId state
    cdef LabelId* end_labels = numbers(ctx, n_ends)
    cdef NodeId* states = numbers(ctx, FIRST_CAPACITY)
    cdef size_t i, at, n = 0, first_new
    cdef ArcId arc
    for i in range(n_ends):
        state, first_new = ends[i], n
        while state != NONE and not region.mark[state]:
            append_id(ctx, &states, &n, state)
            state = state_before(region, state)
        label = 0 if state == NONE else region.mark[state]
        grow_labels(ctx, &goals.labels, n - first_new)
        for at in range(n, first_new, -1):
            state = states[at - 1]
            label = extend_checked(goals, label, link_into(region, state), &arc)
            region.mark[state] = label
        end_labels[i] = label
    for i in range(n):
        region.mark[states[i]] = 0

    cdef size_t improved = take_paths(goals, first_label, end_labels, n_ends)
    if not improved:
        goals.labels.count = first_label
    release(ctx, scope)
    ctx.steps += STEPS_PER_CHECKED_HOP * n
    return improved
