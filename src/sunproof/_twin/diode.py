"""The single-diode model of a cell, or of a module of equal cells."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

_VOLTS_PER_KELVIN = 8.617333e-5
_STC_KELVIN = 298.15


@dataclass(frozen=True)
class Diode:
    """The single-diode model, with its parameters per m² of one cell."""

    saturation_amps: float
    series_ohms: float
    shunt_ohms: float
    ideality: float = 1.0
    gap_volts: float = 1.2

    def density(self, volts: float, light: float, celsius: float, more_ohms: float = 0) -> float:
        """Return the current density at a voltage, in A/m² and positive when generating.

        `light` is the photocurrent density.
        """
        kelvin = celsius + 273.15
        activation = self.gap_volts / (self.ideality * _VOLTS_PER_KELVIN)
        saturation = self.saturation_amps * (kelvin / _STC_KELVIN) ** 3
        saturation *= math.exp(activation * (1 / _STC_KELVIN - 1 / kelvin))
        thermal, series = self.ideality * _VOLTS_PER_KELVIN * kelvin, self.series_ohms + more_ohms

        def delivered(junction: float) -> float:
            return light - saturation * math.expm1(junction / thermal) - junction / self.shunt_ohms

        junction = brentq(
            lambda v: v - delivered(v) * series - volts, min(volts, 0) - 1, 2, xtol=1e-13
        )
        return delivered(junction)
