"""Curves that are written along the rows, with a wavelength over each column."""

import numpy as np

from sunproof._numerics.floats import Floats

from ._column import Column
from ._dialect import is_number, number_and_unit
from ._headings import Heading, split_heading
from ._table import Table

_FEWEST_WAVELENGTHS = 20


def upright_table(table: Table) -> Table:
    """Return the table with a column for each curve: turned, if it has a row for each."""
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
    if not _runs_one_way(rows[0]):
        return table
    table.notes.say("each row is a curve, and is counted as a column")
    lines = np.full(rows.shape[1], table.lines[0])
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


def _runs_one_way(numbers: Floats) -> bool:
    steps = np.diff(numbers)
    return bool((steps > 0).all() or (steps < 0).all())
