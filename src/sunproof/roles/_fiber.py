"""A bare fiber on an optical power meter."""

import numpy as np

from sunproof._calibration.fiber import FiberCalibration
from sunproof.units import Quantity, magnitude, quantity

from ._instruments import PowerMeter


class FiberRadiometer:
    """A bare fiber pointed at the sun, on an optical power meter."""

    def __init__(self, meter: PowerMeter, calibration: FiberCalibration) -> None:
        self._meter = meter
        self._calibration = calibration
        self._dark = (
            0.0 if calibration.dark_power is None else magnitude(calibration.dark_power, "W")
        )
        meter.set_wavelength(calibration.wavelength)

    def read_power(self) -> Quantity:
        """Less the dark reading."""
        return quantity(magnitude(self._meter.read_power(), "W") - self._dark, "W")

    def zero(self, samples: int = 10) -> Quantity:
        """With the fiber covered: take what the meter shows as its dark reading, and return it."""
        self._dark = float(
            np.mean([magnitude(self._meter.read_power(), "W") for _ in range(samples)])
        )
        return quantity(self._dark, "W")

    def to_dni(self, power: Quantity, zenith: Quantity | None = None) -> Quantity:
        """Carballar's eqs. 3-5. A CF that follows the spectrum needs the sun's zenith angle."""
        return self._calibration.to_dni(power, zenith)
