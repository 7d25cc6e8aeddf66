from .task cimport Task


# Asked after 1, 2, 4 ... hops whether longer walks can be left out.
ctypedef bint (*Checkpoint)(Task* task) except -1 nogil

cdef int follow_walks(Task* task, Checkpoint is_enough) except -1 nogil
cdef void clear_walks(Task* task) noexcept nogil
