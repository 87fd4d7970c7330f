"""Keeps only the rows that the `where` option names."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ._column import Column
from ._notes import listed
from ._table import Table


def selected_rows(table: Table) -> Table:
    """Return the rows that match. Values for one column add rows; each column narrows them."""
    if not table.source.where:
        return table
    matches: dict[Column, NDArray[np.bool_]] = {}
    for condition in table.source.where:
        name, _, value = (part.strip() for part in condition.partition("="))
        column = table.find(name, "where")
        rows = _matching(column, value)
        if not rows.any():
            raise table.notes.error(
                f"{table.option('where')}: no row has '{value}' in {column}, which holds "
                f"{listed(list(dict.fromkeys(labels_of(column))))}"
            )
        matches[column] = matches.get(column, rows) | rows
    rows = np.logical_and.reduce(list(matches.values()))
    conditions = " and ".join(table.source.where)
    if rows.sum() < 2:
        raise table.notes.error(f"has fewer than two rows where {conditions}")
    table.notes.say(f"{rows.sum()} rows where {conditions}")
    columns = [column.of_rows(rows) for column in table.columns]
    return table.with_columns(columns, table.lines[rows], [column.number for column in matches])


def labels_of(column: Column) -> list[str]:
    """Return the cells as a user would name them: 2 for a number that was read as 2.0."""
    if not column.is_numeric:
        return column.text()
    return [
        text if np.isnan(number) else repr(number).removesuffix(".0")
        for number, text in zip(column.loose_numbers.tolist(), column.text(), strict=True)
    ]


def _matching(column: Column, value: str) -> NDArray[np.bool_]:
    if column.is_numeric:
        with suppress(ValueError):
            return np.asarray(column.loose_numbers == float(value.replace(",", ".")))
    labels = labels_of(column)
    if value in labels:
        return np.array([label == value for label in labels])
    # One pass for each part between stars, so that no pattern takes long.
    *parts, last = map(re.escape, value.split("*"))
    start = "".join(f"(?>.*?{part})" if i else part for i, part in enumerate(parts))
    pattern = re.compile(f"{start}.*{last}" if parts else last, re.I | re.S)
    wanted = {label for label in set(labels) if pattern.fullmatch(label)}
    return np.array([label in wanted for label in labels])
