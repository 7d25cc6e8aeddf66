from .index cimport Index
from .view cimport View


cdef class Windows:
    cdef readonly Index index
    cdef object feed_first, feed_stop

    cdef View view(self) except *
