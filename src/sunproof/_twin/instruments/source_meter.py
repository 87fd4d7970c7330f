"""A Keithley 2400 on RS-232, sourcing a fixed voltage across the device."""

import math

import numpy as np

from sunproof._clock import Clock

from ..cells import OnSourceMeter
from .scpi import MAINS_HZ, RefusedError, ScpiInstrument, choice, number, switch

_ELEMENTS = ("VOLTage", "CURRent", "RESistance", "TIME", "STATus")
_NOT_MEASURED = 9.91e37
_LEAD_OHMS = 0.3
_NOISE_AMPS, _NOISE_SHARE = 2e-9, 1.2e-5
_FRONT, _COMPLIANCE, _MEASURING_CURRENT, _SOURCING_VOLTAGE, _FOUR_WIRE = 2, 3, 12, 14, 22


class SourceMeter(ScpiInstrument):
    reply_ending = "\r"
    no_error = '0,"No error"'

    def __init__(self, cells: OnSourceMeter, clock: Clock, noise: np.random.Generator) -> None:
        self._cells = cells
        self._clock = clock
        self._noise = noise
        current, set_to = "SENSe:CURRent[:DC]:", self.setting
        super().__init__(
            "KEITHLEY INSTRUMENTS INC.,MODEL 2400,SIMULATED,0",
            {
                "SOURce:FUNCtion": set_to("_source", lambda text: choice(text, "VOLTage")),
                "SOURce:VOLTage:MODE": set_to("_mode", lambda text: choice(text, "FIXed")),
                "SOURce:VOLTage[:LEVel]": set_to("_volts", lambda text: number(text, -210, 210)),
                "SENSe:FUNCtion": set_to("_sense", lambda text: choice(text, "CURRent[:DC]")),
                current + "PROTection": set_to("_limit", lambda text: number(text, 0, 1.05)),
                current + "RANGe:AUTO": set_to("_auto_range", switch),
                current + "NPLCycles": set_to("_nplc", lambda text: number(text, 0.01, 10)),
                "SYSTem:RSENse": set_to("_four_wire", switch),
                "ROUTe:TERMinals": set_to("_terminals", lambda text: choice(text, "FRONt", "REAR")),
                "OUTPut:SMODe": set_to("_off_state", lambda text: choice(text, "HIMPedance")),
                "OUTPut[:STATe]": set_to("output", switch),
                "OUTPut[:STATe]?": lambda _: str(int(self.output)),
                "FORMat:ELEMents": set_to("_elements", _elements),
                "READ?": self._read,
            },
        )

    def reset(self) -> None:
        self.output, self._four_wire, self._terminals = False, False, "FRON"
        self._volts, self._limit, self._nplc = 0.0, 105e-6, 1.0
        self._elements = _elements(",".join(_ELEMENTS))

    def _read(self, _: str) -> str:
        if not self.output:
            raise RefusedError(803)
        aperture = self._nplc / MAINS_HZ
        self._clock.sleep(3 * aperture)  # auto-zero adds two conversions
        front, amps = self._terminals == "FRON", 0.0
        if front:  # the device is wired there
            leads = 0 if self._four_wire else _LEAD_OHMS
            amps = -self._cells.device_amps(self._volts, leads, aperture)
        amps = self._noise.normal(amps, _NOISE_AMPS + _NOISE_SHARE * abs(amps))
        clamped = abs(amps) >= self._limit
        status = 1 << _MEASURING_CURRENT | 1 << _SOURCING_VOLTAGE
        status |= front << _FRONT | clamped << _COMPLIANCE | self._four_wire << _FOUR_WIRE
        values = {
            "VOLT": self._volts,
            "CURR": math.copysign(self._limit, amps) if clamped else amps,
            "RES": _NOT_MEASURED,
            "TIME": self._clock.seconds() % 100_000,
            "STAT": status,
        }
        return ",".join(f"{v:+.6E}" for name, v in values.items() if name in self._elements)


def _elements(text: str) -> set[str]:
    return {choice(element.strip(), *_ELEMENTS) for element in text.split(",")}
