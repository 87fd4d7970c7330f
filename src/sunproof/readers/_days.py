"""Dates without a time of day, and the order of their day, month and year."""

import re
from contextlib import suppress
from datetime import date

from ._dialect import MONTHS

ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1900, 2200)
_PATTERNS = {"d": "(?:dd?|tt|day)", "m": "(?:mm?|month)", "y": "(?:yy(?:yy)?|jj(?:jj)?|y|year)"}


def read_day(text: str, order: str) -> date | None:
    """Read `text` as a date in `order`, which a month's name or a leading year overrides."""
    text = re.sub(r"[ T]00:00:00$", "", text)  # how a workbook holds a date alone
    numbers = re.findall("[0-9]+", text)
    words = [word[:3] for word in re.findall("[a-z]{3,}", text.lower()) if word[:3] in MONTHS]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if words and len(numbers) == 2:
        numbers.insert(1, str(MONTHS.index(words[0]) + 1))
        order = "dmy"
    if len(numbers) != 3 or max(map(len, numbers)) > 4:
        return None
    if len(numbers[0]) == 4 or len(numbers[2]) == 4:
        order = "ymd" if len(numbers[0]) == 4 else order.replace("ymd", "")
    with suppress(ValueError):
        year, month, day = (int(numbers[order.index(part)]) for part in "ymd")
        year += 0 if year >= 100 else 2000 if year < 70 else 1900
        return date(year, month, day) if year in YEARS else None
    return None


def order_in_heading(heading: str) -> str | None:
    """Return the order that a heading such as "Date (MM/dd/yyyy)" states."""
    for order in ORDERS:
        pattern = "[-/._ ]?".join(_PATTERNS[part] for part in order)
        if re.search(rf"(?<![a-z]){pattern}(?![a-z])", heading.lower()):
            return order
    return None
