"""Curves that are written along the rows, or with wavelengths and values on alternate lines."""

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats
from sunproof._numerics.series import runs_one_way

from ._column import Column
from ._dialect import is_number, number_and_unit
from ._headings import Heading, split_heading
from ._table import Table

_FEWEST_WAVELENGTHS = 20


def upright_table(table: Table) -> Table:
    """Return the table with a column for each curve: rearranged, if it is in either form."""
    if len(table.numeric) == 1 and table.lines.size >= 2 * _FEWEST_WAVELENGTHS:
        numbers = table.numeric[0].numbers()
        if numbers.size % 2 or not runs_one_way(numbers[::2]) or runs_one_way(numbers):
            return table
        table.notes.say("wavelengths and values are on alternate lines")
        return _of_columns(table, ["", ""], numbers.reshape(-1, 2).T, table.lines[::2])
    if len(table.numeric) < max(_FEWEST_WAVELENGTHS, 2 * table.lines.size):
        return table
    names = next((c.text() for c in table.columns if c.filled.all() and not c.is_numeric), None)
    names = names or [f"line {line}" for line in table.lines]
    columns = [column for column in table.numeric if _wavelength(column) is not None]
    if len(columns) >= _FEWEST_WAVELENGTHS:
        names = ["wavelength", *names]
        rows = np.array([[_wavelength(column), *column.numbers()] for column in columns]).T
    else:
        rows = np.array([column.numbers() for column in table.numeric]).T
    if not runs_one_way(rows[0]):
        return table
    table.notes.say("each row is a curve, and is counted as a column")
    return _of_columns(table, names, rows, np.full(rows.shape[1], table.lines[0]))


def _of_columns(table: Table, names: list[str], rows: Floats, lines: NDArray[np.int64]) -> Table:
    turned = [
        Column(number, Heading(name, *split_heading(name)), row, lines, ".", table.notes)
        for number, (name, row) in enumerate(zip(names, rows, strict=True), 1)
    ]
    return table.with_columns(turned, lines)


def _wavelength(column: Column) -> float | None:
    number, unit = number_and_unit(column.heading.text) or (column.heading.text, "nm")
    if unit == "nm" and is_number(number) and number.replace(".", "", 1).isdigit():
        return float(number)
    return None
