"""A cell's text as words of the vocabulary."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from hsrbilevel.common.names import name_key

_VOCABULARY = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))
_LONGEST_TEXT = 300
_MOST_ATOMS_IN_A_WORD = 7
_FIRST_UNSPACED_SCRIPT = "\u2e80"
_NO_ROLES: frozenset[str] = frozenset()


def _table(name: str) -> dict[str, str]:
    return {word: key for key, words in _VOCABULARY[name].items() for word in words.replace("_", "").split()}


GRAMS, METRES, MULTIPLES, MONTHS, WEEKDAYS = (
    {word: float(size) for word, size in _table(name).items()}
    for name in ("grams", "metres", "multiples", "months", "weekdays")
)
_SHORT_SPANS = _table("short_spans")


def _all_roles() -> dict[str, frozenset[str]]:
    groups = [(key, words.replace("_", "").split()) for key, words in _VOCABULARY["roles"].items()]
    roles: dict[str, frozenset[str]] = {}
    for key, words in [*groups, ("grams", GRAMS), ("metres", METRES), ("multiple", MULTIPLES)]:
        own = frozenset(key.split())
        shared = {word: roles[word] | own for word in roles.keys() & words}
        roles |= dict.fromkeys(words, own) | shared
    return roles


ROLES = _all_roles()


def roles_of(word: str) -> frozenset[str]:
    return ROLES.get(word, _NO_ROLES)


class Phrase:
    """The words of a text, and all their roles. It `is_known` if it has no words but the vocabulary's and numbers."""

    def __init__(self, words: list[str]) -> None:
        self.words = words
        meant = (roles_of(word) for at, word in enumerate(words) if at == 0 or "filler" not in roles_of(word))
        self.roles = _NO_ROLES.union(*meant)
        self.is_known = bool(words) and all(word in ROLES or word.isdigit() for word in words)

    def has(self, *roles: str) -> bool:
        return not self.roles.isdisjoint(roles)


@lru_cache(maxsize=4096)
def phrase(cell: str | float) -> Phrase:
    """The longest words that fit, so that "short tons" is one, and so is 货运量. A number has none."""
    parts, words, at = atoms(cell) if isinstance(cell, str) else [], list[str](), 0
    while at < len(parts):
        ends = range(min(at + _MOST_ATOMS_IN_A_WORD, len(parts)), at + 1, -1)
        end = next((end for end in ends if "".join(parts[at:end]) in ROLES), at + 1)
        word, at = "".join(parts[at:end]), end
        is_per = words[-1:] == ["/"] and len(words) > 1 and words[-2] in GRAMS
        words += [_SHORT_SPANS[word]] if is_per and word in _SHORT_SPANS else _known_parts(word) or [word]
    return Phrase(words)


def atoms(text: str) -> list[str]:
    """Runs of letters, runs of digits and marks. In a script without spaces, each character is one."""
    text = text[:_LONGEST_TEXT]
    # Plain words need no pattern compiled.
    plain = text.replace("_", " ").replace("'", " ").split()
    if text.isascii() and all(word.isalpha() and word[1:].islower() for word in plain if word != "t"):
        return [word.lower() for word in plain]
    text = name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).replace("[", "(").replace("]", ")")
    text = re.sub(r"(?<=\d)[,.' ](?=000)|\b[dl]'", "", text)
    if text.isascii():
        return re.findall(r"[a-z]+|\d+|[/%():,$#]", text)
    text = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFD", text.replace("【", "(")))
    found: list[str] = []
    for run in re.findall(r"[^\W\d_]+|[0-9]+|[/%():,$#¥€£↓→∑]", unicodedata.normalize("NFC", text)):
        for is_unspaced, letters in groupby(run, _FIRST_UNSPACED_SCRIPT.__le__):
            word = "".join(letters)
            found += word if is_unspaced else [word]
    return found


def _known_parts(word: str) -> list[str]:
    """The word without a plural's s, or the words that were run together in it; or nothing."""
    if word in ROLES:
        return [word]
    if len(word) > 3 and word.endswith("s") and word[:-1] in ROLES:
        return [word[:-1]]
    for cut in range(len(word) - 2, 1, -1) if len(word) < 40 else ():
        head = word[:cut] if word[:cut] in ROLES else word[:cut].removesuffix("s")
        if _joins(head) and (rest := _known_parts(word[cut:])) and _joins(rest[0]):
            return [head, *rest]
    return []


def _joins(word: str) -> bool:
    """Short words would turn up in any name: Milton is not a thousand tons."""
    return word in ROLES and (len(word) > 3 or "affix" in ROLES[word])
