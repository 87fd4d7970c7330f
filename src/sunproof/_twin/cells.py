"""The cells under a simulator."""

import math

import numpy as np
from scipy.optimize import brentq

from sunproof.units import magnitude

from . import curves
from .settings import CellSettings
from .simulator import Simulator


class Cells:
    """The reference cell and the device, in equal light at the centre of the plane."""

    _REFERENCE_AREA_M2 = 4e-4
    _SATURATION_A_M2 = 5e-9
    _SERIES_OHM_M2 = 1e-4
    _SHUNT_OHM_M2 = 0.5
    _CURRENT_PER_KELVIN = 5e-4
    _VOLTS_PER_KELVIN = 8.617333e-5

    def __init__(self, settings: CellSettings, simulator: Simulator) -> None:
        self._simulator = simulator
        self._area = magnitude(settings.area, "m2")
        self._shunt = magnitude(settings.shunt, "ohm")
        self.celsius = float(magnitude(settings.temperature, "°C"))
        warming = 1 + self._CURRENT_PER_KELVIN * (self.celsius - 25)
        device = curves.device_responsivity(curves.NM) * magnitude(settings.collection, "")
        reference = curves.reference_responsivity(curves.NM)
        self._device_a_w = warming * np.trapezoid(simulator.spectrum * device, curves.NM)
        self._reference_a_w = np.trapezoid(simulator.spectrum * reference, curves.NM)

    def shunt_volts(self, aperture: float) -> float:
        watts = self._simulator.at_centre(aperture) * self._REFERENCE_AREA_M2
        return float(watts * self._reference_a_w * self._shunt)

    def device_amps(self, volts: float, lead_ohms: float, aperture: float) -> float:
        """The single-diode model, positive when generating."""
        light = self._simulator.at_centre(aperture) * self._device_a_w
        series = self._SERIES_OHM_M2 + lead_ohms * self._area
        thermal = self._VOLTS_PER_KELVIN * (self.celsius + 273.15)

        def density(junction: float) -> float:
            diode = self._SATURATION_A_M2 * math.expm1(junction / thermal)
            return float(light - diode - junction / self._SHUNT_OHM_M2)

        junction = brentq(lambda v: v - density(v) * series - volts, min(volts, 0) - 1, 1.5)
        return float(density(junction) * self._area)
