"""From a column for each part of a date and time to an instant for each row."""

import re
from collections.abc import Mapping

import numpy as np

from sunproof._numerics.floats import Floats

from ._coded import coded
from ._column import Column
from ._dates import UNDATED, Instants, as_durations, parse_stamps
from ._dialect import MONTHS
from ._notes import listed
from ._stamps import MIDNIGHT, Stamps
from ._table import Table

# Each part's column. A "date" is text or yyyymmdd, and a "clock" is text such as 10:28:30.
Parts = Mapping[str, Column]

# The lowest number of each part, and the lowest that is too high.
_RANGES = {
    "year": (0, 2200),
    "month": (1, 13),
    "day": (1, 32),
    "doy": (1, 367),
    "date": (19000101, 22000101),
    "hour": (0, 25),
    "minute": (0, 1441),
    "second": (0, 86401),
    "ms": (0, 1000),
    "hhmm": (0, 2401),
    "hhmmss": (0, 240001),
}
PARTS = (*_RANGES, "clock")
DATE_ALONE = re.compile(rf"(?!\d{{8}}[T ]\d{{4}})[^:]*|.*{MIDNIGHT}")
_SECONDS = {"hour": 3600, "minute": 60, "second": 1, "ms": 1e-3}
_DAY = np.timedelta64(1, "D")


def has_date(table: Table, parts: Parts) -> bool:
    has_year = "year" in parts or table.vendor.year is not None
    return "date" in parts or (has_year and ("doy" in parts or {"month", "day"} <= parts.keys()))


def join_parts(table: Table, parts: Parts) -> Stamps:
    """Return the instants that the parts make. Raises ReadError if a row's parts make none."""
    columns = sorted(set(parts.values()), key=lambda column: column.number)
    numbers = {part: _numbers(table, part, column) for part, column in parts.items()}
    absent = np.any([np.isnan(values) for values in numbers.values()], axis=0)
    good = np.ones(absent.size, dtype=bool)
    for part, values in numbers.items():
        low, high = _RANGES.get(part, (0, 86401))
        good &= (low <= values) & (values < high)
        if part in ("year", "month", "day", "date"):
            good &= values % 1 == 0
    # Arithmetic on dates must not meet a wild number.
    numbers = {part: np.where(good, values, 1) for part, values in numbers.items()}
    seconds, is_a_time = _time_of_day(numbers, good.size)
    dated = has_date(table, parts)
    if dated:
        days, is_a_day = _dates(table, numbers)
    else:
        midnights = np.cumsum(np.diff(seconds[good], prepend=0) < -43200)
        days, is_a_day = np.full(good.size, UNDATED), good
        days[good] += midnights * _DAY
    good = good & is_a_time & is_a_day
    if not (good | absent).all() or not good.any():
        raise table.notes.error(
            f"{listed(columns)} are not a time", table.lines[(good | absent).argmin()]
        )
    instants = days + as_durations(seconds)
    instants[absent] = np.datetime64("NaT")
    return Stamps(instants, columns, dated=dated)


def holds(column: Column, part: str, *, whole: bool = True) -> bool:
    """Return whether a sample of the column could be this part."""
    if not column.is_numeric:
        texts = [str(cell).strip() for cell in column.sample[:20]]
        if part == "month":
            return bool(texts) and not np.isnan(_month_numbers(texts)).any()
        if part == "clock":
            return column.is_dated and all(re.match(r"\d\d?:", text) for text in texts)
        return part == "date" and column.is_dated and all(map(DATE_ALONE.fullmatch, texts))
    if part == "clock":
        return False
    numbers = column.loose_numbers
    numbers = numbers[:: numbers.size // 499 + 1]
    numbers = numbers[~np.isnan(numbers)]
    low, high = {"minute": (0, 60), "second": (0, 60)}.get(part, _RANGES[part])
    good = (low <= numbers) & (numbers < high)
    if whole and part != "second":
        good &= numbers % 1 == 0
    if part in ("hhmm", "hhmmss"):
        good &= (numbers % 100 < 60) & (numbers // 100 % 100 < 60)
    return bool(numbers.size and good.all())


def _month_numbers(texts: list[str]) -> Floats:
    numbers = {name: number for number, name in enumerate(MONTHS, 1)}
    return np.array([numbers.get(text[:3].lower(), np.nan) for text in texts], dtype=float)


def _numbers(table: Table, part: str, column: Column) -> Floats:
    """Return a part as numbers: a date as yyyymmdd, and a clock in seconds since midnight."""
    if column.is_numeric or part not in ("month", "date", "clock"):
        return column.numbers()
    if part == "month":
        return _month_numbers(column.text())
    return _written_dates(table, column) if part == "date" else _clock_seconds(table, column)


def _written_dates(table: Table, column: Column) -> Floats:
    spellings, firsts, codes = np.unique(column.text(), return_index=True, return_inverse=True)
    filled, numbers = np.flatnonzero(spellings != ""), np.full(spellings.size, np.nan)
    if filled.size:
        filled = filled[np.argsort(firsts[filled])]
        stamps = [f"{text.removesuffix(MIDNIGHT)} 00:00" for text in spellings[filled].tolist()]
        days = parse_stamps(stamps, table.lines[firsts[filled]], table.notes, column.heading.text)
        numbers[filled] = [float(f"{day:%Y%m%d}") for day in days[0].tolist()]
    return numbers[codes]


def _clock_seconds(table: Table, column: Column) -> Floats:
    """Parse one time of each hour, and count on from it."""
    cells = coded(column.cells)
    if cells.numbers is not None:
        cells = coded(cells.objects())
    hours, firsts, codes = np.unique(cells.codes, return_index=True, return_inverse=True)
    firsts, starts = firsts[hours != 0], np.full(hours.size, np.nan)
    if firsts.size:
        texts = column.of_rows(firsts).text()
        instants, utc, dated = parse_stamps(texts, table.lines[firsts], table.notes, "")
        if dated or utc:
            raise table.notes.error(f"{column} does not hold plain times of day")
        since = (instants - UNDATED) % _DAY / np.timedelta64(1, "s") - cells.past[firsts] / 1e6
        hours_past_23 = [re.match(r"2[4-9]:|[3-9]\d:|\d{3}", text) for text in texts]
        starts[hours != 0] = since + 86400 * np.array(list(map(bool, hours_past_23)))
    return starts[codes] + cells.past / 1e6


def _time_of_day(numbers: Mapping[str, Floats], rows: int) -> tuple[Floats, np.ndarray]:
    numbers, seconds = dict(numbers), np.zeros(rows)
    if "hhmmss" in numbers:
        numbers["hhmm"], numbers["second"] = np.divmod(numbers["hhmmss"], 100)
    if "hhmm" in numbers:
        numbers["hour"], numbers["minute"] = np.divmod(numbers["hhmm"], 100)
    for part, worth in {**_SECONDS, "clock": 1}.items():
        seconds += worth * numbers.get(part, 0)
    if "doy" in numbers:  # it may have a fraction
        seconds += numbers["doy"] % 1 * 86400 * (not seconds.any())
    good = seconds <= 86400
    for larger, part in (("hour", "minute"), ("minute", "second")):
        if larger in numbers and part in numbers:
            good &= numbers[part] < 60
    return seconds, good


def _dates(table: Table, numbers: Mapping[str, Floats]) -> tuple[Instants, np.ndarray]:
    whole = {part: values.astype(np.int64) for part, values in numbers.items()}
    if "date" in whole:
        whole["year"], in_year = np.divmod(whole["date"], 10_000)
        whole["month"], whole["day"] = np.divmod(in_year, 100)
    years = whole["year"] if "year" in whole else np.full(table.lines.size, table.vendor.year)
    years = years + np.select([years < 70, years < 100], [2000, 1900], 0)
    new_year = (years - 1970).astype("datetime64[Y]")
    by_month = {"month", "day"} <= whole.keys()
    start = new_year + (whole["month"] - 1).astype("timedelta64[M]") if by_month else new_year
    days = start + (whole["day" if by_month else "doy"] - 1) * _DAY
    good = (days.astype(start.dtype) == start) & (years >= 1900)
    if by_month:
        good &= start.astype("datetime64[Y]") == new_year
    return days.astype("datetime64[us]"), good
