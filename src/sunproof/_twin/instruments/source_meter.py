"""Keithley source meters, sourcing a fixed voltage across the device: a 2400, and a 2450."""

import math
from collections.abc import Mapping

import numpy as np

from sunproof._link.clock import Clock

from ..cells import OnSourceMeter
from .scpi import (
    MAINS_HZ,
    Handler,
    RefusedError,
    ScpiInstrument,
    parse_boolean,
    parse_choice,
    parse_number,
)

_ELEMENTS = ("VOLTage", "CURRent", "RESistance", "TIME", "STATus")
_NOT_MEASURED = 9.91e37
_LEAD_OHMS = 0.3
_NOISE_AMPS, _NOISE_SHARE = 2e-9, 1.2e-5
_FRONT, _COMPLIANCE, _MEASURING_CURRENT, _SOURCING_VOLTAGE, _FOUR_WIRE = 2, 3, 12, 14, 22
_CURRENT = "SENSe:CURRent[:DC]:"


class _Keithley(ScpiInstrument):
    no_error = '0,"No error"'

    def __init__(
        self,
        model: str,
        own: Mapping[str, Handler],
        cells: OnSourceMeter,
        clock: Clock,
        noise: np.random.Generator,
    ) -> None:
        self._cells = cells
        self._clock = clock
        self._noise = noise
        set_to = self.setting
        super().__init__(
            f"KEITHLEY INSTRUMENTS INC.,MODEL {model},SIMULATED,0",
            {
                "SOURce:FUNCtion[:MODE]": set_to(
                    "_source", lambda text: parse_choice(text, "VOLTage")
                ),
                "SOURce:VOLTage[:LEVel]": set_to(
                    "_volts", lambda text: parse_number(text, -210, 210)
                ),
                "SOURce:VOLTage:RANGe:AUTO": set_to("_auto_source_range", parse_boolean),
                "SENSe:FUNCtion": set_to("_sense", lambda text: parse_choice(text, "CURRent[:DC]")),
                _CURRENT + "RANGe:AUTO": set_to("_auto_range", parse_boolean),
                _CURRENT + "NPLCycles": set_to("_nplc", lambda text: parse_number(text, 0.01, 10)),
                "ROUTe:TERMinals": set_to(
                    "_terminals", lambda text: parse_choice(text, "FRONt", "REAR")
                ),
                "OUTPut[:STATe]": set_to("output", parse_boolean),
                **own,
            },
        )

    def reset(self) -> None:
        self.output, self._four_wire, self._terminals, self._clamped = False, False, "FRON", False
        self._volts, self._limit, self._nplc = 0.0, 105e-6, 1.0
        self._source, self._sense, self._mode, self._off_state = "VOLT", "CURR", "FIX", "NORM"
        self._auto_range = self._auto_source_range = True
        self._elements = _elements(",".join(_ELEMENTS))

    def _amps(self) -> float:
        aperture, amps = self._nplc / MAINS_HZ, 0.0
        self._clock.sleep(3 * aperture)  # auto-zero adds two conversions
        if self.output and self._terminals == "FRON":  # the device is wired there
            leads = 0 if self._four_wire else _LEAD_OHMS
            amps = -self._cells.device_amps(self._volts, leads, aperture)
        amps = self._noise.normal(amps, _NOISE_AMPS + _NOISE_SHARE * abs(amps))
        self._clamped = bool(abs(amps) >= self._limit)
        return self.shown(math.copysign(self._limit, amps) if self._clamped else amps)


class SourceMeter(_Keithley):
    """The 2400, on RS-232."""

    reply_ending = "\r"

    def __init__(self, cells: OnSourceMeter, clock: Clock, noise: np.random.Generator) -> None:
        own: dict[str, Handler] = {
            "SOURce:VOLTage:MODE": self.setting("_mode", lambda text: parse_choice(text, "FIXed")),
            _CURRENT + "PROTection": self.setting(
                "_limit", lambda text: parse_number(text, 0, 1.05)
            ),
            "SYSTem:RSENse": self.setting("_four_wire", parse_boolean),
            "OUTPut:SMODe": self.setting(
                "_off_state", lambda text: parse_choice(text, "HIMPedance", "NORMal")
            ),
            "FORMat:ELEMents": self.setting("_elements", _elements),
            "READ?": self._read,
            "MEASure:CURRent[:DC]?": self._measure,
        }
        super().__init__("2400", own, cells, clock, noise)

    def _measure(self, _: str) -> str:
        self.output = True
        return self._read("")

    def _read(self, _: str) -> str:
        if not self.output:
            raise RefusedError(803)
        amps, over_range = self._amps(), self.fault == "status"
        status = 1 << _MEASURING_CURRENT | 1 << _SOURCING_VOLTAGE | over_range
        status |= (self._terminals == "FRON") << _FRONT | self._clamped << _COMPLIANCE
        values = {
            "VOLT": self._volts,
            "CURR": amps / 2 if over_range else amps,
            "RES": _NOT_MEASURED,
            "TIME": self._clock.seconds() % 100_000,
            "STAT": status | self._four_wire << _FOUR_WIRE,
        }
        return ",".join(f"{v:+.6E}" for name, v in values.items() if name in self._elements)


class SourceMeter2450(_Keithley):
    def __init__(self, cells: OnSourceMeter, clock: Clock, noise: np.random.Generator) -> None:
        own: dict[str, Handler] = {
            "*LANG?": lambda _: "SCPI",
            "SOURce:VOLTage:ILIMit": self.setting(
                "_limit", lambda text: parse_number(text, 0, 1.05)
            ),
            "SOURce:VOLTage:ILIMit:TRIPped?": lambda _: str(int(self._clamped)),
            _CURRENT + "RSENse": self.setting("_four_wire", parse_boolean),
            "READ?": lambda _: f"{self._amps():.6E}",
        }
        super().__init__("2450", own, cells, clock, noise)


def _elements(text: str) -> set[str]:
    return {parse_choice(element.strip(), *_ELEMENTS) for element in text.split(",")}
