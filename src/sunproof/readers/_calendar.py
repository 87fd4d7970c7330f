"""Finds the columns that each hold a part of a date and time, by heading or by their numbers."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from sunproof.errors import ReadError

from ._column import Column
from ._date_parts import PARTS, RANGES, Parts, has_date, join_parts, month_numbers
from ._days import ORDERS
from ._notes import listed
from ._question import Answer, QuestionError
from ._stamps import MIDNIGHT, Stamps
from ._table import Table

DATE_ALONE = re.compile(rf"(?!\d{{8}}[T ]\d{{4}})[^:]*|.*{MIDNIGHT}")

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
_DATES = {
    "ymd": ("year month day", "year doy", "date"),
    "dmy": ("day month year",),
    "mdy": ("month day year",),
}
_CLOCKS = (
    *("clock", "hour", "hhmm", "hour minute"),
    *("hhmm second", "hhmmss", "hour minute second", "hour minute second ms"),
)
# The day of the year is there twice, so this cannot be mistaken.
_NOAA = "year doy month day hour minute"
_MOST_COLUMNS_BEFORE = 3
_LEAST_RISING = 0.6


def from_calendar(table: Table) -> Stamps | None:
    """Read times from a column for each part of the date, or return None if there are none."""
    if parts := _by_headings(table, table.columns):
        return join_parts(table, parts)
    unheaded = [c for c in table.columns[:12] if c.heading.unit is None]
    starts = range(min(_MOST_COLUMNS_BEFORE + 1, len(unheaded)))
    stamps = _by_numbers(table, [unheaded[start:] for start in starts], use_all=False)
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
    if stamps := _by_numbers(table, [columns], use_all=True):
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
        if fits and fits[0] not in parts and (column.is_numeric or _holds(column, fits[0])):
            parts[fits[0]] = column
    if "day" in parts and not {"month", "doy", "date"} & parts.keys():
        parts["doy"] = parts.pop("day")
    if "date" in parts and not _holds(parts["date"], "date"):
        del parts["date"]
    if not has_date(table, parts):
        clock = {p: c for p, c in parts.items() if p in ("hour", "minute", "second", "ms")}
        is_clock = {"hour", "minute"} <= clock.keys()
        return clock if is_clock and all(_holds(c, part) for part, c in clock.items()) else None
    return _with_clock(parts, columns)


def _with_clock(parts: dict[str, Column], columns: Sequence[Column]) -> Parts | None:
    """Add the time of day to the headed parts of a date, or return None if there is none."""
    date = {p: c for p, c in parts.items() if p in ("year", "month", "day", "doy", "date")}
    if {"hour", "minute"} <= parts.keys() or {"hhmm", "hhmmss"} & parts.keys():
        return parts
    if clocks := [c for c in columns if _holds(c, "clock")]:
        return date | {"clock": clocks[0]}
    last = max(column.number for column in date.values())
    following = next((c for c in columns if c.number > last and c.is_numeric), None)
    if "hour" in parts and _holds(parts["hour"], "hour", whole=False):
        return date | {"hour": parts["hour"]}
    if following and re.fullmatch(f"{_CLOCK_HEADING}|", _plain_heading(following)):
        # 1000 and 1001 are minutes apart, unless the log goes on to 1060.
        for part in ("hhmm", "hhmmss"):
            if _holds(following, part) and np.nanmax(following.loose_numbers) > 24:
                seconds = {"second": parts["second"]} if "second" in parts else {}
                return date | {part: following} | (seconds if part == "hhmm" else {})
        if "doy" in date and _holds(following, "hhmm"):
            return date | {"hhmm": following}
    if "minute" in parts:
        return date | {"minute": parts["minute"]}
    return date if "doy" in date and (date["doy"].loose_numbers % 1 > 0).any() else None


def _holds(column: Column, part: str, *, whole: bool = True) -> bool:
    """Return whether a sample of the column could be this part."""
    if not column.is_numeric:
        texts = [str(cell).strip() for cell in column.sample[:20]]
        if part == "month":
            return bool(texts) and not np.isnan(month_numbers(texts)).any()
        if part == "clock":
            return column.is_dated and all(re.match(r"\d\d?:", text) for text in texts)
        return part == "date" and column.is_dated and all(map(DATE_ALONE.fullmatch, texts))
    if part == "clock":
        return False
    numbers = column.loose_numbers
    numbers = numbers[:: numbers.size // 499 + 1]
    numbers = numbers[~np.isnan(numbers)]
    low, high = {"minute": (0, 60), "second": (0, 60)}.get(part, RANGES[part])
    good = (low <= numbers) & (numbers < high)
    if whole and part != "second":
        good &= numbers % 1 == 0
    if part in ("hhmm", "hhmmss"):
        good &= (numbers % 100 < 60) & (numbers // 100 % 100 < 60)
    return bool(numbers.size and good.all())


def _layouts(table: Table, columns: Sequence[Column], *, use_all: bool) -> Iterator[Parts]:
    """Yield each usual order of parts that the first of the columns could be in."""
    stated = table.source.date_order
    dates = [date for order in ([stated] if stated else ORDERS) for date in _DATES[order]]
    layouts = [_NOAA, "month day clock year", *map(" ".join, product(dates, _CLOCKS))]
    if stated and stated != "ymd":
        layouts += [f"date {clock}" for clock in _CLOCKS]
    known: dict[tuple[int, str], bool] = {}
    for layout in map(str.split, layouts):
        if len(layout) > len(columns) or (use_all and len(layout) < len(columns)):
            continue
        for at, part in enumerate(layout):
            if (at, part) not in known:
                known[at, part] = _holds(columns[at], part) and _shows(columns[at], part, use_all)
            if not known[at, part]:
                break
        else:
            yield dict(zip(layout, columns, strict=False))


def _shows(column: Column, part: str, is_named: bool) -> bool:
    """Return whether the numbers are large enough to tell this part from a smaller one."""
    least = {"hhmm": 100, "hhmmss": 10_000, "year": 0 if is_named else 1950}.get(part)
    return least is None or bool(np.nanmax(column.loose_numbers) >= least)


def _by_numbers(
    table: Table, choices: Sequence[Sequence[Column]], *, use_all: bool
) -> Stamps | None:
    """Read the columns in the layout whose times rise most steadily, and ask if there are two."""
    found: list[tuple[float, Parts, Stamps]] = []
    mark = table.notes.mark()
    for parts in (it for columns in choices for it in _layouts(table, columns, use_all=use_all)):
        try:
            stamps = join_parts(table, parts)
        except QuestionError:
            raise
        except ReadError:
            continue
        finally:
            table.notes.go_back(mark, table.source)
        steps = np.diff(stamps.instants[~np.isnat(stamps.instants)]).astype(np.int64)
        rising = float(max(np.mean(steps > 0), np.mean(steps < 0))) if steps.size else 0
        # A written clock may be too coarse to rise from row to row.
        if not (rising >= _LEAST_RISING or use_all or "clock" in parts):
            continue
        if " ".join(parts) != _NOAA:
            found.append((rising, parts, stamps))
        elif _days_agree(parts, stamps):
            found = [(rising, parts, stamps)]
            break
    best = max((rising for rising, _, _ in found), default=0)
    readings = _distinct([(parts, stamps) for rising, parts, stamps in found if rising == best])
    readings = [it for it in readings if not any(_yields(it[0], other) for other, _ in readings)]
    if len(readings) > 1:
        raise _which_layout(table, readings)
    if not readings:
        return None
    table.notes.say(f"{listed(readings[0][1].columns)} hold {', '.join(readings[0][0])}")
    return join_parts(table, readings[0][0])


def _yields(parts: Parts, other: Parts) -> bool:
    """Return whether a day of the year is rather the other layout's month, or its hour.

    It would take a log of under 25 minutes in the first 12 days of January to fit both.
    """
    return "doy" in parts and "doy" not in other and parts["year"] is other.get("year")


def _days_agree(parts: Parts, stamps: Stamps) -> bool:
    since = stamps.instants - stamps.instants.astype("datetime64[Y]")
    return bool(np.mean(since // np.timedelta64(1, "D") + 1 == parts["doy"].loose_numbers) > 0.9)


def _distinct(readings: list[tuple[Parts, Stamps]]) -> list[tuple[Parts, Stamps]]:
    """Drop the layouts that read the same times, or take a column of readings for a finer part.

    Times that rise without a further column need none, unless it is a steady part such as the
    half past of hourly means.
    """
    kept: dict[tuple[object, ...], tuple[Parts, Stamps]] = {}
    for parts, stamps in sorted(readings, key=lambda reading: len(reading[0])):
        *others, (_, last) = parts.items()
        shorter = [key for key in kept if key == tuple(others[: len(key)])]
        if shorter and not (tuple(others) in kept and set(last.loose_numbers) in ({0}, {30})):
            continue
        kept.pop(tuple(others), None)
        if not any(np.array_equal(stamps.instants, it.instants) for _, it in kept.values()):
            kept[tuple(parts.items())] = parts, stamps
    return list(kept.values())


def _which_layout(table: Table, readings: list[tuple[Parts, Stamps]]) -> QuestionError:
    answers = [
        Answer(
            {"time_column": "+".join(f"{part}={c.number}" for part, c in parts.items())},
            "from {} to {}".format(*stamps.instants[[0, -1]].astype("datetime64[s]")),
        )
        for parts, stamps in readings
    ]
    choices = " or ".join(f'"{it.options["time_column"]}" ({it.label})' for it in answers)
    return table.notes.ask(
        f"its date can be read in {len(answers)} ways. Give {table.option('time_column')}: "
        f"{choices}",
        answers,
    )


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
