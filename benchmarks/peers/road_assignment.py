"""AequilibraE, a package for road networks, on the network that `export` writes."""

import logging
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.workloads import Workload
from hsrbilevel.io.gmns import write_gmns
from hsrbilevel.model.frozen import Floats

# AequilibraE reads this when it is imported.
os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")

from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

ALGORITHMS = ("frank-wolfe", "bfw")


class RoadNetwork:
    def __init__(self, load: Workload) -> None:
        with tempfile.TemporaryDirectory() as folder:
            write_gmns(load.case, load.trains, folder)
            links = pd.read_csv(Path(folder) / "link.csv", dtype={"period": str, "pattern": str})
            zones, demand = (pd.read_csv(Path(folder) / f"{table}.csv") for table in ("zone", "demand"))
        case = load.case
        tariff = case.tariff[
            links["period"].map(case.periods.ids.index).tolist(), links["pattern"].map(case.patterns.ids.index).tolist()
        ]
        self._earns, self._ours = tariff * links["km"].to_numpy(), links["ref_volume"].to_numpy()
        self._links, self._zones, self._demand = links, zones["zone_id"].to_numpy(), demand

    def flow_difference(self, flows: Floats) -> float:
        """Σ |theirs − ours| over Σ ours, on all arcs."""
        return float(np.abs(flows - self._ours).sum() / self._ours.sum())

    def beckmann_excess(self, flows: Floats) -> float:
        """The share by which these flows' Beckmann sum exceeds that of ours."""
        links = self._links
        free, slope = links["vdf_fftt"], links["vdf_fftt"] * links["vdf_alpha"] / links["capacity"]
        theirs, ours = (float((each * (free + slope * each / 2)).sum()) for each in (flows, self._ours))
        return theirs / ours - 1

    def assign(self, algorithm: str, should_stop: Callable[[int, float, float], bool]) -> Floats:
        """The flows by link. `should_stop` gets the iterations, the seconds spent in them, and the revenue."""
        assignment, freight = self._assignment(algorithm)
        solver, rows = assignment.assignment, freight.graph.graph
        place = np.zeros(len(self._links), dtype=np.int64)
        place[rows["link_id"].to_numpy() - 1] = rows["__supernet_id__"].to_numpy()
        own_check, started = solver.check_convergence, time.perf_counter()

        # Its own rule is a relative gap, which cannot be set to an error in revenue.
        def check_revenue() -> bool:
            nonlocal started
            own_check()
            paused = time.perf_counter()
            stop = should_stop(solver.iter, paused - started, float(self._earns @ solver.fw_total_flow[place]))
            started += time.perf_counter() - paused
            return stop

        solver.check_convergence = check_revenue
        assignment.execute(log_specification=False)
        return np.array(solver.fw_total_flow[place])

    def _assignment(self, algorithm: str) -> tuple[TrafficAssignment, TrafficClass]:
        logging.getLogger("aequilibrae").setLevel(logging.CRITICAL)
        graph = Graph()
        columns = ["link_id", "from_node_id", "to_node_id", "capacity", "vdf_fftt", "vdf_alpha", "vdf_beta"]
        ends = {"from_node_id": "a_node", "to_node_id": "b_node"}
        graph.network = self._links[columns].rename(columns=ends).assign(direction=1)
        with warnings.catch_warnings(action="ignore"):
            graph.prepare_graph(self._zones)
        graph.set_graph("vdf_fftt")
        graph.set_blocked_centroid_flows(False)

        matrix = AequilibraeMatrix()
        matrix.create_empty(zones=len(self._zones), matrix_names=["tonnes"], memory_only=True)
        matrix.index[:] = self._zones
        matrix.matrices[:] = 0
        origins, destinations = (self._demand[end].to_numpy() - 1 for end in ("o_zone_id", "d_zone_id"))
        matrix.matrices[origins, destinations, 0] = self._demand["volume"].to_numpy()
        matrix.computational_view(["tonnes"])

        freight, assignment = TrafficClass("freight", graph, matrix), TrafficAssignment()
        assignment.set_classes([freight])
        assignment.set_vdf("BPR")
        assignment.set_vdf_parameters({"alpha": "vdf_alpha", "beta": "vdf_beta"})
        assignment.set_capacity_field("capacity")
        assignment.set_time_field("vdf_fftt")
        assignment.set_cores(1)
        assignment.max_iter, assignment.rgap_target = 10**7, 1e-300
        assignment.set_algorithm(algorithm)
        return assignment, freight
