"""A bare fiber on an optical power meter."""

import numpy as np

from sunproof._calibration.fiber import FiberCalibration
from sunproof.units import Quantity, magnitude, quantity

from ._instruments import PowerMeter


class FiberRadiometer:
    """A bare fiber pointed at the sun, whose light an optical power meter reads.

    Parameters
    ----------
    meter : PowerMeter
        It is set to the calibration's wavelength at once.
    calibration : FiberCalibration
        The rig file's table of the fiber, the photodiode and any fixed dark reading.
    """

    def __init__(self, meter: PowerMeter, calibration: FiberCalibration) -> None:
        self._meter = meter
        self._calibration = calibration
        self._dark = (
            0.0 if calibration.dark_power is None else magnitude(calibration.dark_power, "W")
        )
        meter.set_wavelength(calibration.wavelength)

    def read_power(self) -> Quantity:
        """Read the optical power in W, less the dark reading."""
        return quantity(magnitude(self._meter.read_power(), "W") - self._dark, "W")

    def zero(self, samples: int = 10) -> Quantity:
        """Measure the dark reading that `read_power` subtracts from now on. Cover the fiber first.

        Parameters
        ----------
        samples : int, default 10
            How many readings to average.

        Returns
        -------
        Quantity
            The dark reading, in W.
        """
        self._dark = float(
            np.mean([magnitude(self._meter.read_power(), "W") for _ in range(samples)])
        )
        return quantity(self._dark, "W")

    def to_dni(self, power: Quantity, zenith: Quantity | None = None) -> Quantity:
        """Convert the fiber's power into direct normal irradiance.

        Parameters
        ----------
        power : Quantity
            In W, less the dark reading: one, or an array.
        zenith : Quantity, optional
            The sun's zenith angle at each reading, in degrees. It is used only if the calibration
            gives `precipitable_water`, so that the correction factor CF follows the sun.

        Returns
        -------
        Quantity
            DNI in W/m².

        Raises
        ------
        DataError
            If CF follows the sun and `zenith` is not given.

        Notes
        -----
        DNI = CF P / (π a²) for a core of radius a [1]_; see `metrology.fiber_dni`.

        References
        ----------
        .. [1] Carballar et al. (2024), "Measuring DNI with a New Radiometer Based on an Optical
           Fiber and Photodiode", Sensors 24, 3674, eqs. 3-5.
        """
        return self._calibration.to_dni(power, zenith)
