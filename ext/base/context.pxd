# Work counts, deadlines, cancellation and errors.
#
# All of them stop the work by `unwind`, a jump to the nearest catch (see running.pxd), so any function that is given a
# context may fail to return. The reason is left in the control, or for a deadline in the context.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from restless cimport (
    RESTLESS_BUG, RESTLESS_CANCELLED, RESTLESS_INVALID, RESTLESS_PAST_LIMIT, restless_error, restless_status,
)

from base.bits cimport TEXT_SIZE, atomic_add, atomic_load, formatted, seconds, unwind
from base.tuning cimport STEPS_BETWEEN_POLLS


cdef struct Control:
    # The header's `restless_control`: what all threads of one call have in common. Counts change only atomically.
    int threads
    int64_t memory_limit
    int64_t held            # bytes of every kind
    int64_t held_in_blocks
    int64_t held_for_result
    int64_t peak
    int64_t allocations
    int64_t fail_allocation
    int64_t starts_done
    int64_t cancelled
    int64_t failures        # in this call; the first writes `error`, and stops the other threads
    restless_error error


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


cdef inline void open_context(Context* ctx, Control* control, int threads) noexcept nogil:
    memset(ctx, 0, sizeof(Context))
    ctx.control, ctx.deadline, ctx.threads = control, INFINITY, threads


cdef inline bint note_failure(Context* ctx, restless_status status, const char* message) noexcept nogil:
    # Says whether it is the call's first.
    if atomic_add(&ctx.control.failures, 1) > 1:
        return False
    ctx.control.error.status = status
    formatted(ctx.control.error.message, "%s", message)
    return True


cdef inline void invalid(Context* ctx, const char* cause_and_fix) noexcept nogil:
    note_failure(ctx, RESTLESS_INVALID, cause_and_fix)
    unwind()


cdef inline void past_limit(Context* ctx, const char* cause_and_fix) noexcept nogil:
    note_failure(ctx, RESTLESS_PAST_LIMIT, cause_and_fix)
    unwind()


cdef inline void bug(Context* ctx, const char* broken_rule) noexcept nogil:
    cdef char text[TEXT_SIZE]
    note_failure(ctx, RESTLESS_BUG, formatted(text, "restless-polars has a bug, please report it: %s", broken_rule))
    unwind()


cdef inline void cancel(Context* ctx) noexcept nogil:
    note_failure(ctx, RESTLESS_CANCELLED, "the work was cancelled")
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
