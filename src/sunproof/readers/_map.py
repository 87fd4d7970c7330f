"""Maps of the test plane: a grid, or a row for each position."""

import re
from string import ascii_uppercase, digits

import numpy as np

from sunproof._grid import column_letters
from sunproof.datasets import IrradianceMap, MapMethod
from sunproof.errors import DataError
from sunproof.metrology import remove_drift
from sunproof.units import quantity

from ._light import LIGHT, light, upright
from ._map_grid import read_grid
from ._notes import listed
from ._positions import (
    MOST_PER_SIDE,
    Placed,
    all_match,
    column_indices,
    from_letters,
    headings_are_positions,
)
from ._reader import reader
from ._table import Table


@reader("map", headed=r"^(x|cell)(?![a-z])|^A$")
def read_map(table: Table) -> IrradianceMap:
    """Read a map of the irradiance over the test plane from a file.

    Parameters
    ----------
    source : FileSource, str or Path
        A file with a grid, or with a row for each position that gives x and y or a name such as
        H10. `FileSource.options_of("map")` lists the options that apply.

    Returns
    -------
    Reading of IrradianceMap
        In the file's unit, in W/m² if a sensitivity is given, or relative. Positions that were not
        measured are NaN, with a warning. Readings that are all negative are made positive. In a
        list of positions, a column called "monitor" removes the lamp's drift.

    Raises
    ------
    ReadError
        If the file cannot be understood, has text among its rows, gives a position twice, or is not
        of the stated `shape`.
    """
    notes = table.notes
    if table.strays:
        raise notes.error("is not a row of the map; mend or remove it", table.strays[0])
    across, up, readings, unit, what, monitor = _listed_positions(table) or read_grid(table)
    if np.isnan(readings).all():
        raise notes.error("holds no readings")
    if max(across.max(), up.max()) >= MOST_PER_SIDE:
        raise notes.error(f"has over {MOST_PER_SIDE} columns or rows, the limit for a map")
    columns = column_letters(across.max() + 1)[across.min() :]
    rows = tuple(range(up.min() + 1, up.max() + 2))
    places, counts = np.unique([across, up], axis=1, return_counts=True)
    if counts.max() > 1:
        column, row = places[:, counts.argmax()]
        raise notes.error(
            f"has cell {columns[column - across.min()]}{row + 1} more than once; keep one scan"
        )
    grids = np.full((2, len(rows), len(columns)), np.nan)
    grids[0, up - up.min(), across - across.min()] = upright(table, readings)
    values, method = light(table, grids[0], unit, what), MapMethod()
    if monitor is not None:
        grids[1, up - up.min(), across - across.min()] = monitor
        seen = quantity(grids[1] * np.sign(np.nansum(monitor)), "")
        method = MapMethod(monitored=True, uncorrected=values, monitor=seen)
        try:
            values = remove_drift(values, seen)
        except DataError as error:
            raise notes.error(str(error)) from None
    field = IrradianceMap(values, columns, rows, method)
    notes.say(f"{len(columns)} columns ({columns[0]}-{columns[-1]}) by {len(rows)} rows")
    _check_complete(table, field)
    return field


def _check_complete(table: Table, field: IrradianceMap) -> None:
    notes, size = table.notes, [len(field.columns), len(field.rows)]
    stated = table.source.shape
    if stated and [int(count) for count in re.findall(r"\d+", stated)] != size:
        raise notes.error(f"is {size[0]}x{size[1]}, but {table.option('shape')} is {stated}")
    if not stated and (field.columns[0], field.rows[0]) != ("A", 1):
        notes.warn(f"the map starts at {field.columns[0]}{field.rows[0]}, not A1; is it cut off?")
    holes = np.argwhere(np.isnan(field.values.magnitude))
    if holes.size:
        names = [f"{field.columns[column]}{field.rows[row]}" for row, column in holes[:1000]]
        notes.warn(f"no reading in {len(holes)} of the cells: {listed(names, 6)}")


def _listed_positions(table: Table) -> Placed | None:
    """Read a map that has a row for each position; return None if the table is not one."""
    x, y = table.named("x_column"), table.named("y_column")
    cell = next((c for c in table.columns if all_match(c, r"[A-Za-z]{1,3}[1-9][0-9]{0,3}")), None)
    x = x or next((c for c in table.columns if c.is_called("^(pos(ition)? )?x|^col(umn)?$")), None)
    y = y or next((c for c in table.columns if c.is_called("^(pos(ition)? )?y|^row$")), None)
    if x is y or (x and y and headings_are_positions(table.columns[1:])):
        x = y = None  # the corner of a grid, such as "y/x"
    if not (x and y) and _is_lattice(table):
        x, y = table.numeric[:2]
    if cell and not ({"A1", "a1"} & set(cell.text()) or cell.is_called("cell")):
        cell = None  # names of points, such as P1
    if cell and not table.source.x_column:
        names = [name.upper() for name in cell.text()]
        across = from_letters(table, [name.rstrip(digits) for name in names])
        up = np.array([int(name.lstrip(ascii_uppercase)) - 1 for name in names])
        said = f"cells from {cell}"
    elif x and y:
        across, up = (column_indices(table, axis) for axis in (x, y))
        said = f"column A at the lowest {x}, row 1 at the lowest {y}"
    else:
        return None
    table.notes.say(said)
    axes = [c for c in table.columns if c in (x, y) or c.is_in("m", "s") or c.is_called("time")]
    monitor = table.named("monitor_column")
    monitor = monitor or next((c for c in table.numeric if c.is_called("^monitor$")), None)
    column = table.values("readings", *LIGHT, besides=[*axes, monitor] if monitor else axes)
    seen = None
    if monitor and monitor is not column:
        table.notes.say(f"lamp drift removed with {monitor}")
        seen = monitor.numbers()
    return across, up, column.numbers(), table.unit_of(column), str(column), seen


def _is_lattice(table: Table) -> bool:
    """Return whether three columns are x, y and value: positions repeat, but no pair does."""
    if len(table.numeric) != 3 or headings_are_positions(table.numeric[1:]):
        return False
    x, y = (column.loose_numbers for column in table.numeric[:2])
    sides = np.unique(x).size, np.unique(y).size
    distinct = np.unique([x, y], axis=1).shape[1] == x.size
    # Readings in a narrow grid can repeat too, but they do not spread as positions do.
    spread = all(np.ptp(axis) > 0.2 * np.abs(axis).max() for axis in (x, y))
    return bool(distinct and spread and max(sides) < x.size and sides[0] * sides[1] < 2 * x.size)
