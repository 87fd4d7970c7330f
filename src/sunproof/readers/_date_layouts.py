"""Finds which parts of a date and time some columns hold, from their numbers alone."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from sunproof.errors import ReadError

from ._column import Column
from ._date_parts import Parts, holds, join_parts
from ._days import ORDERS
from ._notes import listed
from ._question import Answer, QuestionError
from ._stamps import Stamps
from ._table import Table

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
_LEAST_RISING = 0.6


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
                known[at, part] = holds(columns[at], part) and _shows(columns[at], part, use_all)
            if not known[at, part]:
                break
        else:
            yield dict(zip(layout, columns, strict=False))


def _shows(column: Column, part: str, is_named: bool) -> bool:
    """Return whether the numbers are large enough to tell this part from a smaller one."""
    least = {"hhmm": 100, "hhmmss": 10_000, "year": 0 if is_named else 1950}.get(part)
    return least is None or bool(np.nanmax(column.loose_numbers) >= least)


def by_numbers(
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
    parts = readings[0][0]
    table.notes.say(f"columns {listed([c.number for c in parts.values()])} hold {', '.join(parts)}")
    return join_parts(table, parts)  # again, for what it says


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
