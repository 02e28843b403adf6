"""The paper's Section V.B in plain NumPy."""

import numpy as np


def all_or_nothing(network, impedance):
    """Path flows, and each pair's least impedance."""
    cost = network.uses.T @ impedance
    flows, least = np.zeros(len(cost)), np.zeros(len(network.demand))
    for pair, tonnes in enumerate(network.demand):
        paths = np.flatnonzero(network.pair_of == pair)
        cheapest = paths[cost[paths].argmin()]
        flows[cheapest], least[pair] = tonnes, cost[cheapest]
    return flows, least


def relative_gap(network, arc_flows):
    impedance = network.free + network.slope * arc_flows
    return 1 - network.demand @ all_or_nothing(network, impedance)[1] / (impedance @ arc_flows)


def frank_wolfe(network, tolerance=1e-4, most_iterations=10_000):
    """Path flows, and the step of each iteration."""
    flows, steps = all_or_nothing(network, network.free)[0], []
    for _ in range(most_iterations):
        arcs = network.uses @ flows
        impedance = network.free + network.slope * arcs
        target = all_or_nothing(network, impedance)[0]
        direction = network.uses @ target - arcs
        curvature = direction @ (network.slope * direction)
        steps.append(np.clip(-(direction @ impedance) / curvature, 0, 1) if curvature > 1e-20 else 1.0)
        flows = flows + steps[-1] * (target - flows)
        if np.linalg.norm(steps[-1] * direction) / arcs.sum() < tolerance:
            break
    return flows, np.array(steps)
