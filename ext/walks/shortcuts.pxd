# Where no wait is too long, a walk that comes back to a vertex could have waited there. So the earliest walk with the
# fewest hops is a path, and the question is one about walks.

from structs cimport METHOD_SIEVE, OBJECTIVE_EARLIEST

from query.features cimport FILTERS, NO_OBJECTIVE, WALKS, Features
from query.question cimport Question


cdef inline Features supported() noexcept nogil:
    # Paths with their edges are left to the doors, which check them.
    return FILTERS | NO_OBJECTIVE


cdef inline bint take_shortcuts(Question* question) noexcept nogil:
    # Says whether it applies. A source that must leave by some time cannot wait, so a way back to it is no detour.
    if question.graph.limits_waits or question.starts.leave_by != NULL or question.asked.method == METHOD_SIEVE:
        return False
    if question.objective.kind != OBJECTIVE_EARLIEST and not question.asked.sizes:
        return False  # `paths` would show other paths than these
    question.rule.walks, question.objective.kind = True, OBJECTIVE_EARLIEST
    question.features = (question.features | WALKS) & ~<Features>NO_OBJECTIVE
    return True
