# Nesterov's momentum over sweeps: when it restarts, and what its steps say about the error that is left.

from libc.math cimport INFINITY


cdef enum:
    LONGEST_RUN = 256  # arc flows are kept up by differences, whose rounding the momentum would let grow


cdef struct Momentum:
    Py_ssize_t run  # sweeps since it restarted
    Py_ssize_t last_run, longest_run
    double beckmann, least_residual
    double first_residual  # of the present run


cdef inline void restart(Momentum* momentum) noexcept nogil:
    momentum.last_run, momentum.run, momentum.least_residual = momentum.run, 0, INFINITY


cdef inline void start_momentum(Momentum* momentum) noexcept nogil:
    momentum.run = momentum.last_run = 0
    momentum.longest_run = LONGEST_RUN
    momentum.beckmann = momentum.least_residual = momentum.first_residual = INFINITY


cdef inline double next_push(Momentum* momentum) noexcept nogil:
    """The share of the last step by which the next sweep starts ahead."""
    if momentum.run >= momentum.longest_run:
        restart(momentum)
    return momentum.run / (momentum.run + 1.2)


cdef inline void review_run(Momentum* momentum, double residual) noexcept nogil:
    """Momentum can keep the flows swinging for ever. A run that gained nothing makes the next ones shorter."""
    if residual < momentum.first_residual:
        momentum.longest_run = min(momentum.longest_run * 5 // 4, LONGEST_RUN)
    elif momentum.last_run >= 16:
        momentum.longest_run = momentum.last_run // 2
    momentum.first_residual = residual


cdef inline void review_push(
    Momentum* momentum, Py_ssize_t sweeps, double beckmann, double along, double residual
) noexcept nogil:
    """Restart if the push carried the flows too far. `along` is negative if the sweep turned against the step."""
    if momentum.run == 0:
        review_run(momentum, residual)
    # The last test guards the end, where the Beckmann sum changes by less than its rounding.
    if beckmann > momentum.beckmann * (1 + 1e-13) or along < 0 or residual > 16 * momentum.least_residual:
        restart(momentum)
    elif sweeps > 1:
        momentum.run, momentum.least_residual = momentum.run + 1, min(momentum.least_residual, residual)
    momentum.beckmann = beckmann


cdef inline double unsettled_share(double moved, double moved_before, Py_ssize_t sweeps) noexcept nogil:
    """An estimate of the share of tonne-km still on the wrong service, from the shares that two sweeps moved."""
    # A problem that has taken many sweeps is a slow one, and has further to go for each step that it still takes.
    return max(moved, moved_before) * (1 + 0.25 * sweeps)


cdef inline double cancelling(const Momentum* momentum, Py_ssize_t legs) noexcept nogil:
    """The unsettled share sums the errors of all arcs, and this is the factor by which they cancel in the revenue.

    Steps are short just after a restart, however far there is to go, so no such allowance is made then.
    """
    return max(min(0.035 * legs, 2.0 * momentum.run, 20), 1)
