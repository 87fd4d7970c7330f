"""A table of raw data, read back. Results are made from these, in a run and ever after."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._config.patience import patiently
from sunproof._numerics.floats import Floats, exact_floats
from sunproof.datasets import SpectralCurve, Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, quantity

SIMULATED_LINE = "# SIMULATED: measured on a twin"
# The unit in the heading of a column of plain ratios or of a signal in no particular unit.
RELATIVE = "relative"


class Table:
    """Raw data, as `Bench.take` returns it. `table["irradiance"]` is a column with its unit.

    Only sunproof makes these, from a `name` for messages, the `columns` by their names, and the
    `units` of those that have one.

    Attributes
    ----------
    simulated : bool
        Whether a twin gave the data.
    """

    def __init__(
        self,
        name: str,
        columns: Mapping[str, Any],
        units: Mapping[str, str],
        *,
        simulated: bool = False,
    ) -> None:
        self._name = name
        self._columns = columns
        self._units = units
        self.simulated = simulated

    @property
    def names(self) -> list[str]:
        """The names of its columns, in their order and without their units."""
        return list(self._columns)

    def __getitem__(self, name: str) -> Quantity:
        """Return the column called `name` with its unit. Raises DataError as `numbers` does."""
        return quantity(self.numbers(name), self._units.get(name, ""))

    def numbers(self, name: str) -> Floats:
        """Return the column called `name` as plain numbers, in the unit that it was saved in.

        Raises DataError if there is no such column, or it holds anything but numbers.
        """
        try:
            return np.array(self._columns[name], dtype=float)
        except (KeyError, ValueError):
            raise DataError(f"{self._name} has no column of numbers called '{name}'") from None

    def text(self, name: str) -> list[str]:
        """Return the column called `name` as text. Raises DataError if there is none."""
        if name not in self._columns:
            raise DataError(f"{self._name} has no column called '{name}'")
        return [str(cell) for cell in self._columns[name]]

    def times(self, name: str = "time") -> NDArray[np.datetime64]:
        """Return the column called `name` as instants in UTC. Raises DataError if it is not so."""
        try:
            return np.array([cell.removesuffix("Z") for cell in self.text(name)], "datetime64[us]")
        except ValueError as error:
            raise DataError(f"{self._name}: {error}") from error

    def curve(self, name: str) -> SpectralCurve:
        """Return the column called `name` against the one called "wavelength"."""
        return SpectralCurve(self["wavelength"], self[name])

    def trace(self, name: str) -> Trace:
        """Return the column called `name` against the one called "time", which is elapsed time."""
        return Trace(self[name], self["time"])


def read_table(path: Path) -> Table:
    """Read a table that a run wrote. Raises DataError if it is damaged."""
    import pandas as pd

    try:
        with patiently(lambda: path.open(encoding="utf-8", newline="")) as stream:
            headings = next(csv.reader([stream.readline()]))
            simulated = headings == [SIMULATED_LINE]
            headings = next(csv.reader([stream.readline()])) if simulated else headings
            parts = [heading.removesuffix("]").partition(" [") for heading in headings]
            units = {name: "" if unit == RELATIVE else unit for name, has, unit in parts if has}
            names = [name for name, _, _ in parts]
            frame = pd.read_csv(
                stream,
                names=names,
                index_col=False,
                # Text stays as it was written, even "NA" or "007".
                dtype={name: str for name in names if name not in units},
                keep_default_na=False,
                na_values={name: ["nan", ""] for name in units},
                **exact_floats(pd.__version__),
            )
    except (OSError, ValueError, csv.Error) as error:
        raise DataError(f"{path.name} cannot be read: {error}") from error
    return Table(path.name, {name: frame[name] for name in names}, units, simulated=simulated)
