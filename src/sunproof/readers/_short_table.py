"""Reads a short table with the csv module, in less time than pandas or pyarrow takes to load.

It gives up on anything unusual, which is then left to pandas, and must agree with it on the rest.
"""

import csv
import re
from contextlib import suppress
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._dialect import MISSING_WORDS

_MISSING = frozenset(("", *MISSING_WORDS))
# Wider than what any version of pandas takes for a number or a truth value.
_MAY_BE_VALUE = re.compile(
    r"\s*([-+]?([\d_\s]*[.,]?\d*(e[-+\s]*\d*)?|inf|infinity|nan)|true|false)\s*", re.I
)
# A float holds every integer below this. pandas has other types for longer ones.
_EXACT = 1e15
_LONG_INTEGER = re.compile(r" *[-+]?\d{16,} *")


def short_columns(body: str, delimiter: str, decimal: str) -> list[NDArray[Any]] | None:
    """Return each column as integers, floats or text, with NaN where empty; None if unsure."""
    lines = body.split("\n")
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    if len(rows) != len(lines):  # a quote that is closed on another line
        return None
    columns = []
    for cells in zip_longest(*rows, fillvalue=""):
        if (column := _typed(cells, decimal)) is None:
            return None
        columns.append(column)
    return columns or None


def _typed(cells: tuple[str, ...], decimal: str) -> NDArray[Any] | None:
    is_whole = _MISSING.isdisjoint(cells)
    filled = cells if is_whole else [cell for cell in cells if cell not in _MISSING]
    text = "\n".join(filled)
    marks = text.encode(errors="replace").translate(None, b"0123456789+- \n")
    if not marks.translate(None, b"eE" + decimal.encode()):
        with suppress(ValueError):
            written = text.replace(",", ".").split("\n") if filled else []
            numbers = np.fromiter(map(float, written), float, len(filled))
            if np.abs(numbers).max(initial=0) >= _EXACT and (
                np.isinf(numbers).any() or any(map(_LONG_INTEGER.fullmatch, filled))
            ):
                return None
            if is_whole:
                return numbers if marks else numbers.astype(np.int64)
            column = np.full(len(cells), np.nan)
            column[[cell not in _MISSING for cell in cells]] = numbers
            return column
    if all(map(_MAY_BE_VALUE.fullmatch, filled)):
        return None
    return np.array([np.nan if cell in _MISSING else cell for cell in cells], dtype=object)
