"""Cell names on the test plane: a column letter and a row number, as in E17."""

import re

from sunproof.errors import InputError

_CELL = re.compile(r"([A-Z]{1,3})([0-9]{1,5})")


def column_letters(count: int) -> tuple[str, ...]:
    """A, B, ... Z, AA, AB, ... as a spreadsheet names its columns."""

    def letters(index: int) -> str:
        return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)

    return tuple(letters(index) for index in range(count))


def split_cell(cell: str) -> tuple[str, int]:
    found = _CELL.fullmatch(cell.strip().upper())
    if not found:
        raise InputError(f"'{cell}' is not a cell; write a column letter and a row, such as H10")
    return found[1], int(found[2])


def normal_cell(cell: str) -> str:
    return "{}{}".format(*split_cell(cell))


def split_area(area: str) -> tuple[str, str]:
    corners = area.split(":")
    if len(corners) != 2:
        raise InputError(f"'{area}' is not an area; write two opposite corners, such as E17:H10")
    first, second = (normal_cell(corner) for corner in corners)
    if first == second:
        raise InputError(f"the area '{area}' is one cell, which is uniform whatever the light")
    return first, second


def normal_area(area: str) -> str:
    return ":".join(split_area(area))


def locate_cell(cell: str, columns: tuple[str, ...], rows: tuple[int, ...]) -> tuple[int, int]:
    """The row index and column index of `cell`."""
    column, row = split_cell(cell)
    if column not in columns or row not in rows:
        raise InputError(
            f"cell {column}{row} is outside the plane, "
            f"which runs from {columns[0]}{rows[0]} to {columns[-1]}{rows[-1]}"
        )
    return rows.index(row), columns.index(column)


def locate_area(area: str, columns: tuple[str, ...], rows: tuple[int, ...]) -> tuple[slice, slice]:
    """The rows and the columns that `area` covers, whichever corners name it."""
    corners = [locate_cell(corner, columns, rows) for corner in split_area(area)]
    row_span, column_span = (slice(min(pair), max(pair) + 1) for pair in zip(*corners, strict=True))
    return row_span, column_span
