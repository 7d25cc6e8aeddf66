from libc.math cimport ldexp
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .basics cimport float_time
from .context cimport Counter
from .index cimport Wanted
from .view cimport View
from .windows cimport Windows


cdef enum Objective:
    EARLIEST
    FEWEST_HOPS
    LEAST_WAITING
    FASTEST
    ANY_PATH


cdef enum Rows:
    PER_VERTEX
    PER_LENGTH
    PER_ARRIVAL


cdef enum Method:
    AUTO
    SEARCH
    SIEVE


cdef struct Query:
    # A `Question` (see question.py) on one index, as all threads read it. An array that was not given is NULL.
    View view
    uint32_t n_vertices
    const uint32_t* first_state
    const uint32_t* first_slot
    bint instantaneous
    bint float_times
    int float_shift             # float times count towards a cost in ticks of 2 ** -float_shift

    Py_ssize_t n_sources
    const uint32_t* sources
    const int64_t* leave_from
    const int64_t* leave_by
    int64_t since
    int64_t until
    const uint8_t* blocked
    const uint8_t* wanted
    Wanted all_wanted
    const int64_t* end_from
    const int64_t* end_by
    uint32_t min_hops
    uint32_t max_hops           # NONE for no limit
    const uint64_t* motif
    uint64_t same_colour[64]    # per entry of the motif, the entries that are interchangeable with it

    Rows rows
    Objective objective
    bint costed                 # the objective is a cost in time
    bint plain                  # every prefix of an answer is an answer for its own end
    bint walks
    bint paths

    Method method
    double time_limit
    uint64_t seed
    uint32_t techniques_off
    uint64_t first_budget
    int backend
    void* share_sieve           # a borrowed Python callable
    size_t bytes_per_row
    size_t bytes_per_step


cdef list read_question(Query* query, Windows windows, object question)


cdef inline bint uses(const Query* query, Counter technique) noexcept nogil:
    return not query.techniques_off >> <int>technique & 1


cdef inline bint is_wanted(const Query* query, uint32_t vertex) noexcept nogil:
    return (
        query.first_state[vertex] < query.first_state[vertex + 1]
        and (query.wanted == NULL or query.wanted[vertex])
        and (query.blocked == NULL or not query.blocked[vertex])
    )


cdef inline uint64_t elapsed(const Query* query, int64_t earlier, int64_t later) noexcept nogil:
    # Whole ticks, so that costs add up to the same in any order.
    if query.float_times:
        earlier = <int64_t>ldexp(float_time(earlier), query.float_shift)
        later = <int64_t>ldexp(float_time(later), query.float_shift)
    return <uint64_t>later - <uint64_t>earlier


cdef inline uint64_t trip_cost(const Query* query, int64_t departure, int64_t arrival) noexcept nogil:
    return elapsed(query, departure, arrival) if query.objective == FASTEST else 0


cdef inline uint64_t all_entries(const Query* query) noexcept nogil:
    return ~<uint64_t>0 >> (63 - query.max_hops)
