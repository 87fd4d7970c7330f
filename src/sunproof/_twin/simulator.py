"""A solar simulator: lamps, the field they cast, a stage with detectors, and two cells."""

import math
from collections import deque

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.optimize import brentq

from sunproof._clock import Clock
from sunproof._numbers import Floats
from sunproof.units import magnitude

from . import curves
from .settings import CellSettings, FieldSettings, LampSettings, SimulatorSettings
from .thermal import lagged

_RIPPLE_HZ = 100
_OUTPUT_WHEN_STRUCK = 0.2
_STAGE_MARGIN_MM = 50
_STAGE_SPEED_MM_S = 100
_STAGE_ACCELERATION_MM_S2 = 200


class LampBank:
    def __init__(self, settings: LampSettings, clock: Clock) -> None:
        self._clock = clock
        lamps = np.array(settings.lamps_per_relay)
        self._shares = lamps / lamps.sum() * settings.strikes
        self._time_constant = magnitude(settings.warm_up_time_constant, "s")
        self._ripple = magnitude(settings.ripple, "")
        self._wander = magnitude(settings.wander, "")
        self._wander_period = magnitude(settings.wander_period, "s")
        self._drift = magnitude(settings.drift_per_hour, "") / 3600
        self.struck_at: dict[int, float] = {}

    def switch(self, relay: int, on: bool) -> None:
        if on:
            self.struck_at.setdefault(relay, self._clock.seconds())
        else:
            self.struck_at.pop(relay, None)

    def output(self, times: Floats, aperture: float = math.inf) -> Floats:
        """The share of full output, with the ripple that is left after averaging for `aperture`."""
        level = np.zeros_like(times)
        for relay, struck in self.struck_at.items():
            if relay < len(self._shares):
                age = np.maximum(times - struck, 0)
                warmth = 1 - (1 - _OUTPUT_WHEN_STRUCK) * np.exp(-age / self._time_constant)
                level += self._shares[relay] * warmth * (times >= struck) * (1 + self._drift * age)
        level *= 1 + self._wander * np.sin(2 * np.pi * times / self._wander_period)
        if math.isfinite(aperture):
            ripple = self._ripple * np.sinc(_RIPPLE_HZ * aperture)
            level *= 1 + ripple * np.sin(2 * np.pi * _RIPPLE_HZ * times)
        return level


class Field:
    """Relative irradiance. The stage's coordinates are negative, with a margin round the plane."""

    def __init__(self, settings: FieldSettings) -> None:
        self._size = np.array([magnitude(settings.width, "mm"), magnitude(settings.height, "mm")])
        self.travel = self._size + 2 * _STAGE_MARGIN_MM
        self.centre = -self.travel / 2
        self._falloff = magnitude(settings.corner_falloff, "")
        self._tilt = magnitude(settings.tilt, "")
        deviation = np.array(settings.deviations_percent)[::-1] / 100
        self._cells = (1 - deviation) / (1 + deviation)

    def at(self, x: Floats, y: Floats) -> Floats:
        across, up = (x - self.centre[0]) / self._size[0], (y - self.centre[1]) / self._size[1]
        rows, columns = self._cells.shape
        index = [(up + 0.5) * rows - 0.5, (across + 0.5) * columns - 0.5]
        pattern = map_coordinates(self._cells, index, order=1, mode="nearest")
        optics = (1 - 2 * self._falloff * (across**2 + up**2)) * (1 + self._tilt * up)
        relative: Floats = np.maximum(pattern * optics, 0)
        return relative


class Carriage:
    """What the stage carries. It remembers its recent path, which the thermopile still feels."""

    def __init__(self, field: Field, clock: Clock) -> None:
        self._clock = clock
        self.travel = field.travel
        self._path = deque([(0.0, *field.centre)], maxlen=64)

    @property
    def arrival(self) -> float:
        return float(self._path[-1][0])

    @property
    def target(self) -> tuple[float, float]:
        return self._path[-1][1:]

    def move_to(self, x: float, y: float) -> None:
        start, distance = max(self._clock.seconds(), self.arrival), math.dist(self.target, (x, y))
        seconds = distance / _STAGE_SPEED_MM_S + _STAGE_SPEED_MM_S / _STAGE_ACCELERATION_MM_S2
        self._path.extend([(start, *self.target), (start + seconds, x, y)])

    def stop(self) -> None:
        now = self._clock.seconds()
        x, y = self.at(np.array([now]))
        while self._path and self._path[-1][0] > now:
            self._path.pop()
        self._path.append((now, x[0], y[0]))

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        when, x, y = np.array(self._path).T
        return np.interp(times, when, x), np.interp(times, when, y)


class Simulator:
    def __init__(self, settings: SimulatorSettings, clock: Clock) -> None:
        self._clock = clock
        self._full = magnitude(settings.lamp.irradiance, "W/m2")
        self._sensitivity = magnitude(settings.detectors.sensitivity, "V/(W/m2)")
        self._fast_sensitivity = magnitude(settings.detectors.fast_sensitivity, "V/(W/m2)")
        self._time_constant = magnitude(settings.detectors.time_constant, "s")
        self.lamps = LampBank(settings.lamp, clock)
        self.field = Field(settings.field)
        self.carriage = Carriage(self.field, clock)
        self.spectrum = curves.lamp_spectrum(
            settings.lamp.kind, magnitude(settings.lamp.blue_loss, "")
        )

    def on_carriage(self, times: Floats, aperture: float = math.inf) -> Floats:
        """Irradiance in W/m² wherever the stage is."""
        light: Floats = self._full * self.lamps.output(times, aperture)
        return light * self.field.at(*self.carriage.at(times))

    def at_centre(self, aperture: float) -> float:
        output = self.lamps.output(np.array([self._clock.seconds()]), aperture)
        return float((self._full * output * self.field.at(*self.field.centre[:, None]))[0])

    def pyranometer_volts(self, _aperture: float) -> float:
        felt = lagged(self.on_carriage, self._clock.seconds(), self._time_constant)
        return float(self._sensitivity * felt)

    def fast_detector_volts(self, times: Floats, aperture: float) -> Floats:
        volts: Floats = self._fast_sensitivity * self.on_carriage(times, aperture)
        return volts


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
