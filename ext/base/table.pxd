# A hash table from a pair of numbers to a number, in which 0 means absent.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from base.bits cimport scramble
from base.context cimport Context
from base.memory cimport allocate, allocate_zeros, make_space, open_scope, release
from base.tuning cimport FIRST_CELLS


cdef struct Cell:
    uint64_t wide
    uint32_t narrow     # the key's second part, plus one; 0 in a free cell
    uint32_t value


cdef struct Table:
    Cell* cells
    size_t capacity
    size_t used


cdef inline void open_table(Context* ctx, Table* table) noexcept nogil:
    table[0] = Table(cells=<Cell*>allocate_zeros(ctx, FIRST_CELLS, sizeof(Cell)), capacity=FIRST_CELLS, used=0)


cdef inline void clear_table(Table* table) noexcept nogil:
    table.capacity, table.used = FIRST_CELLS, 0
    memset(table.cells, 0, FIRST_CELLS * sizeof(Cell))


cdef inline Cell* find_cell(const Table* table, uint64_t wide, uint32_t narrow) noexcept nogil:
    cdef size_t at = scramble(wide * 0x9e3779b97f4a7c15ULL + narrow) & (table.capacity - 1)
    while table.cells[at].narrow and (table.cells[at].narrow != narrow + 1 or table.cells[at].wide != wide):
        at = (at + 1) & (table.capacity - 1)
    return &table.cells[at]


cdef inline void double_table(Context* ctx, Table* table) noexcept nogil:
    cdef size_t i, old_capacity = table.capacity
    make_space(ctx, &table.cells, 2 * old_capacity, sizeof(Cell))
    cdef uint64_t scope = open_scope(ctx)
    cdef Cell* old = <Cell*>allocate(ctx, old_capacity, sizeof(Cell))
    memcpy(old, table.cells, old_capacity * sizeof(Cell))
    table.capacity *= 2
    memset(table.cells, 0, table.capacity * sizeof(Cell))
    for i in range(old_capacity):
        if old[i].narrow:
            find_cell(table, old[i].wide, old[i].narrow - 1)[0] = old[i]
    release(ctx, scope)


cdef inline uint32_t* value_place(Context* ctx, Table* table, uint64_t wide, uint32_t narrow) noexcept nogil:
    # The pointer holds until the next call.
    if 2 * table.used >= table.capacity:
        double_table(ctx, table)
    cdef Cell* cell = find_cell(table, wide, narrow)
    if not cell.narrow:
        cell.wide, cell.narrow = wide, narrow + 1
        table.used += 1
    return &cell.value
