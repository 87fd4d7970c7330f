"""Thorlabs PM320E optical power meter. It does not share the PM100's commands."""

from typing import Literal

from sunproof._driver import Driver
from sunproof.roles._instruments import PowerMeter
from sunproof.units import Quantity, magnitude, quantity

from ._visa import VisaLink, VisaOptions

_POLL_SECONDS = 0.05
_WAVELENGTH_TOLERANCE_NM = 0.5


class Options(VisaOptions):
    channel: Literal[1, 2] = 1


class ThorlabsPM320E(Driver[Options], PowerMeter):
    """Its error queue and identity text are unconfirmed, so each setting is read back instead."""

    options_model = Options

    def _connect(self) -> str:
        self._link = self._wiring.link(
            self._address, lambda: VisaLink(self._address, self._options)
        )
        identity = self._link.query("*IDN?")
        self._link.write(f":PRANGE{self._options.channel} AUTO")
        if "AUTO" not in self._link.query(f":PRANGE{self._options.channel}?").upper():
            raise self._link.error("did not take automatic ranging")
        return identity

    def _make_safe(self) -> None:
        """It only measures."""

    def set_wavelength(self, wavelength: Quantity) -> None:
        nm, setting = magnitude(wavelength, "nm"), f":WAVEL{self._options.channel}:VAL"
        self._link.write(f"{setting} {nm:g}")
        (taken,) = self._link.numbers(self._link.query(f"{setting}?"), 1)
        if abs(taken - nm) > _WAVELENGTH_TOLERANCE_NM:
            raise self._link.error(f"is set to {taken:g} nm, not {nm:g} nm; check the head's range")

    def read_power(self) -> Quantity:
        # Not :POWn:VAL?, which can answer infinity while the range changes.
        channel, clock = self._options.channel, self._wiring.clock
        deadline = clock.seconds() + magnitude(self._options.timeout, "s")
        self._link.write(f":MEAS:INIT{channel}")
        while self._link.numbers(self._link.query(f":MEAS:CHECK{channel}?"), 1) != [0]:
            if clock.seconds() > deadline:
                raise self._link.error("the measurement did not finish")
            clock.sleep(_POLL_SECONDS)
        (watts,) = self._link.numbers(self._link.query(f":FETCH:POW{channel}:VAL?"), 1)
        return quantity(watts, "W")
