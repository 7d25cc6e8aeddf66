# A checked question: what was asked (see `_kernel/structs.py`), and what follows from that, forward in its graph's
# time. An array has an entry per vertex, or is NULL.

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from base.bits cimport NONE, capped_bytes
from base.fitting cimport fit32
from base.ids cimport VertexId
from base.values cimport Number

from structs cimport Asked, OwnLimits

from graph.index cimport Arrivals, Index
from graph.waits cimport Graph, exceeds

from query.features cimport Features
from query.motif cimport Motif
from query.objective cimport Objective


cdef struct Starts:
    const VertexId* vertices    # NULL for every vertex
    size_t count
    const int64_t* leave_since
    const int64_t* leave_by
    const OwnLimits* own_limits    # per start, or NULL


cdef struct Rule:
    # Which paths count.
    int64_t since
    int64_t until
    const uint8_t* blocked
    const int64_t* arrive_since
    const int64_t* arrive_by
    uint32_t min_hops
    uint32_t max_hops           # NONE for no limit
    bint walks
    Motif motif
    bint capped                 # there is a limit on the duration
    bint float_times
    Number max_duration
    bint returns                # a path ends at its source

    # In a thread's copy, these two and `until` are those of the start at hand.
    VertexId target             # or NONE
    int64_t end_since


cdef struct Wanted:
    # The ends to report.
    const uint8_t* ends
    uint32_t n_ends
    const VertexId* end_list    # with `ends`: in order, and each once
    Arrivals arrivals           # at the ends that are not blocked


cdef struct Question:
    const Graph* graph
    Asked asked         # with its defaults filled in; its times and hops count as `rule` has them
    double highest_probability
    Starts starts
    Rule rule
    Objective objective
    Wanted wanted
    Features features


cdef inline VertexId start_at(const Starts* starts, size_t position) noexcept nogil:
    return fit32(position) if starts.vertices == NULL else starts.vertices[position]


cdef inline bint is_blocked(const Rule* rule, VertexId vertex) noexcept nogil:
    return rule.blocked != NULL and rule.blocked[vertex]


cdef inline bint lasts_too_long(const Rule* rule, int64_t departure, int64_t arrival) noexcept nogil:
    # Only if the rule is capped.
    return arrival > departure and exceeds(departure, arrival, rule.max_duration, rule.float_times)


cdef inline bint is_possible_end(
    const Index* index, const Rule* rule, const Wanted* wanted, VertexId vertex
) noexcept nogil:
    return (
        index.first_state[vertex] < index.first_state[vertex + 1]
        and (wanted.ends == NULL or wanted.ends[vertex])
        and (rule.target == NONE or rule.target == vertex)
        and not is_blocked(rule, vertex)
    )


cdef inline uint32_t n_named_ends(const Rule* rule, const Wanted* wanted) noexcept nogil:
    return wanted.n_ends if rule.target == NONE else 1


cdef inline VertexId named_end(const Rule* rule, const Wanted* wanted, uint32_t place) noexcept nogil:
    # The possible ends are among them.
    if rule.target != NONE:
        return rule.target
    return place if wanted.ends == NULL else wanted.end_list[place]


cdef inline uint64_t client_bytes(const Asked* asked, size_t n_rows, size_t n_steps) noexcept nogil:
    return capped_bytes(n_rows, asked.bytes_per_row) + capped_bytes(n_steps, asked.bytes_per_step)
