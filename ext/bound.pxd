from .task cimport Task


cdef void start_from(Task* task, Py_ssize_t which) noexcept nogil
cdef int bound_goals(Task* task) except -1 nogil
