"""Rules for floats: which are valid readings, which are on a limit, and exact CSV reading."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

# SCPI's overflow code is 9.9E37. This still catches it after scaling by a unit or a sensitivity.
OVERFLOW = 1e27
# No light or current is this faint in any unit, and a variance of much less would come to zero.
UNDERFLOW = 1e-40
# Less than this share of a curve's peak is the tail of a formula, and no light.
NEGLIGIBLE = 1e-30
# Thousands of times the error of a conversion, and far below any instrument's resolution.
_FLOAT_ERROR = 1e-12


def is_reading(values: ArrayLike) -> Any:
    """Return whether each value is a valid reading: not NaN, infinite or an overflow code."""
    if isinstance(values, float):  # numpy takes far longer over one number than Python does
        return np.bool_(abs(values) < OVERFLOW)
    numbers = np.asarray(values, dtype=float)
    return (numbers < OVERFLOW) & (numbers > -OVERFLOW)  # np.abs would copy a long log


def float_error(limit: float) -> float:
    """Return how far rounding may put a value past `limit` when it is exactly on it."""
    return _FLOAT_ERROR * abs(limit)


def exact_floats(pandas_version: str) -> dict[str, Any]:
    """Return the options with which pandas.read_csv reads every float to its last bit.

    From pandas 3.1 that is the default, and the option gives a warning.
    """
    is_exact = tuple(map(int, pandas_version.split(".")[:2])) >= (3, 1)
    return {} if is_exact else {"float_precision": "round_trip"}
