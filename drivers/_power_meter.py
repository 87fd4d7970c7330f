"""What the Thorlabs power meters share."""

from abc import abstractmethod
from typing import TypeVar

from sunproof.driver import FrozenReadingCheck, ScpiDriver, ScpiMeterOptions, repeatable
from sunproof.roles import PowerMeter
from sunproof.units import Quantity, magnitude, quantity

_WAVELENGTH_TOLERANCE_NM = 0.5
_Options = TypeVar("_Options", bound=ScpiMeterOptions)


class ThorlabsMeter(ScpiDriver[_Options], PowerMeter):
    _nm: float | None = None
    _set_at_losses = -1

    @abstractmethod
    def _set_up(self) -> str:
        """Choose watts and automatic ranging; return the header that sets the wavelength."""

    @abstractmethod
    def _watts(self) -> list[float]: ...

    def prepare(self) -> None:
        self._frozen_check = FrozenReadingCheck(self, self.options.frozen_after)
        self._apply()

    def make_safe(self) -> None:
        """It only measures."""

    @repeatable
    def set_wavelength(self, wavelength: Quantity) -> None:
        self._nm, self._set_at_losses = float(magnitude(wavelength, "nm")), -1
        self._apply()

    @repeatable
    def read_power(self) -> Quantity:
        if self._set_at_losses != self.link.losses:
            self._apply()
        return quantity(self._frozen_check.read(self._watts)[0], "W")

    def _apply(self) -> None:
        header = self._set_up()
        if self._nm is not None:
            self.link.write(f"{header} {self._nm:g}")
            if (
                abs((taken := self.query_number(f"{header}?")) - self._nm)
                > _WAVELENGTH_TOLERANCE_NM
            ):
                raise self.instrument_error(
                    f"is set to {taken:g} nm, not {self._nm:g} nm; check the head's range"
                )
        self._set_at_losses = self.link.losses
