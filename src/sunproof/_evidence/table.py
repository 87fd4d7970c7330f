"""A table of raw data, read back. Results are made from these, in a run and ever after."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sunproof._config.patience import patiently
from sunproof._numerics.floats import Floats, exact_floats
from sunproof.datasets import SpectralCurve, Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, quantity

SIMULATED_LINE = "# SIMULATED: measured on a twin"


class Table:
    """Columns are asked for by their heading without its [unit]."""

    def __init__(self, path: Path) -> None:
        self._name = path.name
        try:
            with patiently(lambda: path.open(encoding="utf-8", newline="")) as stream:
                headings = next(csv.reader([stream.readline()]))
                self.simulated = headings == [SIMULATED_LINE]
                headings = next(csv.reader([stream.readline()])) if self.simulated else headings
                self._frame = pd.read_csv(
                    stream, names=headings, index_col=False, **exact_floats(pd.__version__)
                )
        except (OSError, ValueError, csv.Error) as error:
            raise DataError(f"{self._name} cannot be read: {error}") from error
        self._headings = {heading.partition(" [")[0]: heading for heading in headings}

    @property
    def names(self) -> list[str]:
        return list(self._headings)

    def __getitem__(self, name: str) -> Quantity:
        numbers = self.numbers(name)
        return quantity(
            numbers, self._headings[name].partition(" [")[2][:-1].replace("relative", "")
        )

    def numbers(self, name: str) -> Floats:
        try:
            return np.array(self._frame[self._headings[name]], dtype=float)
        except (KeyError, ValueError):
            raise DataError(f"{self._name} has no column of numbers called '{name}'") from None

    def text(self, name: str) -> list[str]:
        if name not in self._headings:
            raise DataError(f"{self._name} has no column called '{name}'")
        return [str(it) for it in self._frame[self._headings[name]]]

    def times(self) -> NDArray[np.datetime64]:
        try:
            return np.array([it.removesuffix("Z") for it in self.text("time")], "datetime64[us]")
        except ValueError as error:
            raise DataError(f"{self._name}: {error}") from error

    def curve(self, name: str) -> SpectralCurve:
        return SpectralCurve(self["wavelength"], self[name])

    def trace(self, name: str) -> Trace:
        return Trace(self[name], self["time"])
