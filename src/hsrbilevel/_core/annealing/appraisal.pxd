# A solution's mean profit, from equilibria that start at the last plan's flows and are solved no further than needed.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from hsrbilevel._core.annealing.earnings cimport mean_tariff, tariff_range
from hsrbilevel._core.annealing.limits cimport Limits
from hsrbilevel._core.annealing.solution cimport Group, Solution, sort_by_load
from hsrbilevel._core.common.buffers cimport is_raised
from hsrbilevel._core.common.memory cimport Arena, take
from hsrbilevel._core.untimed.exact cimport Exact, advance, begin, reserve_exact, revenue_error
from hsrbilevel._core.untimed.impedance cimport demand_tonne_km
from hsrbilevel._core.untimed.network cimport Network, Service, build_arcs, choose_scenario, reserve_network
from hsrbilevel._core.untimed.profit cimport sum_tonne_km


cdef extern from *:
    """
    #define RECORD_TOLERANCE 1e-7
    #define HOLD_TOLERANCE 1e-3
    #define USUAL_ERROR 0.1
    """
    const double RECORD_TOLERANCE  # of revenue and of a hold, for a plan that may be the best so far
    const double HOLD_TOLERANCE    # for any other plan
    const double USUAL_ERROR       # the estimate of the error is made to be safe, and this share of it is more usual


cdef enum:
    SWEEPS_TO_BEGIN = 2  # what setting up an equilibrium costs
    MOST_SWEEPS = 1500
    MOST_PATIENT_SWEEPS = 30000


cdef struct Aim:
    double threshold  # a plan below this is dropped
    double accuracy   # the error allowed in any other; zero asks for RECORD_TOLERANCE
    double record     # a plan above this must be shown to fit its holds, and one just below to be below
    bint is_patient


cdef struct Objective:
    uint64_t key
    double profit  # -inf if the freight cannot be carried
    double error   # an estimate


cdef struct Solved:
    Network net
    Exact exact


cdef struct Appraiser:
    const Limits* limits
    const int64_t* halt
    Solved parent     # the last plan whose flows were kept
    Solved child
    double* carried   # [service]: tonne-km in the scenarios solved so far
    int* placed       # [class]: scratch of `mean_tariff`
    double tonne_km   # the mean over the scenarios
    uint64_t fitting  # the last fleet that was shown to fit its holds, as it does in any periods
    Py_ssize_t evaluations, sweeps


cdef inline int reserve_appraiser(Appraiser* state, Arena* arena, const Limits* limits, const int64_t* halt) except -1:
    cdef Py_ssize_t scenario
    state.limits, state.halt = limits, halt
    reserve_network(&state.parent.net, arena, limits.corridor, limits.most_services)
    reserve_network(&state.child.net, arena, limits.corridor, limits.most_services)
    reserve_exact(&state.parent.exact, arena, limits.corridor.stations, limits.most_services)
    reserve_exact(&state.child.exact, arena, limits.corridor.stations, limits.most_services)
    state.carried = <double*>take(arena, limits.most_services, sizeof(double))
    state.placed = <int*>take(arena, limits.corridor.periods, sizeof(int))
    for scenario in range(limits.corridor.scenarios):
        choose_scenario(&state.child.net, scenario)
        state.tonne_km += demand_tonne_km(&state.child.net) / limits.corridor.scenarios
    return 0


cdef inline void keep_flows(Appraiser* state) noexcept nogil:
    state.parent, state.child = state.child, state.parent


cdef inline void open_groups(Network* net, Solution* solution) noexcept nogil:
    cdef Py_ssize_t at
    cdef Group* group
    net.services = solution.count
    for at in range(solution.count):
        group = &solution.groups[at]
        group.column = at
        net.service[at] = Service(group.stops, group.period_class, group.pattern, group.trains, 0)
    build_arcs(net)


cdef inline uint64_t fleet_key(const Solution* solution) noexcept nogil:
    cdef Py_ssize_t at
    cdef uint64_t key = 0
    for at in range(solution.count):
        key += solution.groups[at].trains * solution.groups[at].pattern_key
    return key


cdef inline double present_revenue(Appraiser* state, Solution* solution, double tonne_km) noexcept nogil:
    """Set the groups' loads from the flows so far, which come to `tonne_km`."""
    cdef const double* carrying = <double*>state.child.net.tonne_km
    cdef double per_mean_train = solution.trains / tonne_km if tonne_km > 0 else 0
    cdef Py_ssize_t at
    cdef Group* group
    sum_tonne_km(&state.child.net)
    for at in range(solution.count):
        group = &solution.groups[at]
        group.load = (state.carried[group.column] + carrying[group.column]) * per_mean_train / group.trains
    sort_by_load(solution)
    return state.tonne_km * mean_tariff(solution, state.limits, state.placed)


cdef inline Objective appraise(Appraiser* state, Solution* solution, Aim aim) noexcept nogil:
    """It also sets the groups' loads."""
    cdef Network* net = &state.child.net
    cdef Exact* exact = &state.child.exact
    cdef Py_ssize_t scenario, service, scenarios = net.corridor.scenarios
    cdef double revenue, tariffs = tariff_range(solution, state.limits), tonne_km = 0
    cdef Objective failed = Objective(solution.key, -INFINITY, 0), objective = failed
    cdef uint64_t fleet = fleet_key(solution)
    cdef bint is_close, must_fit, fits = False
    open_groups(net, solution)
    memset(state.carried, 0, net.services * sizeof(double))
    for scenario in range(scenarios):
        choose_scenario(net, scenario)
        state.sweeps += SWEEPS_TO_BEGIN
        if not begin(net, exact, &state.parent.net, &state.parent.exact):
            return failed
        state.evaluations += 1
        tonne_km += exact.tonne_km
        while True:
            if is_raised(state.halt) or not advance(net, exact):
                return failed
            state.sweeps += 1
            if exact.sweeps < 2:
                continue
            revenue = present_revenue(state, solution, tonne_km)
            objective.profit = revenue - solution.cost
            objective.error = USUAL_ERROR * (exact.unsettled + exact.overload) * exact.tonne_km * tariffs
            if scenarios == 1 and objective.profit + objective.error < aim.threshold:
                return objective
            fits = exact.overload <= RECORD_TOLERANCE
            must_fit = fleet != state.fitting and (scenarios > 1 or objective.profit > aim.record)
            is_close = objective.error <= aim.accuracy and not 0 < aim.record - objective.profit < objective.error
            if is_close and (fits or (exact.overload <= HOLD_TOLERANCE and not must_fit)):
                break
            if fits and revenue_error(net, exact, tariffs) <= 10 * RECORD_TOLERANCE * revenue:
                break
            if exact.sweeps >= (MOST_PATIENT_SWEEPS if aim.is_patient else MOST_SWEEPS):
                if not fits:
                    return failed
                break
        for service in range(net.services):
            state.carried[service] += (<double*>net.tonne_km)[service]
    if fits:
        state.fitting = fleet
    return objective
