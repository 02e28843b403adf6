"""Sets of stations as the kernels hold them: a bit for each, in two words."""

import numpy as np

from hsrbilevel.common.frozen import Bools, Ints
from hsrbilevel.common.limits import MAX_STATIONS


def packed_stops(stops: Bools) -> Ints:
    bits = np.zeros((len(stops), MAX_STATIONS), dtype=bool)
    bits[:, : stops.shape[1]] = stops
    return np.packbits(bits, axis=1, bitorder="little").view("<i8").astype(np.int64)


def unpacked_stops(words: Ints, stations: int) -> Bools:
    as_bytes = np.ascontiguousarray(words, dtype="<i8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, count=stations, bitorder="little").astype(bool)
