# The trains that serve one pair, side by side, so that a consignment's cheapest is found in vector lanes.

from hsrbilevel._core.common.lanes cimport (
    LANES, first_tags, if_less, lesser, next_tags, spread, tagged, tags_of_least, vec,
)
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.timed.line cimport DAY, Line
from hsrbilevel._core.timed.network cimport Call, Network, take_by_train
from hsrbilevel._core.timed.tolls cimport Tolls


cdef struct Rides:
    Py_ssize_t count, blocks
    int* train
    int* ride_of   # [train]: its place here, or -1
    vec* leaves    # as a time of day
    vec* duration  # with handling
    vec* journey   # for the ready time in hand
    vec* fare
    vec* cost      # the fare and the arcs
    vec* inverse_slope


cdef inline int reserve_rides(Rides* rides, Arena* arena, const Network* net) except -1:
    cdef Py_ssize_t train
    rides.train = <int*>take(arena, net.width, sizeof(int))
    rides.ride_of = <int*>take(arena, net.width, sizeof(int))
    rides.leaves = take_by_train(arena, net, 1)
    rides.duration = take_by_train(arena, net, 1)
    rides.journey = take_by_train(arena, net, 1)
    rides.fare = take_by_train(arena, net, 1)
    rides.cost = take_by_train(arena, net, 1)
    rides.inverse_slope = take_by_train(arena, net, 1)
    rides.count = 0
    for train in range(net.width):
        rides.ride_of[train] = -1
    return 0


cdef inline void gather_rides(
    const Network* net, const Tolls* tolls, Rides* rides, Py_ssize_t origin, Py_ssize_t destination
) noexcept nogil:
    cdef const Line* line = net.line
    cdef const Call* calls = net.calls + origin * net.width
    cdef Py_ssize_t nth, at, count = 0
    cdef double km = line.km[destination] - line.km[origin], handling = line.load_time + line.unload_time
    cdef Call call
    for nth in range(rides.count):
        rides.ride_of[rides.train[nth]] = -1
    for nth in range(net.calling[origin]):
        rides.train[count] = nth
        count += net.arrives[destination * net.width + calls[nth].train] >= 0
    rides.count, rides.blocks = count, (count + LANES - 1) // LANES
    # The lanes that are left over never arrive.
    rides.duration[count // LANES] = rides.cost[count // LANES] = spread(1e100)
    rides.leaves[count // LANES] = spread(0)
    for nth in range(count):
        call = calls[rides.train[nth]]
        at = destination * net.width + call.train
        rides.train[nth], rides.ride_of[call.train] = call.train, nth
        (<double*>rides.leaves)[nth] = call.time_of_day
        (<double*>rides.duration)[nth] = net.arrives[at] - call.leaves + handling
        (<double*>rides.fare)[nth] = net.tariff[call.train] * km
        (<double*>rides.cost)[nth] = net.tariff[call.train] * km + (<double*>tolls.cost)[at]
        (<double*>rides.inverse_slope)[nth] = 1 / (<double*>tolls.slope)[at]


cdef inline void time_journeys(Rides* rides, double loaded_at) noexcept nogil:
    cdef Py_ssize_t block
    cdef vec wait
    for block in range(rides.blocks):
        wait = rides.leaves[block] - spread(loaded_at)
        rides.journey[block] = rides.duration[block] + wait + if_less(wait, spread(0), spread(DAY))


cdef inline int cheapest_ride(const Rides* rides, double value_of_time, double allowed) noexcept nogil:
    """A late one, if there is no other."""
    cdef Py_ssize_t block
    cdef vec least = spread(1e201), tags = first_tags(), cost
    cdef int ride
    for block in range(rides.blocks):
        cost = rides.cost[block] + spread(value_of_time) * rides.journey[block]
        cost += if_less(spread(allowed), rides.journey[block], spread(1e200))
        least, tags = lesser(least, tagged(cost, tags)), next_tags(tags)
    tags_of_least(least, least, &ride, 0)
    return ride
