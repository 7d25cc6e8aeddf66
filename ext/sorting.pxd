from libc.stdint cimport int64_t, uint32_t, uint64_t

from .context cimport Context


cdef struct Record:
    int64_t key
    uint32_t group
    uint32_t item


cdef void sort_with(Record* records, size_t n, Record* spare) noexcept nogil
cdef int sort_records(Context* ctx, Record* records, size_t n) except -1 nogil
cdef int sort_marked(Context* ctx, uint32_t* ids, size_t n, const uint32_t* marks, size_t n_marks) except -1 nogil


cdef inline int64_t signed_key(uint64_t number) noexcept nogil:
    # Keeps the order of unsigned numbers.
    return <int64_t>(number ^ 0x8000000000000000ULL)


cdef inline void heap_push(Record* heap, size_t size, Record record) noexcept nogil:
    # `size` is the size before the call, here and in `heap_pop`.
    while size and heap[(size - 1) // 2].key > record.key:
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = record


cdef inline Record heap_pop(Record* heap, size_t size) noexcept nogil:
    # Sinks the hole to a leaf first, which needs no unpredictable branch.
    cdef Record smallest = heap[0]
    cdef size_t hole = 0, child = 1
    size -= 1
    while child < size:
        child += heap[child + 1].key < heap[child].key
        heap[hole] = heap[child]
        hole = child
        child = 2 * hole + 1
    heap_push(heap, hole, heap[size])
    return smallest
