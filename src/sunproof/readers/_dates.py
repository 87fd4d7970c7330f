"""Timestamps, in the usual spellings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats

from ._cells import numbered
from ._days import ORDERS, YEARS, order_in_heading, read_day
from ._notes import Notes
from ._question import each_of
from ._zones import fixed_zone

Instants = NDArray[np.datetime64]

# The day that times without a date start on.
UNDATED = np.datetime64("2000-01-01", "us")

_PLAIN_ISO = re.compile(
    r"((?:19|20|21)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[-+]\d\d:?\d\d|)",
    re.ASCII,
)
# Date, hour, minute, second, AM or PM, and zone. Some loggers put a colon before the milliseconds.
_PARTS = re.compile(
    r"([^:]*?(?:00:00:00 )?)[T ,_]*(?<!\d)(\d{1,3}):([0-5]\d)"
    r"(?::([0-5]\d(?:[.,]\d+|:\d{3}(?!\d))?))? ?(?:([AaPp])\.?[Mm]\.?)? ?(.*)",
    re.ASCII,
)
_WITHOUT_COLONS = re.compile(r"(\d{8})[T ](\d\d)(\d\d)(\d\d(?:[.,]\d+)?)?()(.*)", re.ASCII)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_MINUTES_FIRST = re.compile(r"\d\d?:\d\d[.,]\d+", re.ASCII)
_DAY_SECONDS = 86400
_LONGEST_STAMP = 100
# Fewer are parsed in less time than pandas takes to load.
_FEWEST_FOR_PANDAS = 50_000


@dataclass(frozen=True)
class _Stamps:
    text: list[str]
    lines: NDArray[np.int64]
    notes: Notes

    def require(self, good: NDArray[np.bool_], cause: str) -> None:
        if not good.all():
            at = int(good.argmin())
            raise self.notes.error(f"'{self.text[at][:40]}' {cause}", self.lines[at])


def parse_stamps(
    stamps: list[str], lines: NDArray[np.int64], notes: Notes, heading: str
) -> tuple[Instants, bool, bool]:
    """Parse timestamps, none empty. Return the instants, and if they are UTC and have dates."""
    found = _many_iso(stamps) if len(stamps) >= _FEWEST_FOR_PANDAS else None
    return found or _plain_iso(stamps) or _any_spelling(_Stamps(stamps, lines, notes), heading)


def _many_iso(stamps: list[str]) -> tuple[Instants, bool, bool] | None:
    """Parse any ISO 8601 stamps with one offset or none; return None for others."""
    if not re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:|\d{8}T\d{4}", stamps[0]):
        return None
    import pandas as pd

    # Without utc=True pandas refuses a mixture of offsets, or of times with and without one.
    with suppress(ValueError, OverflowError):
        parsed = pd.to_datetime(stamps, format="ISO8601")
        if parsed.notna().all() and parsed.min().year in YEARS and parsed.max().year in YEARS:
            naive = parsed.tz_convert(None) if parsed.tz else parsed
            return naive.to_numpy(dtype="datetime64[us]"), parsed.tz is not None, True
    return None


def _plain_iso(stamps: list[str]) -> tuple[Instants, bool, bool] | None:
    """Parse ISO 8601 stamps with one offset or none, which is quick; return None for others."""
    first = _PLAIN_ISO.fullmatch(stamps[0])
    if not first:
        return None
    local = [
        found[1] for found in map(_PLAIN_ISO.fullmatch, stamps) if found and found[2] == first[2]
    ]
    if len(local) == len(stamps) and (zone := fixed_zone(first[2] or "Z")):
        with suppress(ValueError):
            instants: Instants = np.array(local, dtype="datetime64[us]")
            instants -= np.timedelta64(zone.utcoffset(None))
            return instants, bool(first[2]), True
    return None


def _any_spelling(stamps: _Stamps, heading: str) -> tuple[Instants, bool, bool]:
    first = stamps.text[0]
    lacks_hours = bool(_MINUTES_FIRST.fullmatch(first)) or (
        first.count(":") == 1 and bool(re.search(r"(?<![a-z:])mm:ss", heading.lower()))
    )
    parts = [_split(f"0:{text}" if lacks_hours else text) for text in stamps.text]
    stamps.require(np.array(list(map(bool, parts))), "is not a date with a time of day")
    dates, hour, minute, second, half, zone = zip(*parts, strict=True)
    hours = _floats(hour)
    if any(half):
        hours = np.where(np.array(half) == "", hours, hours % 12 + 12 * np.isin(half, ("p", "P")))
    # To the microsecond, as numpy cuts an ISO stamp.
    fractions = [text[:9].replace(",", ".").replace(":", ".") or "0" for text in second]
    seconds = 3600 * hours + 60 * _floats(minute) + _floats(fractions)
    if dated := any(dates):
        stamps.require(seconds <= _DAY_SECONDS, "has no such time of day")
        instants = _days(stamps, dates, seconds, heading) + as_durations(seconds)
    else:
        period = 3600 if lacks_hours else _DAY_SECONDS
        turns = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -period / 2)
        instants = UNDATED + as_durations(seconds + turns * period)
    if not any(zone):
        return instants, False, dated
    codes, names = numbered(zone)
    zones = [fixed_zone(name) for name in names]
    known = np.array([zone is not None for zone in zones])[codes]
    is_offset = np.array([not name.startswith((":", ".", ",")) for name in names])[codes]
    stamps.require(is_offset, "has more after its seconds than can be read in one way")
    stamps.require(known, "lacks the offset that other times have, or has an unknown one")
    offsets = np.array([zone.utcoffset(None) for zone in zones if zone], dtype="timedelta64[us]")
    return instants - offsets[codes], True, dated


def _floats(texts: Sequence[str]) -> Floats:
    return np.fromiter(map(float, texts), np.float64, len(texts))


def as_durations(seconds: Floats) -> NDArray[np.timedelta64]:
    return (seconds * 1e6).round().astype("timedelta64[us]")


def _split(text: str) -> tuple[str, ...]:
    """Return the parts of a stamp, or none if it is not one."""
    if len(text) > _LONGEST_STAMP:
        return ()
    found = (
        (text[:8].isdigit() and _WITHOUT_COLONS.fullmatch(text))
        or _PARTS.fullmatch(text)
        # Some programs leave out the time at midnight.
        or (_ISO_DATE.fullmatch(text) and _PARTS.fullmatch(f"{text} 00:00"))
    )
    return found.groups("") if found else ()


def _days(stamps: _Stamps, dates: Sequence[str], seconds: Floats, heading: str) -> Instants:
    notes, (codes, spellings) = stamps.notes, numbered(dates)
    stated = notes.source.date_order
    readings = {
        order: tuple(read_day(spelling, order) for spelling in spellings)
        for order in ([stated] if stated else ORDERS)
    }
    whole = {days: order for order, days in readings.items() if all(days)}
    if (headed := readings.get(order_in_heading(heading) or "")) in whole:
        whole = {headed: ""}
    if len(whole) > 1:
        unbroken = [days for days in whole if _runs_through_midnights(days, codes, seconds)]
        whole = dict.fromkeys(unbroken, "") if len(unbroken) == 1 else whole
    if len(whole) > 1:
        first, second = list(whole)[:2]
        at = next(i for i in range(len(spellings)) if first[i] != second[i])
        raise notes.ask(
            f"is '{spellings[at]}' {first[at]:%d %B %Y} or {second[at]:%d %B %Y}? "
            f"Give {notes.option('date_order')}: {' or '.join(whole.values())}",
            each_of("date_order", *whole.values()),
            stamps.lines[int(np.argmax(codes == at))],
        )
    days = max(whole or readings.values(), key=lambda days: sum(map(bool, days)))
    valid = np.array([day is not None for day in days])[codes]
    stamps.require(valid, f"is not a date{f' in the order {stated}' if stated else ''}")
    if not (_ISO_DATE.fullmatch(spellings[0]) or spellings[0].isdigit()):
        notes.say(f"'{spellings[0]}' is {days[0]:%d %B %Y}")
    instants: Instants = np.array(days, dtype="datetime64[us]")[codes]
    return instants


def _runs_through_midnights(days: Sequence[Any], codes: NDArray[np.intp], seconds: Floats) -> bool:
    """Return whether the date changes, and only ever from one hour to the next.

    Read in another order, such a log would stop at midnight and go on exactly a month later.
    """
    hours = np.array(days, dtype="datetime64[h]").astype(np.int64)[codes] + seconds // 3600
    steps = np.diff(hours)[np.diff(codes) != 0]
    return bool(steps.size and (np.abs(steps) <= 1).all())
