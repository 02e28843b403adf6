"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import BinaryIO

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.names import name_key
from hsrbilevel.tables.headers import HEADER_WORDS

_SAMPLE_BYTES = 2**15
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"gb18030": "GBK", "cp950": "Big5", "cp932": "Shift-JIS", "cp1252": "Windows-1252"}
# Each standard puts punctuation and its everyday characters in ranges of their own.
_EVERYDAY_CODES = {
    "gb18030": ("gb2312", [(0xA1A1, 0xA3FE), (0xB0A1, 0xD7FE)]),
    "cp950": ("cp950", [(0xA140, 0xA343), (0xA440, 0xC67E)]),
    "cp932": ("cp932", [(0x8140, 0x8396), (0x889F, 0x9872)]),
}
# Some Chinese characters are valid UTF-8 by chance, and then read as these letters: GBK's 站 as Armenian.
_COULD_BE_CODE_PAGE = re.compile("[\u0180-\u07ff]")
_LEAST_LIKENESS = 0.7
_LEAST_LEAD = 0.15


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
    as_utf8 = _decoded(sample, "utf-8")
    # One option serves all the files of a command, so a file that is plainly UTF-8 stays so.
    if as_utf8 is not None and not _COULD_BE_CODE_PAGE.search(as_utf8):
        return "utf-8", None
    if asked:
        return asked, None
    texts = {encoding: text for encoding in _CODE_PAGES if (text := _decoded(sample, encoding)) is not None}
    if as_utf8 is not None:
        return _by_names(texts | {"utf-8": as_utf8}, names) or ("utf-8", None)
    return _by_names(texts, names) or _by_likeness(texts, source)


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


def _by_names(texts: dict[str, str], names: Iterable[str]) -> tuple[str, None] | None:
    keys = {name_key(name) for name in names} | {word for word in HEADER_WORDS if len(word) > 1}
    found = {encoding: sum(map(name_key(text).__contains__, keys)) for encoding, text in texts.items()}
    best = [encoding for encoding, count in found.items() if count == max(found.values())]
    return (best[0], None) if len(best) == 1 and len(texts) > 1 else None


def _by_likeness(texts: dict[str, str], source: str) -> tuple[str, str]:
    ranked = sorted(((_likeness(text, encoding), encoding) for encoding, text in texts.items()), reverse=True)
    (best, encoding), (second, _) = [*ranked, (0.0, ""), (0.0, "")][:2]
    if best < _LEAST_LIKENESS or best - second < _LEAST_LEAD:
        readings = "".join(f"; {name} reads '{_first_word(texts[name])}'" for _, name in ranked)
        raise InputError(Fault(f"is not UTF-8, and its encoding is unclear: name it with --encoding{readings}", source))
    example = _first_word(texts[encoding])
    return encoding, f"read as {_CODE_PAGES[encoding]}, which gives '{example}'; if that is wrong, use --encoding"


def _likeness(text: str, encoding: str) -> float:
    """The share of the characters beyond ASCII that are as ordinary text in this encoding has them."""
    total = ordinary = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        total += len(run[0])
        if encoding == "cp1252":
            ordinary += len(run[0]) * bool(re.fullmatch(r"[À-ÿŒœŠšŽž‘’“”–—…€£°«»·²³\xa0]{1,2}|[à-ÿ]{3}", run[0]))
        elif not re.search("[a-z]", text[max(run.start() - 1, 0) : run.end() + 1]) or len(run[0]) > 1:
            ordinary += sum(_is_everyday(character, encoding) for character in run[0])
    return ordinary / max(total, 1)


def _is_everyday(character: str, encoding: str) -> bool:
    standard, ranges = _EVERYDAY_CODES[encoding]
    with suppress(UnicodeError):
        code = int.from_bytes(character.encode(standard))
        return any(first <= code <= last for first, last in ranges)
    return False


def _first_word(text: str) -> str:
    word = re.search(r"[A-Za-z]{0,10}[^\x00-\x7f][^\s,;|\"]{0,10}", text)
    return word[0] if word else ""
