# Lines up the services of LANES plans, so that those which share a vector have most of their stops in common.

from hsrbilevel._core.common.lanes cimport LANES
from hsrbilevel._core.common.stops cimport Stops, differing, is_empty, joined, stop_count
from hsrbilevel._core.untimed.network cimport Network
from hsrbilevel._core.untimed.paths cimport pair_count


cdef struct Slot:
    Stops stops         # where any of its services stops
    int service[LANES]  # of each plan, or -1


cdef struct Slots:
    Slot* slot  # with room for the services of all the plans
    Py_ssize_t count, legs, paths


cdef inline bint join_twin(Slots* slots, Py_ssize_t lane, int service, Stops stops) noexcept nogil:
    """Put the service in a free slot with the very same stops, if there is one."""
    cdef Py_ssize_t at
    for at in range(slots.count):
        if slots.slot[at].service[lane] < 0 and is_empty(differing(slots.slot[at].stops, stops)):
            slots.slot[at].service[lane] = service
            return True
    return False


cdef inline void join_nearest(Slots* slots, Py_ssize_t lane, int service, Stops stops) noexcept nogil:
    """Put the service where it adds the fewest paths, which may be in a new slot."""
    cdef Py_ssize_t at, added, nearest = slots.count, fewest = pair_count(stop_count(stops))
    for at in range(slots.count):
        if slots.slot[at].service[lane] < 0:
            added = pair_count(stop_count(joined(slots.slot[at].stops, stops)))
            added -= pair_count(stop_count(slots.slot[at].stops))
            if added < fewest:
                nearest, fewest = at, added
    if nearest == slots.count:
        slots.count += 1
        slots.slot[nearest].stops = stops
        for at in range(LANES):
            slots.slot[nearest].service[at] = -1
    slots.slot[nearest].stops = joined(slots.slot[nearest].stops, stops)
    slots.slot[nearest].service[lane] = service


cdef inline void line_up(Slots* slots, const Network* nets, int* left_over) noexcept nogil:
    """`left_over` is scratch, with room for one plan's services."""
    cdef Py_ssize_t lane, at, count
    slots.count = slots.legs = slots.paths = 0
    for lane in range(LANES):
        count = 0
        for at in range(nets[lane].services):
            left_over[count] = at
            count += not join_twin(slots, lane, at, nets[lane].service[at].stops)
        for at in range(count):
            join_nearest(slots, lane, left_over[at], nets[lane].service[left_over[at]].stops)
    for at in range(slots.count):
        count = stop_count(slots.slot[at].stops)
        slots.legs += max(count - 1, 0)
        slots.paths += pair_count(count)


cdef inline bint is_quicker_together(const Slots* slots, const Network* nets) noexcept nogil:
    """Compares a sweep's work, in vectors of paths. Together, all plans take as many sweeps as the slowest."""
    cdef Py_ssize_t lane, apart = 0, stations = nets.stations, pairs = pair_count(stations)
    for lane in range(LANES):
        apart += (pairs + 2 * stations) * nets[lane].blocks + 3 * pairs
    return 1.3 * (slots.paths + 2 * slots.legs + 4 * pairs) < apart
