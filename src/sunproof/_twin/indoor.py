"""A dark box: two white LEDs over a stage with a reference cell and four cells under test."""

import math

import numpy as np

from sunproof._link.clock import Clock
from sunproof._numerics.floats import Floats
from sunproof.units import magnitude

from . import curves
from .carriage import Carriage
from .diode import Diode
from .settings import IndoorSettings
from .shutters import Shutters

_TRAVEL_MM, _AT_REST_MM = np.array([200.0, 200.0]), np.array([-100.0, -100.0])
_SPOT_CENTRE_MM, _SPOT_RADIUS_MM = np.array([-90.0, -100.0]), 220
_AREA_M2 = 4e-4
_REFERENCE_SHUNT_OHMS = 10
_DROOP_PER_AMP = 0.12
_SELF_HEATING, _HEATING_SECONDS = 0.01, 15

# In the order of the selector's relays: where each sits from the reference cell, and its diode.
CELLS = {
    "GaAs": ((30, 0), Diode(1.7e-7, 2e-4, 6, ideality=2, gap_volts=1.5)),
    "GaInP": ((-30, 0), Diode(1.8e-10, 2e-4, 30, ideality=2, gap_volts=1.9)),
    "Si1": ((0, 30), Diode(1.5e-5, 1e-4, 2.5, ideality=1.5)),
    "Si2": ((0, -30), Diode(7e-6, 1e-4, 3, ideality=1.4)),
}


class Indoor:
    def __init__(self, settings: IndoorSettings, clock: Clock) -> None:
        self._clock = clock
        self._per_amp = magnitude(settings.irradiance_per_current, "W/m2/A")
        self._sublinearity = magnitude(settings.reference_sublinearity, "")
        self._spectra = {
            1: curves.white_led(settings.warm_blue_share),
            2: curves.white_led(settings.cool_blue_share),
        }
        responses = {
            name: response(curves.NM) for name, response in curves.INDOOR_RESPONSIVITIES.items()
        }
        responses["reference"] = curves.reference_responsivity(curves.NM)
        self._a_w = {
            (terminal, name): float(np.trapezoid(spectrum * response, curves.NM))
            for terminal, spectrum in self._spectra.items()
            for name, response in responses.items()
        }
        self.celsius = float(magnitude(settings.temperature, "°C"))
        self.carriage = Carriage(_TRAVEL_MM, _AT_REST_MM, clock)
        self.shutters = Shutters(clock)
        self.connected: set[int] = set()
        self.terminal, self.amps = 1, 0.0
        self.lit_at: float | None = None

    def drive(self, amps: float) -> None:
        """Pass a current through the chosen LED; 0 switches it off."""
        self.amps = amps
        if not amps:
            self.lit_at = None
        elif self.lit_at is None:
            self.lit_at = self._clock.seconds()

    def spectrum_on_carriage(self) -> Floats:
        return self._spectra[self.terminal]

    def on_carriage(self, times: Floats, aperture: float = math.inf) -> Floats:
        return np.full_like(times, self._irradiance((0, 0)))

    def shunt_volts(self, _aperture: float) -> float:
        irradiance = self._irradiance((0, 0))
        # A cell that is not linear loses this share for each decade below 3 W/m².
        kept = 1 + self._sublinearity * math.log10(max(irradiance, 1e-3) / 3)
        amps = irradiance * kept * self._a_w[self.terminal, "reference"] * _AREA_M2
        return float(amps * _REFERENCE_SHUNT_OHMS)

    def device_amps(self, volts: float, lead_ohms: float, aperture: float) -> float:
        """Return the current of the cells that the selector connects, which are in parallel."""
        return _AREA_M2 * sum(
            diode.density(
                volts,
                self._irradiance(offset) * self._a_w[self.terminal, name],
                self.celsius,
                lead_ohms * _AREA_M2,
            )
            for relay, (name, (offset, diode)) in enumerate(CELLS.items())
            if relay in self.connected
        )

    def _irradiance(self, offset: tuple[float, float]) -> float:
        if self.lit_at is None or not self.shutters.passed(np.array([self._clock.seconds()]))[0]:
            return 0.0
        cold = math.exp((self.lit_at - self._clock.seconds()) / _HEATING_SECONDS)
        output = (
            self._per_amp
            * self.amps
            * (1 - _DROOP_PER_AMP * self.amps)
            * (1 + _SELF_HEATING * cold)
        )
        from_centre = math.dist(np.add(self.carriage.target, offset), _SPOT_CENTRE_MM)
        return float(output * math.exp(-((from_centre / _SPOT_RADIUS_MM) ** 2)))
