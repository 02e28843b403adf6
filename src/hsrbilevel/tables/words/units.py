"""The unit, and the span of time, that a header or a title states."""

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.frozen import Floats
from hsrbilevel.tables.words.phrases import GRAMS, METRES, MONTHS, MULTIPLES, WEEKDAYS, phrase, roles_of

Figures = TypeVar("Figures", float, Floats)

SPANS = ("hour", "day", "week", "month", "quarter", "year")
FREIGHT_ROLES = ("weight", "freight", "amount", "grams")


class Unit(NamedTuple):
    """`size` is in grams or in metres."""

    name: str
    size: float

    def convert(self, figure: Figures, to: "Unit") -> Figures:
        # Dividing by 1,000 is exact where multiplying by 0.001 is not.
        return figure * (self.size / to.size) if self.size >= to.size else figure / (to.size / self.size)


TONNE, KILOGRAM, KILOMETRE = Unit("t", 1e6), Unit("kg", 1e3), Unit("km", 1e3)


def stated_units(text: str, plain: Unit, *, in_header: bool = True) -> list[Unit]:
    """The different units of the same kind as `plain`. A bare "thousands" stands for so many of that.

    Outside a header a unit must be announced: "in kg", "(kg)" and "Sum of kg" are, and "parcels of 5 kg" is not.
    """
    said, sizes = phrase(text), METRES if plain is KILOMETRE else GRAMS
    if not said.has("grams", "metres", "multiple"):
        return []
    words = ["(", "(", *said.words, ")", ")"]
    is_subject = in_header or said.has(*FREIGHT_ROLES, "total", "maybe_total")
    found = [_unit_at(words, at, sizes, in_header, is_subject) for at, word in enumerate(words) if word in sizes]
    units = {unit.size: unit for unit in found if unit}
    for before, word, after in zip(words, words[1:], words[2:], strict=False):
        is_alone = word in MULTIPLES and "lead" in roles_of(before) and after in (")", ",")
        if is_alone and MULTIPLES[word] >= 1000 and (in_header or len(said.words) > 1) and word[:3] not in _POWERS:
            return [Unit(f"{word} {name}", size * MULTIPLES[word]) for name, size in units.values() or [plain]]
    return list(units.values())


# 10³ to 10⁶ as they are left once the raised digit is lowered. Only a unit after them shows that they are powers.
_POWERS = ("103", "104", "106")


def _unit_at(words: list[str], at: int, sizes: Mapping[str, float], in_header: bool, is_subject: bool) -> Unit | None:
    start, size = at, sizes[words[at]]
    if "of" in roles_of(words[at - 1]) and words[at - 2] in MULTIPLES:
        start -= 1
    while words[start - 1] in MULTIPLES:
        # "Week 10 tonnes" and "under 100 kg" have no multiple.
        is_small = words[start - 1].isdigit() and MULTIPLES[words[start - 1]] < 1000 and start == at
        if is_small and "lead" not in roles_of(words[start - 2]):
            break
        start -= 1
        size *= MULTIPLES[words[start]]
    before, after = roles_of(words[start - 1]), roles_of(words[at + 1])
    is_divisor = before & {"per", "other"} or (
        "slash" in before and roles_of(words[start - 2]) & {"currency", "grams", "metres"}
    )
    is_in_a_name = (
        len(words[at]) == 1 and not after & {"filler", "count", "mean", *SPANS} and not words[at + 1].isdigit()
    )
    if is_divisor or is_in_a_name or (sizes is GRAMS and "metres" in after):
        return None
    is_a_figure = words[start - 1].isdigit() and not is_year(words[start - 1])
    follows_a_word = before and not words[start].isdigit() and not is_a_figure
    if in_header or "lead" in before or (is_subject and (follows_a_word or is_year(words[start - 1]))):
        return Unit((" " if words[at].isascii() else "").join(words[start : at + 1]), size)
    return None


def named_unit(option: str, plain: Unit) -> Unit | None:
    """The unit of this kind that --unit names, where a figure may stand in front: 25 kg."""
    for part in re.split(r",(?!\d)", option):
        figure = re.match(r"\s*(\d+(?:\.\d+)?)\s*(?=[^\W\d_])", part)
        times, rest = (float(figure[1]), part[figure.end() :]) if figure else (1.0, part)
        kind = "metres" if plain is KILOMETRE else "grams"
        is_whole = phrase(rest).is_known and all(word in MULTIPLES for word in phrase(rest).words if word.isdigit())
        if times and is_whole and phrase(rest).has(kind) and len(units := stated_units(rest, plain)) == 1:
            return Unit(part.strip(), times * units[0].size)
    return None


def weight_named(option: str) -> Unit:
    if unit := named_unit(str(option), TONNE):
        return unit
    raise InputError(f"the unit of demand must be a weight, such as t or kg, found '{option}'")


def stated_span(text: str) -> tuple[str, bool] | None:
    """The span that figures are said to cover, and whether outright, as by "per year" and not by "2030年"."""
    said = phrase(text)
    words = ["(", "(", *said.words, ")"]
    spans: dict[str, bool] = {}
    is_about_freight = said.has(*FREIGHT_ROLES, "total") or len(said.words) <= 3
    for at, word in enumerate(words[2:-1], start=2):
        roles, before, after = roles_of(word), roles_of(words[at - 1]), roles_of(words[at + 1])
        span = next((span for span in SPANS if span in roles), "day" if word in WEEKDAYS and len(word) > 5 else None)
        divides = "slash" in before and not roles_of(words[at - 2]).isdisjoint(FREIGHT_ROLES)
        if span and ("every" in roles or "per" in before or divides or ("grams" in before and words[at + 1] == ")")):
            spans[span] = True
        elif span and (word in WEEKDAYS or not after.isdisjoint(FREIGHT_ROLES)):
            spans.setdefault(span, at == 2)
        elif is_about_freight and (mentioned := _span_mentioned(words[at - 1], word, words[at + 1], span)):
            spans.setdefault(mentioned, False)
    # "Annual average daily freight" is a day's.
    if "day" in spans:
        return "day", True
    return max(spans.items(), key=lambda span: span[1], default=None)


def _span_mentioned(before: str, word: str, after: str, span: str | None) -> str | None:
    """As by "March 2025", "3月", "week 10", "Q1" or "the year 2024". A full date is none, nor is a year alone."""
    has_day = any(near.isdigit() and len(near) <= 2 for near in (before, after))
    if word in MONTHS:
        return "month" if not has_day and (is_year(after) or after in MONTHS or "filler" in roles_of(after)) else None
    if word == "q":
        return "quarter" if after in ("1", "2", "3", "4") else None
    if (span == "month" and not after.isdigit()) or (span == "year" and not before.isdigit()):
        return span
    return span if span in ("week", "quarter") else None


def is_year(word: str) -> bool:
    return len(word) == 4 and word.isdigit() and word[:2] in ("19", "20", "21")
