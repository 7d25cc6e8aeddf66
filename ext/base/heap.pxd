# A binary heap of records, smallest key first. One that is `by_group` breaks ties by the smaller group.

from base.sorting cimport Record


cdef inline bint precedes(Record a, Record b, bint by_group) noexcept nogil:
    return (a.key < b.key) | (by_group & (a.key == b.key) & (a.group < b.group))


cdef inline void push_record(Record* heap, size_t size, Record record, bint by_group) noexcept nogil:
    # `size` is the size before the call, here and in `pop_record`.
    while size and precedes(record, heap[(size - 1) // 2], by_group):
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = record


cdef inline Record pop_record(Record* heap, size_t size, bint by_group) noexcept nogil:
    # Sinks the hole to a leaf first, which needs no unpredictable branch.
    cdef Record smallest = heap[0]
    cdef size_t hole = 0, child = 1
    size -= 1
    while child < size:
        child += precedes(heap[child + 1], heap[child], by_group)
        heap[hole] = heap[child]
        hole = child
        child = 2 * hole + 1
    push_record(heap, hole, heap[size], by_group)
    return smallest


cdef inline void heap_push(Record* heap, size_t size, Record record) noexcept nogil:
    push_record(heap, size, record, False)


cdef inline Record heap_pop(Record* heap, size_t size) noexcept nogil:
    return pop_record(heap, size, False)
