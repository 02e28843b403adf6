# Vector arithmetic in single precision. Cython takes `singles` for a float, so no Cython function may return one.

cdef extern from "singles.h" nogil:
    ctypedef float singles

    enum:
        SINGLES

    singles each(float x)
    singles smaller(singles a, singles b)
    singles larger(singles a, singles b)
    singles two_to_the(singles x)  # within ±100
    singles log_two(singles x)
    int count_positive(singles a)
    float sum_of(singles a)
    float least_of(singles a)
