"""Units that stand in the cells, as in "380nm", or in a column of their own beside the numbers."""

from contextlib import suppress

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.errors import UnitError
from sunproof.units import magnitude, same_kind

from ._column import Column
from ._dialect import MISSING_WORDS, find_decimal, number_and_unit
from ._headings import Heading, is_unit, read_unit
from ._table import Table

_UNIT_NAMES = "units?|einheit"


def with_units_of_cells(table: Table) -> Table:
    """Return the table with such columns as numbers, each in the unit of its first row."""
    columns = list(table.columns)
    for index, column in enumerate(table.columns):
        if column.is_numeric:
            continue
        sample = [str(cell).strip() for cell in column.sample]
        if sum(bool(number_and_unit(cell)) for cell in sample) > len(sample) / 2:
            columns[index] = _from_own_cells(table, column)
        elif index and _gives_units(column, sample, table.columns[index - 1]):
            with suppress(UnitError):  # several quantities in one column, which `where` can part
                numbers = table.columns[index - 1]
                columns[index - 1] = _in_one_unit(numbers, numbers.numbers(), column.text())
    return table if columns == table.columns else table.with_columns(columns, table.lines)


def _gives_units(column: Column, sample: list[str], before: Column) -> bool:
    if not (sample and before.is_numeric and before.heading.unit is None):
        return False
    # A letter alone may name a channel or a cell.
    is_plain = column.is_called(_UNIT_NAMES) or (not column.heading.text and set(sample) != {"A"})
    return is_plain and all(map(is_unit, set(sample)))


def _from_own_cells(table: Table, column: Column) -> Column:
    """Return the column as numbers, or as it is if its cells are of several kinds."""
    cells, absent = column.text(), {"", *MISSING_WORDS, *table.source.missing}
    parts = [("nan", "") if cell in absent else number_and_unit(cell) for cell in cells]
    found = [part for part in parts if part]
    if len(found) < len(cells):
        return column
    decimal = find_decimal([[number] for number, _ in found], table.block.delimiter, table.notes)
    other_mark = "," if decimal == "." else "."
    with suppress(ValueError):
        numbers = [float(it.replace(other_mark, "").replace(",", ".")) for it, _ in found]
        return _in_one_unit(column, np.array(numbers), [unit for _, unit in found])
    return column


def _in_one_unit(column: Column, numbers: Floats, units: list[str]) -> Column:
    """Convert each number to the first row's unit, since a meter may change its range."""
    first = next(filter(None, units))
    one, scales = read_unit(first), {"": np.nan, first: 1.0}
    for unit in set(units) - set(scales):
        if same_kind(one, "K"):
            raise UnitError("temperatures on several scales")
        scales[unit] = float(magnitude(read_unit(unit) / one, ""))
    heading = Heading(column.heading.text, column.heading.name, first)
    return column.holding(numbers * np.array([scales[unit] for unit in units]), heading)
