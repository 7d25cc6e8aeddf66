from libc.stdint cimport uint32_t

from .task cimport Task


cdef Py_ssize_t certify(Task* task, uint32_t first_label, const uint32_t* ends, size_t n_ends) except -1 nogil
cdef int certify_walks(Task* task) except -1 nogil
