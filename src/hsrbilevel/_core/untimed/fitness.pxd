# Eq. (23), turned so that the best plan is the fittest.

from libc.math cimport INFINITY, isnan


cdef inline void scale_fitness(const double* profit, double* fitness, Py_ssize_t plans) noexcept nogil:
    """(Z - Z_min) / (Z_max - Z_min); 1 where the two coincide, and 0 for a plan without a profit."""
    cdef Py_ssize_t plan
    cdef double lowest = INFINITY, highest = -INFINITY
    for plan in range(plans):
        if not isnan(profit[plan]):
            lowest, highest = min(lowest, profit[plan]), max(highest, profit[plan])
    for plan in range(plans):
        if isnan(profit[plan]):
            fitness[plan] = 0
        else:
            fitness[plan] = (profit[plan] - lowest) / (highest - lowest) if highest > lowest else 1
