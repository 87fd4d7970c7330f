"""Tells numbers from text in a column of bytes, as pandas would."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.floats import Floats

from ._bytes import Bytes, as_matrix, by_position, in_batches
from ._dialect import MISSING_WORDS

# Up to here the digits and the power of ten are exact floats, so their quotient rounds correctly.
_MOST_DIGITS = 15
_POWERS = np.array([float(10**power) for power in range(_MOST_DIGITS + 1)])
_MISSING = np.array([word.encode() for word in MISSING_WORDS])
# Wider than what any version of pandas takes for a number or a truth value.
_MAY_BE_VALUE = re.compile(
    rb"[-+]?([\d_\s]*[.,]?\d*(e[-+\s]*\d*)?|inf|infinity|nan)|true|false", re.I
)


def typed(cells: Bytes, decimal: str) -> NDArray[Any] | None:
    """Return the column as integers or floats, or as bytes if it has text; None if unsure."""
    if _is_text(cells[0]):
        return _without_missing_words(cells)
    numbers = plain_numbers(cells, decimal)
    rest = np.flatnonzero(np.isnan(numbers))
    if not rest.size and not (as_matrix(cells) == ord(decimal)).any():
        return numbers.astype(np.int64)
    rest = rest[_without_missing_words(cells[rest]) != b""]
    if (long := _long_numbers(cells[rest], decimal)) is not None:
        numbers[rest] = long
        return numbers
    return _without_missing_words(cells) if any(map(_is_text, cells[rest])) else None


def plain_numbers(cells: Bytes, decimal: str) -> Floats:
    """Parse cells of a sign, up to 15 digits and a decimal mark. Any other cell gives NaN."""
    numbers = np.empty(cells.size)

    def convert(batch: slice) -> None:
        text = by_position(cells[batch])
        digits = text - np.uint8(ord("0"))
        is_digit, is_mark, negative = digits < 10, text == ord(decimal), text[0] == ord("-")
        known = is_digit | is_mark | (text == 0)
        known[0] |= negative | (text[0] == ord("+"))
        digits *= is_digit
        shifts = is_digit * np.uint8(9) + np.uint8(1)
        whole, marks, places = np.zeros(negative.size), *np.zeros((2, negative.size), np.uint8)
        for at in range(len(text)):
            whole *= shifts[at]
            whole += digits[at]
            marks += is_mark[at]
            places += marks * is_digit[at]
        count = is_digit.sum(axis=0, dtype=np.uint8)
        whole /= _POWERS.take(places, mode="clip")
        np.negative(whole, out=whole, where=negative)
        whole[~known.all(axis=0) | (marks > 1) | (count == 0) | (count > _MOST_DIGITS)] = np.nan
        numbers[batch] = whole

    in_batches(cells.size, convert)
    return numbers


def _long_numbers(cells: Bytes, decimal: str) -> Floats | None:
    """Parse cells that all have an exponent or decimals, or return None.

    A long integer also gives None, since pandas does not read it as a float.
    """
    content, mark = cells.tobytes(), decimal.encode()
    if content.translate(None, b"\0-+0123456789eE" + mark):
        return None
    if np.strings.isdigit(np.strings.lstrip(cells, b"-+")).any():
        return None
    with suppress(ValueError):
        numbers = np.frombuffer(content.replace(mark, b"."), cells.dtype).astype(float)
        return numbers if np.isfinite(numbers).all() else None
    return None


def _is_text(cell: bytes) -> bool:
    return not _MAY_BE_VALUE.fullmatch(cell) and cell.decode() not in MISSING_WORDS


def _without_missing_words(cells: Bytes) -> Bytes:
    """Empty the cells that hold a word for a missing value, in place, and return them all."""
    past_any_word = as_matrix(cells)[:, _MISSING.itemsize : _MISSING.itemsize + 1]
    short = np.flatnonzero(~past_any_word.any(axis=1))
    cells[short[np.isin(cells[short], _MISSING)]] = b""
    return cells
