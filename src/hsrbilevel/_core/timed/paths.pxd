# The paths that carry freight, or are about to. The others are never stored.
#
# Consignments come in sweeping order: origins from the first, each origin's destinations from the last, then ready
# times, then products.

from hsrbilevel._core.common.lanes cimport spread, vec
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.timed.line cimport Line
from hsrbilevel._core.timed.network cimport Network


cdef struct Path:
    double flow
    double earlier        # the flow a sweep ago
    double fixed          # tariff, surcharge and time, per tonne
    double inverse_slope  # of its arcs' impedance
    int train


cdef struct Paths:
    Path* path
    int* first  # [consignment], and one more: where its paths begin


cdef struct Choice:
    # A consignment whose split is in doubt. The rival takes max(0, level - lowest) · inverse_slope tonnes of it.
    double tonnes, lowest, inverse_slope, level
    int first, count


cdef struct Choices:
    Choice* choice
    int* end  # [pair]: where its choices end


cdef inline Py_ssize_t consignment_count(const Line* line) noexcept nogil:
    return line.stations * (line.stations - 1) // 2 * line.ready_times * line.products


cdef inline int reserve_paths(Paths* paths, Arena* arena, const Line* line, Py_ssize_t most_paths) except -1:
    """Memory is only taken up where it is written, so room for every path costs nothing."""
    paths.path = <Path*>take(arena, most_paths, sizeof(Path))
    paths.first = <int*>take(arena, consignment_count(line) + 1, sizeof(int))
    return 0


cdef inline int reserve_choices(Choices* choices, Arena* arena, const Line* line) except -1:
    choices.choice = <Choice*>take(arena, consignment_count(line), sizeof(Choice))
    choices.end = <int*>take(arena, line.stations * line.stations, sizeof(int))
    return 0


cdef inline void sum_into_arcs(Network* net, const Paths* paths) noexcept nogil:
    """It only adds, so an arc that no path uses carries exactly nothing."""
    cdef Py_ssize_t origin, destination, at, consignment = 0, blocks = net.blocks
    cdef Py_ssize_t by_pair = net.line.ready_times * net.line.products
    cdef vec* beyond
    for at in range(net.stations * blocks):
        net.aboard[at] = net.loaded[at] = spread(0)
    for origin in range(net.stations - 1):
        beyond = net.loaded + origin * blocks
        for destination in range(net.stations - 1, origin, -1):
            for at in range(paths.first[consignment], paths.first[consignment + by_pair]):
                (<double*>beyond)[paths.path[at].train] += paths.path[at].flow
            for at in range(blocks):
                net.aboard[(destination - 1) * blocks + at] += beyond[at]
            consignment += by_pair
