"""A Thorlabs PM320E with the fiber's photodiode on channel 1 and nothing on channel 2."""

import numpy as np

from sunproof._clock import Clock

from ..rooftop import Rooftop
from .scpi import ScpiInstrument, choice, number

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
                "WAVEL1:VAL": self.setting("_nm", lambda text: number(text, 350, 1100)),
                "WAVEL1:VAL?": lambda _: f"{self._nm:.3E}",
                "PRANGE1": self.setting("_range", lambda text: choice(text, *_RANGES)),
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
        return self._noise.normal(self._world.indicated_watts(self._nm), _NOISE_WATTS)

    def _is_busy(self) -> bool:
        return self._clock.seconds() < self._ready_at

    def _begin(self, _: str) -> None:
        self._previous, self._latest = self._latest, self._watts()
        self._ready_at = self._clock.seconds() + _MEASURING_SECONDS

    def _fetch(self, _: str) -> str:
        return f"{self._previous if self._is_busy() else self._latest:.3E}"
