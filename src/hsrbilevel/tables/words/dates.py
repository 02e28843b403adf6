"""Dates, weeks and months, in the forms that people and programs write."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from hsrbilevel.tables.cells import Cell, cell_text
from hsrbilevel.tables.words.phrases import MONTHS, WEEKDAYS, atoms, phrase, roles_of
from hsrbilevel.tables.words.units import is_year

_TIME_OF_DAY = (
    r"(?i)(?:[ T,_]+|^)(?:[上下]午 ?)?\d\d?[:：时時][\d:：.,分秒]*(?: ?[ap]\.?m\.?)?(?: ?(?:z|utc|[+-][\d:]{2,5})\b)?"
)
_ENDINGS = ("st", "nd", "rd", "th", "er", "m", "号")
# A leap year, so that any day and month fit.
_ANY_YEAR = 2000
_SPREADSHEET_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)


def day_label(cell: Cell) -> str:
    """The cell without its time of day. A count of days or seconds, as programs store dates, becomes the date."""
    text = cell_text(cell)
    if not re.fullmatch(r"[0-9]{5,14}(?:[.,][0-9]+)?", text):
        return re.sub(_TIME_OF_DAY, "", text).strip()
    digits = re.split("[.,]", text)[0]
    if is_year(digits[:4]) and len(digits) in (6, 8, 12, 14):
        return "-".join(filter(None, [digits[:4], digits[4:6], digits[6:8]]))
    if len(digits) == 5:
        return str(_SPREADSHEET_EPOCH + timedelta(int(digits)))
    return str(_UNIX_EPOCH + timedelta(seconds=int(digits[:10]))) if len(digits) in (10, 13) else text


def span_named(label: str) -> str | None:
    """Whether the label is that of a day, a week, a month, a quarter or a year."""
    if is_weekday(label) or as_date(label, day_first=True) or as_date(label, day_first=False):
        return "day"
    words = [word for word in atoms(label) if not is_year(word) and word not in ("/", "年")]
    if len(words) == 2 and words[1].isdigit():
        for span, letter in (("day", ""), ("week", "w"), ("quarter", "q")):
            if words[0] == letter or span in roles_of(words[0]):
                return span
    if not words:
        return "year" if any(map(is_year, atoms(label))) else None
    return "month" if not label.isdigit() and as_month(label) else None


def is_weekday(label: str) -> bool:
    return "".join(atoms(label)) in WEEKDAYS


def as_date(label: str, *, day_first: bool) -> date | None:
    """`day_first` settles 03/04/2025."""
    numbers, month = _numbers_and_month(label)
    if len(numbers) == 2 and "月" in label and "年" not in label:
        numbers.insert(0, str(_ANY_YEAR))
    if month and len(numbers) in (1, 2):
        day, year = sorted([*numbers, str(_ANY_YEAR)][:2], key=is_year)
        numbers = [year, str(month), day]
    elif len(numbers) == 3 and not is_year(numbers[0]):
        numbers = numbers[::-1] if day_first else [numbers[2], *numbers[:2]]
    with suppress(ValueError):
        year, month_number, day = numbers
        if is_year(year) or len(year) == 2:
            return date(int(year) + 2000 * (len(year) == 2), int(month_number), int(day))
    return None


def as_dates(labels: Collection[str]) -> dict[str, date]:
    """The labels that are dates. Day and month are in the order that fits the most, and keeps them closest."""
    readings = [
        {label: day for label in labels if (day := as_date(label, day_first=day_first))} for day_first in (True, False)
    ]
    return max(
        filter(None, readings), key=lambda days: (len(days), min(days.values()) - max(days.values())), default={}
    )


def as_month(label: str) -> date | None:
    """The first day of the month that 2025-03, March, Mar-25 or 3月 names."""
    numbers, month = _numbers_and_month(label)
    years, others = [n for n in numbers if is_year(n)], [int(n) for n in numbers if not is_year(n)]
    if any(len(n) > 2 and not is_year(n) for n in numbers):
        return None
    if month and others and not years:
        years, others = [str(2000 + others[0] % 100)], others[1:]
    months = [month, *others] if month else others
    if len(months) != 1 or len(years) > 1 or not 1 <= months[0] <= 12:
        return None
    return date(int(years[0]) if years else _ANY_YEAR + 1, months[0], 1)


def days_in_month(day: date) -> int:
    following = (day.replace(day=1) + timedelta(31)).replace(day=1)
    return (following - timedelta(1)).day


def names_several_days(text: str) -> bool:
    """Whether a title gives a range of dates, or a number of days."""
    a_date = r"\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?|\d\d? [^\W\d]{3,9}\.?(?: \d{4})?"
    if dates := re.search(rf"({a_date}) ?(?:[-–—~～至到]|to|bis|au|al) ?({a_date})", text[:300]):
        return dates[1] != dates[2] and span_named(dates[2]) == "day"
    if days := re.search(r"\b\d\d?\.? ?(?:[-–~]|to) ?(\d\d?\.? [^\W\d]{3,9})", text[:300]):
        return span_named(days[1]) == "day"
    words = phrase(text).words
    return any(n.isdigit() and n != "1" and ("days" in roles_of(word) or word == "天") for n, word in pairwise(words))


def _numbers_and_month(label: str) -> tuple[list[str], int]:
    """Nothing, if the label has words that no date has."""
    numbers, month = [], 0
    for word in atoms(re.sub(r"(?:周|週|星期).$|\(.*\)$", "", label)):
        if word.isdecimal() and len(word) <= 4:
            numbers.append(word)
        elif word in MONTHS:
            month = int(MONTHS[word])
        elif not (word in WEEKDAYS or word in _ENDINGS or roles_of(word) & {"filler", "year", "month", "day"}):
            return [], 0
    return numbers, month
