# From LANES plans to their profits, by way of a bundle.

from libc.stdint cimport int64_t
from libc.string cimport memset

from hsrbilevel._core.common.lanes cimport LANES, vec
from hsrbilevel._core.common.memory cimport Arena, release, take
from hsrbilevel._core.untimed.bundle cimport Bundle, lay_boardings, lay_legs, lay_paths, reserve_bundle
from hsrbilevel._core.untimed.bundle_exact cimport settle_bundle
from hsrbilevel._core.untimed.corridor cimport Corridor
from hsrbilevel._core.untimed.network cimport Network, build_arcs, reserve_network
from hsrbilevel._core.untimed.profit cimport open_services
from hsrbilevel._core.untimed.slots cimport Slot, Slots, is_quicker_together, line_up


cdef struct Bundler:
    Network nets[LANES]
    Slots slots
    int* column   # for `open_services`
    int* scratch  # [slot]


cdef inline int reserve_bundler(Bundler* state, Arena* arena, const Corridor* corridor, Py_ssize_t services) except -1:
    cdef Py_ssize_t lane, size = corridor.periods * corridor.patterns
    for lane in range(LANES):
        reserve_network(&state.nets[lane], arena, corridor, services)
    state.slots.slot = <Slot*>take(arena, LANES * services, sizeof(Slot))
    state.scratch = <int*>take(arena, LANES * services, sizeof(int))
    state.column = <int*>take(arena, size, sizeof(int))
    memset(state.column, -1, size * sizeof(int))
    return 0


cdef inline int value_bundle(
    Bundler* state, const int64_t* trains, double tolerance, const int64_t* halt, double* profit
) except -1 nogil:
    """`profit` comes filled with NaN, which stays for the plans that are better solved alone."""
    cdef const Corridor* corridor = state.nets[0].corridor
    cdef Py_ssize_t lane, size = corridor.periods * corridor.patterns
    cdef double cost[LANES]
    cdef Arena arena
    cdef Bundle bundle
    cdef vec stranded
    for lane in range(LANES):
        cost[lane] = open_services(&state.nets[lane], trains + lane * size, state.column)
        build_arcs(&state.nets[lane])
    line_up(&state.slots, state.nets, state.scratch)
    if not is_quicker_together(&state.slots, state.nets):
        return 0
    arena.count = 0
    try:
        with gil:
            reserve_bundle(&bundle, &arena, &state.slots, corridor.stations)
        lay_legs(&bundle, &state.slots, state.nets)
        lay_boardings(&bundle, state.slots.count, state.scratch)
        lay_paths(&bundle, corridor.demand, state.scratch, &stranded)
        settle_bundle(&bundle, state.nets, &stranded, tolerance, halt, profit)
    finally:
        release(&arena)
    for lane in range(LANES):
        profit[lane] -= cost[lane]
    return 0
