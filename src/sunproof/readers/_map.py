"""Maps of the test plane: a grid, or a row for each position."""

import re

import numpy as np

from sunproof._grid import column_letters
from sunproof.datasets import IrradianceMap, MapMethod
from sunproof.errors import DataError
from sunproof.metrology import remove_drift
from sunproof.units import quantity

from ._light import light, upright
from ._map_grid import read_grid
from ._map_list import read_list
from ._notes import listed
from ._positions import (
    MOST_PER_SIDE,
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
    across, up, readings, unit, what, monitor = read_list(table) or read_grid(table)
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
            f"has cell {columns[column - across.min()]}{row + 1} more than once; remove all but one"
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
