"""Clock times in cells. They may pass 24:00."""

import re
import unicodedata

from hsrbilevel.common.clock import DAY
from hsrbilevel.common.limits import MAX_MINUTES
from hsrbilevel.tables.cells import Cell, shown

_CLOCK = r"([0-9]{1,3})[:h]([0-5][0-9])(?::[0-5][0-9](?:\.[0-9]+)?)?(?: ?([ap])\.?(?:m\.?)?)?"


def minutes_in(cell: Cell) -> int | None:
    """From 6:00, 18:00:45, 6:00 PM or a spreadsheet's 0.25 of a day, without the seconds. None for anything else."""
    if isinstance(cell, str):
        plain = cell.lower() if cell.isascii() else unicodedata.normalize("NFKC", cell).lower()
        if clock := re.fullmatch(_CLOCK, plain):
            hours = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
            return 60 * hours + int(clock[2])
        if not re.fullmatch(r"0[.,][0-9]+|[1-3][.,][0-9]{3,}", plain):
            return None
        cell = float(plain.replace(",", "."))
    return round(cell * DAY * 60) // 60 if 0 <= cell * DAY <= MAX_MINUTES else None


def not_a_time(cell: Cell) -> str:
    return f"expected a time such as 06:30 or 25:10, found {shown(cell)}"
