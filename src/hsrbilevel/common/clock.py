"""Times of day."""

import re
import unicodedata

DAY = 24 * 60


def clock_time(text: str) -> str:
    """A time of day as HH:MM, also from 6:00:00, 6:00 PM or a spreadsheet's 0.25. Other text stays as it is."""
    if len(text) == 5 and text[2] == ":" and text.isascii():
        return text
    plain = unicodedata.normalize("NFKC", text).lower()
    if re.fullmatch(r"0[.,][0-9]+", plain):
        minutes = round(float(plain.replace(",", ".")) * 24 * 60)
    elif clock := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(?::00)?(?: ?([ap])\.?m\.?)?", plain):
        hours = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
        minutes = 60 * hours + int(clock[2])
    else:
        return text
    return f"{minutes // 60:02}:{minutes % 60:02}"


def is_clock(text: str) -> bool:
    """Whether `minutes_of` reads it."""
    return bool(re.fullmatch(r"[0-9]{1,3}:[0-5][0-9]", text))


def minutes_of(text: str) -> int:
    hours, minutes = text.split(":")
    return 60 * int(hours) + int(minutes)


def clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"
