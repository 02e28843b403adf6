"""Which of several columns of figures holds the freight."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hsrbilevel.common.errors import InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell, Reading, Row, Sheet, cell_text, column_letters, shown, some_of
from hsrbilevel.tables.headers import may_be_total, split_header
from hsrbilevel.tables.numerals import NotANumberError, Numerals
from hsrbilevel.tables.pairs.figures import Figures, is_figure
from hsrbilevel.tables.pairs.measure import DEMAND, Quantity, Request, is_something_else
from hsrbilevel.tables.sheets import NoTableError
from hsrbilevel.tables.words.phrases import phrase
from hsrbilevel.tables.words.units import TONNE, stated_span, stated_units

# Some of each column's cells, by its position.
Samples = Mapping[int, Sequence[Cell]]


def freight_column(sheet: Sheet, header: Row, samples: Samples, request: Request) -> int:
    """The column that --column names, or else the one whose header is the surest sign."""
    _, quantity, reading = request
    if reading.column is not None:
        return _column_named(sheet, header, samples, str(reading.column))
    filled = {at: sum(map(is_figure, cells)) for at, cells in samples.items()}
    signs = {at: sign for at in samples if (sign := _sign(cell_text(header.cell(at)), quantity)) is not None}
    # A column of words or of nothing is taken only on a sure sign, so that its cells are what gets reported.
    figures = [at for at in samples if filled[at]]
    candidates = [at for at in figures if at in signs] or [at for at in signs if signs[at] > 1 or not any(samples[at])]
    if not candidates and not figures:
        raise NoTableError(sheet.fault("the column of values, such as 'tonnes', is missing", header.number))
    if not candidates and len(figures) > 1:
        message = f"none of the columns {_labels(header, figures)} is a weight in t or kg; name one with --column, "
        raise NoTableError(sheet.fault(f"{message}and say what one weighs with --unit", header.number))
    candidates = candidates or figures
    # A few figures beside the table are no rival to a full column.
    candidates = [at for at in candidates if 4 * filled[at] >= max(map(filled.__getitem__, candidates))]
    best = [at for at in candidates if signs.get(at) == max(signs.get(at, 0) for at in candidates)] or candidates
    spans = {at: (stated_span(cell_text(header.cell(at))) or [None])[0] for at in best}
    if all(spans.values()):
        best = [at for at in best if spans[at] == "day"] or best
    if len(best) > 1:
        best = _by_arithmetic(sheet, header, {at: samples[at] for at in candidates}, best, reading) or best
    if len(best) > 1:
        advice = "name one with --column" if quantity.is_demand else "keep one"
        message = f"the columns {_labels(header, best)} could each hold the values; {advice}"
        raise InputError(sheet.fault(message, header.number))
    if quantity.is_demand and signs.get(best[0]) == 0 and header.cell(best[0]) != "" and reading.unit is None:
        sheet.note(f"the column {_labels(header, best)} was taken for the freight, since no other could be")
    elif others := [at for at in figures if at != best[0] and signs.get(at, 0) > 0]:
        sheet.note(f"the column {_labels(header, best)} was read, and not {_labels(header, others)}; see --column")
    return best[0]


def _sign(header: str, quantity: Quantity) -> int | None:
    """How surely a header names the quantity; None if it names something else."""
    said = phrase(header)
    if is_something_else(header, quantity):
        return None
    if not quantity.is_demand and said.has(quantity.role):
        return 4
    # A lone t is as often the time, and "fuel (t)" need not be freight.
    is_weighed = bool(stated_units(header, TONNE)) and said.has("grams")
    is_plain = len(header) > 1 and not said.has("rate") and (said.is_known or said.has("freight", "amount"))
    if said.has("weight") or (is_weighed and is_plain):
        return 3
    if is_weighed or said.has("freight"):
        return 2
    return 1 if said.has("amount") else None if said.is_known and said.has("day", "week", "month", "year") else 0


def _by_arithmetic(sheet: Sheet, header: Row, samples: Samples, best: list[int], reading: Reading) -> list[int]:
    """The column that is the total of the others, or the first of several that give one weight in different units."""
    weights = {}
    for at in {*best, *filter(lambda at: may_be_total(header.cell(at)), samples)}:
        units = stated_units(cell_text(header.cell(at)), TONNE)
        figures = Figures(Numerals(replace(sheet, notes=[]), reading, samples[at]), DEMAND, (units or [TONNE])[0])
        try:
            weights[at] = list(map(figures.read, samples[at]))
        except NotANumberError:
            return []
    for at in filter(lambda at: may_be_total(header.cell(at)), weights):
        if _agree(weights[at], list(map(sum, zip(*(weights[other] for other in weights if other != at), strict=True)))):
            return [at]
    return best[:1] if all(_agree(weights[best[0]], weights[at]) for at in best) else []


def _agree(some: list[float], others: list[float]) -> bool:
    return all(math.isclose(one, other, rel_tol=0.005) for one, other in zip(some, others, strict=True))


def _column_named(sheet: Sheet, header: Row, samples: Samples, name: str) -> int:
    for matches in (
        lambda at: name_key(cell_text(header.cell(at))) == name_key(name),
        lambda at: header.cell(at) != "" and split_header(header.cell(at))[0] == split_header(name)[0],
        lambda at: column_letters(at) == name.strip().upper(),
    ):
        if len(found := list(filter(matches, samples))) == 1:
            return found[0]
    message = f"has no single column {shown(name)}; give one of {_labels(header, list(samples), 20)}, or its letter"
    raise NoTableError(sheet.fault(message, header.number))


def _labels(header: Row, columns: list[int], most: int = 5) -> str:
    return some_of([shown(header.cell(at)) if header.cell(at) != "" else column_letters(at) for at in columns], most)
