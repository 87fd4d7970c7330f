"""Thorlabs power meters with the fiber's photodiode: a PM320E, on channel 1, and a PM100USB."""

import math

import numpy as np

from sunproof._link.clock import Clock

from ..rooftop import Rooftop
from .scpi import ScpiInstrument, parse_boolean, parse_choice, parse_number

_MEASURING_SECONDS = 0.05
_NOISE_WATTS = 2e-9
_RANGES = ["AUTO", *(f"R{n}{p}W" for p in ("N", "U", "M", "") for n in (1, 10, 100)), "R1KW"]


class PowerMeter(ScpiInstrument):
    def __init__(self, world: Rooftop, clock: Clock, noise: np.random.Generator) -> None:
        self._world = world
        self._clock = clock
        self._noise = noise
        super().__init__(
            "THORLABS,PM320E,SIMULATED,0",
            {
                "WAVEL1:VAL": self.setting("_nm", lambda text: parse_number(text, 350, 1100)),
                "WAVEL1:VAL?": lambda _: f"{self._nm:.3E}",
                "PRANGE1": self.setting("_range", lambda text: parse_choice(text, *_RANGES)),
                "PRANGE1?": lambda _: self._range,
                "POW1:VAL?": lambda _: f"{self._watts():.3E}",
                "MEAS:INIT1": self._begin,
                "MEAS:CHECK1?": lambda _: str(int(self._is_busy())),
                "FETCH:POW1:VAL?": self._fetch,
            },
        )

    def reset(self) -> None:
        self._nm, self._range = 1000.0, "R1MW"
        self._ready_at = self._latest = self._previous = 0.0

    def _watts(self) -> float:
        return self.shown(self._noise.normal(self._world.indicated_watts(self._nm), _NOISE_WATTS))

    def _is_busy(self) -> bool:
        return self._clock.seconds() < self._ready_at

    def _begin(self, _: str) -> None:
        self._previous, self._latest = self._latest, self._watts()
        self._ready_at = self._clock.seconds() + _MEASURING_SECONDS

    def _fetch(self, _: str) -> str:
        return f"{self._previous if self._is_busy() else self._latest:.3E}"


class PM100(ScpiInstrument):
    def __init__(self, world: Rooftop, clock: Clock, noise: np.random.Generator) -> None:
        self._world = world
        self._clock = clock
        self._noise = noise
        super().__init__(
            "Thorlabs,PM100USB,SIMULATED,0",
            {
                "SYSTem:SENSor:IDN?": lambda _: "S140C,SIMULATED,01-Jan-2026,1,18,289",
                "SENSe:CORRection:WAVelength": self.setting(
                    "_nm", lambda text: parse_number(text, 350, 1100)
                ),
                "SENSe:CORRection:WAVelength?": lambda end: (
                    f"{ {'MIN': 350, 'MAX': 1100}.get(end, self._nm):.6E}"
                ),
                "SENSe:POWer:UNIT": self.setting(
                    "_unit", lambda text: parse_choice(text, "W", "DBM")
                ),
                "SENSe:POWer:RANGe:AUTO": self.setting("_auto_range", parse_boolean),
                "INPut[:PDIode]:FILTer[:LPASs][:STATe]": self.setting("_filtered", parse_boolean),
                "MEASure[:SCALar][:POWer]?": self._measure,
            },
        )

    def reset(self) -> None:
        self._nm, self._unit, self._auto_range, self._filtered = 1000.0, "W", True, True

    def _measure(self, _: str) -> str:
        self._clock.sleep(0.003)
        watts = self._noise.normal(self._world.indicated_watts(self._nm), _NOISE_WATTS)
        value = watts if self._unit == "W" else 30 + 10 * math.log10(max(watts, 1e-12))
        return "INFINITY" if self.fault == "overflow" else f"{value:.6E}"
