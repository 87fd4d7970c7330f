"""Lamp supplies: an Oriel 69907 for an arc lamp, and a SCPI DC supply for an LED."""

import re

from sunproof._link.clock import Clock

from ..indoor import Indoor
from ..lamps import LampBank
from .lines import LineInstrument
from .scpi import ScpiInstrument, parse_boolean, parse_number

_RATED_AMPS, _LIMIT_AMPS, _ARC_VOLTS = 7.5, 12.0, 20
_LED_VOLTS = 3.1
_DONE, _UNKNOWN, _IMPOSSIBLE = "ESR01", "ESR20", "ESR10"


class ArcSupply(LineInstrument):
    def __init__(self, lamps: LampBank) -> None:
        self._lamps = lamps
        self._amps = _RATED_AMPS
        self.starts = 0

    def answer(self, line: str) -> str:
        lit = self._lamps.is_lit
        if line in ("START", "STOP"):
            self.starts += line == "START"
            self._lamps.light(self._amps / _RATED_AMPS * (line == "START"))
            return _DONE
        if preset := re.fullmatch(r"A-PRESET=(\d+\.?\d*)", line):
            if float(preset[1]) > _LIMIT_AMPS:
                return _IMPOSSIBLE
            self._amps = float(preset[1])
            return _DONE
        return {
            "IDN?": "69907 SIMULATED",
            "STB?": f"STB{lit << 7 | (self.fault == 'status') << 3 | 1:02X}",
            "ESR?": _DONE,
            "A-PRESET?": f"{self._amps:04.1f}",
            "A-LIM?": f"{_LIMIT_AMPS:04.1f}",
            "AMPS?": f"{self._amps * lit:04.1f}",
            "WATTS?": f"{self._amps * lit * _ARC_VOLTS:04.0f}",
        }.get(line, _UNKNOWN)


class DcSupply(ScpiInstrument):
    def __init__(self, world: Indoor, clock: Clock) -> None:
        self._world = world
        self._clock = clock
        super().__init__(
            "sunproof,DC supply,SIMULATED,0",
            {
                "VOLTage": self.setting("_volts", lambda text: parse_number(text, 0, 60)),
                "CURRent": self._set_current,
                "CURRent?": lambda _: f"{world.amps:.6E}",
                "OUTPut": self._switch,
                "OUTPut?": lambda _: str(int(self._is_on)),
                "MEASure:CURRent?": lambda _: f"{world.amps * (world.lit_at is not None):.6E}",
            },
        )

    def reset(self) -> None:
        self._volts, self._is_on = 0.0, False

    def _set_current(self, text: str) -> None:
        self._world.amps = parse_number(text, 0, 1)

    def _switch(self, text: str) -> None:
        self._is_on = parse_boolean(text)
        if (lit := self._is_on and self._volts >= _LED_VOLTS) != (self._world.lit_at is not None):
            self._world.lit_at = self._clock.seconds() if lit else None
