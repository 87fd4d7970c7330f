"""Thorlabs PM100D, PM100USB and PM400 optical power meters."""

from sunproof.driver import ScpiMeterOptions

from ._power_meter import ThorlabsMeter


class ThorlabsPM100(ThorlabsMeter[ScpiMeterOptions]):
    options_model = ScpiMeterOptions
    model = "PM100|PM400"

    def connect(self) -> str:
        """Return the identity, with the head's name, serial number and date of calibration."""
        identity = super().connect()
        head = self.link.query("SYST:SENS:IDN?").replace('"', "").split(",")
        if head[0] == "no sensor":
            raise self.instrument_error("has no sensor head; plug it in")
        return f"{identity}; head {','.join(head[:3])}"

    def _set_up(self) -> str:
        self.set_word("SENS:POW:UNIT", "W")
        self.set_word("SENS:POW:RANG:AUTO", "1")
        self.set_word("INP:PDI:FILT:LPAS:STAT", "0")
        return "SENS:CORR:WAV"

    def _watts(self) -> list[float]:
        return [self.query_number("MEAS:POW?")]
