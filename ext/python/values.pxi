# Python's values and arrays as the kernel's, and its columns as NumPy's. declare.py writes the calls of these.

import time

import numpy as np

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from base.bits cimport seconds
from base.context cimport Context
from base.memory cimport free_handed_over, hand_over
from base.values cimport Number, SieveSharer, Wide


cdef class Holder:
    """Keeps alive what a struct points to. An array is held to its length only where that is known."""

    cdef object n_vertices, n_rows
    cdef list held
    cdef object share_sieve, sharing_error

    def __cinit__(self, n_vertices=None, n_rows=None):
        self.n_vertices, self.n_rows, self.held = n_vertices, n_rows, []

    cdef const void* address(self, values, dtype, length) except? NULL:
        array = np.require(values, requirements=("C", "ALIGNED"))
        if array.dtype != dtype or array.ndim != 1 or length not in (None, len(array)):
            raise TypeError(f"expected {length} of {np.dtype(dtype)}, not {array.shape} of {array.dtype}")
        self.held.append(array)
        return <const void*><size_t>array.__array_interface__["data"][0]

    cdef raise_sharing_error(self):
        error, self.sharing_error = self.sharing_error, None
        if error is not None:
            raise error


cdef copy_str(const char** into, text, Holder holder):
    cdef bytes encoded = text.encode()
    holder.held.append(encoded)
    into[0] = encoded


cdef copy_Wide(Wide* into, number, Holder _holder):
    into.words[1], into.words[0] = divmod(number, 2**64)


cdef copy_Number(Number* into, number, Holder _holder):
    if isinstance(number, float):
        into.real = number
    else:
        into.whole = number


cdef copy_Deadline(double* into, deadline, Holder _holder):
    into[0] = deadline - time.time() + seconds()


cdef copy_Techniques(uint64_t* into, names, Holder _holder):
    into[0] = sum([1 << TECHNIQUES.index(name) for name in names])


cdef copy_SieveSharer(SieveSharer* into, share_sieve, Holder holder):
    holder.share_sieve = share_sieve
    into[0] = SieveSharer(offer_sieve, <void*>holder)


cdef int offer_sieve(
    void* argument, const uint64_t* plan, size_t n_words, uint64_t n_blocks, uint64_t* sums, size_t n_sums
) noexcept with gil:
    # The one place where the kernel's work takes the GIL.
    cdef Holder holder = <Holder>argument
    try:
        # A copy, since a job that is given up may outlive the kernel's plan.
        total = holder.share_sieve(np.frombuffer((<const char*>plan)[:8 * n_words], np.uint64), n_blocks)
        if total is not None:
            memcpy(sums, holder.address(total, np.uint64, n_sums), 8 * n_sums)
        return total is not None
    except BaseException as error:
        holder.sharing_error = error
        return -1


@cython.no_gc_clear  # or a cleared owner would pass for none
cdef class Memory:
    """Bytes of the kernel's, as a buffer. They are their owner's, or without one a column, which this frees."""

    cdef void* data
    cdef size_t n_bytes
    cdef object owner

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.data, self.n_bytes, self.owner is not None, flags)

    def __dealloc__(self):
        if self.owner is None:
            free_handed_over(self.data)


cdef take_column(Context* ctx, const void* column, size_t length, dtype):
    if column == NULL:
        return None
    cdef Memory memory = Memory()
    memory.data = hand_over(ctx, column)
    memory.n_bytes = length * np.dtype(dtype).itemsize
    return np.frombuffer(memory, dtype)


cdef borrow_bytes(owner, const void* data, size_t n_bytes):
    cdef Memory memory = Memory()
    memory.owner, memory.data, memory.n_bytes = owner, <void*>data, n_bytes
    return np.frombuffer(memory, np.uint8)
