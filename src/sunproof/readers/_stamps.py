"""From columns of timestamps to an instant for each row."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._coded import coded
from ._column import Column
from ._dates import Instants, parse_stamps
from ._notes import Notes

MIDNIGHT = " 00:00:00"
# Only then does a stamp's first colon follow its hour, and its instant not depend on other rows.
_DATE_THEN_CLOCK = re.compile(r"[^:]*\d[^:]*[T ,_]\d\d?:", re.ASCII)
# Fewer rows are parsed sooner than they are sorted by their hours.
_FEWEST_BY_HOUR = 200


@dataclass(frozen=True)
class Stamps:
    """An instant for each row of the table, NaT where it has none."""

    instants: Instants
    columns: list[Column]
    utc: bool = False
    dated: bool = True


def read_stamps(columns: list[Column], lines: NDArray[np.int64], notes: Notes) -> Stamps | None:
    """Read a column of timestamps, or one of dates and one of times. None if no row has both."""
    filled = np.logical_and.reduce([column.filled for column in columns])
    if not filled.any():
        return None
    heading = " ".join(column.heading.text for column in columns)
    whole = columns
    if not filled.all():
        whole, lines = [column.of_rows(filled) for column in columns], lines[filled]
    found = _by_hour(whole, lines, notes, heading) if lines.size >= _FEWEST_BY_HOUR else None
    instants, utc, has_dates = found or parse_stamps(_texts(whole), lines, notes, heading)
    if whole is not columns:
        known, instants = instants, np.full(filled.size, np.datetime64("NaT", "us"))
        instants[filled] = known
    return Stamps(instants, columns, utc, has_dates)


def _by_hour(
    columns: list[Column], lines: NDArray[np.int64], notes: Notes, heading: str
) -> tuple[Instants, bool, bool] | None:
    """Parse the first stamp of each hour, and count on from it. None if they have no dates."""
    *days, clock = (coded(column.cells) for column in columns)
    if any(it.numbers is not None for it in (*days, clock)) or any(it.past.any() for it in days):
        return None
    is_new = np.ones(lines.size, dtype=bool)
    np.not_equal(clock.codes[1:], clock.codes[:-1], out=is_new[1:])
    for day in days:
        is_new[1:] |= day.codes[1:] != day.codes[:-1]
    # An hour comes in many runs if only some of its stamps have a fraction of a second.
    runs = np.flatnonzero(is_new)
    hours = clock.codes[runs].astype(np.int64)
    for day in days:
        hours = hours * len(day.words) + day.codes[runs]
    _, first_runs, hour_of_run = np.unique(hours, return_index=True, return_inverse=True)
    firsts = np.sort(runs[first_runs])
    stamps = _texts([column.of_rows(firsts) for column in columns])
    is_usual = np.array([bool(_DATE_THEN_CLOCK.match(stamp)) for stamp in stamps])
    lengths = np.diff(runs, append=lines.size)
    # Any other stamp, such as one that is cut off, may stand only for itself.
    is_alone = np.bincount(hour_of_run, lengths)[np.argsort(first_runs)] == 1
    if not (is_usual.any() and (is_usual | is_alone | [":" not in it for it in stamps]).all()):
        return None
    instants, utc, has_dates = parse_stamps(stamps, lines[firsts], notes, heading)
    starts = instants - clock.past[firsts].astype("timedelta64[us]")
    starts = starts[np.searchsorted(firsts, runs[first_runs])][hour_of_run]
    microseconds = starts.view(np.int64).repeat(lengths)
    microseconds += clock.past
    return microseconds.view("datetime64[us]"), utc, has_dates


def _texts(columns: list[Column]) -> list[str]:
    """Return date and time as one text for each row."""
    *days, clock = (column.text() for column in columns)
    if not days:
        return clock
    return [f"{d.removesuffix(MIDNIGHT)} {time}" for d, time in zip(days[0], clock, strict=True)]
