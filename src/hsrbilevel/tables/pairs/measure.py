"""What the figures of a pair table measure: in which unit, and for how long."""

from collections.abc import Sequence
from typing import NamedTuple

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Reading, Sheet, shown
from hsrbilevel.tables.headers import starts_remark
from hsrbilevel.tables.known_names import KnownNames
from hsrbilevel.tables.sheets import NoTableError
from hsrbilevel.tables.words.phrases import atoms, phrase, roles_of
from hsrbilevel.tables.words.units import FREIGHT_ROLES, KILOGRAM, TONNE, Unit, stated_span, stated_units, weight_named

DAYS_IN = {"day": 1.0, "week": 7.0, "year": 365.0}
_EXAMPLES = {"hour": "--days 0.1 if that hour has a tenth of the day's", "week": "--days 7", "month": "--days 30"}
_EXAMPLES |= {"quarter": "--days 91", "year": "--days 365"}


class Quantity(NamedTuple):
    """What a pair table holds, by its `role` in the vocabulary. `unit` is None for percentages."""

    role: str
    unit: Unit | None

    @property
    def is_demand(self) -> bool:
        return self.role == "freight"


DEMAND = Quantity("freight", TONNE)
QUANTITIES = {
    "demand_t": DEMAND,
    "quota_pct": Quantity("share", None),
    "arc_capacity_kg": Quantity("capacity", KILOGRAM),
}


class Request(NamedTuple):
    """Which table is looked for, between which stations, and under which options."""

    stations: KnownNames
    quantity: Quantity
    reading: Reading


# A price for each kilogram is still a price, but "parcels (kg)" is a weight.
NEVER_WEIGHTS = frozenset(["price", "currency", "distance", "km", "metres", "share", "capacity", "other"])
NEVER_WEIGHTS |= {"cumulative", "unclear"}
_WEIGHTS_ONLY_IF_SAID = frozenset(["count", "rate", "id", "date", "time", "station", "class"])
_SAY_WHAT_FREIGHT = frozenset(["goods", "setting", "length"])


class Measure(NamedTuple):
    """`span` is what the figures cover, as the text `says`. It is `certain` if nothing else can be meant."""

    unit: Unit | None
    span: str | None = None
    says: str = ""
    certain: bool = False
    by_header: bool = False


def is_something_else(text: str, quantity: Quantity = DEMAND) -> bool:
    """Whether a header names something other than the quantity, such as a distance, a price or a count."""
    said = phrase(text)
    roles = set[str]().union(*(roles_of(word) for word in said.words if "multiple" not in roles_of(word)))
    if not quantity.is_demand:
        return quantity.role not in roles and bool(roles & (NEVER_WEIGHTS | {"id", "date", "time"}))
    pairs = zip(said.words, said.words[1:], strict=False)
    is_for_each = any(roles_of(word) & {"per", "slash"} and roles_of(each) & {"count", "goods"} for word, each in pairs)
    # An "average weight" is that of a parcel, and an "average daily weight" is not.
    is_for_each |= {"mean", "weight"} <= roles and not stated_span(text)
    if roles & NEVER_WEIGHTS or (is_for_each and roles & {"grams", "weight"}):
        return True
    if "weight" in roles or (stated_units(text, TONNE) and not ("time" in roles and said.words[-1] == "t")):
        return False
    return bool(roles & _WEIGHTS_ONLY_IF_SAID) or bool(roles & _SAY_WHAT_FREIGHT and "freight" not in roles)


def find_measure(sheet: Sheet, header: str, titles: Sequence[str], remarks: Sequence[str], request: Request) -> Measure:
    """The options decide; failing them the header, then the text around the table, and then its name."""
    _, quantity, reading = request
    if quantity.unit is None:
        return Measure(None)
    unit = _unit(sheet, header, [*titles, *remarks], quantity, reading)
    if not quantity.is_demand:
        return Measure(unit)
    if span := stated_span(header):
        return Measure(unit, span[0], header, span[1], by_header=True)
    # A note speaks of the figures only if it names them. Where they were published says nothing of them.
    texts = [text for text in titles if not starts_remark(text)]
    texts += [text for text in [*titles, *remarks] if phrase(text).has(*FREIGHT_ROLES, "total", "unit")]
    found = [(text, span) for text in texts if (span := stated_span(text)) and not _cites(text)]
    longer = [(text, span) for text, span in found if span[0] != "day"]
    if len(longer) < len(found) and not any(is_outright for _, (_, is_outright) in longer):
        return Measure(unit, "day", certain=True)
    for text, (name, is_outright) in longer:
        return Measure(unit, name, text, is_outright and len(found) == len(longer) and phrase(text).has("grams"))
    if titles:
        from hsrbilevel.tables.words.dates import names_several_days

        for title in filter(names_several_days, titles):
            return Measure(unit, "days", title)
    # A sheet called "Annual" says so too. One called "March" or "weekly peak" only tells scenarios apart.
    named = phrase(sheet.name)
    if named.is_known and named.has("every") and not named.has("hour") and (span := stated_span(sheet.name)):
        return Measure(unit, span[0], sheet.name)
    return Measure(unit)


def _cites(text: str) -> bool:
    return starts_remark(text) and phrase(text.partition(":")[0]).has("citation")


def _unit(sheet: Sheet, header: str, around: list[str], quantity: Quantity, reading: Reading) -> Unit:
    assert quantity.unit is not None
    if reading.unit is not None:
        return weight_named(reading.unit)
    units = stated_units(header, quantity.unit)
    if quantity.is_demand:
        _refuse_other_things(sheet, header, [] if units else around)
        around = [text for text in around if not phrase(text).has("capacity") or phrase(text).has("freight")]
    found = (unit for text in around for unit in stated_units(text, quantity.unit, in_header=False))
    units = units or list({unit.size: unit for unit in found}.values())
    if not units and atoms(sheet.name.rstrip(")"))[1:][-1:] == ["kg"] and "per" not in atoms(sheet.name):
        units = [KILOGRAM]
    if len(units) > 1:
        names = " and ".join(unit.name for unit in units)
        advice = "say which with --unit" if quantity.is_demand else "put one in the header"
        raise InputError(sheet.fault(f"it names the units {names}; {advice}"))
    return units[0] if units else quantity.unit


def _refuse_other_things(sheet: Sheet, header: str, around: list[str]) -> None:
    """A table of distances or of pieces has the same shape as one of freight."""
    suspects = [header] if is_something_else(header) else []
    if not any(phrase(text).has("weight") or stated_units(text, TONNE, in_header=False) for text in [header, *around]):
        suspects += [text for text in around if _announces_other_thing(text, phrase(header).has("freight"))]
    if suspects:
        message = f"the figures must be in t or kg, and it says {shown(suspects[0])}"
        raise NoTableError(sheet.fault(f"{message}; --unit says what one weighs, as in --unit t or --unit '25 kg'"))


def _announces_other_thing(text: str, is_freight: bool) -> bool:
    """As "Distances between stations" and "Freight (pallets)" do, and "Parcels" and "Cost study" do not."""
    said = phrase(text)
    words = [word for word in said.words if word != ")"]
    last = roles_of(words[-1]) if words else frozenset()
    ends_in_a_unit = last & {"metres", "currency", "count", "time", "share", "other", "unclear"}
    if ends_in_a_unit and len(words) > 1 and words[-2] != ",":
        before = next((word for word in words[-2::-1] if not roles_of(word) & {"multiple", "grams"}), "")
        if "lead" in roles_of(before) and (before != ":" or said.has("unit")) and before != "/":
            return not starts_remark(text) or said.has("unit")
    is_summed = said.has("total", "maybe_total", "unit") and said.has("goods")
    is_named = (is_summed or said.has("distance", "price", "count", "other")) and not said.has("setting")
    return is_named and said.is_known and not is_freight and not said.has("freight") and not starts_remark(text)


def undated_days(sheet: Sheet, measure: Measure, reading: Reading) -> float:
    if reading.days is not None:
        return float(reading.days)
    if measure.span == "day" or (measure.certain and measure.span in DAYS_IN):
        return DAYS_IN[measure.span]
    if measure.span:
        raise unclear_span(sheet, f"it says {shown(measure.says)}", measure.span)
    return 1.0


def unclear_span(sheet: Sheet, evidence: str, span: str, as_days: int = 1) -> InputError:
    whole = f"a whole {span} ({_EXAMPLES[span]})" if span in _EXAMPLES else "all those days (--days N)"
    message = f"{evidence}, so a figure could be for {whole} or for one day (--days {as_days}); say which"
    return InputError(sheet.fault(message))
