"""A modelled spectrometer with the interface of seabreeze.spectrometers.Spectrometer.

It reaches 1250 nm, which no single silicon array does, so that it can span IEC 60904-9:2020.
"""

from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d

from sunproof._clock import Clock
from sunproof._numbers import Floats

from .. import curves
from ..simulator import Simulator

_PIXELS = np.linspace(0, 1, 2048)
_NM = 270 + 1060 * _PIXELS - 80 * _PIXELS**2
_BLUR_SAMPLES = 1.3  # 1.5 nm FWHM on the lamp's 0.5 nm grid
_OFFSET_COUNTS = 1500
_READ_NOISE_COUNTS = 12
_ELECTRONS_PER_COUNT = 4


class SeaBreezeError(Exception):
    pass


class Spectrometer:
    model = "SIMULATED"
    serial_number = "twin:spectrometer"
    max_intensity = 65535.0
    integration_time_micros_limits = (1000, 655_000_000)

    def __init__(self, world: Simulator, clock: Clock, noise: np.random.Generator) -> None:
        self._world = world
        self._clock = clock
        self._noise = noise
        seen = np.interp(_NM, curves.NM, gaussian_filter1d(world.spectrum, _BLUR_SAMPLES))
        self._counts_per_joule = seen * curves.spectrometer_efficiency(_NM)
        self._dark_per_second = noise.uniform(200, 2000, _NM.size)
        self._seconds = self._next_seconds = 0.1

    def from_serial_number(self, serial: str | None = None) -> Self:
        if serial not in (None, self.serial_number):
            raise SeaBreezeError(f"No device attached with serial number '{serial}'.")
        return self

    def integration_time_micros(self, integration_time_micros: int) -> None:
        shortest, longest = self.integration_time_micros_limits
        if not shortest <= integration_time_micros <= longest:
            raise SeaBreezeError("Specified integration time is out of range.")
        self._next_seconds = integration_time_micros / 1e6

    def wavelengths(self) -> Floats:
        return _NM.copy()

    def intensities(
        self, correct_dark_counts: bool = False, correct_nonlinearity: bool = False
    ) -> Floats:
        if correct_dark_counts or correct_nonlinearity:
            raise SeaBreezeError("This device does not support that correction.")
        # The first spectrum after a change still has the old integration time.
        seconds, self._seconds = self._seconds, self._next_seconds
        self._clock.sleep(seconds)
        irradiance = self._world.on_carriage(np.array([self._clock.seconds()]), seconds)
        signal = (irradiance * self._counts_per_joule + self._dark_per_second) * seconds
        spread = np.sqrt(_READ_NOISE_COUNTS**2 + np.abs(signal) / _ELECTRONS_PER_COUNT)
        counts = self._noise.normal(_OFFSET_COUNTS + signal, spread)
        return np.clip(counts.round(), 0, self.max_intensity)

    def close(self) -> None:
        pass
