"""A map written as a grid: labelled, with coordinates, or bare."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from sunproof._numerics.floats import Floats

from ._choice import counts_rows
from ._column import Column
from ._dialect import is_number, split
from ._light import is_no_reading
from ._notes import listed
from ._positions import (
    LETTERS,
    Indices,
    Placed,
    all_match,
    column_indices,
    from_letters,
    from_positions,
    headings_are_positions,
    is_axis,
)
from ._question import Answer, QuestionError
from ._table import Table, known

_WIDEST_LIST = 8
# Neighbouring columns of a grid differ by less than this factor.
_LARGEST_STEP = 3


def read_grid(table: Table) -> Placed:
    notes = table.notes
    columns, headings = _grid_columns(table)
    corner, labels = columns[0], None
    if _has_row_labels(columns, headings):
        labels, columns, headings = columns[0], columns[1:], headings[1:]
    for option in sorted(table.source.model_fields_set & {"column", "monitor_column"}):
        raise _not_a_grid(table, f"is read as a grid, where {table.option(option)} does not apply")
    columns, headings = _without_companions(table, columns, headings)
    if not columns:
        raise notes.error("holds no readings")
    values, first = np.array([column.numbers() for column in columns]).T, 0
    if labels and not any(headings) and (not labels.filled[0] or _is_scale(values)):
        headings, first = [f"{position:.12g}" for position in values[0]], 1  # the first row
    values = values[first:]
    by_letter = labels is not None and all_match(labels, "[A-Z]{1,3}", first)
    across = _heading_indices(table, headings)
    if labels is None or not (labels.is_numeric or by_letter):
        up = _rows_in_file_order(table, first, labels)
    else:
        up = column_indices(table, labels, first)
    up, across = np.meshgrid(up, across, indexing="ij")
    units = {column.heading.unit for column in columns if column.heading.name}
    if len(units) > 1:
        raise _not_a_grid(table, f"is not a grid, as its columns differ in unit: {listed(columns)}")
    _require_like_columns(table, columns)
    _warn_of_rows_outside(table, len(columns))
    described = corner if labels and corner.unit and not corner.is_in("m") else columns[0]
    unit = table.unit_of(described)
    if unit is not None and described.is_in("m") and table.source.unit is None:
        unit = None  # of the position in the heading
    if by_letter:
        across, up = up, across
    return across.ravel(), up.ravel(), values.ravel(), unit, "a grid", None


def _grid_columns(table: Table) -> tuple[list[Column], list[str]]:
    """Return the grid's columns and their headings, without results written beside the grid."""
    filled = [c for c in table.columns if c.filled.any() or c.heading.text]
    columns = table.columns[filled[0].number - 1 : filled[-1].number]
    columns = [column for column in columns if column not in table.selectors] or columns
    lettered = [column for column in columns if column.heading.text in LETTERS]
    others = [column for column in columns if column.heading.text not in LETTERS]
    if len(lettered) > 1 and "A" in (c.heading.text for c in lettered) and others:
        if others[0].number < lettered[0].number or _counts_rows(others[0]):
            lettered.insert(0, others.pop(0))
        if all(column.heading.text for column in others):
            if others:
                table.notes.say(f"not part of the grid: {listed(others)}")
            return lettered, [column.heading.text for column in lettered]
    for index, column in enumerate(columns[1:], 1):
        is_text = column.filled.any() and not column.is_numeric and not column.heading.text
        if (is_text and not columns[index - 1].filled.any()) or column.is_called(
            "^(mean|average|avg|min|max|sum|std|notes?|comments?)$"
        ):
            table.notes.say(f"{column} and those after it are not part of the grid")
            columns = columns[:index]
            break
    while len(columns) > 1 and not (columns[-1].filled.any() or columns[-1].heading.text):
        columns.pop()
    headings = [column.heading.text for column in columns]
    if headings[0] == "A" and not headings[-1] and headings_are_positions(columns[:-1]):
        headings = ["", *headings[:-1]]  # nothing was written over the row labels
    return columns, headings


def _has_row_labels(columns: Sequence[Column], headings: Sequence[str]) -> bool:
    first = columns[0]
    if len(columns) < 2 or (headings[0] in LETTERS and headings[0] != "Y"):
        return False
    if not first.is_numeric or headings[1] in LETTERS or first.is_called("^(rows?|y|index|pos.*)"):
        return True
    labels = first.loose_numbers
    if any(headings):
        counted = np.array_equal(np.sort(labels) - labels.min(), np.arange(labels.size))
        return not headings[0] or is_number(headings[1]) or (counted and labels.min() <= 1)
    top = np.array([column.loose_numbers[0] for column in columns[1:]])
    if np.isnan(labels[0]):
        return is_axis(top) and is_axis(labels[1:])
    if labels[0] == 0 and is_axis(labels[1:]):  # a matrix cannot leave its corner empty
        return _is_scale(np.array([column.loose_numbers for column in columns[1:]]).T)
    return _counts_rows(first)


def _is_scale(values: Floats) -> bool:
    """Return whether the first row is evenly spaced positions, as the row below it is not."""
    if len(values) < 3 or values.shape[1] < 3 or not is_axis(values[0]):
        return False
    top, below = np.diff(values[:2])
    return bool(np.allclose(top, top[0], rtol=0.02) and not np.allclose(below, top, rtol=0.5))


def _without_companions(
    table: Table, columns: list[Column], headings: list[str]
) -> tuple[list[Column], list[str]]:
    """Leave out columns such as a monitor's, which stand beside a grid."""
    numbered = sum(map(is_number, headings)) > max(1, len(headings) / 2)
    kept = [
        not (is_no_reading(column) or (numbered and heading and not is_number(heading)))
        for column, heading in zip(columns, headings, strict=True)
    ]
    if all(kept) or sum(kept) < 2:
        return columns, headings
    table.notes.say(
        f"not part of the grid: {listed(list(compress(columns, np.logical_not(kept))))}"
    )
    return list(compress(columns, kept)), list(compress(headings, kept))


def _require_like_columns(table: Table, columns: Sequence[Column]) -> None:
    """Ask about a narrow table whose columns differ as positions do from readings."""
    if table.source.shape or headings_are_positions(columns):
        return
    if not 1 < len(columns) <= min(_WIDEST_LIST, table.lines.size - 2):
        return
    levels = np.array([np.median(known(column)) for column in columns])
    ratios = levels[1:] / levels[:-1]
    if not ((ratios > 1 / _LARGEST_STEP) & (ratios < _LARGEST_STEP)).all():
        shape = f"{len(columns)}x{table.lines.size}"
        cause = (
            f"has columns of very different sizes; if it is a grid, give {table.option('shape')}"
        )
        raise _not_a_grid(
            table, cause, Answer({"shape": shape}, "only if it is a grid of readings")
        )


def _not_a_grid(table: Table, cause: str, *others: Answer) -> QuestionError:
    options, answers = ("x_column", "y_column"), list(others)
    unread = [c for c in table.numeric if not (counts_rows(c) or c.is_in("s") or is_no_reading(c))]
    have_repeats = all(np.unique(known(c)).size <= table.lines.size / 2 for c in unread[:2])
    if len(unread) > 2 and have_repeats and not headings_are_positions(table.numeric[1:]):
        named = dict(zip(options, map(table.name_of, unread), strict=False))
        answers.append(Answer(named, f"x in {unread[0]} and y in {unread[1]}"))
    advice = " and ".join(map(table.option, options))
    return table.notes.ask(f"{cause}; if it lists positions, give {advice}", answers)


def _counts_rows(column: Column) -> bool:
    return np.array_equal(np.sort(column.loose_numbers), np.arange(1, column.cells.size + 1))


def _heading_indices(table: Table, headings: Sequence[str]) -> Indices:
    if all(heading in LETTERS for heading in headings):
        return from_letters(table, headings)
    if all(re.fullmatch(r"[-+]?\d+([.,]\d+)?", heading, re.A) for heading in headings):
        positions = np.array([float(heading.replace(",", ".")) for heading in headings])
        if positions.size > 1 and not is_axis(positions):
            line = table.block.first_line - 1
            raise table.notes.error("is neither headings nor a row of the map; mend it", line)
        return from_positions(table, positions)
    return np.arange(len(headings))


def _rows_in_file_order(table: Table, first: int, labels: Column | None) -> Indices:
    lines = table.lines[first:]
    if labels and all_match(labels, r"[A-Za-z _]+[0-9]{1,4}", first):
        numbers = np.array([float(re.sub("[^0-9]", "", label)) for label in labels.text()[first:]])
        return from_positions(table, numbers)
    steps = np.diff(lines)
    if steps.size and steps.max() > steps.min():
        raise table.notes.error(
            "is empty: a row that was not measured, or the start of another grid? "
            "Remove it, or number the rows",
            lines[steps.argmax()] + 1,
        )
    table.notes.say(f"the rows have no labels; line {lines[0]} is row 1")
    return np.arange(lines.size)


def _warn_of_rows_outside(table: Table, width: int) -> None:
    """Warn if the line after the grid looks like a row of it whose first cell is damaged."""
    for line in table.block.below[:1]:
        cells = split(line, table.block.delimiter)
        if width > 2 and sum(map(is_number, cells)) >= width - 1:
            table.notes.warn(f"the row after the grid, '{cells[0][:20]}', is not part of the map")
