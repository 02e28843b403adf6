"""The equilibrium as a quadratic programme for PIQP and Clarabel, with flow balance at nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import clarabel
import numpy as np
import piqp
from scipy import sparse

from benchmarks.peers.services import DEPARTING, STOPPING, TRAVELLING, services_of
from benchmarks.workloads import ACCURACY, Workload
from hsrbilevel.common.frozen import Floats

TOLERANCES = tuple(10.0**-digits for digits in range(1, 13))
# Tight enough for every workload, where there is no time to look for the loosest.
SAFE_TOLERANCES = TOLERANCES[6:]


@dataclass(frozen=True)
class Programme:
    """Least ½ xᵀ · quadratic · x + linear · x, with balance · x = totals and least ≤ x ≤ most."""

    quadratic: sparse.csc_matrix  # the upper triangle
    linear: Floats
    balance: sparse.csc_matrix
    totals: Floats
    least: Floats
    most: Floats
    earns: Floats

    def excess(self, solution: Floats) -> Floats:
        """For each limit of a hard rule, the share by which it is passed."""
        limited = np.isfinite(self.most)
        return solution[limited] / self.most[limited] - 1


# From a programme and a tolerance, a call that sets the solver up and solves. Its matrices are built beforehand.
Solver = Callable[[Programme, float], Callable[[], Floats]]


@dataclass(frozen=True)
class Tuned:
    solve: Callable[[], Floats]
    tolerance: float
    error: float


@cache
def programme_of(load: Workload) -> Programme:
    """The variables are path flows, then departing flows, then travelling flows; a stopping arc has their difference.

    A path stands in three rows: its pair's demand, the loading at its origin, and the unloading at its destination.
    The unloading at a service's last stop follows from the rest, and has no row.
    """
    services = services_of(load)
    pair, service = np.nonzero(services.serves)
    origin, destination = services.origin[pair], services.destination[pair]
    leaves = services.exists[TRAVELLING].T
    paths, legs = len(pair), int(leaves.sum())
    leg_at = np.where(leaves, np.cumsum(leaves).reshape(leaves.shape) - 1, -1)
    free, slope = (table.transpose(0, 2, 1)[:, leaves] for table in (services.free, services.slope))
    has_come = services.exists[STOPPING].T[leaves]

    def path_rows(row: np.ndarray, rows: int) -> sparse.csr_array:
        kept = np.flatnonzero(row >= 0)
        return sparse.csr_array((np.ones(len(kept)), (row[kept], kept)), shape=(rows, paths))

    diagonal = sparse.diags_array
    same, previous = sparse.eye_array(legs), diagonal(has_come[1:] * 1.0, offsets=-1).tocsr()
    balance = [
        [path_rows(pair, len(services.demand)), None, None],
        [path_rows(leg_at[service, origin], legs), -same, None],
        [path_rows(leg_at[service, destination], legs), -same, same - previous],
    ]
    quadratic = [
        [sparse.csr_array((paths, paths)), None, None],
        [None, diagonal(slope[DEPARTING] + slope[STOPPING]), diagonal(-slope[STOPPING])],
        [None, None, diagonal(slope[TRAVELLING] + slope[STOPPING])],
    ]
    most = np.full(paths + 2 * legs, np.inf)
    if load.capacity == "train-quota":
        most[:paths] = services.space[service] * load.case.quota_pct[origin, destination] / 100
    elif load.capacity == "shared-hold":
        most[-legs:] = services.space[np.nonzero(leaves)[0]]
    return Programme(
        quadratic=sparse.csc_matrix(sparse.block_array(quadratic)),
        linear=np.concatenate([np.zeros(paths), free[DEPARTING] - free[STOPPING], free[TRAVELLING] + free[STOPPING]]),
        balance=sparse.csc_matrix(sparse.block_array(balance)),
        totals=np.append(services.demand, np.zeros(2 * legs)),
        least=np.append(np.zeros(paths), np.full(2 * legs, -np.inf)),
        most=most,
        earns=np.append(np.zeros(paths + legs), services.earns.T[leaves]),
    )


def piqp_call(programme: Programme, tolerance: float) -> Callable[[], Floats]:
    def solve() -> Floats:
        solver = piqp.SparseSolver()
        settings = solver.settings
        settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = tolerance
        # Longer steps save an iteration, and these programmes need little scaling.
        settings.tau, settings.preconditioner_iter = 0.999, 1
        equalities = programme.balance, programme.totals
        solver.setup(programme.quadratic, programme.linear, *equalities, x_l=programme.least, x_u=programme.most)
        solver.solve()
        return np.array(solver.result.x)

    return solve


def clarabel_call(programme: Programme, tolerance: float) -> Callable[[], Floats]:
    each = sparse.eye_array(len(programme.linear), format="csr")
    below, above = np.flatnonzero(np.isfinite(programme.least)), np.flatnonzero(np.isfinite(programme.most))
    rows = sparse.csc_matrix(sparse.vstack([programme.balance, -each[below], each[above]]))
    sides = np.concatenate([programme.totals, -programme.least[below], programme.most[above]])
    cones = [clarabel.ZeroConeT(len(programme.totals)), clarabel.NonnegativeConeT(len(below) + len(above))]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    # Together these halve its time, with no loss of accuracy here.
    settings.direct_solve_method, settings.iterative_refinement_enable = "qdldl", False
    settings.presolve_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    return lambda: np.array(
        clarabel.DefaultSolver(programme.quadratic, programme.linear, rows, sides, cones, settings).solve().x
    )


@cache
def tuned(solver: Solver, load: Workload, quick: bool = False) -> Tuned:
    """The solver at the loosest tolerance that reaches the accuracy, in revenue and in limits; or else at its best."""
    programme, tried = programme_of(load), []
    for tolerance in SAFE_TOLERANCES if quick else TOLERANCES:
        solve = solver(programme, tolerance)
        solution = solve()
        error = max(load.error(programme.earns @ solution), programme.excess(solution).max(initial=0))
        tried.append(Tuned(solve, tolerance, float(error)))
        if error <= ACCURACY:
            break
    return min(tried, key=lambda each: each.error)
