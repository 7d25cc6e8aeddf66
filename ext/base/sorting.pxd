# A stable radix sort whose digits follow the range of the keys, so that its cost does not depend on their scale.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from base.bits cimport bit_length
from base.context cimport Context, spend
from base.fitting cimport fit32
from base.memory cimport allocate, open_scope, release
from base.tuning cimport INSERTION_SORT_SIZE, MARKS_PER_SORTED_ID, RADIX_BITS


cdef struct Record:
    int64_t key
    uint32_t group
    uint32_t item


cdef inline int64_t signed_key(uint64_t number) noexcept nogil:
    # Keeps the order of unsigned numbers.
    return <int64_t>(number ^ 0x8000000000000000ULL)


cdef inline void insertion_sort(Record* records, size_t n) noexcept nogil:
    cdef size_t i, j
    cdef Record moving
    for i in range(1, n):
        moving = records[i]
        j = i
        while j and records[j - 1].key > moving.key:
            records[j] = records[j - 1]
            j -= 1
        records[j] = moving


cdef inline void sort_with(Record* records, size_t n, Record* spare) noexcept nogil:
    if n <= INSERTION_SORT_SIZE:
        insertion_sort(records, n)
        return

    cdef size_t i, start = 0, n_in_order = 1
    while n_in_order < n and records[n_in_order - 1].key <= records[n_in_order].key:
        n_in_order += 1
    if n_in_order == n:
        return

    cdef int64_t low = records[0].key, high = records[n_in_order - 1].key
    for i in range(n_in_order, n):
        low = min(low, records[i].key)
        high = max(high, records[i].key)
    cdef uint64_t span = <uint64_t>high - <uint64_t>low
    cdef int shift = max(bit_length(span) - min(bit_length(n), <int>RADIX_BITS), 0)
    cdef size_t n_digits = (span >> shift) + 1, digit
    cdef uint32_t ends[(1 << RADIX_BITS) + 1]
    memset(ends, 0, (n_digits + 1) * sizeof(uint32_t))
    for i in range(n):
        ends[((<uint64_t>records[i].key - <uint64_t>low) >> shift) + 1] += 1
    for digit in range(n_digits):
        ends[digit + 1] += ends[digit]
    for i in range(n):
        digit = (<uint64_t>records[i].key - <uint64_t>low) >> shift
        spare[ends[digit]] = records[i]
        ends[digit] += 1
    memcpy(records, spare, n * sizeof(Record))
    if shift:
        for digit in range(n_digits):
            if ends[digit] - start > 1:
                sort_with(records + start, ends[digit] - start, spare)
            start = ends[digit]


cdef inline void sort_records(Context* ctx, Record* records, size_t n) noexcept nogil:
    if n <= INSERTION_SORT_SIZE:
        insertion_sort(records, n)
        return
    cdef uint64_t scope = open_scope(ctx)
    sort_with(records, n, <Record*>allocate(ctx, n, sizeof(Record)))
    release(ctx, scope)


cdef inline void order_ties(Record* records, size_t n, uint32_t fixed_bits, Record* spare) noexcept nogil:
    # Sorts by group each run of records that agree in their key, and in these bits of their group.
    cdef size_t i, first, stop = 0
    cdef int64_t key
    while stop < n:
        first, key = stop, records[stop].key
        stop += 1
        while stop < n and records[stop].key == key and not (records[stop].group ^ records[first].group) & fixed_bits:
            stop += 1
        if stop - first > 1:
            for i in range(first, stop):
                records[i].key = records[i].group
            sort_with(records + first, stop - first, spare)
            for i in range(first, stop):
                records[i].key = key


cdef inline void sort_by_key_and_group(Context* ctx, Record* records, size_t n) noexcept nogil:
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* spare = NULL if n <= INSERTION_SORT_SIZE else <Record*>allocate(ctx, n, sizeof(Record))
    sort_with(records, n, spare)
    order_ties(records, n, 0, spare)
    release(ctx, scope)


cdef inline uint32_t first_with_key(const Record* records, uint32_t n, int64_t key) noexcept nogil:
    # The first of the sorted records with this key or a greater one.
    cdef uint32_t middle, low = 0
    while low < n:
        middle = low + (n - low) // 2
        if records[middle].key < key:
            low = middle + 1
        else:
            n = middle
    return low


cdef inline void sort_marked(
    Context* ctx, uint32_t* ids, size_t n, const uint32_t* marks, size_t n_marks
) noexcept nogil:
    # `ids` lists the places at which `marks` is not zero, once each. Where they are many, reading them off is quicker.
    cdef size_t i, found = 0
    spend(ctx, n)
    if n * MARKS_PER_SORTED_ID > n_marks:
        i = 0
        while found < n:
            ids[found] = fit32(i)
            found += marks[i] != 0
            i += 1
        return
    cdef uint64_t scope = open_scope(ctx)
    cdef Record* records = <Record*>allocate(ctx, n, sizeof(Record))
    for i in range(n):
        records[i].key = ids[i]
    sort_records(ctx, records, n)
    for i in range(n):
        ids[i] = fit32(records[i].key)
    release(ctx, scope)
