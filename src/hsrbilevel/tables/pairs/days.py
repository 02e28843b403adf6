"""How many days a table of demand covers, by what its header and titles say."""

from collections.abc import Sequence

from hsrbilevel.common.errors import InputError
from hsrbilevel.tables.cells import Reading, Sheet, shown
from hsrbilevel.tables.pairs.measure import Measure

DAYS_IN = {"day": 1.0, "week": 7.0, "year": 365.0}
_EXAMPLES = {"hour": "--days 0.1 if that hour has a tenth of the day's", "week": "--days 7", "month": "--days 30"}
_EXAMPLES |= {"quarter": "--days 91", "year": "--days 365"}


def undated_days(sheet: Sheet, measure: Measure, titles: Sequence[str], reading: Reading) -> float:
    if reading.days is not None:
        return float(reading.days)
    if measure.span == "day" or (measure.certain and measure.span in DAYS_IN):
        return DAYS_IN[measure.span]
    if measure.span:
        raise unclear_span(sheet, f"it says {shown(measure.says)}", measure.span)
    if titles:
        from hsrbilevel.tables.words.dates import names_several_days

        for title in filter(names_several_days, titles):
            raise unclear_span(sheet, f"it says {shown(title)}", None)
    return 1.0


def unclear_span(sheet: Sheet, evidence: str, span: str | None, as_days: int = 1) -> InputError:
    whole = f"a whole {span} ({_EXAMPLES[span]})" if span else "all those days (--days N)"
    message = f"{evidence}, so a figure could be for {whole} or for one day (--days {as_days}); say which"
    return InputError(sheet.fault(message))
