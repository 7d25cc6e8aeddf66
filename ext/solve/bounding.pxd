# The first stage for a source: follow its walks, and take those that are answers.

from base.bits cimport NONE
from base.fitting cimport fit32
from base.ids cimport VertexId
from base.invariants cimport CHECKS_INVARIANTS
from base.tuning cimport MOST_SURROUNDED_ENDS

from query.doors cimport offer_bounds, offer_labels
from query.features cimport names_rows
from query.goals cimport GoalId, Goals, count_open
from query.question cimport is_possible_end
from query.replay cimport check_labels

from walks.certify cimport certify_walks
from walks.early_stop cimport follow_until_answered
from walks.extending cimport Walks
from walks.nearness cimport clear_nearness, surround
from walks.one_source cimport clear_walks, follow_walks
from walks.scanning cimport Scan, follow_in_order, hand_to_rounds

from solve.registry cimport CERTIFY, EARLY_STOP, NEARNESS, RETRACING, SCAN
from solve.worker cimport Worker, credit, uses


cdef inline void take_answers(Worker* worker) noexcept nogil:
    if CHECKS_INVARIANTS:
        check_labels(&worker.walks.goals)
    if worker.question.rule.walks:
        offer_bounds(&worker.doors, False)
    elif uses(worker, CERTIFY):
        credit(worker, CERTIFY, certify_walks(&worker.walks, &worker.doors))


cdef inline bint answers_everyone(void* argument) noexcept nogil:
    cdef Worker* worker = <Worker*>argument
    cdef const Goals* goals = &worker.walks.goals
    cdef GoalId goal
    cdef size_t n_ends = goals.wanted.arrivals.n_vertices
    if goals.count - 1 + is_possible_end(goals.index, &goals.rule, &goals.wanted, goals.labels.source) != n_ends:
        return False
    take_answers(worker)
    for goal in range(1, fit32(goals.count)):
        if not goals.items[goal].best:
            return False
    credit(worker, EARLY_STOP, 1)
    return True


cdef inline void aim_at_ends(Worker* worker) noexcept nogil:
    # Only for listings whose index always has rows, so that no answer depends on what was asked before.
    cdef Walks* walks = &worker.walks
    cdef const VertexId* ends = walks.goals.wanted.end_list
    cdef size_t n_ends = walks.goals.wanted.n_ends
    clear_nearness(&walks.near)
    if not (names_rows(walks.goals.asked.listing) and walks.goals.rule.max_hops != NONE and uses(worker, NEARNESS)):
        return
    if walks.goals.rule.target != NONE:
        ends, n_ends = &walks.goals.rule.target, 1
    if ends != NULL and n_ends <= MOST_SURROUNDED_ENDS:
        credit(worker, NEARNESS, 1)
        surround(&worker.ctx, walks.goals.index, &walks.near, ends, n_ends)


cdef inline bint scan_walks(Worker* worker) noexcept nogil:
    # Says whether the scan went to the end.
    cdef Scan* scan = &worker.scan
    if not follow_in_order(scan):
        clear_walks(&worker.walks)
        return False
    if CHECKS_INVARIANTS:
        check_labels(&worker.walks.goals)
    # The plain ones first: they have the fewest hops, and a mended one's prefix could tie with them.
    credit(worker, SCAN, offer_labels(&worker.doors, scan.plain.labels, scan.plain.count))
    if scan.mended.count:
        credit(worker, RETRACING, offer_labels(&worker.doors, scan.mended.labels, scan.mended.count))
    if count_open(&worker.walks.goals):
        hand_to_rounds(scan)
    return True


cdef inline void bound_goals(void* argument) noexcept nogil:
    cdef Worker* worker = <Worker*>argument
    if worker.walks.goals.labels.first_exit == worker.walks.goals.labels.stop_exit:
        return
    if uses(worker, SCAN) and uses(worker, CERTIFY) and scan_walks(worker):
        return
    aim_at_ends(worker)
    if not uses(worker, EARLY_STOP) or not (worker.question.rule.walks or uses(worker, CERTIFY)):
        follow_walks(&worker.walks, worker.walks.goals.rule.until, NULL, NULL)
    elif follow_until_answered(&worker.walks, answers_everyone, worker):
        return
    take_answers(worker)
