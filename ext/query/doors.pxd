# The doors through which a technique changes what is known: it offers paths, and refutes nodes, sinks or goals.
#
# A technique holds the doors and not the goals, and a region's `dead` flags are read-only to it. Of a walk that is
# offered, every prefix that is a path counts. An offer returns how many goals it improved.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from base.bits cimport NONE
from base.context cimport bug
from base.fitting cimport fit32
from base.ids cimport NodeId, StateId

from graph.region cimport Region

from query.features cimport ANY_KIND_OF_PATH, WALKS, Features
from query.goals cimport Goal, GoalId, Goals, goal_of
from query.labels cimport Label, LabelId, add_label, beats, grow_labels
from query.marks cimport mark
from query.replay cimport take_paths, take_short_bounds, take_traced_paths
from query.routes cimport Hop, Route, is_answer
from query.shortlist cimport Shortlist, add_offered
from query.sinks cimport OpenGoal, Sink, Sinks, is_live
from query.trees cimport Tree, take_tree


cdef enum Reason:
    SEARCHED        # every way back from the state fails
    MUST_REPEAT     # every walk through it visits some vertex twice
    TOO_DEAR        # every walk through it pays more than all prices together
    TOO_FEW_VERTICES
    SIEVED          # its sum is zero, which is wrong with a tiny probability
    N_REASONS


cdef enum Scope:
    EVERY_TARGET    # the node is on no path that the rule allows
    THESE_SINKS     # it is on no better path to the sinks for which its region was cut


cdef struct Doors:
    void* goals
    Region* root        # once there is one
    void* shortlist     # where chains are listed
    uint8_t* on_path    # where edges are listed: per row, and shared by all threads
    Route route         # the path at hand, where either is listed
    Tree tree           # where trees or outbreaks are wanted
    bint takes_chances  # the method allows a randomised reason
    uint64_t n_refuted[<int>N_REASONS]


cdef inline Features supported() noexcept nogil:
    # What the doors know how to check.
    return ANY_KIND_OF_PATH | WALKS


cdef inline const char* counter_name(Reason reason) noexcept nogil:
    if reason == SEARCHED:
        return "refuted_searched"
    if reason == MUST_REPEAT:
        return "refuted_must_repeat"
    if reason == TOO_DEAR:
        return "refuted_too_dear"
    if reason == TOO_FEW_VERTICES:
        return "refuted_too_few_vertices"
    return "refuted_sieved"


cdef inline Goals* goals_behind(const Doors* doors) noexcept nogil:
    return <Goals*>doors.goals


cdef inline size_t offer_labels(Doors* doors, const LabelId* walks, size_t n) noexcept nogil:
    return take_paths(goals_behind(doors), 1, walks, n)


cdef inline size_t offer_traced(Doors* doors, Region* region, const NodeId* states, size_t n) noexcept nogil:
    # The walks that `region.came_from` leads back along.
    return take_traced_paths(goals_behind(doors), region, states, n)


cdef inline size_t offer_short_bounds(Doors* doors) noexcept nogil:
    # The goals' bounds, as far as a quick check tells that they are paths.
    return take_short_bounds(goals_behind(doors))


cdef inline void offer_bounds(Doors* doors, bint are_paths) noexcept nogil:
    # As the answers: in walk mode, or if every walk that is as good as a bound is a path, though none has been built.
    cdef Goals* goals = goals_behind(doors)
    cdef GoalId goal
    if not (goals.rule.walks or (are_paths and not goals.asked.paths)):
        bug(goals.ctx, "walks were offered as paths without a check")
    for goal in range(1, fit32(goals.count)):
        goals.items[goal].best = goals.items[goal].bound


cdef inline void offer_proof(Doors* doors, NodeId end, uint32_t hops) noexcept nogil:
    # A path of this length ends at this state of the root. All that can be checked is that nobody needs its edges.
    cdef Goals* goals = goals_behind(doors)
    cdef StateId state = doors.root.index_id[end]
    cdef GoalId goal = goal_of(goals, state, hops)
    if not goal or goals.asked.paths or goals.labels.objective.has_cost:
        bug(goals.ctx, "a proof without a path was offered where it answers nothing")
    grow_labels(goals.ctx, &goals.labels, 1)
    cdef LabelId label = add_label(&goals.labels, Label(state=state, slot=NONE, parent=0, hops=hops), 0)
    if beats(&goals.labels, label, goals.items[goal].best):
        goals.items[goal].best = label


cdef inline void offer_chain(Doors* doors) noexcept nogil:
    # The walk in `route`, which has not been offered before.
    cdef Goals* goals = goals_behind(doors)
    if not is_answer(goals, &doors.route):
        bug(goals.ctx, "a walk that is no answer was offered as a chain")
    add_offered(<Shortlist*>doors.shortlist, &doors.route)


cdef inline bint offer_edges(Doors* doors) noexcept nogil:
    # Those of the walk in `route`. Says whether that is an answer.
    cdef Goals* goals = goals_behind(doors)
    cdef Hop hop
    if not is_answer(goals, &doors.route):
        return False
    for hop in doors.route.hops[:doors.route.rank.hops]:
        mark(goals.index, doors.on_path, hop)
    return True


cdef inline void offer_tree(Doors* doors, const NodeId* states, size_t n) noexcept nogil:
    take_tree(goals_behind(doors), &doors.tree, doors.root, states, n)


cdef inline bint advance(Doors* doors, OpenGoal* pending) noexcept nogil:
    # Moves the goal's bound up to its best live sink, and says whether there is one. With none, the goal is settled.
    cdef Goals* goals = goals_behind(doors)
    cdef Goal* goal = &goals.items[pending.number]
    while pending.next < pending.stop and not is_live(goals, doors.root, goal, pending.next):
        pending.next += 1
    goal.settled = pending.next == pending.stop
    if not goal.settled:
        goal.bound = pending.next.walk
    return not goal.settled


cdef inline void count_refuted(Doors* doors, Reason reason, size_t n) noexcept nogil:
    if reason == SIEVED and not doors.takes_chances:
        bug(goals_behind(doors).ctx, "a randomised technique was used under a deterministic method")
    doors.n_refuted[<int>reason] += n


cdef inline void refute_node(Doors* doors, Region* region, NodeId node, Scope scope, Reason reason) noexcept nogil:
    # `scope` says how far the technique's own argument holds. It holds no further than its region does, and once a
    # region has lost a node for its own sinks' sake, nothing that is found there holds for others.
    if scope == THESE_SINKS:
        if region == doors.root:
            bug(goals_behind(doors).ctx, "a refutation for some sinks was made in the region that all goals share")
        region.is_whole = False
    count_refuted(doors, reason, not region.dead[node])
    (<uint8_t*>region.dead)[node] = True
    if region.is_whole and region.root_node != NULL:
        (<uint8_t*>doors.root.dead)[region.root_node[node]] = True


cdef inline void refute_sinks(Doors* doors, const Sinks* sinks, uint32_t n, Reason reason) noexcept nogil:
    # No better path for their goal ends at the first so many, though paths may pass through.
    cdef uint32_t i
    count_refuted(doors, reason, n)
    for i in range(n):
        (<Sink*>sinks.items[i]).refuted = True


cdef inline void refute_goal(Doors* doors, OpenGoal* goal, Reason reason) noexcept nogil:
    # All its sinks.
    count_refuted(doors, reason, goal.stop - goal.next)
    goal.next = goal.stop
    advance(doors, goal)


cdef inline void refute_trees(Doors* doors) noexcept nogil:
    # No tree in the root holds all the targets.
    doors.tree.is_refuted = True


cdef inline bint drop_refuted(const Region* region, Sinks* sinks) noexcept nogil:
    # Says whether any sink is left. A sink that is dead in its cone stays refuted when the cone is gone.
    cdef uint32_t i, kept = 0
    for i in range(sinks.size):
        (<Sink*>sinks.items[i]).refuted |= region.dead[sinks.states[i]]
        if not sinks.items[i].refuted:
            sinks.items[kept], sinks.states[kept] = sinks.items[i], sinks.states[i]
            kept += 1
    sinks.size = kept
    return kept
