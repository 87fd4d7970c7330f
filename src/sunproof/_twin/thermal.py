"""How thermopiles and thermistors respond."""

import math
from collections.abc import Callable

import numpy as np

from sunproof._numerics.floats import Floats

_AGES = np.linspace(0, 14, 281)  # in time constants
_WEIGHTS = np.exp(-_AGES)
_WEIGHTS[0] /= 2
_WEIGHTS /= _WEIGHTS.sum()


def lagged(irradiance: Callable[[Floats], Floats], now: float, time_constant: float) -> float:
    """What a first-order sensor shows, given the light on it at each past time."""
    return float(irradiance(now - _AGES * time_constant) @ _WEIGHTS)


def thermistor_ohms(celsius: float) -> float:
    """Return the resistance of a 10 kΩ thermistor, interpolated in Kipp & Zonen's table."""
    table = {59: 2854, 40: 5592, 25: 10000, 0: 29490, -30: 135200}
    inverse_kelvin = [1 / (t + 273.15) for t in table]
    return math.exp(np.interp(1 / (celsius + 273.15), inverse_kelvin, np.log([*table.values()])))
