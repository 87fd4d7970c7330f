"""Thorlabs PM100D, PM100USB and PM400 optical power meters."""

from ._power_meter import ThorlabsMeter
from ._scpi import MeterOptions


class ThorlabsPM100(ThorlabsMeter[MeterOptions]):
    options_model = MeterOptions
    _model = "PM100|PM400"

    def connect(self) -> str:
        """With the head's name, serial number and date of calibration."""
        identity = super().connect()
        head = self._link.query("SYST:SENS:IDN?").replace('"', "").split(",")
        if head[0] == "no sensor":
            raise self._error("has no sensor head; plug it in")
        return f"{identity}; head {','.join(head[:3])}"

    def _set_up(self) -> str:
        self._set_word("SENS:POW:UNIT", "W")
        self._set_word("SENS:POW:RANG:AUTO", "1")
        self._set_word("INP:PDI:FILT:LPAS:STAT", "0")
        return "SENS:CORR:WAV"

    def _watts(self) -> list[float]:
        return [self._number("MEAS:POW?")]
