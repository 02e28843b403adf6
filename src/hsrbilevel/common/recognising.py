"""Telling a text file that was written here, whole or damaged, from a user's own."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from hsrbilevel.common.files import content_of


def has_header(path: Path, columns: Sequence[str]) -> bool:
    """Whether a CSV file starts with these columns, also after a spreadsheet has saved it again."""
    words = re.findall(rb"[a-z_]+", content_of(path).partition(b"\n")[0].replace(b"\0", b""))
    return words[: len(columns)] == [column.encode() for column in columns]


def is_cut_short(path: Path, whole: bytes) -> bool:
    """Whether a text file is missing or has lost its end, as after a power cut. One that was edited has not."""
    found, whole = _bare(content_of(path)), _bare(whole)
    return found != whole and whole.startswith(found)


def starts_like(path: Path, start: bytes) -> bool:
    """Whether a text file agrees with this start, as far as both go."""
    found, start = _bare(content_of(path)), _bare(start)
    return found.startswith(start) or start.startswith(found)


def _bare(content: bytes) -> bytes:
    return content.removeprefix(codecs.BOM_UTF8).replace(b"\r", b"")
