"""AequilibraE, a package for road networks, on the network that `export` writes."""

import logging
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.workloads import Workload
from hsrbilevel.common.frozen import Floats
from hsrbilevel.models.untimed.gmns import write_gmns

# AequilibraE reads this when it is imported.
os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")

from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

ALGORITHMS = ("frank-wolfe", "bfw")


@dataclass(frozen=True)
class Comparison:
    """`floor` and `ceiling` are what the run proves of the least Beckmann sum, as shares above that of our flows."""

    flow_difference: float  # Σ |theirs − ours| / Σ ours
    floor: float
    ceiling: float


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
        self._free = links["vdf_fftt"].to_numpy()
        self._slope = self._free * (links["vdf_alpha"] / links["capacity"]).to_numpy()
        self._links, self._zones, self._demand = links, zones["zone_id"].to_numpy(), demand

    def assign(self, algorithm: str, should_stop: Callable[[int, float, float], bool]) -> Comparison:
        """`should_stop` gets the iterations, the seconds spent in them, and the revenue."""
        assignment, freight = self._assignment(algorithm)
        solver, rows = assignment.assignment, freight.graph.graph
        place = np.zeros(len(self._links), dtype=np.int64)
        place[rows["link_id"].to_numpy() - 1] = rows["__supernet_id__"].to_numpy()
        own_check, started = solver.check_convergence, time.perf_counter()
        flows, floor = None, 0.0

        # Its own rule is a relative gap, which cannot be set to an error in revenue.
        def check_revenue() -> bool:
            nonlocal started, flows, floor
            own_check()
            paused = time.perf_counter()
            if flows is not None:
                floor = max(floor, self._floor(flows, solver.aon_total_flow[place]))
            flows = solver.fw_total_flow[place]
            stop = should_stop(solver.iter, paused - started, float(self._earns @ flows))
            started += time.perf_counter() - paused
            return stop

        solver.check_convergence = check_revenue
        assignment.execute(log_specification=False)
        ours = self._beckmann(self._ours)
        difference = float(np.abs(flows - self._ours).sum() / self._ours.sum())
        return Comparison(difference, floor / ours - 1, self._beckmann(flows) / ours - 1)

    def _beckmann(self, flows: Floats) -> float:
        return float(flows @ (self._free + self._slope * flows / 2))

    def _floor(self, flows: Floats, all_or_nothing: Floats) -> float:
        """The Beckmann sum is convex, so no flows lie below its tangent."""
        return self._beckmann(flows) + float((self._free + self._slope * flows) @ (all_or_nothing - flows))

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
