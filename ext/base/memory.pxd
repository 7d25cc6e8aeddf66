# Memory within a limit. The context owns every block, so nothing has to be freed on the way out of a failure.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc, realloc

from base.bits cimport atomic_add, atomic_load, atomic_store, unwind, want_large_pages
from base.context cimport OUT_OF_MEMORY, Block, Context, Control, note_failure
from base.tuning cimport GROWTH_DIVISOR, LEAST_GROWN_BYTES


cdef inline void out_of_memory(Context* ctx, int64_t needed) noexcept nogil:
    if note_failure(ctx, OUT_OF_MEMORY, "out of memory; ask for less at a time, or raise `memory_limit`"):
        ctx.control.error.needed_bytes = needed
        ctx.control.error.for_result = 2 * atomic_load(&ctx.control.held_for_result) > needed
    unwind()


cdef inline uint64_t free_bytes(const Context* ctx) noexcept nogil:
    return max(ctx.control.memory_limit - atomic_load(&ctx.control.held), 0)


cdef inline void charge(Context* ctx, size_t size) noexcept nogil:
    cdef Control* control = ctx.control
    cdef int64_t held = atomic_add(&control.held, min(size, <size_t>control.memory_limit + 1))
    if atomic_add(&control.allocations, 1) == control.fail_allocation or held > control.memory_limit:
        out_of_memory(ctx, max(held, <int64_t>size))
    if held > atomic_load(&control.peak):
        atomic_store(&control.peak, held)


cdef inline void reserve_result(Context* ctx, size_t size) noexcept nogil:
    # Sets bytes aside until the call ends.
    atomic_add(&ctx.control.held_for_result, size)
    charge(ctx, size)


cdef inline void require_result(Context* ctx, size_t size, uint64_t most) noexcept nogil:
    # Fails early if so many more bytes of result could not be set aside, or would take it past `most`.
    cdef Control* control = ctx.control
    cdef int64_t needed = atomic_load(&control.held) + size
    if needed > control.memory_limit or atomic_load(&control.held_for_result) + size > most:
        atomic_add(&control.held_for_result, needed)
        out_of_memory(ctx, needed)


cdef inline void* adopt(Context* ctx, Block* block, size_t size) noexcept nogil:
    if block == NULL:
        out_of_memory(ctx, atomic_load(&ctx.control.held))
    atomic_add(&ctx.control.held_in_blocks, size)
    ctx.serial += 1
    block[0] = Block(older=ctx.newest, newer=NULL, size=size, serial=ctx.serial)
    if ctx.newest != NULL:
        ctx.newest.newer = block
    ctx.newest = block
    return block + 1


cdef inline void* allocate(Context* ctx, size_t count, size_t item) noexcept nogil:
    charge(ctx, count * item)
    cdef void* array = adopt(ctx, <Block*>malloc(sizeof(Block) + count * item), count * item)
    want_large_pages(array, count * item)
    return array


cdef inline uint32_t* numbers(Context* ctx, size_t count) noexcept nogil:
    return <uint32_t*>allocate(ctx, count, sizeof(uint32_t))


cdef inline void* allocate_zeros(Context* ctx, size_t count, size_t item) noexcept nogil:
    # A large calloc touches no page, so a source pays only for the part of its scratch that it uses.
    charge(ctx, count * item)
    return adopt(ctx, <Block*>calloc(1, sizeof(Block) + count * item), count * item)


cdef inline uint32_t* zeros(Context* ctx, size_t count) noexcept nogil:
    return <uint32_t*>allocate_zeros(ctx, count, sizeof(uint32_t))


cdef inline void resize(Context* ctx, void* address_of_array, size_t size) noexcept nogil:
    cdef void** array = <void**>address_of_array
    cdef Block* block = <Block*>array[0] - 1
    if size > block.size:
        charge(ctx, size - block.size)
    else:
        atomic_add(&ctx.control.held, size - block.size)
    block = <Block*>realloc(block, sizeof(Block) + size)
    if block == NULL:
        out_of_memory(ctx, atomic_load(&ctx.control.held))
    atomic_add(&ctx.control.held_in_blocks, size - block.size)
    block.size = size
    if block.older != NULL:
        block.older.newer = block
    if block.newer != NULL:
        block.newer.older = block
    else:
        ctx.newest = block
    array[0] = block + 1


cdef inline void make_space(Context* ctx, void* address_of_array, size_t count, size_t item) noexcept nogil:
    cdef size_t size = (<Block*>(<void**>address_of_array)[0] - 1).size
    if size < count * item:
        resize(ctx, address_of_array, max(count * item, size + size // GROWTH_DIVISOR, <size_t>LEAST_GROWN_BYTES))


cdef inline void append_id(Context* ctx, uint32_t** ids, size_t* count, uint32_t id) noexcept nogil:
    make_space(ctx, ids, count[0] + 1, sizeof(uint32_t))
    ids[0][count[0]] = id
    count[0] += 1


cdef inline uint64_t open_scope(Context* ctx) noexcept nogil:
    # `release` frees what was allocated after this call. An older array may grow in between.
    return ctx.serial


cdef inline void uncharge(Context* ctx, int64_t size) noexcept nogil:
    atomic_add(&ctx.control.held, -size)
    atomic_add(&ctx.control.held_in_blocks, -size)


cdef inline void release(Context* ctx, uint64_t scope) noexcept nogil:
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
        uncharge(ctx, freed)


cdef inline void close_call(Context* ctx) noexcept nogil:
    release(ctx, 0)
    ctx.control.held, ctx.control.held_for_result = ctx.control.held_in_blocks, 0


cdef inline void* hand_over(Context* ctx, const void* array) noexcept nogil:
    # Takes an array, or NULL, out of the context and off the count. It then lives until `free_handed_over`.
    if array == NULL:
        return NULL
    cdef Block* block = <Block*>array - 1
    if block.older != NULL:
        block.older.newer = block.newer
    if block.newer != NULL:
        block.newer.older = block.older
    else:
        ctx.newest = block.older
    uncharge(ctx, block.size)
    return <void*>array


cdef inline void free_handed_over(const void* array) noexcept nogil:
    if array != NULL:
        free(<Block*>array - 1)


cdef inline void discard(Context* ctx, const void* array) noexcept nogil:
    # Frees one array, or NULL, ahead of its scope.
    free_handed_over(hand_over(ctx, array))


cdef inline Block* hand_over_all(Context* ctx) noexcept nogil:
    # For an object that outlives the call. Its blocks live until `free_blocks`.
    cdef Block* newest = ctx.newest
    while ctx.newest != NULL:
        uncharge(ctx, ctx.newest.size)
        ctx.newest = ctx.newest.older
    return newest


cdef inline size_t bytes_in(const Block* newest) noexcept nogil:
    cdef size_t n_bytes = 0
    while newest != NULL:
        n_bytes, newest = n_bytes + newest.size, newest.older
    return n_bytes


cdef inline void free_blocks(Block* newest) noexcept nogil:
    cdef Block* block
    while newest != NULL:
        block, newest = newest, newest.older
        free(block)
