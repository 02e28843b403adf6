# The networks of LANES plans as one, with a plan in each vector lane.
#
# Only the stops and paths that some plan has are kept. Where a lane's service passes its slot's stop, the arcs cost
# nothing and the paths are closed. Pairs come in sweeping order, as in paths.pxd.

from libc.string cimport memset

from hsrbilevel._core.common.lanes cimport LANES, if_less, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport MOST_STATIONS, list_stops, stops_at
from hsrbilevel._core.untimed.network cimport Network
from hsrbilevel._core.untimed.paths cimport pair_count
from hsrbilevel._core.untimed.slots cimport Slots


cdef struct Stop:  # what every path through it needs; `Sweep` explains the terms
    vec aboard, cost, fixed, onward_slope


cdef struct Arcs:  # those that leave a stop
    # Boarding costs boarding_free + boarding_slope · loaded - stop_slope · aboard more than passing through.
    vec boarding_free, boarding_slope, stop_slope, onward_free
    vec loaded, earlier_loaded, earlier_aboard, pushed
    vec earning  # for each tonne aboard
    vec served   # 1 where the lane's service stops, and 0 elsewhere
    double leg_km, section_km  # to the slot's next stop, and to the next station


cdef struct Place:
    int stop, slot


cdef struct Bundle:
    Py_ssize_t stations, stops
    Stop* stop       # each slot's in running order
    Arcs* arcs       # [stop]
    int* last_stop   # [slot]
    vec* added       # [slot]: tonnes from the origin in hand
    vec* wish        # [a pair's path]
    Place* boarding  # by origin
    int* first_boarding  # [origin]
    int* first_path      # [pair]
    vec* tonnes          # [pair]: zero in a lane that has no path for it
    vec* level           # [pair]
    Place* alighting     # [path]
    vec* flow
    vec* earlier
    vec* inverse_slope


cdef inline int reserve_bundle(Bundle* bundle, Arena* arena, const Slots* slots, Py_ssize_t stations) except -1:
    bundle.stations, bundle.stops = stations, slots.stops
    bundle.stop = <Stop*>take(arena, slots.stops, sizeof(Stop))
    bundle.arcs = <Arcs*>take(arena, slots.stops, sizeof(Arcs))
    bundle.last_stop = <int*>take(arena, slots.count, sizeof(int))
    bundle.added = <vec*>take(arena, slots.count, sizeof(vec))
    bundle.wish = <vec*>take(arena, slots.count, sizeof(vec))
    bundle.boarding = <Place*>take(arena, slots.stops, sizeof(Place))
    bundle.first_boarding = <int*>take(arena, stations + 1, sizeof(int))
    bundle.first_path = <int*>take(arena, pair_count(stations) + 1, sizeof(int))
    bundle.tonnes = <vec*>take(arena, pair_count(stations), sizeof(vec))
    bundle.level = <vec*>take(arena, pair_count(stations), sizeof(vec))
    bundle.alighting = <Place*>take(arena, slots.paths, sizeof(Place))
    bundle.flow = <vec*>take(arena, slots.paths, sizeof(vec))
    bundle.earlier = <vec*>take(arena, slots.paths, sizeof(vec))
    bundle.inverse_slope = <vec*>take(arena, slots.paths, sizeof(vec))
    return 0


cdef inline void copy_arcs(
    Arcs* arcs, Stop* stop, Py_ssize_t lane, const Network* net, Py_ssize_t service, Py_ssize_t station
) noexcept nogil:
    cdef Py_ssize_t at = station * net.blocks * LANES + service
    cdef double stop_free = (<double*>net.stop_free)[at], stop_slope = (<double*>net.stop_slope)[at]
    (<double*>&arcs.boarding_free)[lane] = (<double*>net.depart_free)[at] - stop_free
    (<double*>&arcs.boarding_slope)[lane] = (<double*>net.depart_slope)[at] + stop_slope
    (<double*>&arcs.stop_slope)[lane] = stop_slope
    (<double*>&arcs.onward_free)[lane] = (<double*>net.travel_free)[at] + stop_free
    (<double*>&stop.onward_slope)[lane] = (<double*>net.travel_slope)[at] + stop_slope
    (<double*>&arcs.served)[lane] = stops_at(net.service[service].stops, station)
    (<double*>&arcs.earning)[lane] = net.service[service].tariff * arcs.leg_km


cdef inline void lay_stops(Bundle* bundle, const Slots* slots, const Network* nets) noexcept nogil:
    cdef const double* km = nets.corridor.km
    cdef int[MOST_STATIONS] stations
    cdef Py_ssize_t slot, nth, count, lane, service, stop = 0
    cdef Arcs* arcs
    memset(bundle.stop, 0, bundle.stops * sizeof(Stop))
    memset(bundle.arcs, 0, bundle.stops * sizeof(Arcs))
    for slot in range(slots.count):
        count = list_stops(slots.slot[slot].stops, bundle.stations, stations)
        for nth in range(count):
            arcs = &bundle.arcs[stop]
            if nth < count - 1:
                arcs.leg_km = km[stations[nth + 1]] - km[stations[nth]]
                arcs.section_km = km[stations[nth] + 1] - km[stations[nth]]
            for lane in range(LANES):
                service = slots.slot[slot].service[lane]
                if service >= 0:
                    copy_arcs(arcs, &bundle.stop[stop], lane, &nets[lane], service, stations[nth])
            stop += 1
        bundle.last_stop[slot] = stop - 1


cdef inline void lay_boardings(Bundle* bundle, const Slots* slots, int* next_stop) noexcept nogil:
    cdef Py_ssize_t slot, station, count = 0
    for slot in range(slots.count):
        next_stop[slot] = bundle.last_stop[slot - 1] + 1 if slot else 0
    for station in range(bundle.stations):
        bundle.first_boarding[station] = count
        for slot in range(slots.count):
            if stops_at(slots.slot[slot].stops, station):
                bundle.boarding[count] = Place(next_stop[slot], slot)
                next_stop[slot] += 1
                count += 1
    bundle.first_boarding[bundle.stations] = count


cdef inline void measure_slopes(Bundle* bundle, Place boarding) noexcept nogil:
    """Leave the inverse slope of each path from this stop in the `cost` of the stop where it ends."""
    cdef const Arcs* first = &bundle.arcs[boarding.stop]
    cdef vec so_far = first.boarding_slope - first.stop_slope - first.stop_slope
    cdef Py_ssize_t stop
    for stop in range(boarding.stop + 1, bundle.last_stop[boarding.slot] + 1):
        so_far += bundle.stop[stop - 1].onward_slope
        bundle.stop[stop].cost = if_less(spread(0), first.served * bundle.arcs[stop].served, spread(1) / so_far)


cdef inline void split_cold(Bundle* bundle, Py_ssize_t pair, double tonnes) noexcept nogil:
    """Split the pair as if its paths differed only in how quickly they crowd."""
    cdef Py_ssize_t path
    cdef Place place
    cdef vec zero = spread(0), total = zero, share
    for path in range(bundle.first_path[pair], bundle.first_path[pair + 1]):
        total += bundle.inverse_slope[path]
    bundle.tonnes[pair], bundle.level[pair] = if_less(zero, total, spread(tonnes)), zero
    share = if_less(zero, total, spread(tonnes) / total)
    for path in range(bundle.first_path[pair], bundle.first_path[pair + 1]):
        place = bundle.alighting[path]
        bundle.flow[path] = bundle.earlier[path] = share * bundle.inverse_slope[path]
        bundle.stop[place.stop].aboard += bundle.added[place.slot]
        bundle.added[place.slot] += bundle.flow[path]


cdef inline void board_added(Bundle* bundle, Py_ssize_t origin) noexcept nogil:
    cdef Py_ssize_t at
    cdef Place place
    for at in range(bundle.first_boarding[origin], bundle.first_boarding[origin + 1]):
        place = bundle.boarding[at]
        bundle.stop[place.stop].aboard += bundle.added[place.slot]
        bundle.arcs[place.stop].loaded += bundle.added[place.slot]
        bundle.added[place.slot] = spread(0)


cdef inline void lay_paths(Bundle* bundle, const Slots* slots, const double* demand, vec* stranded) noexcept nogil:
    """List the paths, with a first flow on them. `stranded` gets the tonnes for which a lane has no path."""
    cdef Py_ssize_t origin, destination, at, pair = 0, path = 0
    cdef Place place
    cdef double tonnes
    memset(bundle.added, 0, slots.count * sizeof(vec))
    bundle.first_path[0], stranded[0] = 0, spread(0)
    for origin in range(bundle.stations - 1):
        for at in range(bundle.first_boarding[origin], bundle.first_boarding[origin + 1]):
            measure_slopes(bundle, bundle.boarding[at])
        for destination in range(bundle.stations - 1, origin, -1):
            tonnes = demand[origin * bundle.stations + destination]
            for at in range(bundle.first_boarding[destination], bundle.first_boarding[destination + 1]):
                place = bundle.boarding[at]
                if stops_at(slots.slot[place.slot].stops, origin):
                    bundle.alighting[path] = place
                    bundle.inverse_slope[path] = if_less(spread(0), spread(tonnes), bundle.stop[place.stop].cost)
                    path += 1
            bundle.first_path[pair + 1] = path
            split_cold(bundle, pair, tonnes)
            stranded[0] += spread(tonnes) - bundle.tonnes[pair]
            pair += 1
        board_added(bundle, origin)
