# Repair's turns on one source's goals: how long they are, and when its sweep is worth taking to all the other goals.

from libc.stdint cimport uint32_t, uint64_t

from restless cimport ANY_PATH

from base.bits cimport UNLIMITED
from base.memory cimport numbers
from base.tuning cimport (
    FIRST_REPAIR_PERCENT, LEAST_REPAIR_PERCENT, MOST_REPAIR_PERCENT, MOST_SINKS, SHARED_PERCENT, TIGHTENING_PER_REPAIR,
)

from graph.timeline cimport Timeline

from query.cutoffs cimport loosest_limits
from query.doors cimport advance
from query.sinks cimport FOUND, UNKNOWN, Ends, Limits, OpenGoal, OpenGoals, Sinks, choose_sinks, ends_of

from search.repair cimport Repair, adopt_path, aim_walk, open_repair, repair_walk

from solve.registry cimport REPAIR
from solve.worker cimport Worker, credit, uses


cdef struct Repairing:
    Worker* worker
    OpenGoals* pending
    Repair repair
    uint64_t percent        # of a turn of tightening, that it gets before one
    uint32_t* firsts        # scratch, for the open goals' first sinks
    uint32_t pause          # turns between sweeps to all goals
    uint32_t to_wait


cdef inline int open_repairing(
    Repairing* repairing, Worker* worker, OpenGoals* pending, const Timeline* line
) except -1 nogil:
    repairing.worker, repairing.pending, repairing.percent = worker, pending, FIRST_REPAIR_PERCENT
    repairing.firsts, repairing.pause, repairing.to_wait = numbers(&worker.ctx, pending.count), 0, 0
    return open_repair(&worker.ctx, &repairing.repair, &worker.doors, line) if uses(worker, REPAIR) else 0


cdef inline Ends other_goals(Repairing* repairing) noexcept nogil:
    cdef Ends firsts = Ends(repairing.firsts, 0)
    cdef size_t i
    if repairing.to_wait:
        repairing.to_wait -= 1
        return firsts
    for i in range(repairing.pending.count):
        if advance(&repairing.worker.doors, &repairing.pending.items[i]):
            firsts.states[firsts.size] = repairing.pending.items[i].next.state
            firsts.size += 1
    return firsts


cdef inline int try_repair(Repairing* repairing, const OpenGoal* goal, uint64_t budget) except -1 nogil:
    # Returns an Outcome.
    cdef Worker* worker = repairing.worker
    cdef uint32_t path_before = worker.walks.goals.items[goal.number].best
    cdef OpenGoal widened = goal[0]
    cdef Sinks sinks
    if worker.question.objective.kind == ANY_PATH:
        widened.n_to_try = MOST_SINKS
    choose_sinks(&worker.walks.goals, worker.doors.root, &widened, &sinks)
    cdef Limits limits = loosest_limits(&worker.doors, worker.doors.root, &sinks)
    if not uses(worker, REPAIR) or not sinks.size or limits.max_cost != UNLIMITED:  # it cannot aim for a cost
        return UNKNOWN
    cdef Ends others = other_goals(repairing)
    cdef size_t n_served = aim_walk(&repairing.repair, ends_of(&sinks), limits.since, others)
    if others.size:
        repairing.pause = 0 if n_served > 1 + others.size * SHARED_PERCENT // 100 else 1 + 2 * repairing.pause
        repairing.to_wait = repairing.pause
    repair_walk(&repairing.repair, budget)
    cdef bint found = worker.walks.goals.items[goal.number].best != path_before
    credit(worker, REPAIR, found)
    return FOUND if found else UNKNOWN


cdef inline int repair_first(Repairing* repairing, const OpenGoal* goal, uint64_t turn) except -1 nogil:
    # Before a turn of tightening. Returns an Outcome.
    cdef int outcome = try_repair(repairing, goal, turn // 100 * repairing.percent)
    if outcome == FOUND:
        repairing.percent = min(repairing.percent + repairing.percent // 2, <uint64_t>MOST_REPAIR_PERCENT)
    return outcome


cdef inline int repair_after(Repairing* repairing, const OpenGoal* goal, int outcome, uint64_t steps) except -1 nogil:
    # After a turn of tightening that took so many steps to this Outcome. Returns the Outcome of both.
    if outcome == UNKNOWN:
        return try_repair(repairing, goal, steps // TIGHTENING_PER_REPAIR)
    repairing.percent = max(repairing.percent // 2, <uint64_t>LEAST_REPAIR_PERCENT)
    if outcome == FOUND and uses(repairing.worker, REPAIR):
        adopt_path(&repairing.repair, goal)
    return outcome
