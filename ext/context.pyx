"""Memory, deadlines and cancellation.

All three stop the work by raising, which Cython carries through code that runs without the GIL. The context owns every
block, so nothing has to be freed on the way out.
"""

from cpython.exc cimport PyErr_Clear, PyErr_ExceptionMatches
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memset

from .basics cimport RESTLESS_OPENMP, atomic_add, atomic_load, atomic_store, seconds, want_large_pages

import numpy as np

cdef enum:
    STEPS_BETWEEN_POLLS = 16384

HAS_OPENMP = RESTLESS_OPENMP


class Cancelled(Exception):
    """The work stopped because `Control.cancel` was called."""


class OutOfMemory(MemoryError):
    """An allocation was refused, by the limit or by the system."""

    def __init__(self, needed, for_result):
        super().__init__(needed, for_result)
        self.needed = needed
        self.for_result = for_result


class Expired(Exception):
    """One source's time is up. Never leaves the kernel."""


cdef object EXPIRED = Expired  # looking a global up is not safe while an exception is pending


cdef class Control:
    def __init__(self, *, int threads, memory_limit, fail_allocation=0):
        self.threads = max(threads, 1) if RESTLESS_OPENMP else 1
        self.shared.memory_limit = min(memory_limit, INT64_MAX // 4)
        self.shared.fail_allocation = fail_allocation

    def cancel(self):
        atomic_store(&self.shared.cancelled, 1)

    @property
    def sources_done(self):
        return atomic_load(&self.shared.sources_done)

    @property
    def allocations(self):
        return atomic_load(&self.shared.allocations)

    @property
    def peak_bytes(self):
        return atomic_load(&self.shared.peak)

    @property
    def scratch_bytes(self):
        return atomic_load(&self.shared.held_in_blocks)

    cdef void begin(self) noexcept:
        self.shared.refused = 0

    cdef void open_context(self, Context* ctx) noexcept:
        memset(ctx, 0, sizeof(Context))
        ctx.shared = &self.shared
        ctx.deadline = INFINITY
        ctx.threads = 1

    cdef object array(self, size_t count, object dtype):
        """Allocate a NumPy array, which counts against the limit until `end`."""
        charge(&self.shared, count * np.dtype(dtype).itemsize)
        try:
            return np.empty(count, dtype)
        except MemoryError:
            give_up(&self.shared, self.shared.held)

    cdef int check(self) except -1:
        return raise_if_stopped(&self.shared)

    cdef void end(self) noexcept:
        self.shared.held = self.shared.held_in_blocks
        self.shared.held_for_result = 0


cdef int raise_if_stopped(Shared* shared) except -1 with gil:
    if shared.refused:
        raise OutOfMemory(shared.refused, 2 * shared.held_for_result > shared.refused)
    if shared.cancelled:
        raise Cancelled
    return 0


cdef int give_up(Shared* shared, int64_t needed) except -1 nogil:
    atomic_store(&shared.refused, max(needed, 1))  # stops the other threads too
    return raise_if_stopped(shared)


cdef int charge(Shared* shared, size_t size) except -1 nogil:
    cdef int64_t held = atomic_add(&shared.held, min(size, <size_t>shared.memory_limit + 1))
    if atomic_add(&shared.allocations, 1) == shared.fail_allocation or held > shared.memory_limit:
        give_up(shared, max(held, <int64_t>size))
    if held > atomic_load(&shared.peak):
        atomic_store(&shared.peak, held)
    return 0


cdef int reserve_result(Context* ctx, size_t size) except -1 nogil:
    atomic_add(&ctx.shared.held_for_result, size)
    return charge(ctx.shared, size)


cdef void* adopt(Context* ctx, Block* block, size_t size) except NULL nogil:
    if block == NULL:
        give_up(ctx.shared, atomic_load(&ctx.shared.held))
    atomic_add(&ctx.shared.held_in_blocks, size)
    ctx.serial += 1
    block[0] = Block(older=ctx.newest, newer=NULL, size=size, serial=ctx.serial)
    if ctx.newest != NULL:
        ctx.newest.newer = block
    ctx.newest = block
    return block + 1


cdef void* allocate(Context* ctx, size_t count, size_t item) except NULL nogil:
    charge(ctx.shared, count * item)
    cdef void* array = adopt(ctx, <Block*>malloc(sizeof(Block) + count * item), count * item)
    want_large_pages(array, count * item)
    return array


cdef void* allocate_zeros(Context* ctx, size_t count, size_t item) except NULL nogil:
    # A large calloc touches no page, so a source pays only for the part of its scratch that it uses.
    charge(ctx.shared, count * item)
    return adopt(ctx, <Block*>calloc(1, sizeof(Block) + count * item), count * item)


cdef int enlarge(Context* ctx, void** array, size_t size) except -1 nogil:
    cdef Block* block = <Block*>array[0] - 1
    size = max(size, block.size + block.size // 2, 256)
    charge(ctx.shared, size - block.size)
    block = <Block*>realloc(block, sizeof(Block) + size)
    if block == NULL:
        give_up(ctx.shared, atomic_load(&ctx.shared.held))
    atomic_add(&ctx.shared.held_in_blocks, size - block.size)
    block.size = size
    if block.older != NULL:
        block.older.newer = block
    if block.newer != NULL:
        block.newer.older = block
    else:
        ctx.newest = block
    array[0] = block + 1
    return 0


cdef void release(Context* ctx, uint64_t scope) noexcept nogil:
    cdef Block* block
    cdef int64_t freed = 0
    while ctx.newest != NULL and ctx.newest.serial > scope:
        block = ctx.newest
        ctx.newest = block.older
        freed += block.size
        free(block)
    if ctx.newest != NULL:
        ctx.newest.newer = NULL
    if freed:
        atomic_add(&ctx.shared.held, -freed)
        atomic_add(&ctx.shared.held_in_blocks, -freed)


cdef int expire() except -1 with gil:
    raise Expired


cdef int poll(Context* ctx) except -1 nogil:
    ctx.next_poll = ctx.steps + STEPS_BETWEEN_POLLS
    if atomic_load(&ctx.shared.cancelled) or atomic_load(&ctx.shared.refused):
        raise_if_stopped(ctx.shared)
    if ctx.deadline != INFINITY and seconds() >= ctx.deadline:
        expire()
    return 0


cdef bint caught_deadline() noexcept with gil:
    # Clears the pending exception if it is the deadline's, and leaves any other.
    if not PyErr_ExceptionMatches(EXPIRED):
        return False
    PyErr_Clear()
    return True


cdef int fail(const char* broken_rule) except -1 with gil:
    raise AssertionError(f"restless-polars has a bug, please report it: {broken_rule.decode()}")


cdef int refuse(const char* reason) except -1 with gil:
    raise OverflowError(reason.decode())
