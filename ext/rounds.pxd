from .task cimport Task


cdef int settle_goals(Task* task) except -1 nogil
