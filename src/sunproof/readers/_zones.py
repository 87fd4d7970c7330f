"""Time zones as people and loggers write them."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from sunproof.errors import InputError

# Fixed offsets, in hours. The American ones are as NREL's MIDC heads its time columns.
_ABBREVIATIONS = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT"), 0),
    "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "JST": 9,
    "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "HST": -10,
}  # fmt: skip
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])([01]?[0-9])(?::?([0-5][0-9]))?")


def fixed_zone(text: str) -> timezone | None:
    name = text.strip().upper()
    if name in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[name]), name)
    if found := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    return None


def zone_in_heading(heading: str) -> timezone | None:
    words = re.findall(r"(?:UTC|GMT) ?[+-][0-9:]+|(?<![A-Z])[A-Z]{3,4}(?![A-Z])", heading.upper())
    return next(filter(None, map(fixed_zone, words)), None)


def find_zone(text: str) -> tzinfo:
    if text.strip().upper() in ("CET", "MEZ"):
        raise InputError(
            f"'{text}' may or may not have summer time; write +01:00, or such as Europe/Berlin"
        )
    try:
        return fixed_zone(text) or ZoneInfo(text.strip())
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"unknown time zone '{text}'; write UTC, an offset such as +01:00, or Europe/Zurich"
        ) from None
