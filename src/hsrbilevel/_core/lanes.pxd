# Vector arithmetic. Cython takes `vec` for a double, so no Cython function may return one.

from libc.stdint cimport int64_t


cdef extern from "lanes.h" nogil:
    ctypedef double vec

    enum:
        LANES
        TAG_MASK

    vec spread(double x)
    vec lesser(vec a, vec b)
    vec greater(vec a, vec b)
    vec magnitude(vec a)
    vec if_less(vec a, vec b, vec then)  # `then` where a < b, and zero elsewhere
    double lane_sum(vec a)
    double lane_min(vec a)
    double lane_max(vec a)
    double first_lane(vec a)
    vec tagged(vec cost, int64_t block)
    int64_t tag_of(double cost)
    void* allocate_lanes(size_t size)
    void release_lanes(void* memory)
