from libc.stdint cimport int64_t, uint64_t


cdef enum Counter:
    BY_CERTIFY
    BY_GREEDY
    BY_SEARCH
    BY_BLOCKERS
    BY_MUST_VISIT
    BY_PRICES
    BY_PRICED_SEARCH
    BY_TIGHTEN
    BY_PROBES
    BY_MANY_WALKS
    BY_SIEVE
    SIEVE_STEPS_BACK
    SIEVE_PRODUCTS
    SIEVE_NANOSECONDS
    N_COUNTERS


cdef struct Shared:
    # What all threads of one request have in common. Changed only atomically.
    int64_t memory_limit
    int64_t held            # bytes of every kind
    int64_t held_in_blocks
    int64_t held_for_result
    int64_t peak
    int64_t allocations
    int64_t fail_allocation
    int64_t refused         # the bytes that a refused allocation needed in all, or 0
    int64_t cancelled
    int64_t sources_done


cdef struct Block:
    Block* older
    Block* newer
    size_t size
    uint64_t serial


cdef struct Context:
    # One thread's memory, work count and deadline.
    Shared* shared
    Block* newest
    uint64_t serial
    uint64_t steps
    uint64_t next_poll
    double deadline
    int threads             # how many this thread may fan out to
    uint64_t tally[<int>N_COUNTERS]


cdef class Control:
    cdef Shared shared
    cdef readonly int threads

    cdef void begin(self) noexcept
    cdef void open_context(self, Context* ctx) noexcept
    cdef object array(self, size_t count, object dtype)
    cdef int check(self) except -1
    cdef void end(self) noexcept


cdef void* allocate(Context* ctx, size_t count, size_t item) except NULL nogil
cdef void* allocate_zeros(Context* ctx, size_t count, size_t item) except NULL nogil
cdef int enlarge(Context* ctx, void** array, size_t size) except -1 nogil
cdef void release(Context* ctx, uint64_t scope) noexcept nogil
cdef int reserve_result(Context* ctx, size_t size) except -1 nogil
cdef int poll(Context* ctx) except -1 nogil
cdef bint caught_deadline() noexcept with gil
cdef int fail(const char* broken_rule) except -1 with gil
cdef int refuse(const char* reason) except -1 with gil


cdef inline uint64_t open_scope(Context* ctx) noexcept nogil:
    # `release` frees what was allocated after this call. An older array may grow in between.
    return ctx.serial


cdef inline int make_room(Context* ctx, void* address_of_array, size_t count, size_t item) except -1 nogil:
    cdef void** array = <void**>address_of_array
    if (<Block*>array[0] - 1).size < count * item:
        enlarge(ctx, array, count * item)
    return 0


cdef inline int spend(Context* ctx, uint64_t steps) except -1 nogil:
    # A step is some ten nanoseconds of work. Raises once cancelled or past the deadline.
    ctx.steps += steps
    if ctx.steps >= ctx.next_poll:
        poll(ctx)
    return 0
