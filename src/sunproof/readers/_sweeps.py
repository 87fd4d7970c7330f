"""The sweeps of one cell in an I-V table: both ways side by side, labelled, or repeated."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sunproof._numerics.floats import Floats

from ._column import Column
from ._items import (
    Groups,
    Numbers,
    Rows,
    groups_in,
    number_scans,
    require_one_item,
    rows_of_scan,
    which_scan,
)
from ._names import REPEATS
from ._notes import rows_at
from ._table import Table

# Voltages, currents, and whether the file calls the sweep forward. None if it does not say.
Sweep = tuple[Floats, Floats, bool | None]

_FORWARD = ("forwards", "forward", "forw", "fwd", "for", "fw", "fs", "up", "direct", "f")
_REVERSE = (
    *("backwards", "backward", "back", "bwd", "bw", "bs"),
    *("reverse", "rev", "rv", "rs", "down", "r"),
)
# Sweeps of one cell agree in Isc and Voc within these shares: the same way, and both ways.
_REPEATABLE, _MOST_HYSTERESIS = 0.1, 0.25
# A curve with less than this share of its largest current at 0 V is dark.
_LIT = 0.002


def are_both_ways(forward: str, reverse: str) -> bool:
    """Return whether two names differ only in a word for each direction, in this order."""
    forward, reverse = forward.lower(), reverse.lower()
    return any(
        forward[: found.start()] + other + forward[found.end() :] == reverse
        for word in _FORWARD
        for found in re.finditer(word, forward)
        for other in _REVERSE
    )


def pairs_among(columns: Sequence[Column]) -> list[tuple[Column, Column]]:
    """Return the pairs of columns that are headed as one cell's forward and reverse sweeps."""
    return [
        (first, second)
        for first, second in combinations(columns[:100], 2)
        if is_forward(first.heading.name, second.heading.name) is not None
    ]


def is_forward(name: str, other: str) -> bool | None:
    return True if are_both_ways(name, other) else False if are_both_ways(other, name) else None


def sweeps_of_one_cell(
    table: Table, volts: Floats, current: Floats, used: Sequence[Column]
) -> list[Sweep]:
    """Return the rows as one sweep, or as two if a column names their directions."""
    # Some testers fill the rest of each table with zeros. A lit cell never gives such a point.
    is_padding = (volts == 0) & (current == 0)
    if is_padding.any():
        table.notes.say(f"dropped {rows_at(table.lines[is_padding])} of zeros")
    scans = number_scans(np.where(is_padding, np.nan, volts))
    rows = table.complete_rows(volts, current, among=rows_of_scan(table, scans) & ~is_padding)

    def are_several(groups: Groups) -> bool:
        if _are_sweeps(groups):
            return False
        return groups.are_items or groups.are_scans_of(volts)

    require_one_item(table, rows, used, are_several)
    for groups in groups_in(table, rows, used):
        if _are_directions(groups) and groups.rows.sum() == rows.sum() and scans.max() < 2:
            table.notes.say(f"both directions, by {groups.column}")
            ways = is_forward(*groups.names), is_forward(*groups.names[::-1])
            return list(zip(groups.of(volts), groups.of(current), ways, strict=True))
    if table.source.scan is None:
        _require_repeats(table, volts, current, scans, rows)
    return [(volts[rows], current[rows], None)]


def in_measured_order(sweeps: Sequence[Sweep]) -> tuple[Floats, Floats]:
    """Join the sweeps. If a file sorted both alike, each is first put the way that it names."""
    rising = [bool(volts[-1] > volts[0]) for volts, _, _ in sweeps]
    steps = [
        -1 if len(set(rising)) == 1 and forward not in (None, rises) else 1
        for (_, _, forward), rises in zip(sweeps, rising, strict=True)
    ]
    return (
        np.concatenate([sweep[0][::step] for sweep, step in zip(sweeps, steps, strict=True)]),
        np.concatenate([sweep[1][::step] for sweep, step in zip(sweeps, steps, strict=True)]),
    )


def _are_directions(groups: Groups) -> bool:
    return len(groups.names) == 2 and is_forward(*groups.names) is not None


def _are_sweeps(groups: Groups) -> bool:
    """Return whether the groups are directions or repeats, by their names or by their times."""
    column = groups.column
    if _are_directions(groups):
        return True
    return not groups.are_items and (column.is_dated or column.is_called(f"{REPEATS}|time\\w*"))


def _require_repeats(
    table: Table, volts: Floats, current: Floats, scans: Numbers, rows: Rows
) -> None:
    """Ask which sweep is meant, if their Isc and Voc are not those of one cell."""
    parts = [part for number in np.unique(scans) if (part := rows & (scans == number)).any()]
    # A ramp at either end is no sweep.
    parts = [it for it in parts if np.ptp(current[it]) > np.abs(current[it]).max() / 2]
    parts = [it for it in parts if np.abs(volts[it]).min() < np.abs(volts[it]).max() / 2]
    if len(parts) < 2:
        return
    # The voltage nearest to zero that every sweep reaches.
    ends = max(volts[it].min() for it in parts), min(volts[it].max() for it in parts)
    figures = np.array([_ends(volts[it], current[it], np.clip(0, *sorted(ends))) for it in parts])
    rising = np.array([volts[it][-1] > volts[it][0] for it in parts])
    sizes = np.abs(figures).max(axis=0)
    is_lit = sizes[0] > _LIT * np.abs(current[rows]).max()
    same_way = np.max([np.ptp(figures[rising == way], axis=0) for way in set(rising)], axis=0)
    differ = (same_way > _REPEATABLE * sizes) | (np.ptp(figures, axis=0) > _MOST_HYSTERESIS * sizes)
    if is_lit and differ.any():
        cause = f"has {len(parts)} sweeps that differ too much to be one cell in one light"
        raise which_scan(table, scans, cause)
    table.notes.say(f"{len(parts)} sweeps, taken to be of one cell")


def _ends(volts: Floats, current: Floats, near_zero: float) -> tuple[float, float]:
    """Return roughly a sweep's short-circuit current, and its open-circuit voltage or NaN."""
    order = np.argsort(volts)
    crosses = current.min() < 0 < current.max()
    return (
        float(np.interp(near_zero, volts[order], current[order])),
        float(volts[np.abs(current).argmin()]) if crosses else np.nan,
    )
