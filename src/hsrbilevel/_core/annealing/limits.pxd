# What a search must keep to, as read-only arrays. untimed/period_classes.py makes them, and says what each means.

from libc.stdint cimport int64_t

from hsrbilevel._core.common.buffers cimport doubles, indices, integers
from hsrbilevel._core.common.stops cimport Stops
from hsrbilevel._core.untimed.corridor cimport Corridor


cdef struct Limits:
    const Corridor* corridor
    const Stops* need_stops     # [need]
    const double* needed        # [need]
    const double* max_stops     # [station]
    const int64_t* classes      # [class]
    const int64_t* class_limit  # [period]
    const int64_t* first_slot   # [period]
    const double* discounts     # [slot]
    const int64_t* min_trains   # [period][pattern]
    const int64_t* max_trains   # [period][pattern]
    Py_ssize_t needs, class_count, required_trains, most_trains, most_services
    bint makes_patterns
    double cost_per_stop, stops_per_cost, largest_hold


cdef inline int bind_limits(Limits* limits, const Corridor* corridor, object arrays) except -1:
    cdef Py_ssize_t period, periods = corridor.periods, slots = len(arrays.discounts)
    limits.corridor, limits.needs, limits.class_count = corridor, len(arrays.needed), len(arrays.classes)
    limits.most_trains, limits.most_services = arrays.most_trains, arrays.most_services
    if limits.class_count < 1 or limits.most_services < 0:
        raise ValueError("the search has no room for trains")
    limits.need_stops = <const Stops*>integers(arrays.need_stops, (limits.needs, 2))
    limits.needed = doubles(arrays.needed, (limits.needs,))
    limits.max_stops = doubles(arrays.max_stops, (corridor.stations,))
    limits.classes = indices(arrays.classes, limits.class_count, periods)
    limits.class_limit = indices(arrays.class_limit, periods, slots)
    limits.first_slot = indices(arrays.first_slot, periods, slots)
    limits.discounts = doubles(arrays.discounts, (slots,))
    for period in range(periods):
        if limits.first_slot[period] + limits.class_limit[period] >= slots:
            raise ValueError("an index is out of range")
    limits.min_trains = integers(arrays.min_trains, (periods, corridor.patterns))
    limits.max_trains = integers(arrays.max_trains, (periods, corridor.patterns))
    limits.required_trains, limits.largest_hold = arrays.min_trains.sum(), arrays.largest_hold
    limits.makes_patterns, limits.cost_per_stop = arrays.makes_patterns, arrays.cost_per_stop
    limits.stops_per_cost = 1 / limits.cost_per_stop if limits.cost_per_stop > 0 else 0
    return 0
