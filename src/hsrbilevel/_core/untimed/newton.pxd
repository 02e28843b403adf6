# One Newton step of the interior-point method, solved for the change in impedance at each node.
#
# There are far fewer nodes than paths. A service acts between its nodes like a chain of resistors, with its arcs'
# slopes as resistances, and a pair links its paths by how readily its freight changes between them.

from libc.string cimport memset

from hsrbilevel._core.untimed.cholesky cimport Envelope, add_entry, clear_envelope, substitute
from hsrbilevel._core.untimed.graph cimport Graph, Leg, Pair, Path
from hsrbilevel._core.untimed.network cimport Network


cdef extern from *:
    """
    #define DAMPING 1e-4
    """
    # Slopes are kept within this factor of the travelling arc's, as rounding demands. It only shortens a step.
    const double DAMPING


cdef struct Positive:  # a path's flow and excess impedance, or a hold's free space and toll
    double amount, price
    double amount_step, price_step
    double target  # of amount · price


cdef struct Star:  # a leg's arcs, in tonnes per unit of impedance
    double departing, stopping, travelling


cdef struct Newton:
    Graph graph
    Envelope matrix
    Positive* flows
    Positive* holds   # [leg], or NULL. They follow `flows` in memory.
    double* yielding  # [path]: tonnes per unit of impedance
    double* change    # [node]


cdef inline double stiffness(const Newton* state, Py_ssize_t nth) noexcept nogil:
    """How fast a leg's toll rises with its freight."""
    cdef double slope = (<double*>state.graph.net.travel_slope)[state.graph.legs[nth].at]
    return 1 / (state.holds[nth].amount / state.holds[nth].price + DAMPING / slope) if state.holds != NULL else 0


cdef inline Star star_of(const Newton* state, Py_ssize_t nth) noexcept nogil:
    """A first leg's stopping arc is the earth."""
    cdef const Leg* leg = &state.graph.legs[nth]
    cdef double slope = (<double*>state.graph.net.travel_slope)[leg.at]
    return Star(
        1 / max((<double*>state.graph.net.depart_slope)[leg.at], DAMPING * slope),
        1 / (max((<double*>state.graph.net.stop_slope)[leg.at], DAMPING * slope) if leg.arrived >= 0 else slope),
        1 / (slope + stiffness(state, nth)),
    )


cdef inline void link(Envelope* matrix, int one, int other, double weight) noexcept nogil:
    """`other` may be the earth."""
    add_entry(matrix, one, one, weight)
    if other >= 0:
        add_entry(matrix, other, other, weight)
        add_entry(matrix, one, other, -weight)


cdef inline void link_paths(Newton* state, const Pair* pair) noexcept nogil:
    cdef const Path* paths = state.graph.paths
    cdef Py_ssize_t one, other
    cdef double weight, own, total = 0
    for one in range(pair.start, pair.end):
        own = DAMPING * (<double*>state.graph.net.travel_slope)[paths[one].first.at]
        state.yielding[one] = 1 / (state.flows[one].price / state.flows[one].amount + own)
        total += state.yielding[one]
    for one in range(pair.start, pair.end):
        own = 0
        for other in range(pair.start, pair.end):
            if other != one:
                weight = state.yielding[one] / total * state.yielding[other]
                own += weight
                add_entry(&state.matrix, paths[one].last.arriving, paths[other].first.loading, weight)
                if other < one:
                    add_entry(&state.matrix, paths[one].first.loading, paths[other].first.loading, -weight)
                    add_entry(&state.matrix, paths[one].last.arriving, paths[other].last.arriving, -weight)
        link(&state.matrix, paths[one].last.arriving, paths[one].first.loading, own)


cdef inline void assemble(Newton* state) noexcept nogil:
    cdef Py_ssize_t nth
    cdef const Leg* leg
    cdef Star star
    cdef double total
    clear_envelope(&state.matrix)
    for nth in range(state.graph.leg_count):
        leg, star = &state.graph.legs[nth], star_of(state, nth)
        total = star.departing + star.stopping + star.travelling
        link(&state.matrix, leg.loading, leg.arrived, star.departing / total * star.stopping)
        link(&state.matrix, leg.loading, leg.arriving, star.departing / total * star.travelling)
        link(&state.matrix, leg.arriving, leg.arrived, star.travelling / total * star.stopping)
    for nth in range(state.graph.pair_count):
        link_paths(state, &state.graph.pairs[nth])


cdef inline void load_legs(Newton* state) noexcept nogil:
    cdef Leg* legs = state.graph.legs
    cdef Py_ssize_t nth
    for nth in range(state.graph.leg_count):
        legs[nth].loaded = legs[nth].unloaded = 0
    for nth in range(state.graph.path_count):
        state.graph.paths[nth].first.loaded += state.flows[nth].amount
        state.graph.paths[nth].last.unloaded += state.flows[nth].amount
    for nth in range(state.graph.leg_count):
        legs[nth].aboard = legs[nth].loaded
        if legs[nth].arrived >= 0:
            legs[nth].aboard += legs[nth - 1].aboard - legs[nth - 1].unloaded


cdef inline double unaccounted(const Newton* state, Py_ssize_t nth) noexcept nogil:
    """A hold's space, less its freight and what the method takes to be free."""
    return state.graph.legs[nth].space - state.graph.legs[nth].aboard - state.holds[nth].amount


cdef inline double toll_step(const Newton* state, Py_ssize_t nth, double more_aboard) noexcept nogil:
    cdef const Positive* hold = &state.holds[nth]
    return stiffness(state, nth) * (hold.target / hold.price - hold.amount - unaccounted(state, nth) + more_aboard)


cdef inline void price_legs(Newton* state, bint with_tolls) noexcept nogil:
    """A toll is what it would become if the step moved no freight."""
    cdef const Network* net = state.graph.net
    cdef Leg* leg
    cdef Py_ssize_t nth, at
    cdef double so_far
    for nth in range(state.graph.leg_count):
        leg = &state.graph.legs[nth]
        at, so_far = leg.at, state.graph.legs[nth - 1].reach if leg.arrived >= 0 else 0
        so_far += (<double*>net.stop_free)[at] + (<double*>net.stop_slope)[at] * (leg.aboard - leg.loaded)
        leg.leave = (<double*>net.depart_free)[at] + (<double*>net.depart_slope)[at] * leg.loaded - so_far
        leg.reach = so_far + (<double*>net.travel_free)[at] + (<double*>net.travel_slope)[at] * leg.aboard
        if with_tolls:
            leg.reach += state.holds[nth].price + toll_step(state, nth, 0)


cdef inline void step_flows(Newton* state, const Pair* pair) noexcept nogil:
    """The steps that answer `change`, and keep to the pair's demand."""
    cdef Py_ssize_t nth
    cdef const Path* path
    cdef Positive* flow
    cdef double missing, total = 0, level = 0
    for nth in range(pair.start, pair.end):
        path, flow = &state.graph.paths[nth], &state.flows[nth]
        flow.amount_step = flow.target / flow.amount - (path.first.leave + path.last.reach) - (
            state.change[path.last.arriving] - state.change[path.first.loading]
        )
        level, total = level + state.yielding[nth] * flow.amount_step, total + state.yielding[nth]
    missing = pair.tonnes
    for nth in range(pair.start, pair.end):
        flow = &state.flows[nth]
        flow.amount_step = state.yielding[nth] * (flow.amount_step - level / total)
        missing -= flow.amount + flow.amount_step
    for nth in range(pair.start, pair.end):
        state.flows[nth].amount_step += missing / total * state.yielding[nth]


cdef inline void step_hold(Newton* state, Py_ssize_t nth) noexcept nogil:
    cdef const Leg* leg = &state.graph.legs[nth]
    cdef Star star = star_of(state, nth)
    cdef double end = state.change[leg.arriving], arrived = state.change[leg.arrived] if leg.arrived >= 0 else 0
    cdef double pull = star.departing * (end - state.change[leg.loading]) + star.stopping * (end - arrived)
    cdef double more_aboard = pull * star.travelling / (star.departing + star.stopping + star.travelling)
    cdef Positive* hold = &state.holds[nth]
    hold.amount_step = (hold.target - hold.amount * toll_step(state, nth, more_aboard)) / hold.price - hold.amount


cdef inline void find_steps(Newton* state) noexcept nogil:
    """Set every `amount_step`, towards the targets. The matrix must be factorised."""
    cdef const Graph* graph = &state.graph
    cdef Py_ssize_t nth
    price_legs(state, state.holds != NULL)
    memset(state.change, 0, state.matrix.rows * sizeof(double))
    for nth in range(graph.pair_count):
        step_flows(state, &graph.pairs[nth])
    for nth in range(graph.path_count):
        state.change[graph.paths[nth].last.arriving] += state.flows[nth].amount_step
        state.change[graph.paths[nth].first.loading] -= state.flows[nth].amount_step
    substitute(&state.matrix, state.change)
    for nth in range(graph.pair_count):
        step_flows(state, &graph.pairs[nth])
    for nth in range(graph.leg_count if state.holds != NULL else 0):
        step_hold(state, nth)
