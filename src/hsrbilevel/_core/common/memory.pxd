# Scratch memory that is given back all at once. Each array is a block of its own, so a sanitiser sees its ends.

from hsrbilevel._core.common.lanes cimport allocate_lanes, release_lanes


cdef enum:
    MOST_ARRAYS = 128


cdef struct Pool:
    int count
    void* arrays[MOST_ARRAYS]


cdef inline void* take(Pool* pool, Py_ssize_t count, Py_ssize_t size) except NULL:
    cdef void* array = allocate_lanes(max(count, 1) * size) if pool.count < MOST_ARRAYS else NULL
    if array == NULL:
        raise MemoryError("not enough memory for a network of this size")
    pool.arrays[pool.count] = array
    pool.count += 1
    return array


cdef inline void release(Pool* pool) noexcept nogil:
    while pool.count:
        pool.count -= 1
        release_lanes(pool.arrays[pool.count])
