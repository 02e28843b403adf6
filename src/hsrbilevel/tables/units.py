"""The unit of mass that a table states in its header, its title or a remark."""

import re
from collections.abc import Iterable
from fractions import Fraction

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Sheet, shown

KILOGRAM = Fraction(1, 1000)
TONNE = Fraction(1)

_MASSES = {
    r"kgs?|kilos?|kilogram(?:me)?s?|千克|公斤": KILOGRAM,
    r"kt|kilotonnes?": 1000 * TONNE,
    r"(?:metric )?(?:tonnes?|tons?)|tonnen|t|公?[吨噸]|トン": TONNE,
    r"lbs?|pounds": Fraction("0.00045359237"),
    r"g|grams?|克": KILOGRAM / 1000,
    r"斤": KILOGRAM / 2,
}
_MULTIPLES = {
    r"10\^?4|10[, ]?000|[万萬]": 10_000,
    r"10\^?3|1[,. ]?000|'?000s?|thousands?(?: of)?|千(?!克)": 1000,
    r"100|hundreds?(?: of)?|百": 100,
    r"10\^?6|millions?(?: of)?|百[万萬]": 1_000_000,
}
_END_OF_UNIT = r"(?![a-z0-9]|[-·]km|公里|[\u4e00-\u9fff](?<![每数數为]))"
_UNIT = rf"(?:(?P<multiple>{'|'.join(_MULTIPLES)}) ?)?(?P<mass>{'|'.join(_MASSES)}){_END_OF_UNIT}"
# Only a unit that is announced counts: "in kg" and "(kg)" do, and "parcels of 5 kg" does not.
_STATEMENT = rf"(?:^|[(\[【/_:,，]|\bin |单位|以)\s*{_UNIT}"
_IN_HEADER = rf"(?<![a-z0-9]){_UNIT}"
_NOT_DAILY = (
    r"(?:/ ?|per[ _]|每)(?:years?|yr|a|annum|months?|weeks?|hours?|h)\b"
    r"|annual|yearly|monthly|weekly|[/每][年月周]|^[年月周]"
)
_NOT_MASS = r"\b(?:pallets?|pieces|pcs|parcels|teu|m3|wagons?|containers?|cny|rmb|eur|usd|mt)\b|[(/:]\s*万?[件箱车元]|%"


def unit_scale(sheet: Sheet, header: str, around: Iterable[str], default: Fraction | None) -> Fraction:
    """What turns the table's figures into the `default` unit, which is None for figures that are not weights.

    The header decides; failing that the text around the table, and then its name.
    """
    if default is None:
        return Fraction(1)
    key = name_key(header[:300])
    stated = _stated(_IN_HEADER, key)
    if re.search(_NOT_DAILY, key):
        raise InputError(sheet.fault(f"the figures must be for one day, and the header says {shown(header)}"))
    if not stated and re.search(_NOT_MASS, key):
        raise InputError(sheet.fault(f"the figures must be in t or kg, and the header says {shown(header)}"))
    for text in around:
        units = _stated(_STATEMENT, name_key(text[:300]))
        if units and re.search(_NOT_DAILY, name_key(text[:300])):
            sheet.note(f"the figures are taken as one day's, although it says {shown(text)}")
        if not _stated(_IN_HEADER, key):
            stated |= units
    if not stated and re.search(r"[_ (]kg\)?$", sheet.name.lower()):
        stated = {KILOGRAM: "kg"}
    if len(stated) > 1:
        raise InputError(sheet.fault(f"it names the units {' and '.join(stated.values())}; put one in the header"))
    unit = next(iter(stated), default)
    if unit != default:
        sheet.note(f"its figures are in {stated[unit]}, and were converted to {'tonnes' if default == 1 else 'kg'}")
    return unit / default


def states_mass(header: str) -> bool:
    return bool(_stated(_IN_HEADER, name_key(header[:300])))


def _stated(pattern: str, text: str) -> dict[Fraction, str]:
    # The patterns take milliseconds to compile, and the commonest headers state nothing.
    if text in ("", "origin", "value"):
        return {}
    units = {}
    for found in re.finditer(pattern, text):
        multiple = found["multiple"] or ""
        mass = next(size for words, size in _MASSES.items() if re.fullmatch(words, found["mass"]))
        times = next((size for words, size in _MULTIPLES.items() if re.fullmatch(words, multiple)), 1)
        units[mass * times] = f"{multiple} {found['mass']}".strip()
    return units
