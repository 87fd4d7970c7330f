"""An interval that includes its ends."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sunproof._numerics.floats import Floats, float_error, is_reading


@dataclass(frozen=True)
class Bounds:
    lower: float | None = None
    upper: float | None = None
    # How far the scale's zero is from true zero. Converting to °C errs in proportion to that.
    zero: float = 0.0

    def excess(self, values: ArrayLike) -> Any:
        """Return how far outside each value is: negative inside, and zero or less on an end."""
        lower, upper = self._ends()
        numbers = np.asarray(values, dtype=float)
        return np.maximum(lower - numbers, numbers - upper)

    def hold(self, values: ArrayLike) -> Any:
        if isinstance(values, float):  # numpy takes far longer over one number than Python does
            lower, upper = self._ends()
            return is_reading(values) & (lower <= values <= upper)
        with np.errstate(invalid="ignore"):
            return is_reading(values) & (self.excess(values) <= 0)

    def hold_all(self, values: Floats) -> bool:
        return bool(self.hold(values.item()) if values.size == 1 else self.hold(values).all())

    def within(self, other: "Bounds") -> "Bounds":
        """Return the intersection of these bounds and `other`."""
        lowers = [end for end in (self.lower, other.lower) if end is not None]
        uppers = [end for end in (self.upper, other.upper) if end is not None]
        return Bounds(max(lowers, default=None), min(uppers, default=None), self.zero)

    def _ends(self) -> tuple[float, float]:
        lower = -math.inf if self.lower is None else self.lower - self._slack(self.lower)
        upper = math.inf if self.upper is None else self.upper + self._slack(self.upper)
        return lower, upper

    def _slack(self, end: float) -> float:
        return float_error(abs(end) + abs(self.zero))
