"""When each row was taken: the columns that say so, time zones, and order."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats

from ._bytes import Bytes
from ._column import Column
from ._dates import Instants, parse_stamps
from ._local_time import to_utc
from ._notes import listed, rows_at
from ._table import Table
from ._zones import find_zone, zone_in_heading

TIME_NAMES = "t|time|timestamp|datetime|date|elapsed|epoch|unix|zeit"
HEADED = r"time|date|zeit|^year|^t\b"
_MIDNIGHT = " 00:00:00"
_DATE_ALONE = re.compile(rf"(?!\d{{8}}T)[^:]*|.*{_MIDNIGHT}")
_CALENDAR = ("year", "month", "day", "hour", "min(ute)?", "sec(ond)?")
# The plausible range of each way of numbering instants, its zero, its step in µs, and its name.
_NUMBERED = (
    (6e8, 4.2e9, "1970-01-01", 1e6, "Unix seconds"),
    (6e11, 4.2e12, "1970-01-01", 1e3, "Unix milliseconds"),
    (3e4, 7.5e4, "1899-12-30", 864e8, "spreadsheet days"),
)


@dataclass(frozen=True)
class Stamps:
    """An instant for each row of the table, NaT where it has none."""

    instants: Instants
    columns: list[Column]
    utc: bool = False
    dated: bool = True


def find_stamps(table: Table, *, numbered: bool) -> Stamps | None:
    """Find the time of each row, or return None if the table has no timestamps.

    With `numbered`, a column of numbers may be Unix time or a spreadsheet's days.
    """
    named = table.named("time_column")
    stamps = _written(table, named) or (None if named else _from_calendar(table))
    stamps = stamps or (_numbered(table, named) if numbered else None)
    if stamps is None:
        return None
    heading = " ".join(column.heading.text for column in stamps.columns)
    stated = table.source.timezone
    zone = find_zone(stated) if stated else zone_in_heading(heading)
    how = "with their own offset" if stamps.utc else f"in {zone}" if zone else "with no time zone"
    table.notes.say(f"times from {listed(stamps.columns)}, {how}")
    if zone and stamps.dated and not stamps.utc:
        return replace(stamps, instants=to_utc(table, stamps.instants, zone), utc=True)
    return stamps


def in_order(
    table: Table, times: NDArray[Any], values: Floats, rows: NDArray[np.bool_], remedy: str
) -> tuple[NDArray[Any], Floats]:
    """Return the times and values of `rows`, sorted by time, without rows that repeat others."""
    if not rows.all():
        times, values = times[rows], values[rows]
    rises = times[1:] > times[:-1]
    if rises.all():
        return times, values
    falls, lines = times[1:] < times[:-1], table.lines[rows]
    order = np.argsort(times, kind="stable")
    times, values, ordered = times[order], values[order], lines[order]
    repeated = np.append(False, times[1:] == times[:-1])
    same = np.append(True, (values[1:] == values[:-1]) | np.isnan([values[1:], values[:-1]]).all(0))
    if (conflicts := np.flatnonzero(repeated & ~same)).size:
        cause = f"has the time of line {ordered[conflicts[0] - 1]} but another value; {remedy}"
        raise table.notes.error(cause, ordered[conflicts[0]])
    if rises.any() and falls.any():
        line = lines[falls.argmax() + 1]
        table.notes.warn(f"time runs back at line {line}; the rows were sorted")
    if repeated.any():
        table.notes.say(f"dropped {rows_at(ordered[repeated])} that repeat others")
    if (~repeated).sum() < 2:
        raise table.notes.error(f"all rows have the same time; {remedy}")
    return times[~repeated], values[~repeated]


def _written(table: Table, named: Column | None) -> Stamps | None:
    """Read times written as text: a column of timestamps, or one of dates and one of times."""
    dated = [column for column in table.columns if not column.is_numeric and column.is_dated]
    clocks = [c for c in dated if not all(_DATE_ALONE.fullmatch(str(cell)) for cell in c.sample)]
    dates = [column for column in dated if column not in clocks]
    dates += [c for c in table.numeric if c.is_called("^date$") and c.cells.dtype.kind == "i"]
    if named and named not in dates:
        clocks = [named] if named in clocks else []
    if not clocks:
        return None
    if len(clocks) > 1:
        raise table.notes.error(
            f"which column holds the times? Give {table.option('time_column')}: {listed(clocks)}"
        )
    first = next(filter(None, (str(cell).strip() for cell in clocks[0].sample)), "")
    columns = [dates[0], *clocks] if dates and re.match(r"\d+:", first) else clocks
    stamps, filled = _stamp_text(columns)
    if not filled.any():
        return None
    instants = np.full(filled.size, np.datetime64("NaT", "us"))
    instants[filled], utc, has_dates = parse_stamps(stamps, table.lines[filled], table.notes)
    return Stamps(instants, columns, utc, has_dates)


def _stamp_text(columns: list[Column]) -> tuple[Bytes | list[str], NDArray[np.bool_]]:
    """Return date and time as one text for each row that has both, and which rows those are."""
    *days, clock = (column.cells for column in columns)
    if all(column.cells.dtype.kind == "S" for column in columns) and not any(
        np.strings.endswith(day, _MIDNIGHT.encode()).any() for day in days
    ):
        filled = np.logical_and.reduce([column.filled for column in columns])
        stamps = np.strings.add(np.strings.add(days[0], b" "), clock) if days else clock
        return stamps if filled.all() else stamps[filled], filled
    rows = list(zip(*(column.text() for column in columns), strict=True))
    text = [f"{r[0].removesuffix(_MIDNIGHT)} {r[1]}" if days else r[0] for r in rows if all(r)]
    return text, np.array(list(map(all, rows)))


def _from_calendar(table: Table) -> Stamps | None:
    """Read times from year, day of year and hhmm, as MIDC has them, or a column for each part."""

    def called(pattern: str) -> Column | None:
        return next((c for c in table.numeric if re.fullmatch(pattern, c.heading.text, re.I)), None)

    year, month, day, hour, minute, second = map(called, _CALENDAR)
    day_of_year = next((c for c in table.numeric if c.is_called("^(doy|day of year)$")), None)
    if not year or not (day_of_year or (month and day)):
        return None
    after_day = table.columns[day_of_year.number :][:1] if day_of_year else []
    clock = [hour, minute, second] if hour and minute else after_day
    columns = [c for c in (year, *([day_of_year] if day_of_year else [month, day]), *clock) if c]
    if not clock:
        return None
    parts = {column: column.numbers() for column in columns}
    if hour and minute:
        hours, minutes = parts[hour], parts[minute] + (parts[second] / 60 if second else 0)
    else:
        hours, minutes = np.divmod(parts[after_day[0]], 100)
    months = parts[month] if month in parts and month else np.ones(hours.size)
    days = parts[day_of_year or day or year]
    ranges = ((parts[year], 1900, 2200), (months, 1, 12), (days, 1, 366), (hours, 0, 24))
    good = np.all([(low <= v) & (v <= high) & (v % 1 == 0) for v, low, high in ranges], axis=0)
    good &= (minutes >= 0) & (minutes < 60)
    if good.all():
        start = ((parts[year] - 1970) * 12 + months - 1).astype("datetime64[M]")
        dates = start + (days - 1).astype("timedelta64[D]")
        good = dates.astype("datetime64[Y]" if day_of_year else "datetime64[M]") == start
    if not good.all():
        raise table.notes.error(f"{listed(columns)} are not a time", table.lines[good.argmin()])
    return Stamps(dates + ((60 * hours + minutes) * 6e7).round().astype("timedelta64[us]"), columns)


def _numbered(table: Table, named: Column | None) -> Stamps | None:
    column = named or next((c for c in table.numeric if c.is_called(TIME_NAMES)), None)
    if column is None or not column.is_numeric:
        return None
    numbers = column.numbers()
    known = numbers[~np.isnan(numbers)]
    if not known.size:
        return None
    for digits in (12, 14):  # 202510081028, and the same with seconds
        if ((known >= 1.9 * 10.0 ** (digits - 1)) & (known < 2.2 * 10.0 ** (digits - 1))).all():
            import pandas as pd

            text = pd.Series(numbers * 10 ** (14 - digits)).map("{:.0f}".format)
            parsed = pd.to_datetime(text, format="%Y%m%d%H%M%S", errors="coerce")
            if parsed.count() == known.size:
                return Stamps(parsed.to_numpy(dtype="datetime64[us]"), [column])
    for low, high, zero, step, name in _NUMBERED:
        unix = name.startswith("Unix")
        if low < known.min() and known.max() < high and (unix or (known % 1).any()):
            table.notes.say(f"{column} is in {name}")
            # To the millisecond: a float cannot hold such times much more finely.
            since = ((numbers * step / 1000).round() * 1000).astype("timedelta64[us]")
            return Stamps(np.datetime64(zero, "us") + since, [column], utc=unix)
    return None
