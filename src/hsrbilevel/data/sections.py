"""The sections between neighbouring stations: which trains run over them, and which freight crosses them."""

import numpy as np

from hsrbilevel.common.frozen import Bools, Floats


def crossing_tonnes(demand: Floats) -> Floats:
    """By section: the freight that crosses it. Scenarios get a row each."""
    sections = range(demand.shape[-1] - 1)
    return np.stack([demand[..., : section + 1, section + 1 :].sum(axis=(-2, -1)) for section in sections], axis=-1)


def sections_run(stops: Bools) -> Bools:
    """Patterns × sections: from a pattern's first stop to its last."""
    started = np.logical_or.accumulate(stops, axis=1)
    unfinished = np.logical_or.accumulate(stops[:, ::-1], axis=1)[:, ::-1]
    return started[:, :-1] & unfinished[:, 1:]
