# The work on a source whose edges are wanted: which arcs lie on some path to an end?
#
# Each path that is found marks all of its arcs, for every source and thread. So all sources first give their
# single hops, then their easy finds, and no time goes into refuting for one source an arc that another uses.

from libc.stdint cimport int64_t, uint64_t, uint8_t

from base.bits cimport UNLIMITED, atomic_store, is_set
from base.context cimport Context, spend
from base.fitting cimport flag
from base.ids cimport ArcId, NodeId
from base.memory cimport allocate, discard, open_scope, release
from base.running cimport Allotment, finishes_by, sparing_others
from base.tuning cimport BUDGET_GROWTH, READ_PER_STEP, WALKS_GRACE_MILLISECONDS

from structs cimport METHOD_SIEVE

from graph.region cimport MustVisit, Region, must_repeat
from graph.view cimport View

from query.goals cimport GoalId, Goals, goal_of, may_have_path
from query.marks cimport is_marked, mark
from query.sinks cimport FOUND, REFUTED, UNKNOWN, Outcome

from walks.certify cimport certify_arc, certify_exits
from walks.extending cimport Walks
from walks.onward cimport Candidate, Candidates, OnwardWalks, find_candidates

from prune.must_visit cimport find_must_visit

from search.through cimport Through, open_through, try_every_way_on, try_shortest_way_on, try_way_there

from solve.bounding cimport bound_goals
from solve.registry cimport CERTIFY, MUST_VISIT, SEARCH, SHORTEST_WAY_ON
from solve.rounds cimport Rounds, open_rounds, settle_pending
from solve.worker cimport Worker, begin_search, credit, uses


cdef struct Marks:
    # Per row, whichever way it is crossed. Of rows that are alike, the first stands for all.
    uint8_t* on_path
    uint8_t* open       # for some source, when its time ran out
    uint8_t* put_off    # by some source, to the next pass
    uint8_t* left       # likewise by the pass before, or NULL in the first
    int64_t is_late     # some source's time ran out in this pass before even its walks were done


cdef enum Effort:
    SINGLE_HOPS
    QUICK
    THOROUGH


cdef enum Attempt:
    JOIN_WALKS
    KEEP_WAY_ON
    DECIDE


cdef struct Marking:
    Worker* worker
    Allotment time
    bint is_thorough
    bint has_candidates
    bint gives_way
    Candidates open
    uint8_t* is_end


cdef inline bint reaches_unmarked_arc(const Walks* walks, const uint8_t* on_path) noexcept nogil:
    cdef const View* view = &walks.goals.labels.view
    cdef ArcId arc, first, stop
    cdef size_t i
    for i in range(walks.n_departures):
        first, stop = view.arc_start[walks.departures[i].slot], view.arc_start[walks.departures[i].slot + 1]
        spend(walks.ctx, 1 + (stop - first) // READ_PER_STEP)
        for arc in range(first, stop):
            if not is_set(on_path + walks.goals.index.arc_row[arc]):
                return True
    return False


cdef inline void find_ends(const Goals* goals, const Region* root, uint8_t* is_end) noexcept nogil:
    cdef NodeId state
    cdef GoalId goal
    for state in range(root.n_states):
        goal = goal_of(goals, root.index_id[state], goals.rule.min_hops)
        is_end[state] = flag(goal != 0 and may_have_path(goals, &goals.items[goal]))


cdef inline bint is_on_path(const Worker* worker, const Candidate* arc) noexcept nogil:
    return is_marked(worker.walks.goals.index, worker.doors.on_path, arc.hop)


cdef inline Outcome decide_arc(
    Marking* marking, Through* through, const Candidate* arc, uint64_t budget
) noexcept nogil:
    cdef const Region* root = through.search.region
    cdef Outcome outcome
    if root.dead[arc.slot] or root.dead[arc.state]:
        return REFUTED
    if through.must != NULL and must_repeat(through.must, arc.slot, arc.state, root.vertex[arc.state]):
        credit(marking.worker, MUST_VISIT, 1)
        return REFUTED
    if through.search.rule.motif.colors == NULL:
        outcome = try_way_there(through, arc, budget)
        if outcome != FOUND or is_on_path(marking.worker, arc):
            return outcome
    return try_every_way_on(through, arc, budget)


cdef inline size_t try_all(Marking* marking, Through* through, uint64_t budget, Attempt attempt) noexcept nogil:
    # Returns how many arcs are left open. Those that are settled leave the list at once, in case time runs out.
    cdef Candidates* open = &marking.open
    cdef size_t i = open.count
    cdef bint is_settled
    while i:
        i -= 1
        if is_on_path(marking.worker, &open.items[i]):
            is_settled = True
        elif attempt == JOIN_WALKS:
            is_settled = certify_arc(&marking.worker.walks, &marking.worker.doors, through.onward, &open.items[i])
            credit(marking.worker, CERTIFY, is_settled)
        elif attempt == KEEP_WAY_ON:
            is_settled = try_shortest_way_on(through, &open.items[i], budget) == FOUND
            credit(marking.worker, SHORTEST_WAY_ON, is_settled)
        else:
            is_settled = decide_arc(marking, through, &open.items[i], budget) != UNKNOWN
            credit(marking.worker, SEARCH, is_settled)
        if is_settled:
            open.count -= 1
            open.items[i] = open.items[open.count]
    return open.count


cdef inline void settle_arcs(Marking* marking, Rounds* rounds, const OnwardWalks* onward) noexcept nogil:
    cdef Worker* worker = marking.worker
    cdef uint64_t budget = worker.question.asked.switches.first_budget
    cdef Through through
    cdef MustVisit must
    through.onward = onward
    if uses(worker, CERTIFY) and not try_all(marking, &through, budget, JOIN_WALKS):
        return
    if not marking.is_thorough:
        return
    begin_search(worker, &through.search, &rounds.root, NULL)
    open_through(&through, onward, marking.is_end)
    if uses(worker, SHORTEST_WAY_ON) and not try_all(marking, &through, budget, KEEP_WAY_ON):
        return
    if uses(worker, MUST_VISIT) and find_must_visit(&worker.ctx, &worker.doors, &rounds.root, NULL, UNLIMITED, &must):
        through.must = &must
    if worker.question.asked.method != METHOD_SIEVE and not try_all(marking, &through, budget, DECIDE):
        return
    # The arcs that are left are hard, so it pays to rule out the ends that no path reaches at all.
    settle_pending(rounds)
    find_ends(&worker.walks.goals, &rounds.root, marking.is_end)
    while try_all(marking, &through, budget, DECIDE):
        budget = min(BUDGET_GROWTH * budget, UNLIMITED // (BUDGET_GROWTH + 1))


cdef inline void mark_arcs(void* argument) noexcept nogil:
    cdef Marking* marking = <Marking*>argument
    cdef Worker* worker = marking.worker
    cdef Goals* goals = &worker.walks.goals
    cdef Rounds rounds
    cdef OnwardWalks onward
    bound_goals(worker)
    if goals.count == 1 or not reaches_unmarked_arc(&worker.walks, worker.doors.on_path):
        return
    open_rounds(&rounds, worker, goals.rule.until)
    marking.is_end = <uint8_t*>allocate(&worker.ctx, rounds.root.n_states, 1)
    find_ends(goals, &rounds.root, marking.is_end)
    find_candidates(&worker.walks, &rounds.root, marking.is_end, &onward, &marking.open)
    marking.has_candidates = True
    worker.ctx.deadline = sparing_others(marking.time)
    marking.gives_way = worker.ctx.deadline < marking.time.deadline
    if not goals.rule.walks:
        settle_arcs(marking, &rounds, &onward)
        return
    while marking.open.count:
        marking.open.count -= 1
        mark(goals.index, worker.doors.on_path, marking.open.items[marking.open.count].hop)


cdef inline bint mark_edges(Worker* worker, Marks* marks, Allotment time, Effort effort) noexcept nogil:
    # Says whether the source is done with, as it is after a thorough effort unless it gave way.
    worker.doors.on_path = marks.on_path
    if effort == SINGLE_HOPS:
        credit(worker, CERTIFY, certify_exits(&worker.walks, &worker.doors) if uses(worker, CERTIFY) else 0)
        return False
    cdef uint64_t scope = open_scope(&worker.ctx)
    cdef Candidates open = Candidates(<Candidate*>allocate(&worker.ctx, 0, 0), 0)
    cdef Marking marking = Marking(worker, time, effort == THOROUGH, False, False, open, NULL)
    cdef size_t i
    cdef double deadline = time.deadline + WALKS_GRACE_MILLISECONDS / 1000.0
    cdef bint finished = finishes_by(&worker.ctx, deadline, mark_arcs, &marking)
    cdef bint is_done = not marking.open.count if finished else not marking.gives_way
    if not finished and not marking.has_candidates:
        atomic_store(&marks.is_late, 1)
    for i in range(marking.open.count):
        mark(worker.walks.goals.index, marks.open if is_done else marks.put_off, marking.open.items[i].hop)
    release(&worker.ctx, scope)
    return is_done


cdef inline void end_pass(Context* ctx, Marks* marks, size_t n_rows) noexcept nogil:
    # Of a source that came too late, only what the pass before left of all sources is known.
    cdef size_t row
    for row in range(n_rows if marks.is_late else 0):
        if marks.left == NULL or marks.left[row]:
            marks.open[row] = True
    discard(ctx, marks.left)
    marks.left, marks.is_late = marks.put_off, 0
