"""The format numbers of saved cases, results and batches, which are one series.

A file gets the lowest number that holds its case (`case_format.format_for`), so that older releases open all they can.
A key or a table that a reader may pass over needs no new number.
"""

from collections.abc import Callable

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.version import __version__

NEWEST_READ = 2


class UnknownFormatError(InputError):
    """The file is in a format that this release does not know, so nothing else in it can be judged."""


def check_format(kind: str, number: str, fault: Callable[[str], Fault]) -> None:
    if number in map(str, range(1, NEWEST_READ + 1)):
        return
    is_newer = number.isdecimal() and not number.startswith("0")
    found = f"is in format {number}, which needs a newer hsrbilevel" if is_newer else f"has the format {number!r:.60}"
    raise UnknownFormatError(fault(f"this {kind} {found}; version {__version__} reads up to format {NEWEST_READ}"))
