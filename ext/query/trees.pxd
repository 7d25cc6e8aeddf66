# One source's tree, in which each vertex has one parent and one arrival; and the check behind `offer_tree`.

from libc.stdint cimport uint32_t, uint8_t

from base.bits cimport NONE
from base.context cimport Context, bug
from base.ids cimport NodeId, StateId, VertexId
from base.memory cimport allocate_zeros, numbers
from base.tuning cimport STEPS_PER_CHECKED_HOP

from graph.region cimport Region, state_before

from query.goals cimport Goals
from query.replay cimport checked_arc, link_into


cdef struct Branch:
    StateId state
    VertexId parent
    uint32_t hops   # 0 for a vertex outside the tree


cdef struct Tree:
    # A thread keeps one, and clears it in proportion to its size.
    Branch* branches    # per vertex
    VertexId* vertices  # without the source
    uint32_t count
    bint is_refuted     # the source has none


cdef inline void open_tree(Context* ctx, Tree* tree, size_t n_vertices) noexcept nogil:
    tree[0] = Tree(<Branch*>allocate_zeros(ctx, n_vertices, sizeof(Branch)), numbers(ctx, n_vertices), 0, False)


cdef inline void set_branch(Tree* tree, VertexId vertex, Branch branch) noexcept nogil:
    if not tree.branches[vertex].hops:
        tree.vertices[tree.count] = vertex
        tree.count += 1
    tree.branches[vertex] = branch


cdef inline void clear_tree(Tree* tree) noexcept nogil:
    tree.is_refuted = False
    while tree.count:
        tree.count -= 1
        tree.branches[tree.vertices[tree.count]].hops = 0


cdef inline uint32_t count_targets(const Goals* goals) noexcept nogil:
    # Other than the source, which explains itself.
    return goals.wanted.n_ends - (goals.wanted.ends == NULL or goals.wanted.ends[goals.labels.source] != 0)


cdef inline void take_tree(
    Goals* goals, Tree* tree, const Region* region, const NodeId* states, size_t n
) noexcept nogil:
    # The states come after their parents, to which `came_from` leads.
    cdef const uint8_t* is_target = goals.wanted.ends
    cdef const VertexId* state_vertex = goals.labels.view.state_vertex
    cdef StateId state, before
    cdef VertexId vertex, parent
    cdef uint32_t hops, n_targets = 0, n_faults = 0
    cdef size_t i
    for i in range(n):
        state, before = region.index_id[states[i]], state_before(region, states[i])
        vertex, parent, hops = state_vertex[state], goals.labels.source, 1
        if before != NONE:
            before = region.index_id[before]
            parent, hops = state_vertex[before], tree.branches[state_vertex[before]].hops + 1
            n_faults += hops == 1 or tree.branches[parent].state != before
        checked_arc(goals, before, link_into(region, states[i]).slot, state)
        n_faults += tree.branches[vertex].hops != 0 or vertex == goals.labels.source or hops > goals.rule.max_hops
        n_targets += is_target == NULL or is_target[vertex] != 0
        set_branch(tree, vertex, Branch(state, parent, hops))
    for i in range(tree.count, 0, -1):  # a vertex comes up after its children
        vertex = tree.vertices[i - 1]
        n_faults += not (goals.on_path[vertex] or is_target == NULL or is_target[vertex])
        goals.on_path[vertex] = False
        goals.on_path[tree.branches[vertex].parent] = True
    goals.on_path[goals.labels.source] = False
    if n_faults or n_targets != count_targets(goals):
        bug(goals.ctx, "a tree was offered that repeats a vertex, is too deep, lacks a target or has a needless leaf")
    goals.ctx.steps += STEPS_PER_CHECKED_HOP * n
