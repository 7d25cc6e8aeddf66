from libc.stdint cimport uint64_t

from .region cimport Region
from .sinks cimport Quest
from .task cimport Task


cdef int sieve_goals(Task* task, Region* root, Quest* quests, size_t n_quests) except -1 nogil
cdef uint64_t steps_to_sieve(Task* task, Region* root, const Quest* quests, size_t n_quests) except? 0 nogil
