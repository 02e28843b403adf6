"""Text in figures: how wide it is, and how it is cut to fit."""

import re
import unicodedata
from functools import cache

TEXT_SIZE = 8.0
LONGEST_LABEL = 175.0

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def text_width(text: str, size: float = TEXT_SIZE) -> float:
    """In points, and a little generous. It cannot be measured, because the reader's browser chooses the font."""
    return size * sum(map(_ems, text))


@cache
def _ems(character: str) -> float:
    if character in " ·.,:;'!|()[]fijlrtI":
        return 0.35
    if character in "mwMW%@→…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.7 if character.isupper() else 0.62


def is_ideographic(text: str) -> bool:
    """Whether the text can be written from top to bottom, as Chinese station names are on a railway diagram."""
    return all(unicodedata.name(character, "").startswith("CJK UNIFIED") for character in text)


def on_one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def fitted(text: str, width: float = LONGEST_LABEL) -> str:
    """The text on one line. If it is too long its middle goes, because names often differ only at the end."""
    text = on_one_line(text)
    if text_width(text) <= width:
        return text
    shortened = (f"{text[:kept]}…{text[-kept:]}" for kept in range(min(len(text) // 2, 60), 0, -1))
    return next((each for each in shortened if text_width(each) <= width), "…")


def brief(value: float) -> str:
    """A figure for a cell or a label: whole from 100 up, and with few digits below."""
    if abs(value) >= 99.95:
        return f"{value:,.0f}"
    return f"{value:.1f}".removesuffix(".0") if abs(value) >= 0.95 else f"{value:.1g}"
