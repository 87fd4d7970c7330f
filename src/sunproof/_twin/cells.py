"""The cells and the module under a simulator."""

import math
from typing import Protocol

import numpy as np

from sunproof._link.clock import Clock
from sunproof.units import magnitude

from . import curves
from .diode import Diode
from .settings import CellSettings, ModuleSettings
from .simulator import Simulator

_CURRENT_PER_KELVIN = 5e-4


class OnSourceMeter(Protocol):
    def device_amps(self, volts: float, lead_ohms: float, aperture: float) -> float:
        """Return the device's current at a voltage. It is positive when generating."""


class Cells:
    """The reference cell and the device, in equal light at the centre of the plane."""

    _REFERENCE_AREA_M2 = 4e-4
    _MEMORY_SECONDS = 10

    def __init__(self, settings: CellSettings, simulator: Simulator, clock: Clock) -> None:
        self._simulator = simulator
        self._clock = clock
        self._area = magnitude(settings.area, "m2")
        self._shunt = magnitude(settings.shunt, "ohm")
        self._hysteresis = magnitude(settings.hysteresis, "")
        self._remembered_volts = self._remembered_at = 0.0
        self.diode = Diode(5e-9, magnitude(settings.series_resistance, "ohm") * self._area, 0.5)
        self.celsius = float(magnitude(settings.temperature, "°C"))
        warming = 1 + _CURRENT_PER_KELVIN * (self.celsius - 25)
        device = curves.device_responsivity(curves.NM) * magnitude(settings.collection, "")
        reference = curves.reference_responsivity(curves.NM)
        self._device_a_w = warming * np.trapezoid(simulator.spectrum * device, curves.NM)
        self._reference_a_w = np.trapezoid(simulator.spectrum * reference, curves.NM)

    def shunt_volts(self, aperture: float) -> float:
        watts = self._simulator.at_centre(aperture) * self._REFERENCE_AREA_M2
        return float(watts * self._reference_a_w * self._shunt)

    def device_amps(self, volts: float, lead_ohms: float, aperture: float) -> float:
        # Slow charges, as in a perovskite, hinder collection while the voltage is above their own.
        elapsed, self._remembered_at = (
            self._clock.seconds() - self._remembered_at,
            self._clock.seconds(),
        )
        self._remembered_volts += (volts - self._remembered_volts) * -math.expm1(
            -elapsed / self._MEMORY_SECONDS
        )
        collected = 1 - self._hysteresis * (volts - self._remembered_volts)
        light = self._simulator.at_centre(aperture) * self._device_a_w * collected
        return float(
            self.diode.density(volts, light, self.celsius, lead_ohms * self._area) * self._area
        )


class Module:
    """36 silicon cells at the centre of the plane, on a bank of resistors."""

    CELLS, CELL_M2 = 36, 75e-4
    DIODE = Diode(saturation_amps=2.6e-7, series_ohms=0.5e-4, shunt_ohms=0.017, ideality=1.1)
    _RESISTOR_OHMS = (256, 128, 64, 32, 16, 8, 4, 0.1)
    _SHUNT_OHMS = 0.01

    def __init__(self, settings: ModuleSettings, simulator: Simulator) -> None:
        from pvlib.spectrum import get_reference_spectra

        self._simulator = simulator
        self._wiring_ohms = magnitude(settings.extra_resistance, "ohm")
        self.closed: set[int] = set()
        self.celsius = float(magnitude(settings.temperature, "°C"))
        sun, response = get_reference_spectra()["global"], curves.device_responsivity
        nm = sun.index.to_numpy()
        sunlit = np.trapezoid(sun * response(nm), nm) / np.trapezoid(sun, nm)
        # A watt of these lamps is not a watt of sunlight to silicon.
        spectral = np.trapezoid(simulator.spectrum * response(curves.NM), curves.NM) / sunlit
        warming = 1 + _CURRENT_PER_KELVIN * (self.celsius - 25)
        self._a_w = spectral * warming * magnitude(settings.isc, "A") / 1000 / self.CELL_M2

    def volts(self, aperture: float) -> float:
        return self._point(aperture)[0]

    def shunt_volts(self, aperture: float) -> float:
        return self._point(aperture)[1] * self._SHUNT_OHMS

    def _point(self, aperture: float) -> tuple[float, float]:
        siemens = sum(1 / self._RESISTOR_OHMS[relay] for relay in self.closed) + 1e-7  # the meter
        ohms, light = (
            1 / siemens + self._SHUNT_OHMS,
            self._a_w * self._simulator.at_centre(aperture),
        )
        per_cell = (ohms + self._wiring_ohms) * self.CELL_M2 / self.CELLS
        amps = self.DIODE.density(0, light, self.celsius, per_cell) * self.CELL_M2
        return amps * ohms, amps
