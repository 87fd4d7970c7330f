"""Dates and times of day, in the usual spellings."""

import re
from contextlib import suppress
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._dialect import MONTHS
from ._notes import Notes
from ._zones import fixed_zone

if TYPE_CHECKING:
    import pandas as pd

Instants = NDArray[np.datetime64]

_OFFSET_AT_END = re.compile(r"\d:\d\d.*(Z|[-+]\d\d(:?\d\d)?)$")
_PLAIN_ISO = re.compile(
    r"((?:19|20|21)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)(Z|[-+]\d\d:?\d\d|)",
    re.ASCII,
)
_PARTS = (
    r"^(?P<date>.*?)[T ,_]*(?<!\d)(?P<hour>\d{1,3}):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))? ?(?P<half>[AaPp]\.?[Mm]\.?)? ?(?P<zone>.*)$"
)
_ORDERS = ("dmy", "mdy", "ymd")
_YEARS = range(1900, 2200)
_DAY = np.timedelta64(1, "D")


def parse_stamps(
    stamps: list[str], lines: NDArray[np.int64], notes: Notes, heading: str
) -> tuple[Instants, bool, bool]:
    """Parse timestamps, none empty. Return the instants, and if they are UTC and have dates."""
    return _plain_iso(stamps) or _any_spelling(stamps, lines, notes)


def _plain_iso(stamps: list[str]) -> tuple[Instants, bool, bool] | None:
    """Parse ISO 8601 stamps with one offset or none, without pandas; return None for others."""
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


def _any_spelling(
    stamps: list[str], lines: NDArray[np.int64], notes: Notes
) -> tuple[Instants, bool, bool]:
    import pandas as pd

    text = pd.Series(stamps, index=lines)
    if iso := _iso(text):
        return *iso, True
    parts = text.str.extract(_PARTS, flags=re.ASCII)
    _require(parts["hour"].notna().to_numpy(), text, notes, "is not a date with a time of day")
    hours, half = parts["hour"].astype(int), parts["half"].fillna("").str.lower().str[:1]
    hours = hours.where(half == "", hours % 12 + 12 * (half == "p"))
    second = parts["second"].fillna("0").str.replace(",", ".").astype(float)
    seconds = (3600 * hours + 60 * parts["minute"].astype(int) + second).to_numpy(dtype=float)
    since_midnight = (seconds * 1e6).round().astype("timedelta64[us]")
    dated = bool((parts["date"] != "").any())
    if dated:
        _require(seconds <= 86400, text, notes, "has no such time of day")
        instants = _days(parts["date"], notes) + since_midnight
    else:
        midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -43200)
        instants = np.datetime64("2000-01-01", "us") + since_midnight + midnights * _DAY
    if (parts["zone"] == "").all():
        return instants, False, dated
    codes, names = parts["zone"].factorize()
    zones = [fixed_zone(name) for name in names]
    known = np.array([zone is not None for zone in zones])[codes]
    _require(known, text, notes, "lacks the offset that other times have, or has an unknown one")
    offsets = np.array([zone.utcoffset(None) for zone in zones if zone], dtype="timedelta64[us]")
    return instants - offsets[codes], True, dated


def _iso(text: "pd.Series[str]") -> tuple[Instants, bool] | None:
    import pandas as pd

    first = text.iloc[0]
    if not re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:|\d{8}T\d{4}", first):
        return None
    offset = bool(_OFFSET_AT_END.search(first)) or first.endswith("Z")
    # Without utc=True pandas refuses a mixture of offsets, or of times with and without one.
    with suppress(ValueError, OverflowError):
        parsed = pd.to_datetime(text, format="ISO8601")
        if parsed.notna().all() and parsed.min().year in _YEARS and parsed.max().year in _YEARS:
            naive = parsed.dt.tz_convert(None) if parsed.dt.tz else parsed
            return naive.to_numpy(dtype="datetime64[us]"), offset or parsed.dt.tz is not None
    return None


def _days(text: "pd.Series[str]", notes: Notes) -> Instants:
    codes, spellings = text.factorize()
    stated = notes.source.date_order
    readings = {
        order: [_day(spelling, order) for spelling in spellings]
        for order in ([stated] if stated else _ORDERS)
    }
    whole = {tuple(days): order for order, days in readings.items() if all(days)}
    if len(whole) > 1:
        first, second = list(whole)[:2]
        at = next(i for i in range(len(spellings)) if first[i] != second[i])
        raise notes.error(
            f"is '{spellings[at]}' {first[at]:%d %B %Y} or {second[at]:%d %B %Y}? "
            f"Give {notes.option('date_order')}: {' or '.join(whole.values())}",
            text.index[int(np.argmax(codes == at))],
        )
    days = max(readings.values(), key=lambda days: sum(map(bool, days)))
    valid = np.array([day is not None for day in days])[codes]
    _require(valid, text, notes, f"is not a date{f' in the order {stated}' if stated else ''}")
    notes.say(f"'{spellings[0]}' is {days[0]:%d %B %Y}")
    instants: Instants = np.array(days, dtype="datetime64[us]")[codes]
    return instants


def _day(text: str, order: str) -> date | None:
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
        return date(year, month, day) if year in _YEARS else None
    return None


def _require(good: NDArray[np.bool_], text: "pd.Series[str]", notes: Notes, cause: str) -> None:
    if not good.all():
        at = int(good.argmin())
        raise notes.error(f"'{text.iloc[at][:40]}' {cause}", text.index[at])
