# How freight could be stowed in trains with given stops, if the operator chose: as evenly as a smooth maximum allows.
#
# Tonnes are scaled so that a hold is HOLD. A train's section then weighs 2 ^ (load - HOLD), and the stowage minimises
# the sum of the weights. More freight multiplies all the weights on its path alike, so a pair's best split is a
# water-filling in their logarithms, which takes no line search.

from libc.math cimport log2
from libc.string cimport memcpy

from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.common.singles cimport (
    SINGLES, count_positive, each, larger, least_of, log_two, singles, smaller, sum_of, two_to_the,
)


cdef enum:
    HOLD = 44
    SKIPS = 1 << 30  # the height of a train that does not stop


cdef struct Stowage:
    Py_ssize_t stations, trains, blocks
    float* demand      # [origin][destination]
    singles* skips     # [station][train]: 0 where it stops, and otherwise SKIPS
    singles* flow      # [origin][destination][train]
    singles* excess    # [section][train]: load - HOLD, plus its multiplier
    singles* weight    # [section][train]
    singles* multiplier
    singles* height    # scratch, [section][train]
    singles* added     # scratch, [train]
    # What `undo` brings back.
    singles* saved_flow
    singles* saved_excess
    singles* saved_weight
    int* saved_pairs
    int* saved_in      # [origin][destination]: the number of the last saving that has it
    int saved_count, savings
    Py_ssize_t work


cdef inline singles* take_singles(Arena* arena, const Stowage* state, Py_ssize_t rows, float value) except NULL:
    cdef singles* vectors = <singles*>take(arena, rows * state.blocks, sizeof(singles))
    cdef Py_ssize_t at
    for at in range(rows * state.blocks):
        vectors[at] = each(value)
    return vectors


cdef inline int reserve_stowage(
    Stowage* state, Arena* arena, Py_ssize_t stations, Py_ssize_t trains, const double* holds_by_pair
) except -1:
    """No train stops anywhere yet."""
    cdef Py_ssize_t at, pairs = stations * stations
    state.stations, state.trains, state.blocks = stations, trains, (trains + SINGLES - 1) // SINGLES
    state.demand = <float*>take(arena, pairs, sizeof(float))
    state.skips = take_singles(arena, state, stations, SKIPS)
    state.flow = take_singles(arena, state, pairs, 0)
    state.excess = take_singles(arena, state, stations, 0)
    state.weight = take_singles(arena, state, stations, 0)
    state.multiplier = take_singles(arena, state, stations, 0)
    state.height = take_singles(arena, state, stations, 0)
    state.added = take_singles(arena, state, 1, 0)
    state.saved_flow = take_singles(arena, state, pairs, 0)
    state.saved_excess = take_singles(arena, state, stations, 0)
    state.saved_weight = take_singles(arena, state, stations, 0)
    state.saved_pairs = <int*>take(arena, pairs, sizeof(int))
    state.saved_in = <int*>take(arena, pairs, sizeof(int))
    state.saved_count = state.savings = state.work = 0
    for at in range(pairs):
        state.demand[at], state.saved_in[at] = HOLD * holds_by_pair[at], 0
    return 0


cdef inline void save(Stowage* state) noexcept nogil:
    state.saved_count, state.savings = 0, state.savings % (1 << 30) + 1
    memcpy(state.saved_excess, state.excess, state.stations * state.blocks * sizeof(singles))
    memcpy(state.saved_weight, state.weight, state.stations * state.blocks * sizeof(singles))


cdef inline void undo(Stowage* state) noexcept nogil:
    cdef Py_ssize_t nth, block, blocks = state.blocks
    for nth in range(state.saved_count):
        for block in range(blocks):
            state.flow[state.saved_pairs[nth] * blocks + block] = state.saved_flow[nth * blocks + block]
    state.excess, state.saved_excess = state.saved_excess, state.excess
    state.weight, state.saved_weight = state.saved_weight, state.weight


cdef inline void fill_evenly(singles* flow, const singles* height, float tonnes, Py_ssize_t blocks) noexcept nogil:
    """Raise the lowest trains to one level, by Newton's method from above."""
    cdef Py_ssize_t block
    cdef singles lowest = each(SKIPS), taken, base
    cdef int using, used = 1 << 30
    cdef float level = tonnes
    for block in range(blocks):
        lowest = smaller(lowest, height[block])
    base = each(least_of(lowest))
    while True:
        taken, using = each(0), 0
        for block in range(blocks):
            flow[block] = larger(each(level) - (height[block] - base), each(0))
            taken += flow[block]
            using += count_positive(flow[block])
        if using >= used or using == 0 or (using == 1 and level == tonnes):
            return
        level, used = level - (sum_of(taken) - tonnes) / using, using


cdef inline void restow_blocks(Stowage* state, Py_ssize_t station, Py_ssize_t step, Py_ssize_t blocks) noexcept nogil:
    """Taking the farthest pair first, one running sum of the tonnes added brings each path up to date."""
    cdef Py_ssize_t stations = state.stations, count = stations - 1 - station if step > 0 else station
    cdef Py_ssize_t nth, block, at, other, pair, first = station if step > 0 else station - 1
    cdef singles* added = state.added
    cdef singles* height
    cdef singles* flow
    cdef singles total
    for block in range(blocks):
        total = added[block] = each(0)
        for nth in range(count):
            total += state.weight[(first + step * nth) * blocks + block]
            state.height[nth * blocks + block] = log_two(total) + state.skips[station * blocks + block]
    for nth in range(count - 1, -1, -1):
        other = station + step * (nth + 1)
        pair = station * stations + other if step > 0 else other * stations + station
        if state.demand[pair] > 0:
            flow, height = state.flow + pair * blocks, state.height + nth * blocks
            if state.saved_in[pair] != state.savings:
                for block in range(blocks):
                    state.saved_flow[state.saved_count * blocks + block] = flow[block]
                state.saved_pairs[state.saved_count], state.saved_in[pair] = pair, state.savings
                state.saved_count += 1
            for block in range(blocks):
                added[block] -= flow[block]
                height[block] += added[block] + state.skips[other * blocks + block]
            fill_evenly(flow, height, state.demand[pair], blocks)
            for block in range(blocks):
                added[block] += flow[block]
        for block in range(blocks):
            at = (first + step * nth) * blocks + block
            state.excess[at] += added[block]
            state.weight[at] = two_to_the(state.excess[at])
    state.work += count


cdef inline void restow(Stowage* state, Py_ssize_t station, Py_ssize_t step) noexcept nogil:
    """Give each pair that leaves the station (step 1), or arrives there (step -1), its best split."""
    # Separate calls, so that the compiler unrolls the loops over few trains.
    if state.blocks == 1:
        restow_blocks(state, station, step, 1)
    else:
        restow_blocks(state, station, step, state.blocks)


cdef inline void restow_all(Stowage* state) noexcept nogil:
    cdef Py_ssize_t station
    for station in range(state.stations - 1):
        restow(state, station, 1)


cdef inline void sum_loads(Stowage* state) noexcept nogil:
    """Loads are kept up by differences, and this clears their rounding."""
    cdef Py_ssize_t origin, destination, at, blocks = state.blocks
    cdef singles beyond
    for at in range(state.stations * blocks):
        state.excess[at] = each(-HOLD)
    for origin in range(state.stations - 1):
        for at in range(blocks):
            beyond = each(0)
            for destination in range(state.stations - 1, origin, -1):
                beyond += state.flow[(origin * state.stations + destination) * blocks + at]
                state.excess[(destination - 1) * blocks + at] += beyond
    for at in range(state.stations * blocks):
        state.weight[at] = two_to_the(state.excess[at])


cdef inline float total_weight(const Stowage* state) noexcept nogil:
    cdef Py_ssize_t at
    cdef singles total = each(0)
    for at in range((state.stations - 1) * state.blocks):
        total += state.weight[at]
    return sum_of(total)


cdef inline double crowding(const Stowage* state) noexcept nogil:
    """A smooth maximum of load - HOLD."""
    return log2(total_weight(state))


cdef inline float least_paid(Stowage* state, Py_ssize_t station) noexcept nogil:
    """What a station's freight would pay on its cheapest trains, with the weights as prices."""
    cdef Py_ssize_t other, block, blocks = state.blocks, stations = state.stations
    cdef singles* so_far = state.added
    cdef singles cheapest, never = each(1e20)
    cdef float paid = 0
    cdef int step
    for step in range(-1, 2, 2):
        for block in range(blocks):
            so_far[block] = never * state.skips[station * blocks + block]
        other = station + step
        while 0 <= other < stations:
            cheapest = each(1e30)
            for block in range(blocks):
                so_far[block] += state.weight[min(other, other - step) * blocks + block]
                cheapest = smaller(cheapest, so_far[block] + never * state.skips[other * blocks + block])
            paid += state.demand[min(station, other) * stations + max(station, other)] * least_of(cheapest)
            other += step
    state.work += 1 + stations // 6
    return paid


cdef inline bint cannot_fit(Stowage* state) noexcept nogil:
    """Farkas' proof, with the weights as prices: the freight must pay more than full trains would."""
    cdef Py_ssize_t origin, destination, block, blocks = state.blocks
    cdef double paid = 0
    cdef float total = total_weight(state)
    cdef singles* so_far = state.added
    cdef singles cheapest, share = each(1 / total)
    for origin in range(state.stations - 1):
        for block in range(blocks):
            so_far[block] = state.skips[origin * blocks + block]
        for destination in range(origin + 1, state.stations):
            cheapest = each(SKIPS)
            for block in range(blocks):
                so_far[block] += share * state.weight[(destination - 1) * blocks + block]
                cheapest = smaller(cheapest, so_far[block] + state.skips[destination * blocks + block])
            paid += state.demand[origin * state.stations + destination] * least_of(cheapest)
    state.work += state.stations * state.stations // 16
    return paid > HOLD * (1 + 1e-5)


cdef inline bint fits(Stowage* state) noexcept nogil:
    """By the exponential method of multipliers, to single precision. The stowage is left as it was."""
    cdef Py_ssize_t at, size = (state.stations - 1) * state.blocks
    cdef singles most_room, change
    cdef bint has_fitted = False
    if cannot_fit(state):
        return False
    save(state)
    for at in range(size):
        state.multiplier[at] = each(0)
    for _ in range(80):
        restow_all(state)
        most_room = each(HOLD)
        for at in range(size):
            most_room = smaller(most_room, state.multiplier[at] - state.excess[at])
        has_fitted = least_of(most_room) > -2e-5 * HOLD
        if has_fitted or cannot_fit(state):
            break
        for at in range(size):
            change = larger(each(0.5) * (state.excess[at] - state.multiplier[at]), each(-6) - state.multiplier[at])
            state.multiplier[at] += change
            state.excess[at] += change
            state.weight[at] = two_to_the(state.excess[at])
    undo(state)
    return has_fitted
