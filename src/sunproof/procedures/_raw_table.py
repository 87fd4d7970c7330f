"""The declaration of a table of raw data, and how rows become its lines."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, TypeAlias

import numpy as np
import pint

from sunproof._evidence.table import RELATIVE, Table
from sunproof.errors import DataError, InputError, UnitError
from sunproof.units import magnitude, parse_unit, quantity, same_kind

from ._gate import find_flaws

Row: TypeAlias = Sequence[Any] | Mapping[str, Any]


class RawTable:
    """Declares a table of raw data: `RawTable("soak", time="s", irradiance="W/m2")`.

    The evidence keeps it as NAME.csv, with headings such as "irradiance [W/m2]". Old evidence is
    read by these names, so keep them once you have stored a run.

    Parameters
    ----------
    name : str
        The name of its file, without ".csv".
    **columns : str or None
        Each column's unit, in their order. "" is a plain ratio. None is for text, flags and
        instants.

    Attributes
    ----------
    name : str
    columns : dict

    Raises
    ------
    InputError
        For a unit that cannot be read, or a column's name with a square bracket in it.
    """

    def __init__(self, name: str, /, **columns: str | None) -> None:
        for column, unit in columns.items():
            if re.search(r"[\[\]\r\n]", column):
                raise InputError(f"{name}: the column '{column}' has a bracket or a line break")
            if unit is not None:
                parse_unit(unit)
        self.name = name
        self.columns = columns
        self._steady: tuple[str, ...] = ()

    def named(self, name: str) -> "RawTable":
        """Return a table with the same columns and another `name`, for a second place or pass."""
        return RawTable(name, **self.columns).allowing_constant(*self._steady)

    def allowing_constant(self, *columns: str) -> "RawTable":
        """Return this table with some `columns` that may rest at one value, such as a set level.

        Otherwise an irradiance that does so counts as frozen or saturated. Raises InputError for a
        column that the table lacks.
        """
        if absent := [name for name in columns if name not in self.columns]:
            raise InputError(f"{self.name} has no column called '{absent[0]}'")
        table = RawTable(self.name, **self.columns)
        table._steady = (*self._steady, *columns)
        return table


def flaws_of(declared: RawTable, table: Table) -> list[str]:
    """Return why a table's columns of readings are not fit to use, knowing only their units."""
    columns = {
        name: table[name]
        for name, unit in declared.columns.items()
        if unit is not None and name in table.names and name not in declared._steady
    }
    time = columns.pop("time") if same_kind(columns.get("time", quantity(1, "")), "s") else None
    if time is not None and not (np.diff(time.magnitude) > 0).all():
        time = None  # several series are in one table
    lights = {name: values for name, values in columns.items() if same_kind(values, "W/m2")}
    flaws = []
    for name, values in columns.items():
        what, is_light = f"'{name}' of {declared.name}", lights.pop(name, None) is not None
        copied = {
            f"'{it}'": lights[it] for it in lights if is_light and (lights[it] == values).all()
        }
        flaws += find_flaws(what, values, time=time, may_be_constant=not is_light, beside=copied)
    return flaws


def headings_of(table: RawTable) -> list[str]:
    return [
        name if unit is None else f"{name} [{unit or RELATIVE}]"
        for name, unit in table.columns.items()
    ]


def lines_of(table: RawTable, row: Row) -> Iterable[Sequence[object]]:
    """Convert a row to its columns' units. A row of arrays gives a line for each element."""
    columns = table.columns
    if isinstance(row, Mapping):
        row = [row[name] for name in columns] if row.keys() == columns.keys() else ()
    if not isinstance(row, Sequence) or isinstance(row, str) or len(row) != len(columns):
        raise DataError(f"a row of {table.name} needs one value for each of {', '.join(columns)}")
    cells = []
    for (name, unit), value in zip(columns.items(), row, strict=True):
        try:
            cells.append(_plain(value) if unit is None else magnitude(value, unit))
        except UnitError as error:
            raise UnitError(f"{table.name}: {name}: {error}") from error
    if not any(isinstance(cell, np.ndarray) for cell in cells):
        return [cells]
    # A masked reading is a missing one, whatever number lies under the mask.
    cells = [
        np.ma.filled(it.astype(float), np.nan) if np.ma.isMaskedArray(it) else it for it in cells
    ]
    return zip(*np.broadcast_arrays(*map(np.atleast_1d, cells)), strict=True)


def _plain(value: Any) -> Any:
    if isinstance(value, pint.Quantity):
        raise UnitError("its column has no unit; declare one")
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}Z"
    return int(value) if isinstance(value, bool | np.bool_) else value
