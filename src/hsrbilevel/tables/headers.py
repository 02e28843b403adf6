"""What a cell is, by the vocabulary: the header of a column, a total, a remark or a unit."""

from functools import lru_cache

from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell
from hsrbilevel.tables.words.phrases import phrase, roles_of

_AFTER_A_NAME = frozenset(["grams", "metres", "share", "lead"])
_IN_A_UNIT = frozenset(["grams", "metres", "share", "currency", "multiple", "count"])


@lru_cache(maxsize=4096)
def split_header(cell: Cell) -> tuple[str, str]:
    """A header's name, without spaces or underscores, and the unit that follows it."""
    words = phrase(cell).words
    end = next((at for at, word in enumerate(words) if at and word in ("(", "/")), len(words))
    while end > 1 and roles_of(words[end - 1]) & _AFTER_A_NAME and words[end - 1] not in ("share", "quota"):
        end -= 1
    return "".join(word for word in words[:end] if word not in ("#", ":")), " ".join(words[end:])


def heads(cell: Cell, column: str) -> bool:
    """Whether the cell is a header for this column: its own name or a word for it, with or without a unit."""
    name, unit = split_header(cell)
    is_its_word = column in roles_of(name) or (bool(unit) and column in roles_of("".join(phrase(cell).words)))
    return is_its_word or name == split_header(column)[0]


def end_named(cell: Cell, *, surely: bool = False) -> str | None:
    """The end of a pair that the cell speaks of, if only one. "A" is the destination in Spanish, but not `surely`."""
    said = phrase(cell)
    is_faint = surely and not any(
        "destination" in roles_of(word) and "filler" not in roles_of(word) for word in said.words
    )
    ends = said.roles & ({"origin"} if is_faint else {"origin", "destination"})
    return next(iter(ends)) if len(ends) == 1 else None


def is_total(cell: Cell) -> bool:
    return phrase(cell).has("total")


def may_be_total(cell: Cell) -> bool:
    """Also true of words such as All, which may as well be names."""
    return phrase(cell).has("total", "maybe_total")


@lru_cache(maxsize=4096)
def starts_remark(cell: Cell) -> bool:
    text = name_key(cell[:20]) if isinstance(cell, str) else ""
    if text.startswith(("#", "//")) or (text.startswith(("*", "※")) and text.lstrip("*※").startswith(" ")):
        return True
    opening, colon, _ = text.partition(":")
    return bool(colon) and phrase(opening).has("remark", "unit") and len(phrase(opening).words) <= 3


def is_unit(cell: Cell) -> bool:
    """Whether the cell could stand in a row of units under the header."""
    if not isinstance(cell, str):
        return False
    words = phrase(cell.partition("/")[0]).words
    return words[:1] == ["("] or all(roles_of(word) & _IN_A_UNIT and not word.isdigit() for word in words)


def near_miss(word: str, wanted: list[str]) -> str | None:
    """The wanted name that this one seems to be a slip for."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(name_key(word[:100]), wanted, n=1, cutoff=0.75)), None)
