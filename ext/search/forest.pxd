# A forest: a walk from the source to each target that it covers. Walks that meet in a state are one up to there.
#
# It is a tree of the kind that is sought once it covers every target, and has no vertex at two different times.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from base.bits cimport NONE, draw
from base.context cimport Context, spend
from base.ids cimport NodeId, SlotId, VertexId
from base.invariants cimport invariant
from base.memory cimport allocate, allocate_zeros, numbers, zeros
from base.tuning cimport MOST_FIGHTS, READ_PER_STEP

from graph.region cimport Region
from graph.view cimport Link, View, first_number

from query.doors cimport Doors, offer_tree, refute_trees
from query.sinks cimport FOUND, REFUTED, Outcome

ctypedef uint32_t DecisionId    # see branching.pxd; from 1


cdef struct Use:
    # What the forest does with a vertex.
    uint32_t n_states
    NodeId newest       # of those states
    SlotId first_slot   # of those that it leaves by
    SlotId stop_slot


cdef struct Forest:
    Context* ctx
    Doors* doors
    Region* region
    uint32_t max_hops
    const VertexId* targets
    uint32_t n_targets
    NodeId* ends            # per target, its state, or NONE while it is not covered
    NodeId* states          # each after its parent
    uint32_t n_states
    uint64_t random

    # Per vertex.
    NodeId* first_state
    Use* uses
    uint32_t* fights        # how often the forest has had it twice

    # Per state.
    Link* came_by           # a slot, as a node, and the state that feeds it, or NONE after the source
    uint32_t* depth         # 0 unless it is in the forest
    DecisionId* banned_by   # or 0


cdef inline void open_forest(
    Forest* forest, Context* ctx, Doors* doors, uint32_t max_hops, const VertexId* targets, uint32_t n_targets
) noexcept nogil:
    cdef Region* region = doors.root
    cdef VertexId vertex
    forest.ctx, forest.doors, forest.region, forest.max_hops = ctx, doors, region, max_hops
    forest.targets, forest.n_targets, forest.n_states, forest.random = targets, n_targets, 0, 0
    forest.ends, forest.states = numbers(ctx, n_targets), numbers(ctx, region.n_states)
    memset(forest.ends, 0xff, n_targets * sizeof(NodeId))
    forest.first_state = numbers(ctx, <size_t>region.n_vertices + 1)
    for vertex in range(region.n_vertices + 1):
        forest.first_state[vertex] = first_number(region.vertex, 0, region.n_states, vertex)
    forest.uses = <Use*>allocate_zeros(ctx, region.n_vertices, sizeof(Use))
    forest.fights = zeros(ctx, region.n_vertices)
    forest.came_by = <Link*>allocate(ctx, region.n_states, sizeof(Link))
    forest.depth = zeros(ctx, region.n_states)
    forest.banned_by = zeros(ctx, region.n_states)
    spend(ctx, region.n_vertices)


cdef inline void add_state(Forest* forest, NodeId state) noexcept nogil:
    cdef const Region* region = forest.region
    cdef NodeId before = forest.came_by[state].state
    cdef SlotId slot = forest.came_by[state].slot - region.n_states
    cdef Use* use
    invariant(before == NONE or forest.depth[before] != 0, "a state joins the forest after its parent")
    forest.depth[state] = 1 if before == NONE else forest.depth[before] + 1
    forest.uses[region.vertex[state]].n_states += 1
    forest.uses[region.vertex[state]].newest = state
    if before != NONE:
        use = &forest.uses[region.vertex[before]]
        use.first_slot = min(use.first_slot, slot) if use.stop_slot else slot
        use.stop_slot = max(use.stop_slot, slot + 1)


cdef inline void graft(Forest* forest, uint32_t target, NodeId cut) noexcept nogil:
    # Adds the walk to the target's end, unless it passes `cut` or a state that is banned.
    cdef NodeId* added = forest.states + forest.n_states
    cdef uint32_t i, n = 0
    cdef NodeId state = forest.ends[target]
    while state != NONE and not forest.depth[state]:
        if state == cut or forest.banned_by[state]:
            forest.ends[target] = NONE
            spend(forest.ctx, n)
            return
        added[n], state = state, forest.came_by[state].state
        n += 1
    for i in range(n // 2):
        added[i], added[n - 1 - i] = added[n - 1 - i], added[i]
    for i in range(n):
        add_state(forest, added[i])
    forest.n_states += n
    spend(forest.ctx, 1 + n)


cdef inline void drop_states(Forest* forest) noexcept nogil:
    cdef NodeId state
    while forest.n_states:
        forest.n_states -= 1
        state = forest.states[forest.n_states]
        forest.depth[state], forest.uses[forest.region.vertex[state]] = 0, Use(0, 0, 0, 0)


cdef inline void regrow(Forest* forest, NodeId cut) noexcept nogil:
    # After a change to the walks or the bans. `cut` may be NONE.
    cdef uint32_t target
    drop_states(forest)
    for target in range(forest.n_targets):
        graft(forest, target, cut)


cdef inline void clear_forest(Forest* forest) noexcept nogil:
    drop_states(forest)
    memset(forest.ends, 0xff, forest.n_targets * sizeof(NodeId))


cdef inline bint serves_all(const Forest* forest, NodeId state) noexcept nogil:
    # Whether it feeds every slot by which the forest leaves its vertex.
    cdef const View* view = &forest.region.forward
    cdef const Use* use = &forest.uses[view.state_vertex[state]]
    return not use.stop_slot or (view.feed_first[state] <= use.first_slot and use.stop_slot <= view.feed_stop[state])


cdef inline bint can_take_over(const Forest* forest, NodeId state, uint32_t least_depth) noexcept nogil:
    cdef const Region* region = forest.region
    if not serves_all(forest, state) or (forest.max_hops != NONE and forest.depth[state] > least_depth):
        return False
    cdef NodeId above = forest.came_by[state].state
    while above != NONE and region.vertex[above] != region.vertex[state]:
        above = forest.came_by[above].state
    return above == NONE


cdef inline bint merge_states(Forest* forest, VertexId vertex) noexcept nogil:
    # Lets one of the vertex's states do the work of all, if one can.
    cdef const Region* region = forest.region
    cdef uint32_t i, least_depth = NONE
    cdef NodeId state, heir = NONE
    for i in range(forest.n_states):
        if region.vertex[forest.states[i]] == vertex:
            least_depth = min(least_depth, forest.depth[forest.states[i]])
    for i in range(forest.n_states):
        state = forest.states[i]
        if heir == NONE and region.vertex[state] == vertex and can_take_over(forest, state, least_depth):
            heir = state
    spend(forest.ctx, forest.n_states // READ_PER_STEP)
    if heir == NONE:
        return False
    for i in range(forest.n_states):
        if region.vertex[forest.came_by[forest.states[i]].slot] == vertex:
            forest.came_by[forest.states[i]].state = heir
    for i in range(forest.n_targets):
        if forest.targets[i] == vertex:
            forest.ends[i] = heir
    regrow(forest, NONE)
    return True


cdef inline void note_fight(Forest* forest, VertexId vertex) noexcept nogil:
    cdef VertexId other
    forest.fights[vertex] += 1
    for other in range(forest.region.n_vertices if forest.fights[vertex] == MOST_FIGHTS else 0):
        forest.fights[other] //= 2


cdef inline NodeId contested_state(Forest* forest) noexcept nogil:
    # Any of its states whose vertex has another, or NONE.
    cdef uint32_t i, n = 0
    cdef NodeId chosen = NONE
    for i in range(forest.n_states):
        if forest.uses[forest.region.vertex[forest.states[i]]].n_states > 1:
            n += 1
            if draw(&forest.random) % n == 0:
                chosen = forest.states[i]
    forest.ctx.steps += forest.n_states // READ_PER_STEP
    return chosen


cdef inline Outcome offer_forest(Forest* forest) noexcept nogil:
    # In a tree, a slot is fed by one state.
    cdef NodeId* came_from = forest.region.came_from
    cdef NodeId state
    for state in forest.states[:forest.n_states]:
        came_from[state] = forest.came_by[state].slot
        came_from[came_from[state]] = forest.came_by[state].state
    offer_tree(forest.doors, forest.states, forest.n_states)
    return FOUND


cdef inline Outcome refute_forest(Forest* forest) noexcept nogil:
    refute_trees(forest.doors)
    return REFUTED
