"""A Keysight DAQ970A or 34970A with a 20-channel card in slot 1."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sunproof._link.clock import Clock

from .scpi import MAINS_HZ, OVERFLOW, RefusedError, ScpiInstrument, at_least, clipped, parse_boolean

_IDENTITIES = {
    "DAQ970A": "Keysight Technologies,DAQ970A,SIMULATED,0",
    "34970A": "HEWLETT-PACKARD,34970A,0,SIMULATED",
}
_RANGES = (0.1, 1, 10, 100, 300)
_NPLCS = (0.02, 0.2, 1, 2, 10, 20, 100, 200)
_SWITCHING_SECONDS = 1 / 60
_NOISE_VOLTS_AT_ONE_CYCLE = 1e-6
_NOISE_OF_RESISTANCE = 1e-5


@dataclass
class _Channel:
    function: str = "VOLT"
    full_scale: float = _RANGES[-1]
    nplc: float = 1


class Daq(ScpiInstrument):
    def __init__(self, model: str, clock: Clock, noise: np.random.Generator) -> None:
        self._clock = clock
        self._noise = noise
        # What is wired to each channel. A voltage depends on how long it is averaged.
        self.volts: dict[int, Callable[[float], float]] = {}
        self.ohms: dict[int, Callable[[], float]] = {}
        self.reply_ending = "\r\n" if model == "34970A" else "\n"
        super().__init__(
            _IDENTITIES[model],
            {
                "CONFigure:VOLTage[:DC]": lambda text: self._configure("VOLT", text),
                "CONFigure:RESistance": lambda text: self._configure("RES", text),
                "[SENSe:]VOLTage[:DC]:NPLCycles": self._set_nplc,
                "ROUTe:SCAN": self.setting("_scan", lambda text: _split(text)[1]),
                "FORMat:READing:CHANnel": self.setting("_with_channel", parse_boolean),
                "READ?": self._read,
            },
        )

    def reset(self) -> None:
        self._channels = {number: _Channel() for number in range(101, 121)}
        self._scan: list[int] = []
        self._with_channel = False

    def _configure(self, function: str, text: str) -> None:
        full_scale, channels = _split(text)
        automatic = function != "VOLT" or full_scale.upper() in ("", "DEF", "AUTO")
        scale = _RANGES[-1] if automatic else at_least(full_scale, _RANGES)
        self._channels.update({number: _Channel(function, scale) for number in channels})
        self._scan = channels

    def _set_nplc(self, text: str) -> None:
        nplc, channels = _split(text)
        for number in channels:
            if self._channels[number].function != "VOLT":
                raise RefusedError(-221)
            self._channels[number].nplc = at_least(nplc, _NPLCS)

    def _read(self, _: str) -> str:
        if not self._scan:
            raise RefusedError(-221)
        return ",".join(
            f"{self.shown(self._measure(number)):+.8E}"
            + (f",{number}" if self._with_channel else "")
            for number in self._scan
        )

    def _measure(self, number: int) -> float:
        channel = self._channels[number]
        aperture = channel.nplc / MAINS_HZ
        self._clock.sleep(_SWITCHING_SECONDS + aperture)
        if channel.function == "RES":
            if number not in self.ohms:
                return OVERFLOW
            return self.ohms[number]() * self._noise.normal(1, _NOISE_OF_RESISTANCE)
        volts = self.volts[number](aperture) if number in self.volts else 0.0
        spread = _NOISE_VOLTS_AT_ONE_CYCLE / math.sqrt(channel.nplc)
        return clipped(self._noise.normal(volts, spread), channel.full_scale)


def _split(text: str) -> tuple[str, list[int]]:
    """Split text such as "0.1,(@102,104:106)" into its first parameter and its sorted channels."""
    found = re.fullmatch(r"(.*?),?\s*\(@(\d{3}(?:[,:]\d{3})*)\)", text)
    if not found:
        raise RefusedError(-104)
    spans = [[int(end) for end in part.split(":")] for part in found[2].split(",")]
    channels = sorted({number for span in spans for number in range(min(span), max(span) + 1)})
    if not 101 <= channels[0] <= channels[-1] <= 120:
        raise RefusedError(-222)
    return found[1].partition(",")[0].strip(), channels
