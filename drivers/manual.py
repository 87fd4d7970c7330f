"""An operator, who switches the lamp or moves the detector when asked."""

from sunproof.driver import DriverOptions, OperatorDriver
from sunproof.errors import InstrumentError
from sunproof.roles import Lamp, Stage
from sunproof.units import Quantity, magnitude


class Options(DriverOptions):
    levels: tuple[str, ...] = ()


class Manual(OperatorDriver[Options], Lamp, Stage):
    options_model = Options
    _is_on: bool | None = None
    _level: str | None = None
    _place: tuple[Quantity, Quantity] | None = None

    def make_safe(self) -> None:
        """Tell the operator to switch it off, without keeping the other roles waiting."""
        if self._is_on:
            self.tell_operator(self._switching(on=False))
            self._is_on = None

    def switch_on(self) -> None:
        self._switch(on=True)

    def switch_off(self) -> None:
        self._switch(on=False)

    def set_level(self, name: str | None) -> None:
        before, self._level = self._level, name
        if name != before and self._is_on:
            self.ask_operator(f"Set the {self.role} to its {name or 'usual'} level")

    def is_on(self) -> bool:
        if self._is_on is None:
            self.switch_off()
        return bool(self._is_on)

    def move_to(self, x: Quantity, y: Quantity) -> None:
        if self._place != (x, y):
            cell = self.position_name(x, y) if self.role == "stage" else None
            place = f"x = {magnitude(x, 'mm'):g} mm, y = {magnitude(y, 'mm'):g} mm"
            moved = "detector" if self.role == "stage" else self.role
            self.ask_operator(f"Move the {moved} to " + (f"{cell} ({place})" if cell else place))
            self._place = x, y

    def position(self) -> tuple[Quantity, Quantity]:
        if self._place is None:
            raise InstrumentError("the operator has not been asked to move it yet")
        return self._place

    def _switch(self, *, on: bool) -> None:
        if self._is_on != on:
            self._is_on = on or self._is_on  # it may be lit before the answer comes
            self.ask_operator(self._switching(on=on))
            self._is_on = on

    def _switching(self, *, on: bool) -> str:
        if self.role == "shutter":
            return "Cover the sensors" if on else "Uncover the sensors"
        level = f" at its {self._level} level" if on and self._level else ""
        return f"Switch the {self.role} {'on' if on else 'off'}{level}"
