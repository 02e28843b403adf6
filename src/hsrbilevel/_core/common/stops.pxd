# A set of stations, one bit each.

from libc.stdint cimport uint64_t


cdef enum:
    MOST_STATIONS = 128


cdef struct Stops:
    uint64_t low
    uint64_t high


cdef inline bint stops_at(Stops stops, Py_ssize_t station) noexcept nogil:
    return ((stops.low if station < 64 else stops.high) >> (station & 63)) & 1


cdef inline Stops only(Py_ssize_t station) noexcept nogil:
    cdef uint64_t bit = (<uint64_t>1) << (station & 63)
    return Stops(bit if station < 64 else 0, 0 if station < 64 else bit)


cdef inline Stops joined(Stops one, Stops other) noexcept nogil:
    return Stops(one.low | other.low, one.high | other.high)


cdef inline Stops common(Stops one, Stops other) noexcept nogil:
    return Stops(one.low & other.low, one.high & other.high)


cdef inline Stops without(Stops one, Stops other) noexcept nogil:
    return Stops(one.low & ~other.low, one.high & ~other.high)


cdef inline Stops differing(Stops one, Stops other) noexcept nogil:
    return Stops(one.low ^ other.low, one.high ^ other.high)


cdef inline Stops kept_if(Stops stops, bint keep) noexcept nogil:
    return Stops(stops.low & -<uint64_t>keep, stops.high & -<uint64_t>keep)


cdef inline bint is_empty(Stops stops) noexcept nogil:
    return (stops.low | stops.high) == 0


cdef inline int bit_count(uint64_t bits) noexcept nogil:
    bits -= (bits >> 1) & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + ((bits >> 2) & 0x3333333333333333ULL)
    return (((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56


cdef inline int stop_count(Stops stops) noexcept nogil:
    return bit_count(stops.low) + bit_count(stops.high)


cdef inline Py_ssize_t list_stops(Stops stops, Py_ssize_t stations, int* listed) noexcept nogil:
    """Write the stops in running order, and return how many there are. `listed` has room for every station."""
    cdef Py_ssize_t station, count = 0
    for station in range(stations):
        listed[count] = station
        count += stops_at(stops, station)
    return count
