"""When each row was taken: the columns that say so, and their time zone."""

import re
from dataclasses import replace

import numpy as np

from ._calendar import from_calendar, from_named_parts
from ._column import Column
from ._date_parts import DATE_ALONE
from ._dates import UNDATED
from ._epochs import TIME_NAMES, from_count, from_digits
from ._flags import apply_flags
from ._local_time import to_utc
from ._notes import listed
from ._stamps import Stamps, read_stamps
from ._table import Table
from ._zones import find_zone, zone_in_heading

HEADED = r"time|date|zeit|^year|^t\b"
_HALF_DAY = np.timedelta64(12, "h")


def find_stamps(table: Table, *, numbered: bool) -> Stamps | None:
    """Find the time of each row, or return None if the table has no timestamps.

    With `numbered`, the table must be a dated log, and a column of numbers may be Unix time or a
    spreadsheet's days. The result's columns include those of quality flags, which are applied.
    """
    stamps = _stamps(table, numbered)
    if numbered and not (stamps and stamps.dated):
        raise table.notes.error(
            f"has no column of dates with times; give {table.option('time_column')}: one column, "
            'or several as "1+2+3+4" or "year=1+doy=2+hhmm=3"'
        )
    if stamps is None:
        return None
    heading = " ".join(column.heading.text for column in stamps.columns)
    stated = table.source.timezone
    zone = find_zone(stated) if stated else zone_in_heading(heading) or table.vendor.zone
    how = "with their own offset" if stamps.utc else f"in {zone}" if zone else "with no time zone"
    table.notes.say(f"times from {listed(stamps.columns)}, {how}")
    if zone and stamps.dated and not stamps.utc:
        stamps = replace(stamps, instants=to_utc(table, stamps.instants, zone), utc=True)
    return replace(stamps, columns=stamps.columns + apply_flags(table))


def names_several(table: Table) -> bool:
    """Return whether the `time_column` option joins columns with +, or says what one holds."""
    wanted = (table.source.time_column or "").lower()
    is_in_a_heading = any(wanted in column.heading.text.lower() for column in table.columns)
    return bool(re.search("[+=]", wanted)) and not is_in_a_heading


def _stamps(table: Table, numbered: bool) -> Stamps | None:
    if names_several(table):
        return from_named_parts(table, table.source.time_column or "")
    named = table.named("time_column")
    if named and named.is_numeric and not _is_numbered_date(named):
        return from_count(table, named) if numbered else from_digits(table, named)
    stamps = _written(table, named)
    if not (stamps and stamps.dated):
        parts = from_calendar(table)
        is_wanted = parts and (not named or named in parts.columns)
        stamps = parts if parts and is_wanted and (parts.dated or not stamps) else stamps
    if numbered and not (stamps and stamps.dated):
        return from_count(table, named)
    headed = (c for c in table.numeric if c.is_called(TIME_NAMES) and not named)
    return stamps or next(filter(None, (from_digits(table, c) for c in headed)), None)


def _is_numbered_date(column: Column) -> bool:
    """Return whether the column is headed as a date, and holds such as 20251008."""
    first = "".join(map(str, column.sample[:1]))
    return column.is_called("^date$") and bool(re.fullmatch(r"\d{8}", first))


def _written(table: Table, named: Column | None) -> Stamps | None:
    """Read times written as text: a column of timestamps, or one of dates and one of times."""
    dated = [column for column in table.columns if not column.is_numeric and column.is_dated]
    clocks = [c for c in dated if not all(DATE_ALONE.fullmatch(str(cell)) for cell in c.sample)]
    dates = [column for column in dated if column not in clocks]
    dates += filter(_is_numbered_date, table.numeric)
    if named and named not in dates:
        clocks = [named] if named in clocks else []
    if len(clocks) > 1:
        # One that stands still is such as the start of the run, or the day's sunrise.
        clocks = [c for c in clocks if len(set(map(str, c.sample))) > 1] or clocks[:1]
    if not clocks:
        return None
    if len(clocks) > 1:
        return _one_of(table, clocks, dates)
    return _read(table, clocks[0], [named] if named and named in dates else dates)


def _read(table: Table, clock: Column, dates: list[Column]) -> Stamps | None:
    first = next(filter(None, (str(cell).strip() for cell in clock.sample)), "")
    # Of several dates, a clock belongs to the nearest before it.
    dates = [c for c in dates if c.number < clock.number][-1:] or dates[:1]
    columns = [*dates, clock] if re.match(r"\d+:", first) else [clock]
    stamps = read_stamps(columns, table.lines, table.notes)
    after = next((c for c in table.columns if c.number == clock.number + 1), None)
    words = {str(cell).strip().upper() for cell in after.sample[:20]} if after else set()
    if stamps and after and words and words <= {"AM", "PM"}:
        return _with_halves(stamps, after)
    return stamps


def _with_halves(stamps: Stamps, halves: Column) -> Stamps:
    """Apply an AM or PM that spaces have parted from its time."""
    days = stamps.instants.astype("datetime64[D]")
    is_pm = np.array([text.upper() == "PM" for text in halves.text()])
    clock = (stamps.instants - days) % _HALF_DAY + is_pm * _HALF_DAY
    if not stamps.dated:
        days = UNDATED + 2 * _HALF_DAY * np.cumsum(np.append(False, is_pm[:-1] & ~is_pm[1:]))
    return replace(stamps, instants=days + clock, columns=[*stamps.columns, halves])


def _one_of(table: Table, clocks: list[Column], dates: list[Column]) -> Stamps | None:
    """Read the one of several columns of times that says most, if they all keep step."""
    notes = table.notes
    mark = notes.mark()
    read = {clock: stamps for clock in clocks if (stamps := _read(table, clock, dates))}
    notes.go_back(mark, table.source)
    if not read:
        return None
    ranks = {
        clock: (it.dated, it.utc or bool(zone_in_heading(clock.heading.text)))
        for clock, it in read.items()
    }
    best = [clock for clock in read if ranks[clock] == max(ranks.values())]
    gaps = {clock: np.unique(it.instants - read[best[0]].instants) for clock, it in read.items()}
    keep_step = all(gap.size == 1 for gap in gaps.values())
    are_the_same = not any(gaps[clock].any() for clock in best)
    # It would not be clear which of them a stated zone is for.
    if keep_step and are_the_same and (len(best) == len(read) or not table.source.timezone):
        return _read(table, best[0], dates)
    raise table.which(clocks, "holds the times", "time_column")
