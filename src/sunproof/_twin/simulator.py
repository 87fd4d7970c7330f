"""A solar simulator: the field that its lamps cast, and the detectors in it."""

import math

import numpy as np
from scipy.ndimage import map_coordinates

from sunproof._link.clock import Clock
from sunproof._numerics.floats import Floats
from sunproof.units import magnitude

from . import curves
from .carriage import Carriage
from .lamps import LampBank
from .settings import FieldSettings, SimulatorSettings
from .shutters import Shutters
from .thermal import lagged

_HEIGHT_MM = 1500
_MOUNT_TRAVEL_MM, _MOUNT_AT_REST_MM = np.array([1000.0, 300.0]), np.array([-500.0, -150.0])
_MOUNT_MM_PER_DEGREE = 5
_STAGE_MARGIN_MM = 50


class Field:
    """The relative irradiance over the test plane.

    Positions are the stage's coordinates, which are negative and leave a margin round the plane.
    """

    def __init__(self, settings: FieldSettings) -> None:
        self._size = np.array([magnitude(settings.width, "mm"), magnitude(settings.height, "mm")])
        self.travel = self._size + 2 * _STAGE_MARGIN_MM
        self.centre = -self.travel / 2
        self._falloff = magnitude(settings.corner_falloff, "")
        self._tilt = magnitude(settings.tilt, "")
        deviation = np.array(settings.deviations_percent)[::-1] / 100
        self._cells = (1 - deviation) / (1 + deviation)

    def outwards(self, x: float, y: float) -> float:
        """Return the squared distance from the centre, scaled to be 1 at a corner."""
        return 2 * float(np.sum(((np.array([x, y]) - self.centre) / self._size) ** 2))

    def at(self, x: Floats, y: Floats) -> Floats:
        across, up = (x - self.centre[0]) / self._size[0], (y - self.centre[1]) / self._size[1]
        rows, columns = self._cells.shape
        index = [(up + 0.5) * rows - 0.5, (across + 0.5) * columns - 0.5]
        pattern = map_coordinates(self._cells, index, order=1, mode="nearest")
        optics = (1 - 2 * self._falloff * (across**2 + up**2)) * (1 + self._tilt * up)
        relative: Floats = np.maximum(pattern * optics, 0)
        return relative


class Simulator:
    def __init__(self, settings: SimulatorSettings, clock: Clock, noise: np.random.Generator):
        self._clock = clock
        self._settings = settings
        self._noise = noise
        self._scatter = magnitude(settings.detectors.noise, "")
        self._slips = noise.normal(0, magnitude(settings.detectors.position_error, "mm"), (4096, 2))
        self._full = magnitude(settings.lamp.irradiance, "W/m2")
        self._sensitivity = magnitude(settings.detectors.sensitivity, "V/(W/m2)")
        self._fast_sensitivity = magnitude(settings.detectors.fast_sensitivity, "V/(W/m2)")
        self._time_constant = magnitude(settings.detectors.time_constant, "s")
        self.lamps = LampBank(settings.lamp, clock)
        self.shutters = Shutters(clock)
        self.field = Field(settings.field)
        self.carriage = Carriage(self.field.travel, self.field.centre, clock)
        self.mount = Carriage(_MOUNT_TRAVEL_MM, _MOUNT_AT_REST_MM, clock)
        self.spectrum = curves.lamp_spectrum(
            settings.lamp.kind, magnitude(settings.lamp.blue_loss, "")
        )

    def on_carriage(self, times: Floats, aperture: float = math.inf) -> Floats:
        """Irradiance in W/m² wherever the stage is."""
        light: Floats = self._full * self._passed(times, aperture)
        (x, y), slip = self.carriage.at(times), self._slips[self.carriage.moves % len(self._slips)]
        return light * self._relative(x + slip[0], y + slip[1])

    def spectrum_on_carriage(self) -> Floats:
        lamp, field = self._settings.lamp, self._settings.field
        if not field.corner_blue_loss.magnitude:
            return self.spectrum
        outwards = self.field.outwards(*self.carriage.target) * magnitude(
            field.corner_blue_loss, ""
        )
        return curves.lamp_spectrum(lamp.kind, magnitude(lamp.blue_loss, "") + outwards)

    def _passed(self, times: Floats, aperture: float = math.inf) -> Floats:
        """Return the share of the lamps' full output that gets past the shutters."""
        return self.lamps.output(times, aperture) * self.shutters.passed(times)

    def _relative(self, x: Floats, y: Floats) -> Floats:
        """The field, made weaker by raising the lamps and uneven by tilting them."""
        raised, turned = np.subtract(self.mount.target, _MOUNT_AT_REST_MM)
        tilt = math.radians(turned / _MOUNT_MM_PER_DEGREE)
        distance = _HEIGHT_MM + raised - (y - self.field.centre[1]) * math.sin(tilt)
        # The reflectors collimate in part, so the light falls off far slower than 1/r².
        relative: Floats = self.field.at(x, y) * math.cos(tilt) * np.sqrt(_HEIGHT_MM / distance)
        return relative

    def monitor_volts(self, _aperture: float) -> float:
        """Return the voltage of the monitor, a second, fixed pyranometer of the same type."""
        output = lagged(self._passed, self._clock.seconds(), self._time_constant)
        return float(self._sensitivity * self._full * output)

    def at_centre(self, aperture: float) -> float:
        output = self._passed(np.array([self._clock.seconds()]), aperture)
        return float((self._full * output * self._relative(*self.field.centre[:, None]))[0])

    def pyranometer_volts(self, _aperture: float) -> float:
        felt = lagged(self.on_carriage, self._clock.seconds(), self._time_constant)
        return float(self._sensitivity * felt * self._noise.normal(1, self._scatter))

    def fast_detector_volts(self, times: Floats, aperture: float) -> Floats:
        volts: Floats = self._fast_sensitivity * self.on_carriage(times, aperture)
        return volts
