# Work counts, deadlines, cancellation and errors.
#
# All of them stop the work by `unwind`, a jump to the nearest catch (see running.pxd), so any function that is given a
# context may fail to return. The reason is left in the control, or for a deadline in the context.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from base.bits cimport RESTLESS_OPENMP, TEXT_SIZE, atomic_add, atomic_load, formatted, most_bytes, seconds, unwind
from base.tuning cimport STEPS_BETWEEN_POLLS

cdef enum Status:
    INVALID         # the edges or the question are wrong
    PAST_LIMIT      # they are past one of the stated limits
    OUT_OF_MEMORY   # the memory limit or the system refused an allocation
    CANCELLED
    BUG


cdef struct Error:
    Status status
    char message[TEXT_SIZE]     # the cause and the fix, with options named as in the manual
    uint64_t needed_bytes       # out of memory: those held, plus those asked for
    bint for_result             # out of memory: the rows took it, not the work


cdef struct Control:
    # What all threads of a call have in common. It serves one call at a time. Counts change only atomically.
    int threads
    int64_t memory_limit    # for one call's work and result, not its input
    int64_t held            # bytes of every kind
    int64_t held_in_blocks
    int64_t held_for_result
    int64_t peak
    int64_t allocations
    int64_t fail_allocation     # for tests: n refuses the n-th
    int64_t starts_done
    int64_t cancelled       # then every later call fails too
    int64_t failures        # in this call; the first writes `error`, and stops the other threads
    Error error


cdef struct Block:
    Block* older
    Block* newer
    size_t size
    uint64_t serial


cdef struct Context:
    # One thread's memory, work count and deadline.
    Control* control
    Block* newest
    uint64_t serial
    uint64_t steps
    uint64_t next_poll
    double deadline
    bint expired
    int threads             # how many this thread may fan out to


cdef inline void open_control(Control* control, int threads, uint64_t memory_limit, uint64_t failing) noexcept nogil:
    memset(control, 0, sizeof(Control))
    control.threads = max(threads, 1) if RESTLESS_OPENMP else 1
    control.memory_limit, control.fail_allocation = min(memory_limit, most_bytes()), failing


cdef inline void open_context(Context* ctx, Control* control, int threads) noexcept nogil:
    memset(ctx, 0, sizeof(Context))
    ctx.control, ctx.deadline, ctx.threads = control, INFINITY, threads


cdef inline void open_call(Context* ctx, Control* control) noexcept nogil:
    control.failures = 0
    open_context(ctx, control, control.threads)


cdef inline bint note_failure(Context* ctx, Status status, const char* message) noexcept nogil:
    # Says whether it is the call's first.
    if atomic_add(&ctx.control.failures, 1) > 1:
        return False
    ctx.control.error.status = status
    formatted(ctx.control.error.message, "%s", message)
    return True


cdef inline void invalid(Context* ctx, const char* cause_and_fix) noexcept nogil:
    note_failure(ctx, INVALID, cause_and_fix)
    unwind()


cdef inline void past_limit(Context* ctx, const char* cause_and_fix) noexcept nogil:
    note_failure(ctx, PAST_LIMIT, cause_and_fix)
    unwind()


cdef inline void bug(Context* ctx, const char* broken_rule) noexcept nogil:
    cdef char text[TEXT_SIZE]
    note_failure(ctx, BUG, formatted(text, "restless-polars has a bug, please report it: %s", broken_rule))
    unwind()


cdef inline void cancel(Context* ctx) noexcept nogil:
    note_failure(ctx, CANCELLED, "the work was cancelled")
    unwind()


cdef inline bint must_stop(const Context* ctx) noexcept nogil:
    return atomic_load(&ctx.control.cancelled) or atomic_load(&ctx.control.failures)


cdef inline void poll(Context* ctx) noexcept nogil:
    ctx.next_poll = ctx.steps + STEPS_BETWEEN_POLLS
    if must_stop(ctx):
        cancel(ctx)
    ctx.expired = ctx.deadline != INFINITY and seconds() >= ctx.deadline
    if ctx.expired:
        unwind()


cdef inline void spend(Context* ctx, uint64_t steps) noexcept nogil:
    ctx.steps += steps
    if ctx.steps >= ctx.next_poll:
        poll(ctx)
