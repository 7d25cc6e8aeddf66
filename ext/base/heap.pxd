# A binary heap of records, smallest key first.

from base.sorting cimport Record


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
