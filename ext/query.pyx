"""Turns a `Question` into the struct that the threads read."""

from libc.math cimport INFINITY, frexp
from libc.string cimport memset

from .basics cimport NONE, bit
from .index cimport Index, address

import numpy as np

from . import sieve

OBJECTIVES = ["earliest", "fewest_hops", "least_waiting", "fastest", "any"]
ROWS = ["vertex", "length", "arrival"]
METHODS = ["auto", "search", "sieve"]
COUNTERS = [
    "certify", "greedy", "search", "blockers", "must_visit", "prices", "priced_search", "tighten", "probes",
    "many_walks", "sieve", "sieve_steps_back", "sieve_products", "sieve_nanoseconds",
]


cdef void* borrow(list kept, object array, object dtype, Py_ssize_t length) except? NULL:
    if array is None:
        return NULL
    array = np.ascontiguousarray(array, dtype)
    if array.shape != (length,):
        raise ValueError(f"an array of the question has shape {array.shape}, not ({length},)")
    kept.append(array)
    return address(array)


cdef int read_hops(Query* query, object question) except -1:
    min_hops, max_hops = question.min_hops, question.max_hops
    if min_hops < 1 or (max_hops is None and (query.rows != PER_VERTEX or query.method == SIEVE)):
        raise ValueError("the question lacks a bound on its hops")
    if query.motif != NULL and not (min_hops == max_hops < 64):
        raise ValueError("a motif fixes the hops, and has at most 64 entries")
    query.min_hops = min(min_hops, NONE - 1)
    query.max_hops = NONE if max_hops is None else min(max_hops, NONE - 1)
    if query.walks or query.motif != NULL:
        return 0
    # A path has fewer hops than there are vertices. Rows per length count their hops whatever the limit.
    if query.rows != PER_VERTEX:
        query.max_hops = min(query.max_hops, max(query.n_vertices, 1) - 1)
    elif query.max_hops >= <int64_t>query.n_vertices - 1:
        query.max_hops = NONE
    return 0


cdef void find_colours(Query* query) noexcept nogil:
    # Entries are of one colour, for all that the kernel can tell, if no vertex has one without the other.
    cdef uint32_t entry, vertex
    cdef uint64_t own
    for entry in range(query.max_hops + 1):
        query.same_colour[entry] = all_entries(query)
        for vertex in range(query.n_vertices):
            own = query.motif[vertex]
            query.same_colour[entry] &= own if own & bit(entry) else ~own


cdef int refuse_outlying_times(Index index) except -1:
    # Costs count in ticks of 2 ** -62 of the largest time, which must leave the usual times their digits.
    keys = index.slot_time[:: len(index.slot_time) // 1024 + 1]
    sizes = np.where(keys < 0, ~keys, keys).view(np.float64)
    usual = np.median(sizes[sizes > 0]) if sizes.any() else INFINITY
    if index.largest_time / 2.0**32 > usual:
        raise OverflowError(
            f"a float time of size {index.largest_time:g} is over 2^32 times the usual {usual:g}, so costs cannot be "
            "compared reliably; drop the outlying rows, or use integer times"
        )
    return 0


cdef list read_question(Query* query, Windows windows, object question):
    # Returns the arrays that `query` points into, for the caller to keep alive.
    cdef Index index = windows.index
    cdef list kept = []
    cdef Py_ssize_t n = index.n_vertices, n_sources = len(question.sources)
    cdef int exponent
    memset(query, 0, sizeof(Query))
    query.view, query.n_vertices = windows.view(), n
    query.first_state, query.first_slot = <uint32_t*>address(index.first_state), <uint32_t*>address(index.first_slot)
    query.instantaneous, query.float_times = index.instantaneous, index.float_times
    frexp(index.largest_time, &exponent)
    query.float_shift = 62 - exponent

    if n_sources and not 0 <= np.min(question.sources) <= np.max(question.sources) < n:
        raise ValueError("a source is not a vertex of the index")
    query.n_sources = n_sources
    query.sources = <uint32_t*>borrow(kept, question.sources, np.uint32, n_sources)
    query.leave_from = <int64_t*>borrow(kept, question.leave_from, np.int64, n_sources)
    query.leave_by = <int64_t*>borrow(kept, question.leave_by, np.int64, n_sources)
    query.since, query.until = question.since, question.until

    blocked = question.blocked
    if question.motif is not None:
        blocked = (question.motif == 0) | (False if blocked is None else blocked)
    query.blocked = <uint8_t*>borrow(kept, blocked, np.bool_, n)
    query.wanted = <uint8_t*>borrow(kept, question.wanted, np.bool_, n)
    query.end_from = <int64_t*>borrow(kept, question.end_from, np.int64, n)
    query.end_by = <int64_t*>borrow(kept, question.end_by, np.int64, n)
    query.motif = <uint64_t*>borrow(kept, question.motif, np.uint64, n)

    query.rows = ROWS.index(question.rows)
    query.objective = OBJECTIVES.index(question.objective)
    query.method = METHODS.index(question.method)
    query.walks, query.paths = question.walks, question.paths
    query.costed = query.objective == LEAST_WAITING or query.objective == FASTEST
    if query.costed and (query.method == SIEVE or query.rows != PER_VERTEX):
        raise ValueError("neither the sieve nor rows per length carry a cost")
    if query.costed and query.float_times:
        refuse_outlying_times(index)
    read_hops(query, question)
    query.plain = query.rows == PER_VERTEX and query.min_hops == 1 and query.motif == NULL and query.end_from == NULL
    if query.motif != NULL:
        find_colours(query)
    query.all_wanted = index.everyone
    if query.wanted != NULL or query.blocked != NULL:
        query.all_wanted = index.survey(query.wanted, query.blocked)
    query.until = min(query.until, query.all_wanted.last_arrival)

    query.time_limit = INFINITY if question.time_limit is None else question.time_limit
    query.seed = question.seed % 2**64
    query.techniques_off = sum([1 << COUNTERS.index(name) for name in question.tuning.off])
    query.first_budget = max(question.tuning.first_budget, 1)
    query.backend = sieve.backend_number(question.tuning.backend)
    query.share_sieve = NULL if question.share_sieve is None else <void*>question.share_sieve
    query.bytes_per_row, query.bytes_per_step = question.bytes_per_row, question.bytes_per_step
    return kept
