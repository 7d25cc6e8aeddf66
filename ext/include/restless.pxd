# The types and limits of restless.h, as Cython sees them. The header documents them.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t


cdef extern from "restless.h" nogil:
    enum:
        RESTLESS_MAX_VERTICES
        RESTLESS_MAX_ARCS
        RESTLESS_MAX_HOPS
        RESTLESS_MAX_SIEVE_HOPS
        RESTLESS_MAX_MOTIF
        RESTLESS_MAX_COUNTERS
        RESTLESS_IMAGE_PARTS
    const size_t RESTLESS_EVERY_VERTEX

    int64_t restless_key_of(double time)
    double restless_time_of(int64_t key)

    ctypedef struct restless_control
    ctypedef struct restless_index
    ctypedef struct restless_graph
    ctypedef struct restless_cursor

    ctypedef enum restless_status:
        RESTLESS_OK
        RESTLESS_INVALID
        RESTLESS_PAST_LIMIT
        RESTLESS_OUT_OF_MEMORY
        RESTLESS_CANCELLED
        RESTLESS_BUG

    ctypedef struct restless_error:
        restless_status status
        char message[400]
        uint64_t needed_bytes
        bint for_result

    ctypedef struct restless_limits:
        int threads
        uint64_t memory_limit, fail_allocation

    ctypedef struct restless_progress:
        int threads
        uint64_t starts_done, allocations, peak_bytes, scratch_bytes

    ctypedef union restless_number:
        uint64_t whole
        double real
        int64_t key

    ctypedef struct restless_scope:
        const uint32_t* starts
        size_t n_starts
        const restless_number* max_wait
        size_t n_max_waits
        uint64_t max_hops
        int64_t since, until
        size_t most_rows

    ctypedef struct restless_edges:
        size_t n_vertices, n_edges
        const uint32_t* src
        const uint32_t* dst
        const int64_t* departure
        const int64_t* arrival
        bint directed, float_times
        const int64_t* end
        restless_number every
        int64_t anchor
        double every_divisor
        const restless_number* amount
        const uint64_t* amount_high
        const uint32_t* same
        const uint32_t* trip
        const uint32_t* by_id
        bint float_amounts, keep_rows
        const restless_scope* scope

    ctypedef struct restless_ratio:
        uint64_t numerator[2]
        uint64_t denominator[2]
        double real

    ctypedef struct restless_window:
        int64_t arrive_since, arrive_by, leave_since, leave_by

    ctypedef struct restless_waits:
        const restless_number* min_wait
        const restless_number* max_wait
        size_t n_min_waits, n_max_waits
        bint strict
        const uint8_t* terminal
        const restless_ratio* min_ratio
        const restless_ratio* max_ratio
        const restless_window* windows

    ctypedef struct restless_index_facts:
        size_t n_vertices, n_rows, n_states, n_slots, n_arcs, n_bytes
        bint backward, float_times, has_rows

    ctypedef struct restless_image:
        const void* data[RESTLESS_IMAGE_PARTS]
        size_t n_bytes[RESTLESS_IMAGE_PARTS]

    ctypedef struct restless_vertices:
        const uint32_t* numbers
        size_t count

    ctypedef enum restless_rows:
        PER_PAIR "RESTLESS_PER_PAIR"
        PER_LENGTH "RESTLESS_PER_LENGTH"
        PER_ARRIVAL "RESTLESS_PER_ARRIVAL"

    ctypedef enum restless_listing:
        NO_LISTING "RESTLESS_NO_LISTING"
        CHAINS "RESTLESS_CHAINS"
        CYCLES "RESTLESS_CYCLES"
        EDGES "RESTLESS_EDGES"
        TREES "RESTLESS_TREES"
        OUTBREAKS "RESTLESS_OUTBREAKS"

    ctypedef struct restless_start:
        uint32_t number, edge, target
        int64_t leave_since, leave_by, arrive_since, arrive_by

    ctypedef enum restless_objective:
        EARLIEST "RESTLESS_EARLIEST"
        FEWEST_HOPS "RESTLESS_FEWEST_HOPS"
        LEAST_WAITING "RESTLESS_LEAST_WAITING"
        FASTEST "RESTLESS_FASTEST"
        ANY_PATH "RESTLESS_ANY_PATH"

    ctypedef enum restless_method:
        RESTLESS_AUTO
        RESTLESS_SEARCH
        RESTLESS_SIEVE

    ctypedef struct restless_switches:
        uint64_t techniques_off, first_budget, unknown_features

    ctypedef int restless_sieve_sharer(
        void* argument, const uint64_t* plan, size_t n_words, uint64_t n_blocks, uint64_t* sums, size_t n_sums
    ) noexcept nogil

    ctypedef struct restless_question:
        restless_vertices sources, targets
        const restless_start* own_limits
        bint backward
        int64_t since, until
        const int64_t* leave_since
        const int64_t* leave_by
        const int64_t* arrive_at
        const uint8_t* blocked
        uint64_t min_hops, max_hops
        uint32_t motif_length
        const uint64_t* colors
        bint walks
        const restless_number* max_duration
        double probability
        const double* probabilities
        restless_rows rows
        restless_objective objective
        bint paths, shares_steps, sizes
        restless_listing listing
        uint64_t top
        uint32_t first_listed, stop_listed
        restless_method method
        double time_limit, hurried_time_limit, total_time_limit
        uint64_t seed
        const char* backend
        size_t bytes_per_row, bytes_per_step
        uint64_t listing_bytes, later_starts
        restless_sieve_sharer* share_sieve
        void* share_argument
        restless_switches switches

    ctypedef struct restless_size:
        uint32_t vertex, reaches, reached_by, reaches_bound, reached_by_bound

    ctypedef struct restless_counter:
        const char* name
        uint64_t value

    ctypedef struct restless_batch:
        size_t n_rows
        uint32_t* source
        uint32_t* target
        uint32_t* hops
        int64_t* time
        restless_number* cost
        uint32_t* start
        uint32_t* chain
        uint32_t* parent
        uint8_t* proven
        uint8_t* found
        restless_number* bound
        size_t n_steps
        uint32_t* step_dst
        int64_t* step_departure
        int64_t* step_arrival
        uint32_t* step_row
        uint32_t* own_steps
        uint32_t* step_back
        size_t n_sizes
        restless_size* sizes
        size_t n_counters
        restless_counter counters[RESTLESS_MAX_COUNTERS]
