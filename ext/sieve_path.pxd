from libc.stdint cimport uint32_t

from .search cimport Search


cdef int extract_path(Search* search, uint32_t sink, uint32_t hops) except -1 nogil
