from .task cimport Task


cdef int follow_walks(Task* task) except -1 nogil
cdef void clear_walks(Task* task) noexcept nogil
