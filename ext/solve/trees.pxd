# The second stage for a source whose tree is wanted.
#
# Most trees come from a short turn of the forest's two searches. After that the goals are settled as for any question,
# since one target without a path rules a tree out, and the searches go on from the paths found, in ever longer turns.

from libc.stdint cimport uint32_t, uint64_t

from base.bits cimport NONE, UNLIMITED
from base.fitting cimport fit32
from base.ids cimport NodeId, VertexId
from base.memory cimport numbers
from base.running cimport finishes_by
from base.tuning cimport TREE_BUDGET_GROWTH, TREE_SHARE

from structs cimport METHOD_SIEVE

from graph.view cimport first_number

from query.goals cimport GoalId, Goals, may_have_path
from query.labels cimport Label, LabelId
from query.sinks cimport UNKNOWN, Outcome
from query.trees cimport count_targets

from walks.extending cimport Walks
from walks.root cimport node_of_slot, node_of_state

from search.branching cimport branch
from search.forest cimport Forest, clear_forest, graft, open_forest
from search.negotiation cimport negotiate
from search.routing cimport Routing, open_routing

from solve.registry cimport BRANCHING, NEGOTIATION
from solve.rounds cimport Rounds, open_rounds, settle_pending
from solve.worker cimport Worker, credit, uses


cdef inline bint lacks_a_path(const Goals* goals) noexcept nogil:
    # To some target.
    cdef GoalId goal
    cdef size_t n = 0
    for goal in range(1, fit32(goals.count)):
        n += may_have_path(goals, &goals.items[goal])
    return n < count_targets(goals)


cdef inline Outcome take_turns(Worker* worker, Routing* routing, uint64_t budget) noexcept nogil:
    # Branching stays on if nothing else is, since it alone is sure to finish.
    cdef Outcome outcome = UNKNOWN
    if uses(worker, NEGOTIATION):
        outcome = negotiate(routing, budget)
        credit(worker, NEGOTIATION, outcome != UNKNOWN)
    if outcome == UNKNOWN and (uses(worker, BRANCHING) or not uses(worker, NEGOTIATION)):
        outcome = branch(routing, budget)
        credit(worker, BRANCHING, outcome != UNKNOWN)
    return outcome


cdef inline void plant_path(const Walks* walks, Forest* forest, uint32_t target, LabelId label) noexcept nogil:
    cdef const Label* labels = walks.goals.labels.items
    cdef LabelId before
    cdef uint32_t hops = labels[label].hops
    cdef NodeId state = node_of_state(walks, labels[label].state)
    forest.ends[target] = state
    while label and not forest.depth[state]:
        before = labels[label].parent
        forest.came_by[state].slot = node_of_slot(walks, labels[label].slot)
        forest.came_by[state].state = node_of_state(walks, labels[before].state) if before else NONE
        label, state = before, forest.came_by[state].state
    if label and <uint64_t>forest.depth[state] + hops - labels[label].hops > forest.max_hops:
        forest.ends[target] = NONE  # it joins another path that is longer up to there
    graft(forest, target, NONE)


cdef inline void seek_tree(void* argument) noexcept nogil:
    cdef Worker* worker = <Worker*>argument
    cdef Goals* goals = &worker.walks.goals
    cdef uint32_t i, n = fit32(goals.count) - 1
    cdef VertexId* targets = numbers(goals.ctx, n)
    cdef uint64_t budget = TREE_SHARE * goals.question.asked.switches.first_budget
    cdef Rounds rounds
    cdef Forest forest
    cdef Routing routing
    open_rounds(&rounds, worker, goals.rule.until)
    for i in range(n):
        targets[i] = first_number(rounds.root.index_vertex, 0, rounds.root.n_vertices, goals.items[i + 1].vertex)
    open_forest(&forest, goals.ctx, &worker.doors, goals.rule.max_hops, targets, n)
    open_routing(&routing, &forest)
    if goals.question.asked.method != METHOD_SIEVE and take_turns(worker, &routing, budget) != UNKNOWN:
        return
    settle_pending(&rounds)
    if lacks_a_path(goals):
        return
    clear_forest(&forest)
    for i in range(n):
        plant_path(&worker.walks, &forest, i, goals.items[i + 1].best)
    while take_turns(worker, &routing, budget) == UNKNOWN:
        budget = min(TREE_BUDGET_GROWTH * budget, UNLIMITED // (TREE_BUDGET_GROWTH + 1))


cdef inline bint decide_tree(Worker* worker, double deadline) noexcept nogil:
    # After `bound_goals`. Says whether it is decided, and leaves any tree in the doors.
    cdef const Goals* goals = &worker.walks.goals
    if goals.count > 1 and not lacks_a_path(goals):
        finishes_by(&worker.ctx, deadline, seek_tree, worker)
    return worker.doors.tree.count or worker.doors.tree.is_refuted or goals.count == 1 or lacks_a_path(goals)
