"""Which encoding a text file is in.

Known names and headers settle it where they can. Only otherwise is chardet loaded, to guess.
"""

import codecs
import re
from collections.abc import Iterable
from typing import BinaryIO

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.words.phrases import ROLES

_SAMPLE_BYTES = 2**15
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "gb18030": "GBK",
    "cp950": "Big5",
    "cp932": "Shift-JIS",
    "cp949": "Korean cp949",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
}
# Some Chinese characters are valid UTF-8 by chance, and then read as these letters: GBK's 站 as Armenian.
_COULD_BE_CODE_PAGE = "\u0180", "\u07ff"


def find_encoding(file: BinaryIO, source: str, asked: str | None, names: Iterable[str]) -> tuple[str, str | None]:
    """The file's encoding, and a remark if that is a guess. `names` are those that the file is likely to hold."""
    start = file.read(_SAMPLE_BYTES)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding, None
    if asked and "\n".encode(asked) != b"\n" and codecs.lookup(asked).name != "utf-8-sig":
        return asked, None
    if b"\0" in start:
        return _utf16_without_mark(start, source), None
    file.seek(0)
    sample = _lines_beyond_ascii(file)
    as_utf8, (first, last) = _decoded(sample, "utf-8"), _COULD_BE_CODE_PAGE
    # One option serves all the files of a command, so a file that is plainly UTF-8 stays so.
    if as_utf8 is not None and not any(first <= letter <= last for letter in set(as_utf8)):
        return "utf-8", None
    if asked:
        return asked, None
    readings: dict[str, str] = {}
    for encoding in ("utf-8", *_CODE_PAGES):
        if (text := _decoded(sample, encoding)) is not None and text not in readings.values():
            readings[encoding] = text
    if settled := _by_names(readings, names) or ("utf-8" if as_utf8 is not None else None):
        return settled, None
    encoding = _guessed(sample, readings, source)
    example = _first_word(readings[encoding])
    return encoding, f"read as {_CODE_PAGES[encoding]}, which gives '{example}'; if that is wrong, use --encoding"


def _utf16_without_mark(start: bytes, source: str) -> str:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < max(len(start) // 16, 4 * min(even, odd)):
        raise InputError(Fault("is neither text nor a workbook; save it as CSV or .xlsx", source))
    return "utf-16-le" if odd > even else "utf-16-be"


def _lines_beyond_ascii(file: BinaryIO) -> bytes:
    sample = b""
    while len(sample) < _SAMPLE_BYTES and (block := file.read(_SAMPLE_BYTES) + file.readline(_SAMPLE_BYTES)):
        if not block.isascii():
            sample += b"".join(line for line in block.splitlines(keepends=True) if not line.isascii())
    return sample


def _decoded(sample: bytes, encoding: str) -> str | None:
    try:
        # A long sample may end in the middle of a character.
        return codecs.getincrementaldecoder(encoding)().decode(sample, final=len(sample) < _SAMPLE_BYTES)
    except UnicodeError:
        return None


def _by_names(readings: dict[str, str], names: Iterable[str]) -> str | None:
    # A short word would turn up in a wrong reading by chance.
    keys = {name_key(name) for name in names} | {word for word in ROLES if len(word.encode()) >= 6 + (word < "\u0800")}
    keys = {key for key in keys if not key.isascii()}
    found = {encoding: sum(map(name_key(text).__contains__, keys)) for encoding, text in readings.items()}
    best = [encoding for encoding, count in found.items() if count and count == max(found.values())]
    return best[0] if len(best) == 1 else None


def _guessed(sample: bytes, readings: dict[str, str], source: str) -> str:
    import chardet

    candidates = list(readings)
    # On a few names chardet cannot tell è from č, so Western text stays so unless it has signs inside its words.
    if "cp1252" in readings and not re.search(r"[A-Za-z][£¥³¹¿¯ŸŒ]|[£¥³¹¿¯ŸŒ][^\W\d]|[øòìù][a-z]", readings["cp1252"]):
        candidates = [encoding for encoding in candidates if encoding != "cp1250"]
    if candidates:
        guess = chardet.detect(sample, include_encodings=candidates, no_match_encoding=candidates[0])["encoding"]
        for encoding in candidates:
            if guess and _decoded(sample, guess) == readings[encoding]:
                return encoding
    examples = "".join(f"; {encoding} reads '{_first_word(text)}'" for encoding, text in readings.items())
    raise InputError(Fault(f"is not UTF-8, and its encoding is unclear: name it with --encoding{examples}", source))


def _first_word(text: str) -> str:
    word = re.search(r"[A-Za-z]{0,10}[^\x00-\x7f][^\s,;|\"]{0,10}", text)
    return word[0] if word else ""
