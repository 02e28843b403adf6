# Scratch memory that is given back all at once. Each array is a block of its own, so a sanitiser sees its ends.

from hsrbilevel._core.common.lanes cimport allocate_lanes, release_lanes


cdef enum:
    MOST_ARRAYS = 128


cdef struct Arena:
    int count
    void* arrays[MOST_ARRAYS]


cdef inline void* take(Arena* arena, Py_ssize_t count, Py_ssize_t size) except NULL:
    cdef void* array = allocate_lanes(max(count, 1) * size) if arena.count < MOST_ARRAYS else NULL
    if array == NULL:
        raise MemoryError("not enough memory for a network of this size")
    arena.arrays[arena.count] = array
    arena.count += 1
    return array


cdef inline void release(Arena* arena) noexcept nogil:
    while arena.count:
        arena.count -= 1
        release_lanes(arena.arrays[arena.count])
