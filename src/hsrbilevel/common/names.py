"""Matching the names that people type against those of a case."""

import unicodedata
from collections.abc import Iterable
from typing import Protocol

_PLAIN = str.maketrans("‘’ʼ`‐‑–—", "''''----", "\u00ad\u200b\u200e\u200f\u2060\ufeff")


class NamedStations(Protocol):
    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def aliases(self) -> tuple[tuple[str, ...], ...]: ...


def name_key(name: str) -> str:
    """What is left of a name without letter case, stray or unseen spaces, character widths and typography."""
    if name.isascii() and "`" not in name:
        return " ".join(name.lower().split())
    return " ".join(unicodedata.normalize("NFKC", name).translate(_PLAIN).casefold().split())


def station_positions(stations: NamedStations) -> dict[str, int]:
    """Each station's position, by the `name_key` of its name and of its aliases."""
    return {
        name_key(name): position
        for position, (own, aliases) in enumerate(zip(stations.names, stations.aliases, strict=True))
        for name in (own, *aliases)
    }


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """A message for a name that is not known, with the nearest one that is."""
    from difflib import get_close_matches

    by_key = {name_key(other): other for other in known}
    nearest = get_close_matches(name_key(name)[:200], by_key, n=1, cutoff=0.4)
    return f"unknown {kind} '{name}'" + (f"; the nearest is '{by_key[nearest[0]]}'" if nearest else "")
