# The networks of LANES plans as one, with a plan in each vector lane.
#
# Only the legs and paths that some plan has are kept. Where a lane's service passes its slot's stop, the arcs cost
# nothing and the paths are closed. Pairs come in sweeping order, as in paths.pxd.

from libc.string cimport memset

from hsrbilevel._core.common.lanes cimport LANES, if_less, spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.stops cimport MOST_STATIONS, list_stops, stops_at
from hsrbilevel._core.untimed.network cimport Network
from hsrbilevel._core.untimed.paths cimport pair_count
from hsrbilevel._core.untimed.slots cimport Slots


cdef struct Ride:  # what each path needs of a leg. `Sweep` explains the terms.
    vec aboard
    vec cost  # to the leg's end
    vec fixed, onward_slope


cdef struct Arcs:  # the rest of a leg
    # Boarding costs boarding_free + boarding_slope · loaded - stop_slope · aboard more than passing through.
    vec boarding_free, boarding_slope, stop_slope, onward_free
    vec loaded, earlier_loaded, earlier_aboard, pushed
    vec earning            # for each tonne aboard
    vec departs, arrives   # 1 where the lane's service stops at that end, and 0 elsewhere
    double km, section_km  # to the leg's end, and to the next station
    int origin, destination


cdef struct Place:
    int leg, slot


cdef struct Bundle:
    Py_ssize_t stations, legs
    Ride* ride           # [leg]: each slot's in running order
    Arcs* arcs           # [leg]
    int* first_leg       # [slot]
    vec* added           # [slot]: tonnes from the origin in hand
    vec* wish            # [a pair's path]
    Place* boarding      # by origin
    int* first_boarding  # [origin]
    int* first_path      # [pair]
    vec* tonnes          # [pair]: zero in a lane that has no path for it
    vec* level           # [pair]
    Place* last          # [path]: its last leg
    vec* flow
    vec* earlier
    vec* inverse_slope


cdef inline int reserve_bundle(Bundle* bundle, Arena* arena, const Slots* slots, Py_ssize_t stations) except -1:
    bundle.stations, bundle.legs = stations, slots.legs
    bundle.ride = <Ride*>take(arena, slots.legs, sizeof(Ride))
    bundle.arcs = <Arcs*>take(arena, slots.legs, sizeof(Arcs))
    bundle.first_leg = <int*>take(arena, slots.count + 1, sizeof(int))
    bundle.added = <vec*>take(arena, slots.count, sizeof(vec))
    bundle.wish = <vec*>take(arena, slots.count, sizeof(vec))
    bundle.boarding = <Place*>take(arena, slots.legs, sizeof(Place))
    bundle.first_boarding = <int*>take(arena, stations, sizeof(int))
    bundle.first_path = <int*>take(arena, pair_count(stations) + 1, sizeof(int))
    bundle.tonnes = <vec*>take(arena, pair_count(stations), sizeof(vec))
    bundle.level = <vec*>take(arena, pair_count(stations), sizeof(vec))
    bundle.last = <Place*>take(arena, slots.paths, sizeof(Place))
    bundle.flow = <vec*>take(arena, slots.paths, sizeof(vec))
    bundle.earlier = <vec*>take(arena, slots.paths, sizeof(vec))
    bundle.inverse_slope = <vec*>take(arena, slots.paths, sizeof(vec))
    return 0


cdef inline void copy_leg(
    Arcs* arcs, Ride* ride, Py_ssize_t lane, const Network* net, Py_ssize_t service
) noexcept nogil:
    cdef Py_ssize_t at = arcs.origin * net.blocks * LANES + service
    cdef double stop_free = (<double*>net.stop_free)[at], stop_slope = (<double*>net.stop_slope)[at]
    (<double*>&arcs.boarding_free)[lane] = (<double*>net.depart_free)[at] - stop_free
    (<double*>&arcs.boarding_slope)[lane] = (<double*>net.depart_slope)[at] + stop_slope
    (<double*>&arcs.stop_slope)[lane] = stop_slope
    (<double*>&arcs.onward_free)[lane] = (<double*>net.travel_free)[at] + stop_free
    (<double*>&ride.onward_slope)[lane] = (<double*>net.travel_slope)[at] + stop_slope
    (<double*>&arcs.earning)[lane] = net.service[service].tariff * arcs.km
    (<double*>&arcs.departs)[lane] = stops_at(net.service[service].stops, arcs.origin)
    (<double*>&arcs.arrives)[lane] = stops_at(net.service[service].stops, arcs.destination)


cdef inline void lay_legs(Bundle* bundle, const Slots* slots, const Network* nets) noexcept nogil:
    cdef const double* km = nets.corridor.km
    cdef int[MOST_STATIONS] stops
    cdef Py_ssize_t slot, nth, lane, leg = 0
    cdef Arcs* arcs
    memset(bundle.ride, 0, bundle.legs * sizeof(Ride))
    memset(bundle.arcs, 0, bundle.legs * sizeof(Arcs))
    bundle.first_leg[0] = 0
    for slot in range(slots.count):
        for nth in range(1, list_stops(slots.slot[slot].stops, bundle.stations, stops)):
            arcs = &bundle.arcs[leg]
            arcs.origin, arcs.destination = stops[nth - 1], stops[nth]
            arcs.km, arcs.section_km = km[arcs.destination] - km[arcs.origin], km[arcs.origin + 1] - km[arcs.origin]
            for lane in range(LANES):
                if slots.slot[slot].service[lane] >= 0:
                    copy_leg(arcs, &bundle.ride[leg], lane, &nets[lane], slots.slot[slot].service[lane])
            leg += 1
        bundle.first_leg[slot + 1], bundle.added[slot] = leg, spread(0)


cdef inline void lay_boardings(Bundle* bundle, Py_ssize_t slots, int* next_leg) noexcept nogil:
    """`next_leg` is scratch, by slot."""
    cdef Py_ssize_t slot, origin, count = 0
    for slot in range(slots):
        next_leg[slot] = bundle.first_leg[slot]
    for origin in range(bundle.stations):
        bundle.first_boarding[origin] = count
        for slot in range(slots):
            if next_leg[slot] < bundle.first_leg[slot + 1] and bundle.arcs[next_leg[slot]].origin == origin:
                bundle.boarding[count] = Place(next_leg[slot], slot)
                next_leg[slot] += 1
                count += 1


cdef inline void measure_slopes(Bundle* bundle, Place boarding) noexcept nogil:
    """Leave the inverse slope of each path that boards here in the `cost` of its last leg."""
    cdef const Arcs* first = &bundle.arcs[boarding.leg]
    cdef vec so_far = first.boarding_slope - first.stop_slope - first.stop_slope
    cdef Py_ssize_t leg
    for leg in range(boarding.leg, bundle.first_leg[boarding.slot + 1]):
        so_far += bundle.ride[leg].onward_slope
        bundle.ride[leg].cost = if_less(spread(0), first.departs * bundle.arcs[leg].arrives, spread(1) / so_far)


cdef inline void split_cold(Bundle* bundle, Py_ssize_t pair, double tonnes) noexcept nogil:
    """Split the pair as if its paths differed only in how quickly they crowd."""
    cdef Py_ssize_t path
    cdef Place last
    cdef vec zero = spread(0), total = zero, share
    for path in range(bundle.first_path[pair], bundle.first_path[pair + 1]):
        total += bundle.inverse_slope[path]
    bundle.tonnes[pair], bundle.level[pair] = if_less(zero, total, spread(tonnes)), zero
    share = if_less(zero, total, spread(tonnes) / total)
    for path in range(bundle.first_path[pair], bundle.first_path[pair + 1]):
        last = bundle.last[path]
        bundle.flow[path] = bundle.earlier[path] = share * bundle.inverse_slope[path]
        bundle.added[last.slot] += bundle.flow[path]
        bundle.ride[last.leg].aboard += bundle.added[last.slot]


cdef inline void board_added(Bundle* bundle, Py_ssize_t origin) noexcept nogil:
    cdef Py_ssize_t at
    cdef Place place
    for at in range(bundle.first_boarding[origin], bundle.first_boarding[origin + 1]):
        place = bundle.boarding[at]
        bundle.arcs[place.leg].loaded += bundle.added[place.slot]
        bundle.added[place.slot] = spread(0)


cdef inline void lay_paths(Bundle* bundle, const double* demand, int* last_leg, vec* stranded) noexcept nogil:
    """List the paths, with a first flow. `stranded` gets the tonnes that have none. `last_leg` is scratch, by slot."""
    cdef Py_ssize_t origin, destination, at, slot, leg, pair = 0, path = 0
    cdef double tonnes
    bundle.first_path[0], stranded[0] = 0, spread(0)
    for origin in range(bundle.stations - 1):
        for at in range(bundle.first_boarding[origin], bundle.first_boarding[origin + 1]):
            measure_slopes(bundle, bundle.boarding[at])
            last_leg[bundle.boarding[at].slot] = bundle.first_leg[bundle.boarding[at].slot + 1] - 1
        for destination in range(bundle.stations - 1, origin, -1):
            tonnes = demand[origin * bundle.stations + destination]
            for at in range(bundle.first_boarding[origin], bundle.first_boarding[origin + 1]):
                slot = bundle.boarding[at].slot
                leg = last_leg[slot]
                if leg >= bundle.boarding[at].leg and bundle.arcs[leg].destination == destination:
                    bundle.last[path] = Place(leg, slot)
                    bundle.inverse_slope[path] = if_less(spread(0), spread(tonnes), bundle.ride[leg].cost)
                    last_leg[slot] -= 1
                    path += 1
            bundle.first_path[pair + 1] = path
            split_cold(bundle, pair, tonnes)
            stranded[0] += spread(tonnes) - bundle.tonnes[pair]
            pair += 1
        board_added(bundle, origin)
