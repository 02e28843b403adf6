# A timed case as read-only arrays. models/timed/line.py makes them, and says what each means.

from libc.stdint cimport int64_t

from hsrbilevel._core.common.buffers cimport doubles, indices, integers
from hsrbilevel._core.common.stops cimport MOST_STATIONS, Stops


cdef enum:
    DAY = 1440
    LATEST = 30 * DAY  # no time or duration is longer, which keeps sums of them far inside an int


cdef struct Product:
    double share, within, due_by, value_of_time, surcharge, rival_per_km, rival_fixed, spread


cdef struct Train:
    int64_t period, pattern
    Stops stops


cdef struct Line:
    Py_ssize_t stations, periods, patterns, scenarios, products, ready_times, passenger_trains, carriers
    const double* km             # [station]
    const double* demand         # [scenario][origin][destination]
    const double* crowding       # [stop][next stop]
    const double* departure      # [period][station]
    const double* stop           # [period][station]
    const double* travel         # [period]
    const double* hold           # [pattern]
    const double* tariff         # [period][pattern]
    const Product* product       # [product]
    const double* ready_time     # [origin][ready time]
    const double* ready_share    # [origin][ready time]
    const int64_t* running       # [section]
    const int64_t* siding        # [station]
    const int64_t* period_start  # [period]
    const int64_t* period_end    # [period]
    # The passenger trains. The first `carriers` have holds.
    const Stops* calls           # [train]
    const int64_t* arrives       # [train][station]
    const int64_t* leaves        # [train][station]
    const int64_t* period_of     # [train]
    const double* hold_of        # [train]
    const double* tariff_of      # [train]
    Py_ssize_t dwell, siding_time, headway, closes
    double load_time, unload_time, alpha, beta, gamma


cdef inline int bind_line(Line* line, object arrays) except -1:
    stations, periods, patterns = len(arrays.km), len(arrays.travel), len(arrays.hold)
    scenarios, products, passenger_trains = len(arrays.demand), len(arrays.products), len(arrays.calls)
    ready = (stations, arrays.ready_time.shape[1])
    if not 2 <= stations <= MOST_STATIONS or min(periods, patterns, scenarios, products) < 1:
        raise ValueError("the line is empty, or has too many stations")
    durations = arrays.dwell, arrays.siding_time, arrays.headway, arrays.closes
    if not 0 <= arrays.carriers <= passenger_trains or not 0 <= min(durations) <= max(durations) <= LATEST:
        raise ValueError("a count or a time is out of range")
    line.stations, line.periods, line.patterns, line.scenarios = stations, periods, patterns, scenarios
    line.products, line.ready_times = products, ready[1]
    line.passenger_trains, line.carriers = passenger_trains, arrays.carriers
    line.km = doubles(arrays.km, (stations,))
    line.demand = doubles(arrays.demand, (scenarios, stations, stations))
    line.crowding = doubles(arrays.crowding, (stations, stations))
    line.departure = doubles(arrays.departure, (periods, stations))
    line.stop = doubles(arrays.stop, (periods, stations))
    line.travel = doubles(arrays.travel, (periods,))
    line.hold = doubles(arrays.hold, (patterns,))
    line.tariff = doubles(arrays.tariff, (periods, patterns))
    line.product = <const Product*>doubles(arrays.products, (products, sizeof(Product) // sizeof(double)))
    line.ready_time = doubles(arrays.ready_time, ready)
    line.ready_share = doubles(arrays.ready_share, ready)
    line.running = indices(arrays.running, stations - 1, LATEST + 1)
    line.siding = integers(arrays.siding, (stations,))
    line.period_start = indices(arrays.period_start, periods, LATEST + 1)
    line.period_end = indices(arrays.period_end, periods, LATEST + 1)
    line.calls = <const Stops*>integers(arrays.calls, (passenger_trains, 2))
    line.arrives = integers(arrays.passengers.arrives, (passenger_trains, stations))
    line.leaves = integers(arrays.passengers.leaves, (passenger_trains, stations))
    line.period_of = indices(arrays.period_of, passenger_trains, periods)
    line.hold_of = doubles(arrays.passengers.hold_t, (passenger_trains,))
    line.tariff_of = doubles(arrays.tariff_of, (passenger_trains,))
    line.dwell, line.siding_time, line.headway, line.closes = durations
    line.load_time, line.unload_time = arrays.load_time, arrays.unload_time
    line.alpha, line.beta, line.gamma = arrays.alpha, arrays.beta, arrays.gamma
    return 0


cdef inline Py_ssize_t time_of_day(Py_ssize_t minutes) noexcept nogil:
    return (minutes % DAY + DAY) % DAY
