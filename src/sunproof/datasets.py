"""What an instrument, a twin and a file all deliver. A dimensionless unit means "relative"."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunproof._grid import locate_area
from sunproof.errors import DataError, InputError
from sunproof.units import Quantity, magnitude

__all__ = [
    "IVCurve",
    "IrradianceMap",
    "JoinedSpectrum",
    "MapMethod",
    "Spectra",
    "SpectralCurve",
    "TimeSeries",
    "Trace",
]


@dataclass(frozen=True, eq=False, kw_only=True)
class MapMethod:
    """What is known of how a map was measured. None is "not known"."""

    # A cell's width and height.
    pitch: tuple[Quantity, Quantity] | None = None
    detector_area: Quantity | None = None
    # Whether each reading was divided by that of a fixed monitor detector.
    monitored: bool = False
    # The scatter of repeated readings about a straight line, and how many there were.
    noise: Quantity | None = None
    noise_readings: int = 0
    # The relative change at one place from before the scan to after it.
    drift: Quantity | None = None


@dataclass(frozen=True, eq=False)
class IrradianceMap:
    """Readings over the test plane, in any unit proportional to irradiance.

    `values[i, j]` belongs to `rows[i]` and `columns[j]`. Both run upwards: A, B, C and 1, 2, 3.
    A cell that was not measured is NaN.
    """

    values: Quantity
    columns: tuple[str, ...]
    rows: tuple[int, ...]
    method: MapMethod = field(default_factory=MapMethod)

    def __post_init__(self) -> None:
        if np.shape(self.values.magnitude) != (len(self.rows), len(self.columns)):
            raise InputError("a map needs one value for each row and column")

    @property
    def corners(self) -> str:
        """Its top left and bottom right cells, such as "A20:J1"."""
        return f"{self.columns[0]}{self.rows[-1]}:{self.columns[-1]}{self.rows[0]}"

    def area(self, corners: str) -> "IrradianceMap":
        """The part between two opposite corners, such as "E17:H10"."""
        rows, columns = locate_area(corners, self.columns, self.rows)
        return IrradianceMap(
            self.values[rows, columns], self.columns[columns], self.rows[rows], self.method
        )


@dataclass(frozen=True, eq=False)
class Trace:
    """Readings at one place. If known: the time of each, and the detector's 95 % response time."""

    values: Quantity
    time: Quantity | None = None
    response_time: Quantity | None = None

    def __post_init__(self) -> None:
        if self.time is not None:
            _require_axis(magnitude(self.time, "s"), self.values, "times")


@dataclass(frozen=True, eq=False)
class SpectralCurve:
    """A spectrum, a responsivity or any other quantity against rising wavelength."""

    wavelength: Quantity
    values: Quantity

    def __post_init__(self) -> None:
        _require_axis(magnitude(self.wavelength, "nm"), self.values, "wavelengths")


@dataclass(frozen=True, eq=False)
class JoinedSpectrum(SpectralCurve):
    """From two spectrometers. `disagreement` is the second's excess where they overlap."""

    joined_at: Quantity
    disagreement: Quantity


@dataclass(frozen=True, eq=False)
class Spectra:
    """A row of `values` for each spectrum, with its UTC time if known."""

    wavelength: Quantity
    values: Quantity
    time: NDArray[np.datetime64] | None = None

    def on(self, wavelength: Quantity) -> NDArray[np.float64]:
        """In W/m²/nm at these wavelengths. Raises DataError unless the spectra span them."""
        nm, wanted = magnitude(self.wavelength, "nm"), magnitude(wavelength, "nm")
        if nm[0] > wanted[0] or nm[-1] < wanted[-1]:
            raise DataError(
                f"the spectra must span {wanted[0]:g}-{wanted[-1]:g} nm, but run "
                f"{nm[0]:g}-{nm[-1]:g} nm"
            )
        return np.array([np.interp(wanted, nm, row) for row in magnitude(self.values, "W/m2/nm")])


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Dated readings, NaN where one is missing.

    `time` rises, and is UTC when `utc` is true; otherwise it is a clock of unknown zone.
    """

    time: NDArray[np.datetime64]
    values: Quantity
    utc: bool = True

    def __post_init__(self) -> None:
        _require_axis(self.time, self.values, "times")


@dataclass(frozen=True, eq=False)
class IVCurve:
    """Points in the order measured. `current`, or current density, is positive when generating."""

    voltage: Quantity
    current: Quantity

    def __post_init__(self) -> None:
        if np.shape(magnitude(self.voltage, "V")) != np.shape(self.current.magnitude):
            raise InputError("an I-V curve needs one current for each voltage")


def _require_axis(axis: NDArray[Any], values: Quantity, name: str) -> None:
    if np.ndim(axis) != 1 or np.shape(axis) != np.shape(values.magnitude):
        raise InputError(f"there must be one value for each of the {name}")
    if not np.all(axis[1:] > axis[:-1]):
        raise InputError(f"the {name} must rise from each point to the next")
