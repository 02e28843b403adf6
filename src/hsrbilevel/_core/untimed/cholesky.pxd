# Cholesky's method for a matrix whose rows each start at some column. Its factor stays within that envelope.

from libc.math cimport sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from hsrbilevel._core.common.buffers cimport is_raised
from hsrbilevel._core.common.lanes cimport LANES, lane_sums, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take


cdef enum:
    BAND = 4       # rows that are factorised together, and start at one column
    ALIGNMENT = 8  # rows start and end on a multiple of this, for the widest vectors


cdef struct Envelope:
    Py_ssize_t rows, size
    int* first          # [row]
    Py_ssize_t* offset  # [row]: the entry in a column is at offset + column
    double* entries     # the lower triangle; then the factor, without its diagonal
    double* inverse_diagonal
    double* band        # [row of a band][column]: the matrix's own entries


cdef inline Py_ssize_t rounded_up(Py_ssize_t count, Py_ssize_t step) noexcept nogil:
    return (count + step - 1) // step * step


cdef inline int reserve_envelope(Envelope* matrix, Arena* arena, Py_ssize_t rows, const int* first) except -1:
    """Rows of zeros fill the last band."""
    cdef Py_ssize_t nth, top, row, start
    matrix.rows, matrix.size = rounded_up(rows, BAND), 0
    matrix.first = <int*>take(arena, matrix.rows, sizeof(int))
    matrix.offset = <Py_ssize_t*>take(arena, matrix.rows, sizeof(Py_ssize_t))
    for nth in range(matrix.rows // BAND):
        start = top = nth * BAND
        for row in range(top, min(top + BAND, rows)):
            start = min(start, first[row])
        start -= start % ALIGNMENT
        for row in range(top, top + BAND):
            matrix.first[row], matrix.offset[row] = start, matrix.size - start
            matrix.size += rounded_up(top + BAND, ALIGNMENT) - start
    matrix.entries = <double*>take(arena, matrix.size, sizeof(double))
    matrix.inverse_diagonal = <double*>take(arena, matrix.rows, sizeof(double))
    matrix.band = <double*>take(arena, BAND * matrix.rows, sizeof(double))
    return 0


cdef inline void clear_envelope(Envelope* matrix) noexcept nogil:
    memset(matrix.entries, 0, matrix.size * sizeof(double))


cdef inline void add_entry(Envelope* matrix, Py_ssize_t one, Py_ssize_t other, double value) noexcept nogil:
    matrix.entries[matrix.offset[max(one, other)] + min(one, other)] += value


cdef inline void band_products(const Envelope* matrix, Py_ssize_t top, Py_ssize_t column, double* sums) noexcept nogil:
    """[row of the band][2]: its products so far with the rows `column` and the next."""
    cdef Py_ssize_t row, at, start = max(matrix.first[top], matrix.first[column])
    cdef Py_ssize_t apart = (matrix.offset[top + 1] - matrix.offset[top]) // LANES
    cdef const vec* band = <vec*>(matrix.entries + (matrix.offset[top] + start))
    cdef const vec* one = <vec*>(matrix.entries + (matrix.offset[column] + start))
    cdef const vec* other = <vec*>(matrix.entries + (matrix.offset[column + 1] + start))
    cdef vec[BAND] with_one, with_other
    for row in range(BAND):
        with_one[row] = with_other[row] = spread(0)
    for at in range((column - start + LANES - 1) // LANES):
        for row in range(BAND):
            with_one[row] += band[row * apart + at] * one[at]
            with_other[row] += band[row * apart + at] * other[at]
    for row in range(BAND):
        lane_sums(with_one[row], with_other[row], &sums[2 * row], &sums[2 * row + 1])


cdef inline void set_factor(Envelope* matrix, Py_ssize_t row, Py_ssize_t column, double products) noexcept nogil:
    cdef double entry = matrix.band[row % BAND * matrix.rows + column], left = entry - products
    if column < row:
        matrix.entries[matrix.offset[row] + column] = left * matrix.inverse_diagonal[column]
    elif column == row:
        # A pivot that rounding has eaten leaves its unknown at zero.
        matrix.inverse_diagonal[row] = 1 / sqrt(left) if left > 1e-15 * entry else 0


cdef inline bint factorise(Envelope* matrix, const int64_t* halt) noexcept nogil:
    """False if it was halted."""
    cdef Py_ssize_t nth, top, row, column, start, length
    cdef double[2 * BAND] sums
    cdef double* entries = matrix.entries
    for nth in range(matrix.rows // BAND):
        top = nth * BAND
        if is_raised(halt):
            return False
        # The band is emptied and filled again from the left, so that a product may run on to a whole vector.
        start, length = matrix.first[top], (top + BAND - matrix.first[top]) * sizeof(double)
        for row in range(top, top + BAND):
            memcpy(&matrix.band[row % BAND * matrix.rows + start], &entries[matrix.offset[row] + start], length)
            memset(&entries[matrix.offset[row] + start], 0, length)
        for column in range(start, top + BAND, 2):
            band_products(matrix, top, column, sums)
            for row in range(top, top + BAND):
                set_factor(matrix, row, column, sums[2 * (row - top)])
            for row in range(top, top + BAND):
                set_factor(
                    matrix, row, column + 1, sums[2 * (row - top) + 1]
                    + entries[matrix.offset[row] + column] * entries[matrix.offset[column + 1] + column],
                )
    return True


cdef inline void substitute(const Envelope* matrix, double* values) noexcept nogil:
    """Turn a right-hand side into the solution."""
    cdef Py_ssize_t row, column
    cdef double value
    for row in range(matrix.rows):
        value = values[row]
        for column in range(matrix.first[row], row):
            value -= matrix.entries[matrix.offset[row] + column] * values[column]
        values[row] = value * matrix.inverse_diagonal[row]
    for row in range(matrix.rows - 1, -1, -1):
        value = values[row] = values[row] * matrix.inverse_diagonal[row]
        for column in range(matrix.first[row], row):
            values[column] -= matrix.entries[matrix.offset[row] + column] * value
