"""A map written as a list, with a row for each position."""

from itertools import combinations
from string import ascii_uppercase, digits

import numpy as np

from ._cells import numbered
from ._choice import choose_values, counts_rows
from ._column import Column
from ._items import Groups, Numbers, Rows, require_one_item, rows_of_scan, which_scan
from ._light import LIGHT, is_no_reading
from ._names import ITEMS, REPEATS
from ._positions import (
    Indices,
    Placed,
    all_match,
    column_indices,
    from_letters,
    headings_are_positions,
    merged_steps,
)
from ._table import Table

_AXIS = r"^((pos(ition)?|stage|motor|axis|coord\w*) ?)?{0}(pos\w*|coord\w*|axis|loc\w*|[cm]m|val)?"
_X, _Y = _AXIS.format("x") + "|^col(umn)?$", _AXIS.format("y") + "|^row$"
_POINT = (
    r"^(point|pos(ition)?|location|spot|site|idx|index|no\.?|nr\.?)"
    r"( ?(no\.?|nr\.?|num(ber)?|#|id|name))?$"
)
_PLACES = r"left|right|cent(er|re)|mid\w*|front|back|top|bottom|col\w*|[xyc]|[cm]m"
# Positions stand among the first few columns.
_COLUMNS_TRIED = 6


def read_list(table: Table) -> Placed | None:
    """Read a map that has a row for each position; return None if the table is not one."""
    x, y = _position_columns(table)
    cell = next((c for c in table.columns if _names_cells(c)), None)
    if cell and not table.source.x_column:
        names = [name.upper() for name in cell.text()]
        across = from_letters(table, [name.rstrip(digits) for name in names])
        up = np.array([int(name.lstrip(ascii_uppercase)) - 1 for name in names])
        said = f"cells from {cell}"
    elif x and y:
        across, up = (column_indices(table, axis) for axis in (x, y))
        said = f"column A at the lowest {x}, row 1 at the lowest {y}"
    elif cell := _names_of_points(table):
        up = numbered(cell.text())[0]
        across = np.zeros_like(up)
        said = f"points from {cell}, in one column as they have no x and y"
    else:
        return None
    table.notes.say(said)
    axes = [c for c in table.columns if c in (x, y, cell) or c.is_called(f"{_X}|{_Y}")]
    rows = _one_scan(table, across, up, axes)
    monitor = table.named("monitor_column")
    monitor = monitor or next((c for c in table.numeric if c.is_called("^monitor$")), None)
    column = choose_values(table, LIGHT, besides=[*axes, monitor] if monitor else axes)
    seen = None
    if monitor and monitor is not column:
        table.notes.say(f"lamp drift removed with {monitor}")
        seen = monitor.numbers()[rows]
    return across[rows], up[rows], column.numbers()[rows], table.unit_of(column), str(column), seen


def _names_cells(column: Column) -> bool:
    """Return whether the column has names such as H10, and not those of points, such as P1."""
    return all_match(column, r"[A-Za-z]{1,3}[1-9][0-9]{0,3}") and (
        len(set(names := column.text())) > 1
        and bool({"A1", "a1"} & set(names) or column.is_called("cell"))
    )


def _names_of_points(table: Table) -> Column | None:
    """Return the column that names each point, if a row holds one reading and other things."""
    if len(table.columns) < 3 or headings_are_positions(table.columns[1:]):
        return None
    first, names = table.columns[0], next((c for c in table.columns if c.is_called(_POINT)), None)
    if names is None and any(map(is_no_reading, table.numeric)):
        names = first if not first.is_numeric or counts_rows(first) else None
    others = [c for c in table.numeric if c is not names and not c.is_called(f"^{ITEMS}|{REPEATS}")]
    readings = [column for column in others if not is_no_reading(column)]
    if names is None or not (readings or names.is_called(_POINT)):
        return None
    units = {column.heading.unit for column in readings}
    is_one = len(readings) < 2 or len(units) > 1 or table.source.column is not None
    # Many points under a few names of their own are several lamps or scans, and not a grid.
    is_long = table.lines.size >= 2 * len(table.columns) and not table.source.shape
    are_several = is_long and not any(column.is_called(_PLACES) for column in readings)
    return names if is_one or are_several or _has_repeats(names) else None


def _has_repeats(column: Column) -> bool:
    return len(set(column.text())) < int(column.filled.sum())


def _position_columns(table: Table) -> tuple[Column | None, Column | None]:
    x, y = table.named("x_column"), table.named("y_column")
    is_stated = bool(x or y)
    x = x or next((c for c in table.columns if c.is_called(_X)), None)
    y = y or next((c for c in table.columns if c.is_called(_Y)), None)
    if x and y and x is not y and (is_stated or not headings_are_positions(table.columns[1:])):
        return x, y
    if headings_are_positions(table.numeric[1:]) or len(table.numeric) < 3:
        return None, None  # x or y may head the corner of a grid, as "y/x" does
    # Numbered points and their repeats form a lattice too, but not one in the test plane.
    unnamed = [c for c in table.numeric if not c.is_called(f"{_POINT}|^{ITEMS}|{REPEATS}")]
    pairs = combinations(unnamed[:_COLUMNS_TRIED], 2)
    first, second = next((pair for pair in pairs if _is_lattice(table, *pair)), (None, None))
    return (second, first) if first and (first is y or second is x) else (first, second)


def _is_lattice(table: Table, *axes: Column) -> bool:
    """Return whether two columns are x and y: their values repeat, in most of the pairings."""
    numbers = [axis.loose_numbers for axis in axes]
    if not np.isfinite(numbers).all() or any(c.unit is not None and not c.is_in("m") for c in axes):
        return False
    places = []
    for positions in numbers:
        distinct = np.unique(positions)
        steps = np.append(0, np.cumsum(merged_steps(distinct) > 0))
        places.append(steps[np.searchsorted(distinct, positions)])
    sides, rows = [int(it.max()) + 1 for it in places], table.lines.size
    counts = np.unique(places, axis=1, return_counts=True)[1]
    if min(sides) < 2 or sides[0] * sides[1] >= 2 * counts.size:
        return False
    # A scan goes along one line after another, and through every position alike.
    lines = min(np.count_nonzero(np.diff(it)) + 1 for it in places)
    is_scan = counts.size == sides[0] * sides[1] >= 6 and np.ptp(counts) == 0 and lines <= rows / 2
    # Readings in a narrow grid can repeat too, but they do not spread as positions do.
    are_spread = all(np.ptp(it) > 0.2 * np.abs(it).max() for it in numbers)
    is_narrow = len(table.numeric) == 3 or len(table.numeric) < rows / 2
    return bool(is_scan or (are_spread and is_narrow and counts.max() == 1 and max(sides) < rows))


def _one_scan(table: Table, across: Indices, up: Indices, axes: list[Column]) -> Rows:
    places = np.unique([across, up], axis=1, return_inverse=True)[1].ravel()
    scans = _times_seen_before(places)
    rows = rows_of_scan(table, scans)

    def are_several(groups: Groups) -> bool:
        parts = groups.of(places.astype(float))
        repeats = sum(part.size - np.unique(part).size for part in parts)
        return bool(repeats < np.count_nonzero(scans[groups.rows]) * 0.75)

    if scans[rows].any() and table.source.scan in (None, "all"):
        require_one_item(table, rows, axes, are_several)
        if table.source.scan is None and np.mean(scans == 1) > 0.5 * np.mean(scans == 0):
            raise which_scan(table, scans, "has its positions more than once")
    return rows


def _times_seen_before(places: Numbers) -> Numbers:
    order = np.argsort(places, kind="stable")
    seen = np.empty_like(places)
    seen[order] = np.arange(places.size) - np.searchsorted(places[order], places[order])
    return seen
