"""Any table whose columns are known by their headings, such as a laboratory's own log."""

import re
from collections.abc import Mapping
from pathlib import Path

from sunproof.errors import UnitError
from sunproof.units import Quantity, magnitude, quantity

from ._column import Column
from ._headings import in_unit
from ._notes import listed
from ._reader import TableReader
from ._source import FileSource, Reading
from ._table import Table

_NAME_AND_UNIT = re.compile(r"\s*(.*?)\s*(?:\[(.*)\]|\((.*)\))?\s*", re.S)


def read_columns(
    source: FileSource | str | Path, units: Mapping[str, str | None]
) -> Reading[dict[str, Quantity | list[str]]]:
    """Read the columns that have these names from a table in any dialect.

    A heading is a name with its unit, as in "dose [kWh/m2]". Case does not matter in the name, and
    a space is the same as _. Nothing is guessed.

    Parameters
    ----------
    source : FileSource, str or Path
        The file. Of the options, only those for any file apply, such as `sheet` and `decimal`.
    units : mapping
        By each column's name, the unit to convert it to, or None to read it as text.

    Returns
    -------
    Reading
        Its data has each column by its name. A missing value is NaN.

    Raises
    ------
    ReadError
        If a column is missing, is there twice, has no unit or has one of another kind.
    """

    def columns_of(table: Table) -> dict[str, Quantity | list[str]]:
        columns = {name: _find(table, name) for name in units}
        return {
            name: columns[name].text() if unit is None else _values(table, columns[name], unit)
            for name, unit in units.items()
        }

    return TableReader("raw table", "|".join(map(re.escape, units))).read(source, columns_of)


def _split(column: Column) -> tuple[str, str | None]:
    found = _NAME_AND_UNIT.fullmatch(column.heading.text)
    assert found is not None
    return found[1], found[2] or found[3]


def _find(table: Table, name: str) -> Column:
    def plain(text: str) -> str:
        return text.lower().replace("_", " ")

    found = [
        column
        for column in table.columns
        if plain(name) in (plain(_split(column)[0]), plain(column.heading.name))
    ]
    if len(found) != 1:
        raise table.notes.error(
            f"needs one column headed '{name}', and has {len(found)} among {listed(table.columns)}"
        )
    return found[0]


def _values(table: Table, column: Column, unit: str) -> Quantity:
    written = _split(column)[1]
    try:
        if column.unit is None and written is None and unit:
            raise UnitError(f"it has no unit; write one in its heading, as in [{unit}]")
        one = quantity(1.0, written or "") if column.unit is None else column.unit
        values = magnitude(in_unit(column.numbers(), one), unit)
    except UnitError as error:
        raise table.notes.error(f"{column}: {error}") from error
    table.notes.say(f"{column} in {f'{one.units:~P}' or 'no unit'}")
    return quantity(values, unit)
