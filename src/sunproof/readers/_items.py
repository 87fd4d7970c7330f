"""Notices several cells, conditions or scans in one table, and asks which is meant."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats

from ._cells import numbered
from ._column import Column
from ._names import ITEMS
from ._notes import listed
from ._question import Answer, QuestionError
from ._table import Table
from ._where import labels_of

Rows = NDArray[np.bool_]
Numbers = NDArray[np.intp]

_MOST_GROUPS = 500
_MOST_OFFERED = 20
_LONGEST_CYCLE, _SHORTEST_RUN = 32, 5
# Of a long log, this many rows at the start and as many spread along it are looked at.
_ROWS_SEEN = 2000
# Two scans share more of their axis than this.
_MOST_OF_THE_AXIS = 0.5
_SHORTEST_SCAN, _JITTER = 0.15, 1e-3
_FEWEST_POINTS = 3
# Unnamed numbers that take turns mark several detectors if their levels differ by this share.
_OTHER_SIGNAL = 0.05


@dataclass(frozen=True)
class Groups:
    """The groups into which a column's few values part the rows that were looked at."""

    column: Column
    names: list[str]
    rows: Rows
    # For each of those rows, its group's place in `names`.
    numbers: Numbers

    def of(self, values: Floats) -> list[Floats]:
        seen = values[self.rows]
        return [seen[self.numbers == number] for number in range(len(self.names))]

    @property
    def are_items(self) -> bool:
        is_label = not self.column.is_numeric or all(map(str.isdigit, self.names))
        return is_label and self.column.is_called(ITEMS) and self.column.unit is None

    @property
    def are_labels(self) -> bool:
        """Whether the values are words, or numbers that keep an order as readings do not."""
        in_runs = np.count_nonzero(np.diff(self.numbers)) < self.numbers.size / _SHORTEST_RUN
        is_ordered = bool(in_runs) or self.are_blocks or self.take_turns
        are_repeated = bool(np.median(np.bincount(self.numbers)) > 1)
        return are_repeated and (is_ordered or not self.column.is_numeric)

    @property
    def are_blocks(self) -> bool:
        return bool(np.count_nonzero(np.diff(self.numbers)) == len(self.names) - 1)

    @property
    def take_turns(self) -> bool:
        count, first = len(self.names), self.numbers[:_ROWS_SEEN]
        return count <= _LONGEST_CYCLE and np.array_equal(first, np.arange(first.size) % count)

    def are_scans_of(self, axis: Floats) -> bool:
        """Return whether each group goes over the axis by itself, as a flag's values do not."""
        parts, whole = self.of(axis), axis[self.rows]
        if min(np.ptp(part) for part in parts) <= _MOST_OF_THE_AXIS * np.ptp(whole):
            return False
        if self.are_items:
            return True
        if self.are_blocks:
            # A coarse thermometer's reading changes at some row too, but not just with the scan.
            changes = np.flatnonzero(np.diff(self.numbers))
            ends = np.flatnonzero(np.diff(number_scans(whole)))
            return all(np.abs(ends - change).min(initial=2) < 2 for change in changes)
        repeat_within = any(np.unique(part).size < part.size for part in parts)
        is_parted = np.unique(whole).size < 0.75 * whole.size and not repeat_within
        return is_parted or (self.take_turns and not self.column.is_numeric)


def groups_in(table: Table, rows: Rows, besides: Sequence[Column]) -> Iterator[Groups]:
    """Yield the groups of each column that has a few repeated values, named items first."""
    columns = [c for c in table.columns if c not in besides and c not in table.selectors]
    if rows.size > 4 * _ROWS_SEEN:
        seen = np.zeros(rows.size, dtype=bool)
        seen[:_ROWS_SEEN] = seen[:: rows.size // _ROWS_SEEN] = True
        rows, columns = rows & seen, [column for column in columns if column.unit is None]
    for column in sorted(columns, key=lambda it: not it.is_called(ITEMS)):
        if len(set(column.sample.tolist())) > max(column.sample.size / 2, 1):
            continue
        places, names = numbered(labels_of(column.of_rows(rows)))
        if 1 < len(names) <= _MOST_GROUPS and "" not in names:
            groups = Groups(column, names, rows, places)
            if groups.are_labels:
                yield groups


def require_one_item(
    table: Table, rows: Rows, besides: Sequence[Column], are_several: Callable[[Groups], bool]
) -> None:
    """Ask which rows are meant, if a column parts them into groups that `are_several` things."""
    for groups in filter(are_several, groups_in(table, rows, besides)):
        column, name = groups.column, groups.column.heading.name
        if not (re.fullmatch(r"\w+", name) and table.matching(name) == [column]):
            name = table.name_of(column)
        raise table.notes.ask(
            f"{column} parts the rows into {len(groups.names)} groups; which is meant? Give "
            f"{table.option('where')} {name}=VALUE: {listed(groups.names)}",
            [Answer({"where": f"{name}={value}"}) for value in groups.names[:_MOST_OFFERED]],
        )


def require_one_signal(
    table: Table, rows: Rows, besides: Sequence[Column], times: NDArray[Any], values: Floats
) -> None:
    """Ask which rows of a log are meant, if it holds several detectors or runs."""

    def are_several(groups: Groups) -> bool:
        if groups.are_items:
            return True
        if not groups.take_turns or np.unique(times[groups.rows]).size < groups.numbers.size:
            return groups.are_scans_of(times)
        levels = np.array([part.mean() for part in groups.of(values)])
        differ = np.ptp(levels) > _OTHER_SIGNAL * np.abs(levels).max()
        return bool(differ or not groups.column.is_numeric)

    require_one_item(table, rows, besides, are_several)


def number_scans(axis: Floats) -> Numbers:
    """Return each row's scan from 0. One ends where the axis turns or jumps back."""
    numbers = np.zeros(axis.size, dtype=np.intp)
    rows = np.flatnonzero(np.isfinite(axis))
    if rows.size < 2 * _FEWEST_POINTS:
        return numbers
    values, span = axis[rows], np.ptp(axis[rows])
    steps = np.diff(values)
    moving = np.flatnonzero(np.abs(steps) > _JITTER * span)
    turns = moving[1:][np.diff(np.sign(steps[moving])) != 0]
    start, starts = 0, []
    for turn in turns[: 10 * _MOST_GROUPS].tolist():
        # A point that is repeated at the turn is the first of the next scan.
        end = turn + (steps[turn - 1] != 0)
        scan, rest = values[start:end], values[end:]
        if min(scan.size, rest.size) < _FEWEST_POINTS:
            continue
        overlap = min(scan.max(), rest.max()) - max(scan.min(), rest.min())
        shorter = min(np.ptp(scan), np.ptp(rest))
        # In a clean sweep, a shorter one counts too. Among noise, it would be one more wiggle.
        is_clean = turns.size < values.size / _SHORTEST_RUN and shorter > _SHORTEST_SCAN * span
        if overlap > _MOST_OF_THE_AXIS * (shorter if is_clean else span):
            starts.append(start := end)
    if len(turns) > 4 * len(starts) + 2 and np.median(np.abs(steps)) > span / 10:
        return numbers  # the points are in no order
    numbers[rows[starts]] = 1
    return numbers.cumsum()


def rows_of_scan(table: Table, scans: Numbers) -> Rows:
    """Return the rows of the scan that the `scan` option names, or all rows."""
    wanted, count = table.source.scan, scans.max() + 1
    if wanted in (None, "all"):
        return np.ones(scans.size, dtype=bool)
    if int(str(wanted)) > count:
        raise table.notes.error(f"{table.option('scan')} is {wanted}, but it has only {count}")
    rows: Rows = scans == int(str(wanted)) - 1
    table.notes.say(f"scan {wanted} of {count}, on {_lines(table, rows)}")
    return rows


def which_scan(table: Table, scans: Numbers, cause: str) -> QuestionError:
    count = min(scans.max() + 1, _MOST_OFFERED)
    return table.notes.ask(
        f"{cause}; which is meant? Give {table.option('scan')}: 1 to {scans.max() + 1}",
        [Answer({"scan": str(i + 1)}, _lines(table, scans == i)) for i in range(count)],
    )


def _lines(table: Table, rows: Rows) -> str:
    return f"lines {table.lines[rows][0]}-{table.lines[rows][-1]}"
