# The gate between Python's arrays and the kernels' pointers: type, layout and shape are checked here.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t
from libc.string cimport strchr


cdef inline void* checked(object array, const char* formats, tuple shape, int flags) except NULL:
    """The array's memory. The caller keeps the array alive."""
    cdef Py_buffer view
    cdef Py_ssize_t axis
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags)
    try:
        if view.itemsize != 8 or view.format[1] or not strchr(formats, view.format[0]) or <size_t>view.buf % 8:
            raise TypeError("an array has the wrong type")
        if view.ndim != len(shape) or view.buf == NULL:
            raise ValueError("an array has the wrong shape")
        for axis in range(view.ndim):
            if view.shape[axis] != shape[axis]:
                raise ValueError("an array has the wrong shape")
        return view.buf
    finally:
        PyBuffer_Release(&view)


cdef inline const double* doubles(object array, tuple shape) except NULL:
    return <const double*>checked(array, b"d", shape, 0)


cdef inline double* doubles_out(object array, tuple shape) except NULL:
    return <double*>checked(array, b"d", shape, PyBUF_WRITABLE)


cdef inline const int64_t* integers(object array, tuple shape) except NULL:
    return <const int64_t*>checked(array, b"lq", shape, 0)


cdef inline int64_t* integers_out(object array, tuple shape) except NULL:
    return <int64_t*>checked(array, b"lq", shape, PyBUF_WRITABLE)


cdef inline const int64_t* indices(object array, Py_ssize_t count, Py_ssize_t limit) except NULL:
    cdef const int64_t* values = integers(array, (count,))
    cdef Py_ssize_t at
    for at in range(count):
        if not 0 <= values[at] < limit:
            raise ValueError("an index is out of range")
    return values


cdef extern from *:
    """
    static inline int is_raised(const int64_t *flag) { return *(const volatile int64_t *)flag != 0; }
    """
    bint is_raised(const int64_t* flag) nogil  # another thread raises the flag to end a kernel early
