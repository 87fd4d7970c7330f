"""Relay boards that choose a cell, or that load a module with resistors."""

import numpy as np

from sunproof._calibration.tables import LoadCalibration, SelectorCalibration
from sunproof.errors import MeasurementError
from sunproof.units import Quantity, magnitude, quantity

from ._instruments import Switch


class Selector:
    """A relay board that connects one of several cells to the source meter.

    Parameters
    ----------
    switch : Switch
        The board.
    calibration : SelectorCalibration
        The rig file's table of the relays to close for each device.
    """

    def __init__(self, switch: Switch, calibration: SelectorCalibration) -> None:
        self._switch = switch
        self._relays = calibration.relays

    def select(self, device: str) -> None:
        """Disconnect the other cells, and connect one.

        Parameters
        ----------
        device : str
            Its name in the rig file.

        Raises
        ------
        MeasurementError
            If the calibration lists no relays for it.
        """
        if device not in self._relays:
            raise MeasurementError(f"calibration.selector.relays has no '{device}'")
        self._switch.close_only(self._relays[device])


class Load:
    """A variable load for a module: resistors that relays connect in parallel.

    Parameters
    ----------
    switch : Switch
        The relay board.
    calibration : LoadCalibration
        The rig file's table of the resistor on each relay, from relay 0 up, in Ω.
    """

    def __init__(self, switch: Switch, calibration: LoadCalibration) -> None:
        self._switch = switch
        siemens = np.array([1 / magnitude(resistor, "ohm") for resistor in calibration.resistors])
        # A row for each way of closing the relays, the first with none closed.
        self._closed = (np.arange(2**siemens.size)[:, None] >> np.arange(siemens.size)) & 1
        self._siemens = self._closed @ siemens

    def resistances(self, most: int) -> list[Quantity | None]:
        """List the settings for a sweep from near short circuit to open circuit.

        Parameters
        ----------
        most : int
            The most settings wanted, including the open circuit.

        Returns
        -------
        list of Quantity or None
            Rising resistances in Ω that the relays can make, in roughly even ratios, and last None
            for the open circuit. Near short circuit, one within 2 % of the next lower is left out.
        """
        wanted = np.geomspace(self._siemens.max(), self._siemens[1:].min(), most - 1)
        made = np.unique([self._siemens[self._nearest(siemens)].round(12) for siemens in wanted])
        # A short circuit's neighbours differ from it by next to nothing.
        kept = made[np.append(made[1:] / made[:-1] > 1.02, True) | (made < made[-1] / 2)]
        return [*(quantity(1 / siemens, "ohm") for siemens in kept[::-1]), None]

    def set_resistance(self, resistance: Quantity | None) -> None:
        """Switch to the resistance that is nearest, by ratio, to the one wanted.

        Parameters
        ----------
        resistance : Quantity or None
            Above zero, in Ω. None opens every relay.
        """
        row = 0 if resistance is None else self._nearest(1 / magnitude(resistance, "ohm"))
        self._switch.close_only(np.flatnonzero(self._closed[row]).tolist())

    def _nearest(self, siemens: float) -> int:
        """Return the row of the relay setting whose conductance is nearest by ratio."""
        return 1 + int(np.abs(np.log(self._siemens[1:] / siemens)).argmin())
