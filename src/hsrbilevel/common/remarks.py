"""What a result says in words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Violation:
    """A broken constraint: `period`, `demand`, `station`, `service`, `hold` or `path`."""

    constraint: str
    message: str


@dataclass(frozen=True)
class Remark:
    """One sentence about a result, and what kind of thing it tells."""

    kind: str
    message: str
