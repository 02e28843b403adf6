"""Several names in one cell, split by |. A | that is part of a name has a backslash before it."""

import re
from collections.abc import Iterable


def join_names(names: Iterable[str]) -> str:
    return "|".join(re.sub(r"[\\|｜]", r"\\\g<0>", name) for name in names)


def split_names(text: str) -> list[str]:
    names = (re.sub(r"\\([\\|｜])", r"\1", part).strip() for part in re.findall(r"(?:\\[\\|｜]|[^|｜])+", text))
    return [name for name in names if name]
