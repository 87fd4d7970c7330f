"""From columns of timestamps to an instant for each row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._bytes import Bytes, decoded
from ._column import Column
from ._dates import Instants, parse_stamps
from ._hours import find_hours
from ._notes import Notes

MIDNIGHT = " 00:00:00"


@dataclass(frozen=True)
class Stamps:
    """An instant for each row of the table, NaT where it has none."""

    instants: Instants
    columns: list[Column]
    utc: bool = False
    dated: bool = True


def read_stamps(columns: list[Column], lines: NDArray[np.int64], notes: Notes) -> Stamps | None:
    """Read a column of timestamps, or one of dates and one of times. None if no row has both."""
    stamps, filled = _stamp_text(columns)
    if not filled.any():
        return None
    heading = " ".join(column.heading.text for column in columns)
    instants = np.full(filled.size, np.datetime64("NaT", "us"))
    instants[filled], utc, has_dates = _parse(stamps, lines[filled], notes, heading)
    return Stamps(instants, columns, utc, has_dates)


def _parse(
    stamps: Bytes | list[str], lines: NDArray[np.int64], notes: Notes, heading: str
) -> tuple[Instants, bool, bool]:
    if isinstance(stamps, list):
        return parse_stamps(stamps, lines, notes, heading)
    if (hours := find_hours(stamps)) is None:
        return parse_stamps(decoded(stamps), lines, notes, heading)
    firsts, since = hours
    instants, utc, dated = parse_stamps(decoded(stamps[firsts]), lines[firsts], notes, heading)
    return np.repeat(instants, np.diff(firsts, append=stamps.size)) + since, utc, dated


def _stamp_text(columns: list[Column]) -> tuple[Bytes | list[str], NDArray[np.bool_]]:
    """Return date and time as one text for each row that has both, and which rows those are."""
    *days, clock = (column.cells for column in columns)
    if all(column.cells.dtype.kind == "S" for column in columns) and not any(
        np.strings.endswith(day, MIDNIGHT.encode()).any() for day in days
    ):
        filled = np.logical_and.reduce([column.filled for column in columns])
        stamps = np.strings.add(np.strings.add(days[0], b" "), clock) if days else clock
        return stamps if filled.all() else stamps[filled], filled
    rows = list(zip(*(column.text() for column in columns), strict=True))
    text = [f"{r[0].removesuffix(MIDNIGHT)} {r[1]}" if days else r[0] for r in rows if all(r)]
    return text, np.array(list(map(all, rows)))
