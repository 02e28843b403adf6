"""The timed equilibrium as a quadratic programme for PIQP, with flow balance at nodes."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

import hsrbilevel as hb
from benchmarks.peers.quadratic import SAFE_TOLERANCES, TOLERANCES, Programme, piqp_call
from benchmarks.workloads import ACCURACY
from tests.reference import timed as reference


def programme_of(result: hb.Result) -> Programme:
    """For the trains at their scheduled times. The variables are paths, then departing and travelling flows."""
    qp = reference.programme(result.case, _runs(result))
    paths, legs = len(qp.cost), len(qp.holds)
    departing, stopping, travelling = qp.slopes.reshape(-1, 3).T
    diagonal, same = sparse.diags_array, sparse.eye_array(legs)
    change = same - diagonal(1.0 * (np.diff(qp.train_of_leg) == 0), offsets=-1)
    balance = [[qp.carries, None, None], [qp.uses[::3], -same, None], [change @ qp.aboard, None, -change]]
    quadratic = [
        [diagonal(qp.own_slopes), None, None],
        [None, diagonal(departing + stopping), diagonal(-stopping)],
        [None, None, diagonal(travelling + stopping)],
    ]
    matrices = [sparse.csc_matrix(sparse.block_array(blocks)) for blocks in (quadratic, balance)]
    for matrix in matrices:
        matrix.eliminate_zeros()
    return Programme(
        quadratic=matrices[0],
        linear=np.append(qp.cost, np.zeros(2 * legs)),
        balance=matrices[1],
        totals=np.append(qp.demand, np.zeros(2 * legs)),
        least=np.append(np.zeros(paths), np.full(2 * legs, -np.inf)),
        most=np.append(np.full(paths + legs, np.inf), qp.holds),
        earns=np.append(qp.earns, np.zeros(2 * legs)),
    )


def tuned_piqp(result: hb.Result, quick: bool) -> Callable[[], float]:
    """A call that returns the revenue, at the loosest tolerance that reaches the accuracy."""
    programme = programme_of(result)
    for tolerance in SAFE_TOLERANCES if quick else TOLERANCES[2:]:
        solution = (solve := piqp_call(programme, tolerance))()
        if max(abs(programme.earns @ solution / result.revenue - 1), programme.excess(solution).max()) <= ACCURACY:
            break
    return lambda: float(programme.earns @ solve())


def _runs(result: hb.Result) -> list[reference.Run]:
    case, runs = result.case, {}
    for train, period, pattern, station, arrival, departure, *_ in result.schedule.rows():
        service = case.periods.ids.index(period), case.patterns.ids.index(pattern)
        stops = np.flatnonzero(case.patterns.stops[service[1]]).tolist()
        run = runs.setdefault(
            train, reference.Run(stops, {}, service[0], case.hold_t[service[1]], case.tariff[service])
        )
        run.times[case.stations.names.index(station)] = reference.minutes(arrival), reference.minutes(departure)
    return list(runs.values())
