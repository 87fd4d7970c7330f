"""A rooftop: the sensors on a tracker under the sky, and a shutter that can cover them."""

import math

import numpy as np

from sunproof._link.clock import Clock
from sunproof._numerics.floats import Floats
from sunproof.units import magnitude

from . import curves
from .settings import RooftopSettings
from .shutters import Shutters
from .sky import NM, ZENITHS, Sky
from .thermal import lagged
from .tracker import Axes

_CHP1_TIME_CONSTANT_S = 1.7
# Off-axis angles at which the response starts to fall and is gone.
_CHP1_CONE = (1.0, 4.0)
_CHP1_PER_KELVIN = -1e-4
_FIBER_TRANSMISSION = 10 ** (-0.08 / 10)  # 10 m at 8 dB/km
_PYRANOMETER_VOLTS_PER_W_M2, _CHANNEL_VOLTS_PER_W_M2 = 9e-6, 1e-4
_SUN_WARMING_K, _CELL_WARMING_K = 4, 22
_DEW_SECONDS = 1800


class Rooftop:
    def __init__(self, settings: RooftopSettings, clock: Clock, noise: np.random.Generator) -> None:
        self._clock = clock
        self.settings = settings
        self.axes, self.sky = Axes(settings, clock), Sky(settings, clock.now(), noise)
        self._air = magnitude(settings.air_temperature, "°C")
        self._sensitivity = magnitude(settings.pyrheliometer_sensitivity, "V/(W/m2)")
        self._dew = magnitude(settings.dew, "")
        self._fiber_degrees = math.degrees(math.asin(settings.numerical_aperture))
        core_area = math.pi * magnitude(settings.core_diameter, "m") ** 2 / 4
        self._fiber_m2 = (
            core_area * _FIBER_TRANSMISSION * (1 - magnitude(settings.fiber_soiling, ""))
        )
        self._dark_watts = magnitude(settings.dark_power, "W")
        self._dni = np.trapezoid(self.sky.beam, NM)
        self._detected = np.trapezoid(self.sky.beam * curves.photodiode_responsivity(NM), NM)
        self._responsivity_at: dict[float, float] = {}
        self.shutters = Shutters(clock, remembered=9)

    def cover(self, _relay: int, on: bool) -> None:
        self.shutters.move("twin:relays", on)

    def dni(self, times: Floats) -> Floats:
        dni: Floats = np.interp(self.axes.sun(times)[1], ZENITHS, self._dni, right=0)
        return dni * self.sky.transmission(times)

    def pyrheliometer_volts(self, _aperture: float) -> float:
        warm = 1 + _CHP1_PER_KELVIN * (self.pyrheliometer_celsius() - 20)
        return float(self._sensitivity * warm * self._thermopile(_CHP1_TIME_CONSTANT_S))

    def second_pyrheliometer_volts(self, _aperture: float) -> float:
        volts = magnitude(self.settings.second_sensitivity, "V/(W/m2)")
        return float(volts * self.second_pyrheliometer())

    def second_pyrheliometer(self) -> float:
        return self._thermopile(magnitude(self.settings.second_time_constant, "s"))

    def horizontal_irradiance(self) -> float:
        return self.global_volts(horizontal=True) / _PYRANOMETER_VOLTS_PER_W_M2

    def pyrheliometer_celsius(self) -> float:
        return float(self._air + _SUN_WARMING_K * self.dni(self._now)[0] / 1000)

    def indicated_watts(self, set_nm: float) -> float:
        """Return the power that the fiber's meter shows.

        The meter divides the photocurrent by the responsivity at its one set wavelength.
        """
        now, edge = self._now, self._fiber_degrees
        zenith = self.axes.sun(now)[1]
        detected = np.interp(zenith, ZENITHS, self._detected, right=0) * self.sky.in_cone(
            now, zenith, edge
        )
        # Dew and rain cling to a bare tip, and the sun dries the dew.
        dry = (
            1
            - self._dew * math.exp(-now[0] / _DEW_SECONDS)
            - 0.03 * (self.settings.weather == "rainy")
        )
        current = self._fiber_m2 * dry * detected * self._admitted(now, (edge - 0.25, edge + 0.25))
        if set_nm not in self._responsivity_at:
            self._responsivity_at[set_nm] = curves.photodiode_responsivity(np.array([set_nm]))[0]
        return float(current[0] / self._responsivity_at[set_nm] + self._dark_watts)

    def global_volts(self, *, horizontal: bool) -> float:
        light = self.sky.horizontal(*self._moment) if horizontal else self._facing()
        return float(_PYRANOMETER_VOLTS_PER_W_M2 * np.trapezoid(light, NM))

    def cell(self) -> tuple[float, float]:
        """Return the reading in W/m² and the temperature of a silicon cell behind glass."""
        celsius = self._air + _CELL_WARMING_K * float(np.trapezoid(self._facing(), NM)) / 1000
        response = curves.device_responsivity(NM) * (
            1 + curves.silicon_per_kelvin(NM) * (celsius - 25)
        )
        amps = np.trapezoid(self._facing(behind_glass=True) * response, NM)
        soiling = magnitude(self.settings.cell_soiling_per_hour, "") * self._clock.seconds() / 3600
        return float(amps / curves.DEVICE_A_W_IN_SUNLIGHT * (1 - soiling)), celsius

    def channel_volts(self, index: int) -> float:
        """Return the voltage of one of the multispectral radiometer's filtered photodiodes."""
        centre, width = self.settings.filters_nm[index]
        centre += magnitude(self.settings.filter_shift, "nm")
        passed = np.exp(-4 * math.log(2) * ((NM - centre) / width) ** 2) * (
            (NM >= 300) & (NM <= 1100)
        )
        return float(_CHANNEL_VOLTS_PER_W_M2 * np.trapezoid(self._facing() * passed, NM))

    def spectrum_on_carriage(self) -> Floats:
        return np.asarray(np.interp(curves.NM, NM, self._facing(), left=0))

    def on_carriage(self, times: Floats, aperture: float = math.inf) -> Floats:
        return self.shutters.passed(times)

    @property
    def _now(self) -> Floats:
        return np.array([self._clock.seconds()])

    @property
    def _moment(self) -> tuple[float, float]:
        return self._clock.seconds(), float(self.axes.sun(self._now)[1][0])

    def _facing(self, *, behind_glass: bool = False) -> Floats:
        return self.sky.facing_the_sun(*self._moment, behind_glass=behind_glass)

    def _thermopile(self, time_constant: float) -> float:
        def seen(times: Floats) -> Floats:
            return self.dni(times) * self._admitted(times, _CHP1_CONE)

        return lagged(seen, self._clock.seconds(), time_constant)

    def _admitted(self, times: Floats, cone: tuple[float, float]) -> Floats:
        share: Floats = np.interp(self.axes.off_sun(times), cone, (1, 0)) * self.shutters.passed(
            times
        )
        return share
