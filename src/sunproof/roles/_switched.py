"""What a relay board does besides switching lamps."""

import numpy as np

from sunproof._calibration.tables import LoadCalibration, SelectorCalibration
from sunproof.errors import MeasurementError
from sunproof.units import Quantity, magnitude, quantity

from ._instruments import Switch


class Selector:
    """Connects one of several cells to the source meter."""

    def __init__(self, switch: Switch, calibration: SelectorCalibration) -> None:
        self._switch = switch
        self._relays = calibration.relays

    def select(self, device: str) -> None:
        if device not in self._relays:
            raise MeasurementError(f"calibration.selector.relays has no '{device}'")
        self._switch.close_only(self._relays[device])


class Load:
    """Resistors that relays put in parallel across a module."""

    def __init__(self, switch: Switch, calibration: LoadCalibration) -> None:
        self._switch = switch
        siemens = np.array([1 / magnitude(it, "ohm") for it in calibration.resistors])
        # A row for each way of closing the relays, the first with none closed.
        self._closed = (np.arange(2**siemens.size)[:, None] >> np.arange(siemens.size)) & 1
        self._siemens = self._closed @ siemens

    def resistances(self, most: int) -> list[Quantity | None]:
        """Up to `most` that it can make, in even ratios from the least up, then open circuit."""
        wanted = np.geomspace(self._siemens.max(), self._siemens[1:].min(), most - 1)
        made = np.unique([self._siemens[self._nearest(it)].round(12) for it in wanted])
        # A short circuit's neighbours differ from it by next to nothing.
        kept = made[np.append(made[1:] / made[:-1] > 1.02, True) | (made < made[-1] / 2)]
        return [*(quantity(1 / it, "ohm") for it in kept[::-1]), None]

    def set_resistance(self, resistance: Quantity | None) -> None:
        """The nearest that it can make; None is an open circuit."""
        row = 0 if resistance is None else self._nearest(1 / magnitude(resistance, "ohm"))
        self._switch.close_only(np.flatnonzero(self._closed[row]).tolist())

    def _nearest(self, siemens: float) -> int:
        return 1 + int(np.abs(np.log(self._siemens[1:] / siemens)).argmin())
