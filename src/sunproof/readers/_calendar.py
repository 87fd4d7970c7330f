"""Finds the columns that each hold a part of a date and time, by heading or by their numbers."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ._column import Column
from ._date_layouts import by_numbers
from ._date_parts import PARTS, Parts, has_date, holds, join_parts
from ._notes import listed
from ._question import Answer
from ._stamps import Stamps
from ._table import Table

_HEADINGS = {
    "year": "year|yr|yyyy|yy|jahr",
    "month": "month|mon?|mm|mnth|monat",
    "day": "day|dy|dd|day of month|tag",
    "doy": "doy|day ?of ?(?:the )?year|j ?day|jd|julian(?: ?day)?|yday|ddd",
    "date": "date|datum|yyyymmdd",
    "hour": "hours?|hr|hh|stunde",
    "minute": "minutes?|min|mi|mn|mm",
    "second": "seconds?|sec|ss|sekunde",
    "ms": "ms|msec|milli ?seconds?",
    "hhmm": "hhmm|hour minute|hr ?mi?n",
    "hhmmss": "hhmmss",
}
_CLOCK_HEADING = r"time|zeit|[a-z]{1,2}[sd]t|utc|gmt|cet|hour|hr"
_MOST_COLUMNS_BEFORE = 3


def from_calendar(table: Table) -> Stamps | None:
    """Read times from a column for each part of the date, or return None if there are none."""
    if parts := _by_headings(table, table.columns):
        is_elapsed = table.source.time_unit and {"hhmm", "hhmmss"} & parts.keys()
        return None if is_elapsed else join_parts(table, parts)
    unheaded = list(takewhile(lambda column: not column.heading.text, table.columns[:12]))
    starts = range(min(_MOST_COLUMNS_BEFORE + 1, len(unheaded)))
    stamps = by_numbers(table, [unheaded[start:] for start in starts], use_all=False)
    if stamps:
        _refuse_mixed_arrays(table, stamps)
    return stamps


def from_named_parts(table: Table, wanted: str) -> Stamps:
    """Read times from the columns that an option names, as "1+2+3+4" or "year=1+doy=2+hhmm=3"."""
    named = [name.strip().rpartition("=") for name in wanted.split("+")]
    columns = [_column(table, name) for _, _, name in named]
    stated = {part.strip().lower(): c for (part, _, _), c in zip(named, columns, strict=True)}
    if len(stated) == len(columns) and stated.keys() <= set(PARTS):
        return join_parts(table, stated)
    parts = _by_headings(table, columns)
    if parts and len(parts) == len(columns):
        return join_parts(table, parts)
    if stamps := by_numbers(table, [columns], use_all=True):
        return stamps
    raise table.notes.error(
        f"{table.option('time_column')}: {listed(columns)} are not a date and time in a usual "
        f'order; say what each holds, as "year=1+doy=2+hhmm=3", with {", ".join(PARTS)}'
    )


def _column(table: Table, name: str) -> Column:
    for column in table.columns:
        names = (str(column.number), column.heading.text.lower(), column.heading.name.lower())
        if name and name.lower() in names:
            return column
    raise table.notes.error(
        f"{table.option('time_column')}: no column '{name}'; give numbers from 1 to "
        f'{len(table.columns)}, as "1+2+3+4"'
    )


def _plain_heading(column: Column) -> str:
    """Return a heading without what stands in brackets, a zone, or Campbell's suffix."""
    words = re.findall("[a-z]+|[0-9]+", re.sub(r"(?<=.)[(\[].*", "", column.heading.text).lower())
    kept = [word for word in words if word not in ("rtm", "utc", "lst", "local", "gmt")]
    return " ".join(kept or words)


def _by_headings(table: Table, columns: Sequence[Column]) -> Parts | None:
    parts: dict[str, Column] = {}
    for column in columns:
        heading = _plain_heading(column)
        fits = [p for p, names in _HEADINGS.items() if re.fullmatch(names, heading)]
        fits = fits[::-1] if "hour" in parts else fits  # "mm" is the minute after an hour
        if fits and fits[0] not in parts and (column.is_numeric or holds(column, fits[0])):
            parts[fits[0]] = column
    if "day" in parts and not {"month", "doy", "date"} & parts.keys():
        parts["doy"] = parts.pop("day")
    if "date" in parts and not holds(parts["date"], "date"):
        del parts["date"]
    if not has_date(table, parts):
        clock = {p: c for p, c in parts.items() if p in ("hour", "minute", "second", "ms")}
        is_clock = {"hour", "minute"} <= clock.keys()
        return clock if is_clock and all(holds(c, part) for part, c in clock.items()) else None
    return _with_clock(parts, columns)


def _with_clock(parts: dict[str, Column], columns: Sequence[Column]) -> Parts | None:
    """Add the time of day to the headed parts of a date, or return None if there is none."""
    date = {p: c for p, c in parts.items() if p in ("year", "month", "day", "doy", "date")}
    if {"hour", "minute"} <= parts.keys() or {"hhmm", "hhmmss"} & parts.keys():
        return parts
    if clocks := [c for c in columns if holds(c, "clock")]:
        return date | {"clock": clocks[0]}
    last = max(column.number for column in date.values())
    following = next((c for c in columns if c.number > last and c.is_numeric), None)
    if "hour" in parts and holds(parts["hour"], "hour", whole=False):
        return date | {"hour": parts["hour"]}
    if following and (part := _digital_clock(following, "doy" in date)):
        seconds = {"second": parts["second"]} if "second" in parts and part == "hhmm" else {}
        return date | {part: following} | seconds
    if "minute" in parts and np.nanmax(parts["minute"].loose_numbers) >= 60:  # of the day
        return date | {"minute": parts["minute"]}
    return date if "doy" in date and (date["doy"].loose_numbers % 1 > 0).any() else None


def _digital_clock(column: Column, follows_doy: bool) -> str | None:
    """Return "hhmm" or "hhmmss" if the column after a date holds such numbers."""
    heading = _plain_heading(column)
    is_elapsed = column.unit is not None and heading not in ("hour", "hr")
    if is_elapsed or not (follows_doy or re.fullmatch(_CLOCK_HEADING, heading)):
        return None
    # A count of seconds would go through 60 to 99, and start low.
    is_late = follows_doy or np.nanmax(column.loose_numbers) >= 100
    return next((part for part in ("hhmm", "hhmmss") if is_late and holds(column, part)), None)


def _refuse_mixed_arrays(table: Table, stamps: Stamps) -> None:
    """Refuse a Campbell array file whose rows, by the number before the date, differ in kind."""
    first = table.columns[0]
    if stamps.columns[0].number != 2 or not first.is_numeric or first.heading.text:
        return
    kinds = np.unique(first.loose_numbers)
    if 1 < kinds.size <= min(20, table.lines.size / 3) and (kinds % 1 == 0).all():
        choices = [f"1={kind:.0f}" for kind in kinds]
        raise table.notes.ask(
            f"its rows are of {kinds.size} kinds, numbered in column 1. "
            f"Give {table.option('where')}: {listed(choices)}",
            [Answer({"where": choice}) for choice in choices],
        )
