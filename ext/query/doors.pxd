# The two doors through which a technique changes what is known: `offer` a path, and `refute` states.
#
# A technique holds the doors and not the goals, and a region's `dead` flags are read-only to it.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from base.bits cimport NONE
from base.context cimport bug

from graph.region cimport Region

from query.features cimport ANY_KIND_OF_PATH, WALKS, Features
from query.goals cimport Goal, Goals, goal_of
from query.labels cimport Label, add_label, beats, grow_labels
from query.marks cimport mark
from query.replay cimport take_paths, take_short_bounds, take_traced_paths
from query.routes cimport Route, is_answer, trace_route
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


cdef struct Doors:
    void* goals
    Region* root        # once there is one
    void* shortlist     # where chains are listed
    uint8_t* on_path    # where edges are listed: per row, and shared by all threads
    Route route         # the path at hand, where either is listed
    Tree tree           # where trees or outbreaks are wanted
    bint takes_chances  # the method allows a randomised reason
    uint64_t n_refuted[<int>N_REASONS]


cdef enum EvidenceKind:
    BEST_WALKS          # in walk mode, every goal's bound is its answer
    SURE_BOUNDS         # every walk that is as good as a goal's bound is a path, though none has been built
    SHORT_BOUNDS        # the goals' bounds, as far as a quick check tells that they are paths
    LABELLED_WALKS
    TRACED_WALKS
    EXISTENCE_PROOF     # a path of this length ends here, but has not been built
    LISTED_PATH         # one more chain, which has not been offered before
    PATH_WITH_EDGES     # its edges are on a path
    WHOLE_TREE


cdef struct Evidence:
    EvidenceKind kind
    Region* region
    const uint32_t* ends
    size_t n_ends
    uint32_t hops


cdef enum Extent:
    EVERY_TARGET    # the nodes are on no path that the rule allows
    THESE_SINKS     # they are on no better path to the sinks for which the region was cut
    ONE_GOAL        # no better path for this goal ends at the states, though paths may pass through
    ANY_TREE        # no tree holds all the targets; no nodes are named


cdef struct Scope:
    Extent extent
    OpenGoal* goal


cdef inline Features supported() noexcept nogil:
    # What `offer` knows how to check.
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


cdef inline Evidence best_walks() noexcept nogil:
    return Evidence(BEST_WALKS, NULL, NULL, 0, 0)


cdef inline Evidence sure_bounds() noexcept nogil:
    return Evidence(SURE_BOUNDS, NULL, NULL, 0, 0)


cdef inline Evidence short_bounds() noexcept nogil:
    return Evidence(SHORT_BOUNDS, NULL, NULL, 0, 0)


cdef inline Evidence labelled_walks(const uint32_t* labels, size_t n) noexcept nogil:
    return Evidence(LABELLED_WALKS, NULL, labels, n, 0)


cdef inline Evidence traced_walks(Region* region, const uint32_t* states, size_t n) noexcept nogil:
    # Those that `region.came_from` leads back along.
    return Evidence(TRACED_WALKS, region, states, n, 0)


cdef inline Evidence existence_proof(Region* region, const uint32_t* state, uint32_t hops) noexcept nogil:
    return Evidence(EXISTENCE_PROOF, region, state, 1, hops)


cdef inline Evidence listed_path(Region* region, const uint32_t* end) noexcept nogil:
    return Evidence(LISTED_PATH, region, end, 1, 0)


cdef inline Evidence path_with_edges(Region* region, const uint32_t* end) noexcept nogil:
    return Evidence(PATH_WITH_EDGES, region, end, 1, 0)


cdef inline Evidence route_with_edges() noexcept nogil:
    # The walk in the doors' `route`.
    return Evidence(PATH_WITH_EDGES, NULL, NULL, 0, 0)


cdef inline Evidence whole_tree(Region* region, const uint32_t* states, size_t n) noexcept nogil:
    return Evidence(WHOLE_TREE, region, states, n, 0)


cdef inline Py_ssize_t take_listed(Doors* doors, const Region* region, uint32_t end) noexcept nogil:
    cdef Goals* goals = <Goals*>doors.goals
    trace_route(goals.ctx, region, end, &doors.route)
    if not is_answer(goals, &doors.route):
        bug(goals.ctx, "a walk that is no answer was offered as a chain")
    add_offered(<Shortlist*>doors.shortlist, &doors.route)
    return 1


cdef inline Py_ssize_t take_edges(Doors* doors, const Region* region, const uint32_t* end) noexcept nogil:
    cdef Goals* goals = <Goals*>doors.goals
    cdef uint32_t i
    if region != NULL:
        trace_route(goals.ctx, region, end[0], &doors.route)
    if not is_answer(goals, &doors.route):
        return 0
    for i in range(doors.route.rank.hops):
        mark(goals.index, doors.on_path, doors.route.hops[i])
    return 1


cdef inline Py_ssize_t take_bounds(Goals* goals, bint are_paths) noexcept nogil:
    cdef size_t goal
    if not (goals.rule.walks or (are_paths and not goals.wanted.paths)):
        bug(goals.ctx, "walks were offered as paths without a check")
    for goal in range(1, goals.count):
        goals.items[goal].best = goals.items[goal].bound
    return goals.count - 1


cdef inline Py_ssize_t take_proof(Goals* goals, uint32_t state, uint32_t hops) noexcept nogil:
    # With no edges to replay, all that can be checked is the end, and that nobody needs them.
    cdef uint32_t goal = goal_of(goals, state, hops)
    if not goal or goals.wanted.paths or goals.labels.objective.has_cost:
        bug(goals.ctx, "a proof without a path was offered where it answers nothing")
    grow_labels(goals.ctx, &goals.labels, 1)
    cdef uint32_t label = add_label(&goals.labels, Label(state=state, slot=NONE, parent=0, hops=hops), 0)
    if not beats(&goals.labels, label, goals.items[goal].best):
        return 0
    goals.items[goal].best = label
    return 1


cdef inline Py_ssize_t offer(Doors* doors, Evidence evidence) noexcept nogil:
    # Returns how many goals it improved. Of a walk, every prefix that is a path counts.
    cdef Goals* goals = <Goals*>doors.goals
    if evidence.kind == TRACED_WALKS:
        return take_traced_paths(goals, evidence.region, evidence.ends, evidence.n_ends)
    if evidence.kind == LABELLED_WALKS:
        return take_paths(goals, 1, evidence.ends, evidence.n_ends)
    if evidence.kind == SHORT_BOUNDS:
        return take_short_bounds(goals)
    if evidence.kind == BEST_WALKS or evidence.kind == SURE_BOUNDS:
        return take_bounds(goals, evidence.kind == SURE_BOUNDS)
    if evidence.kind == LISTED_PATH:
        return take_listed(doors, evidence.region, evidence.ends[0])
    if evidence.kind == PATH_WITH_EDGES:
        return take_edges(doors, evidence.region, evidence.ends)
    if evidence.kind == WHOLE_TREE:
        return take_tree(goals, &doors.tree, evidence.region, evidence.ends, evidence.n_ends)
    return take_proof(goals, evidence.region.index_id[evidence.ends[0]], evidence.hops)


cdef inline Scope every_target() noexcept nogil:
    return Scope(EVERY_TARGET, NULL)


cdef inline Scope these_sinks() noexcept nogil:
    return Scope(THESE_SINKS, NULL)


cdef inline Scope one_goal(OpenGoal* goal) noexcept nogil:
    return Scope(ONE_GOAL, goal)


cdef inline Scope any_tree() noexcept nogil:
    return Scope(ANY_TREE, NULL)


cdef inline bint advance(Doors* doors, OpenGoal* pending) noexcept nogil:
    # Moves the goal's bound up to its best live sink, and says whether there is one. With none, the goal is settled.
    cdef Goals* goals = <Goals*>doors.goals
    cdef Goal* goal = &goals.items[pending.number]
    while pending.next < pending.stop and not is_live(goals, doors.root, goal, pending.next):
        pending.next += 1
    goal.settled = pending.next == pending.stop
    if not goal.settled:
        goal.bound = pending.next.walk
    return not goal.settled


cdef inline Py_ssize_t refute_ends(
    Doors* doors, const Region* region, const uint32_t* states, size_t n, OpenGoal* goal
) noexcept nogil:
    cdef Sink* sink = goal.next
    cdef uint32_t state
    cdef size_t i
    if states == NULL:
        n, goal.next = goal.stop - goal.next, goal.stop
        advance(doors, goal)
        return n
    for i in range(n):
        state = states[i] if region.root_node == NULL else region.root_node[states[i]]
        while sink < goal.stop and sink.state != state:
            sink += 1
        if sink == goal.stop:
            bug((<Goals*>doors.goals).ctx, "a state was refuted for a goal of which it is no sink")
        sink.refuted = True
        sink += 1
    return n


cdef inline void refute(
    Doors* doors, Region* region, const uint32_t* nodes, size_t n, Scope scope, Reason reason
) noexcept nogil:
    # `scope` says how far the technique's own argument holds. It holds no further than its region does, and once a
    # region has lost a node for its own sinks' sake, nothing that is found there holds for others.
    # For one goal, the nodes are its sinks' states in order, or NULL for all of them.
    cdef size_t i
    if reason == SIEVED and not doors.takes_chances:
        bug((<Goals*>doors.goals).ctx, "a randomised technique was used under a deterministic method")
    if scope.extent == ANY_TREE:
        if not region.is_whole:
            bug((<Goals*>doors.goals).ctx, "trees were refuted in a region that lacks some paths")
        doors.tree.is_refuted = True
    if scope.extent == ONE_GOAL:
        doors.n_refuted[<int>reason] += refute_ends(doors, region, nodes, n, scope.goal)
        return
    if scope.extent == THESE_SINKS:
        if region == doors.root:
            bug((<Goals*>doors.goals).ctx, "a refutation for some sinks was made in the region that all goals share")
        region.is_whole = False
    for i in range(n):
        doors.n_refuted[<int>reason] += not region.dead[nodes[i]]
        (<uint8_t*>region.dead)[nodes[i]] = True
        if region.is_whole and region.root_node != NULL:
            (<uint8_t*>doors.root.dead)[region.root_node[nodes[i]]] = True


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
