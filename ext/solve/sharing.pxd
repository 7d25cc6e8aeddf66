# When a thread's sources stop walking alone. Either way they get the same rows, so the choice is only one of cost.

from libc.stdint cimport uint64_t

from base.sorting cimport Record
from base.tuning cimport (
    COPIED_PER_VISIT, FAR_REACH_DIVISOR, GROUP_MEMORY_DIVISOR, LABELS_PER_CROSSING, SMALLEST_SOURCE_GROUP,
    WAYS_MEMORY_DIVISOR,
)

from graph.index cimport Index

from walks.agenda cimport bytes_for_copy
from walks.from_ends cimport Ways, bytes_for_ways
from walks.many_sources cimport largest_group

from solve.registry cimport CERTIFY, FROM_ENDS, MANY_WALKS
from solve.worker cimport Worker, uses


cdef struct Sharing:
    # It starts as zeros.
    uint64_t n_sources  # so far
    uint64_t n_labels   # that their walks had, or would have had alone
    Record* schedule    # once a group has needed it
    bint groups_failed
    Ways ways           # once they have been tried
    bint has_ways


cdef inline bint is_forced(const Sharing* sharing, const Worker* worker) noexcept nogil:
    # The switch that lets small graphs reach the stages for hard ones does so here too.
    return worker.question.asked.switches.first_budget == 1 and sharing.n_sources > 0


cdef inline size_t next_group_size(const Sharing* sharing, const Worker* worker, size_t n_left) noexcept nogil:
    # Or 0 to go on alone.
    cdef uint64_t n_states = worker.question.graph.view.n_states
    if not uses(worker, MANY_WALKS) or sharing.groups_failed or sharing.has_ways:
        return 0
    if sharing.n_labels * FAR_REACH_DIVISOR <= n_states and not is_forced(sharing, worker):
        return 0
    cdef size_t size = min(n_left, largest_group(&worker.walks.goals))
    cdef bint pays = sharing.n_labels // sharing.n_sources * size >= LABELS_PER_CROSSING * n_states
    return size if (pays or is_forced(sharing, worker)) and size >= SMALLEST_SOURCE_GROUP else 0


cdef inline bint ways_are_due(const Sharing* sharing, const Worker* worker, bint before_group) noexcept nogil:
    # Once the walks, with those of the coming group, cost as much as the passes back from the ends would.
    cdef uint64_t n_passes = <uint64_t>worker.question.wanted.n_ends + 1, n_states = worker.question.graph.view.n_states
    if not uses(worker, FROM_ENDS) or sharing.ways.items != NULL or worker.question.wanted.ends == NULL:
        return False
    if not (worker.question.rule.walks or uses(worker, CERTIFY)):
        return False  # alone, a source might then take a longer path
    cdef bint pays = sharing.n_labels + before_group * LABELS_PER_CROSSING * n_states > n_passes * n_states
    if not pays and not is_forced(sharing, worker):
        return False
    return bytes_for_ways(worker.question) < <size_t>worker.ctx.control.memory_limit // WAYS_MEMORY_DIVISOR


cdef inline bint copy_is_due(const Worker* worker) noexcept nogil:
    # Once the scans have cost as much as a copy of the graph in order of time would.
    cdef const Index* index = worker.question.graph.index
    if worker.scan.n_ever_visited <= index.shape.n_arcs // COPIED_PER_VISIT or worker.scan.agenda.events != NULL:
        return False
    return bytes_for_copy(index) < <size_t>worker.ctx.control.memory_limit // GROUP_MEMORY_DIVISOR
