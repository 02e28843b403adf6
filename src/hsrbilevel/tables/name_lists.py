"""Several names in one cell: a list split by |, where a name's own | has a backslash before it, or a pair."""

import re
from collections.abc import Iterable


def join_names(names: Iterable[str]) -> str:
    return "|".join(re.sub(r"[\\|｜]", r"\\\g<0>", name) for name in names)


def split_names(text: str) -> list[str]:
    if "\\" not in text:
        return list(filter(None, map(str.strip, text.replace("｜", "|").split("|"))))
    names = (re.sub(r"\\([\\|｜])", r"\1", part).strip() for part in re.findall(r"(?:\\[\\|｜]|[^|｜])+", text))
    return [name for name in names if name]


def pairs_in(text: str) -> list[tuple[str, str]]:
    """Each way to read A-B, A → B or A to B as two names. A name may hold a hyphen itself."""
    marks = re.finditer(r"\s*(?:<?[-=–—－]*[>＞]|[-–—－~～→⇒↔至/_]+| to )\s*", text[:300])
    return [(text[: mark.start()], text[mark.end() :]) for mark in marks if mark.start() and mark.end() < len(text)]
