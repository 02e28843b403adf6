# The most valuable load of one train with given stops, as a flow of its hold from its first stop to its last.
#
# The hold goes empty from a stop to the next, or carries a pair's freight. Successive longest paths solve that exactly.

from libc.math cimport INFINITY


cdef enum:
    MOST_STOPS = 64


cdef struct Offer:
    # [origin][destination]
    Py_ssize_t stations
    const double* value  # of a full hold
    const double* size   # as a share of the hold


cdef struct Load:
    Py_ssize_t count
    int stop[MOST_STOPS]
    double value[MOST_STOPS][MOST_STOPS]  # by stop, as are the rest
    double room[MOST_STOPS][MOST_STOPS]   # what may still flow: forwards, and back
    double empty[MOST_STOPS]              # from each stop to the next


cdef inline double longest_path(const Load* load, int* before, bint* is_empty, double slack) noexcept nogil:
    """Bellman and Ford's method, forwards and backwards in turn."""
    cdef double[MOST_STOPS] gained
    cdef Py_ssize_t one, other, count = load.count
    cdef bint has_changed = True
    for one in range(count):
        gained[one] = -INFINITY if one else 0
    for _ in range(count + 1):
        for one in range(1, count):
            if gained[one - 1] > gained[one] + slack:
                gained[one], before[one], is_empty[one] = gained[one - 1], one - 1, True
            for other in range(one):
                if load.room[other][one] > 0 and gained[other] + load.value[other][one] > gained[one] + slack:
                    gained[one], before[one], is_empty[one] = gained[other] + load.value[other][one], other, False
        has_changed = False
        for one in range(count - 2, 0, -1):
            if load.empty[one] > 0 and gained[one + 1] > gained[one] + slack:
                gained[one], before[one], is_empty[one], has_changed = gained[one + 1], one + 1, True, True
            for other in range(one + 1, count):
                if load.room[other][one] > 0 and gained[other] - load.value[one][other] > gained[one] + slack:
                    gained[one], before[one], is_empty[one] = gained[other] - load.value[one][other], other, False
                    has_changed = True
        if not has_changed:
            break
    return gained[count - 1]


cdef inline double best_load(const Offer* offer, Load* load) noexcept nogil:
    """Its value, rounded up. `load.room[destination][origin]` then has what is carried."""
    cdef int[MOST_STOPS] before
    cdef bint[MOST_STOPS] is_empty
    cdef Py_ssize_t one, other, pair, count = load.count
    cdef double total = 0, left = 1, slack = 0, gain, step
    for one in range(count):
        load.empty[one] = 0
        for other in range(one + 1, count):
            pair = load.stop[one] * offer.stations + load.stop[other]
            load.value[one][other], slack = offer.value[pair], max(slack, 1e-12 * offer.value[pair])
            load.room[one][other], load.room[other][one] = offer.size[pair] if offer.value[pair] > 0 else 0, 0
    for _ in range(8 * count * count):
        gain, step, one = longest_path(load, before, is_empty, slack), left, count - 1
        for _ in range(count):
            if one:
                other = before[one]
                step = min(step, load.room[other][one] if not is_empty[one] else load.empty[one] if other > one else 1)
                one = other
        if one or gain <= slack:
            break
        one = count - 1
        while one:
            other = before[one]
            if is_empty[one]:
                load.empty[min(one, other)] += step if other < one else -step
            else:
                load.room[other][one] -= step
                load.room[one][other] += step
            one = other
        total, left = total + step * gain, left - step
        if left <= 0:
            break
    # No later path gains more than the last.
    return total + left * max(gain, 0) + count * count * slack
