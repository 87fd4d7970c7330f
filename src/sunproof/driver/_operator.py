"""The base class of a driver whose work a person does."""

from typing import TypeVar

from sunproof.units import Quantity

from ._base import Driver, DriverOptions

_Options = TypeVar("_Options", bound=DriverOptions)


class OperatorDriver(Driver[_Options]):
    """Fill a role by asking the run's operator. It is constructed as `Driver` is."""

    def connect(self) -> str:
        """Return "operator". Raises InstrumentError if the run has nobody to ask."""
        self.exchange("(open)", self._wiring.operator.require)
        return "operator"

    def ask_operator(self, instruction: str) -> None:
        """Show `instruction`, such as "Switch the lamp on", and return once it is confirmed.

        Raises
        ------
        InstrumentError
            If the run has nobody to ask.
        """
        self.exchange(instruction, lambda: self._wiring.operator.ask(instruction))

    def tell_operator(self, instruction: str) -> None:
        """Show `instruction` in capitals and note it in the run's events, without waiting.

        Use it in `make_safe`, which must not keep the other instruments waiting.
        """
        self._wiring.operator.tell(instruction.upper())
        self._wiring.note("operator", f"was told to {instruction[:1].lower()}{instruction[1:]}")

    def position_name(self, x: Quantity, y: Quantity) -> str | None:
        """Return the name, such as "B3", of the test plane's position at a place, or None.

        Parameters
        ----------
        x, y : Quantity
            The stage's coordinates, as lengths.
        """
        return self._wiring.cell_at(x, y)
