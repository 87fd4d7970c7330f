"""The rules for floats: what counts as a reading, what is on a limit, and how to lose no bit."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

# SCPI's overflow code is 9.9E37. This still catches it after scaling by a unit or a sensitivity.
OVERFLOW = 1e27
# Thousands of times the error of a conversion, and far below any instrument's resolution.
_FLOAT_ERROR = 1e-12


def is_reading(values: ArrayLike) -> Any:
    """False for NaN, infinity and overflow codes."""
    if isinstance(values, float):  # numpy takes far longer over one number than Python does
        return np.bool_(abs(values) < OVERFLOW)
    return np.abs(np.asarray(values, dtype=float)) < OVERFLOW


def float_error(limit: float) -> float:
    """How far past `limit` a value that is exactly on it may land."""
    return _FLOAT_ERROR * abs(limit)


def exact_floats(pandas_version: str) -> dict[str, Any]:
    """What read_csv needs to read a float to its last bit. From 3.1 it does so, and warns."""
    is_exact = tuple(map(int, pandas_version.split(".")[:2])) >= (3, 1)
    return {} if is_exact else {"float_precision": "round_trip"}
