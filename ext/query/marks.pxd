# Marks on input rows, which all threads share. What holds for an arc holds for every arc beside it.

from libc.stdint cimport uint8_t

from base.bits cimport is_set, set_flag

from graph.index cimport Index

from query.routes cimport Hop


cdef inline bint has_arc_beside(const Index* index, Hop hop) noexcept nogil:
    return hop.arc + 1 < index.arc_start[hop.slot + 1] and index.arc_state[hop.arc + 1] == index.arc_state[hop.arc]


cdef inline bint is_marked(const Index* index, const uint8_t* marks, Hop hop) noexcept nogil:
    # From the first of the arcs. Mostly their rows have all other arcs side by side too, so the first tells.
    while is_set(marks + index.arc_row[hop.arc]):
        if not ((index.shape.lasting or index.shape.partly_directed) and has_arc_beside(index, hop)):
            return True
        hop.arc += 1
    return False


cdef inline void mark(const Index* index, uint8_t* marks, Hop hop) noexcept nogil:
    if is_marked(index, marks, hop):
        return
    set_flag(marks + index.arc_row[hop.arc])
    while has_arc_beside(index, hop):
        hop.arc += 1
        set_flag(marks + index.arc_row[hop.arc])
