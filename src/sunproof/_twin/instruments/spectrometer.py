"""Modelled spectrometers with the interface of seabreeze.spectrometers.Spectrometer."""

from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d

from sunproof._link.clock import Clock
from sunproof._numerics.floats import Floats

from .. import curves
from ..faults import Schedule
from ..indoor import Indoor
from ..rooftop import Rooftop
from ..simulator import Simulator

_PIXELS = np.linspace(0, 1, 2048)
_SILICON_NM = 270 + 920 * _PIXELS - 80 * _PIXELS**2
_INFRARED_NM = np.linspace(900, 1700, 512)
_INFRARED_COUNT_RATE = 4e5
# 1.5 and 3 nm FWHM, on the lamp's 0.5 nm grid.
_SILICON_BLUR, _INFRARED_BLUR = 1.3, 2.6
_OFFSET_COUNTS = 1500
_READ_NOISE_COUNTS = 12
_ELECTRONS_PER_COUNT = 4


class SeaBreezeError(Exception):
    pass


class Spectrometer:
    model = "SIMULATED"
    max_intensity = 65535.0
    integration_time_micros_limits = (1000, 655_000_000)

    def __init__(
        self,
        serial_number: str,
        world: Simulator | Indoor | Rooftop,
        clock: Clock,
        noise: np.random.Generator,
    ) -> None:
        self.serial_number = serial_number
        self._world = world
        self._clock = clock
        self._noise = noise
        infrared = serial_number == "twin:infrared"
        self._nm, self._blur = (
            (_INFRARED_NM, _INFRARED_BLUR) if infrared else (_SILICON_NM, _SILICON_BLUR)
        )
        self._efficiency = (
            _INFRARED_COUNT_RATE if infrared else curves.spectrometer_efficiency(self._nm)
        )
        self._dark_per_second = noise.uniform(200, 2000, self._nm.size)
        self._seconds = self._next_seconds = 0.1
        self._last = np.zeros_like(self._nm)
        self.schedule = Schedule(())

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
        return self._nm.copy()

    def intensities(
        self, correct_dark_counts: bool = False, correct_nonlinearity: bool = False
    ) -> Floats:
        if correct_dark_counts or correct_nonlinearity:
            raise SeaBreezeError("This device does not support that correction.")
        fault = self.schedule.next()
        if fault == "dropped":
            raise SeaBreezeError("Data transfer error")
        if fault:
            return self._last if fault == "frozen" else np.full_like(self._nm, self.max_intensity)
        # The first spectrum after a change still has the old integration time.
        seconds, self._seconds = self._seconds, self._next_seconds
        self._clock.sleep(seconds)
        irradiance = self._world.on_carriage(np.array([self._clock.seconds()]), seconds)
        blurred = gaussian_filter1d(self._world.spectrum_on_carriage(), self._blur)
        seen = np.interp(self._nm, curves.NM, blurred)
        signal = (irradiance * seen * self._efficiency + self._dark_per_second) * seconds
        spread = np.sqrt(_READ_NOISE_COUNTS**2 + np.abs(signal) / _ELECTRONS_PER_COUNT)
        counts = self._noise.normal(_OFFSET_COUNTS + signal, spread)
        self._last = np.clip(counts.round(), 0, self.max_intensity)
        return self._last

    def close(self) -> None:
        pass
