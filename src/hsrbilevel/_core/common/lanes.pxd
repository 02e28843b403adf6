# Vector arithmetic. Cython takes `vec` for a double, so no Cython function may return one.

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
    void lane_sums(vec one, vec other, double* first, double* second)
    double lane_min(vec a)
    double lane_max(vec a)
    double first_lane(vec a)
    vec first_tags()
    vec next_tags(vec tags)
    vec tagged(vec cost, vec tags)
    void tags_of_least(vec one, vec other, int* tags, Py_ssize_t apart)  # into tags[0] and tags[apart]
    void* allocate_lanes(size_t size)
    void release_lanes(void* memory)
