# Repair's turns on one source's goals: how long they are, and when its sweep is worth taking to all the other goals.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from base.bits cimport UNLIMITED
from base.ids cimport NodeId
from base.memory cimport numbers
from base.tuning cimport MOST_SINKS, NODES_PER_REPAIR_STEP, SHARED_PERCENT, TIGHTENING_PER_REPAIR

from structs cimport OBJECTIVE_ANY

from graph.timeline cimport Timeline, open_timeline

from query.cutoffs cimport loosest_limits
from query.doors cimport advance
from query.labels cimport LabelId
from query.sinks cimport (
    FOUND, REFUTED, UNKNOWN, Limits, OpenGoal, OpenGoals, Outcome, Sinks, States, choose_sinks, states_of,
)

from search.repair cimport Repair, adopt_path, aim_walk, open_repair, repair_walk

from solve.registry cimport CLIQUES, REPAIR, SWEEP
from solve.worker cimport Worker, credit, uses


cdef struct Repairing:
    Worker* worker
    OpenGoals* pending
    Timeline line           # of the root; it and the repair are opened when first needed
    Repair repair
    uint64_t first_budget   # before tightening: what tightening has lately taken, unless it refuted
    OpenGoal lead           # the last that tightening found a path for; its number is 0 once repair has that
    NodeId* firsts          # scratch, for the open goals' first sinks
    uint32_t pause          # turns between sweeps to all goals
    uint32_t to_wait


cdef inline void open_repairing(Repairing* repairing, Worker* worker, OpenGoals* pending) noexcept nogil:
    memset(repairing, 0, sizeof(Repairing))
    repairing.worker, repairing.pending = worker, pending


cdef inline Timeline* root_line(Repairing* repairing) noexcept nogil:
    cdef Worker* worker = repairing.worker
    cdef Timeline* line = &repairing.line
    if line.region == NULL:
        open_timeline(&worker.ctx, line, worker.doors.root, False, uses(worker, SWEEP), uses(worker, CLIQUES))
        credit(worker, CLIQUES, line.view.n_slots - line.n_cliques)
    return line


cdef inline States other_goals(Repairing* repairing) noexcept nogil:
    cdef States firsts = States(repairing.firsts, 0)
    cdef size_t i
    if repairing.to_wait:
        repairing.to_wait -= 1
        return firsts
    for i in range(repairing.pending.count):
        if advance(&repairing.worker.doors, &repairing.pending.items[i]):
            firsts.states[firsts.size] = repairing.pending.items[i].next.state
            firsts.size += 1
    return firsts


cdef inline Outcome try_repair(Repairing* repairing, const OpenGoal* goal, uint64_t budget) noexcept nogil:
    cdef Worker* worker = repairing.worker
    cdef LabelId path_before = worker.walks.goals.items[goal.number].best
    cdef OpenGoal widened = goal[0]
    cdef Sinks sinks
    if worker.question.objective.kind == OBJECTIVE_ANY:
        widened.n_to_try = MOST_SINKS
    choose_sinks(&worker.walks.goals, worker.doors.root, &widened, &sinks)
    cdef Limits limits = loosest_limits(&worker.doors, worker.doors.root, &sinks)
    if not uses(worker, REPAIR) or not sinks.size or limits.max_cost != UNLIMITED:  # it cannot aim for a cost
        return UNKNOWN
    if repairing.firsts == NULL:
        repairing.firsts = numbers(&worker.ctx, repairing.pending.count)
        open_repair(&worker.ctx, &repairing.repair, &worker.doors, root_line(repairing))
    if repairing.lead.number:
        adopt_path(&repairing.repair, &repairing.lead)
        repairing.lead.number = 0
    cdef States others = other_goals(repairing)
    cdef size_t n_served = aim_walk(&repairing.repair, states_of(&sinks), limits.since, others)
    if others.size:
        repairing.pause = 0 if n_served > 1 + others.size * SHARED_PERCENT // 100 else 1 + 2 * repairing.pause
        repairing.to_wait = repairing.pause
    repair_walk(&repairing.repair, budget)
    cdef bint found = worker.walks.goals.items[goal.number].best != path_before
    credit(worker, REPAIR, found)
    return FOUND if found else UNKNOWN


cdef inline Outcome repair_first(Repairing* repairing, const OpenGoal* goal) noexcept nogil:
    # Before tightening, unless that is cheap beside a sweep.
    if repairing.first_budget < repairing.worker.doors.root.n_nodes // NODES_PER_REPAIR_STEP:
        return UNKNOWN
    return try_repair(repairing, goal, repairing.first_budget)


cdef inline Outcome repair_after(
    Repairing* repairing, const OpenGoal* goal, Outcome outcome, uint64_t steps
) noexcept nogil:
    # After tightening has taken so many steps to this outcome. Repair gets as many.
    repairing.first_budget = repairing.first_budget // 2 + (0 if outcome == REFUTED else steps // TIGHTENING_PER_REPAIR)
    if outcome == FOUND:
        repairing.lead = goal[0]
    return try_repair(repairing, goal, steps) if outcome == UNKNOWN else outcome
