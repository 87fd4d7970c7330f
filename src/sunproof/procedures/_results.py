"""What the procedures that read several sensors deliver."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from sunproof.datasets import IVCurve, Spectra, SpectralCurve, TimeSeries
from sunproof.metrology import Site
from sunproof.units import Quantity


@dataclass(frozen=True, eq=False)
class Responsivities:
    device: SpectralCurve
    reference_cell: SpectralCurve


@dataclass(frozen=True, eq=False)
class CellCurrents:
    """Short-circuit currents under the simulator, with what is needed to make a Jsc of them.

    The first two may be series of readings taken in pairs. `calibrated_current` is the reference
    cell's under the reference spectrum. `position_factors` are measurements of S, if any.
    """

    device: Quantity
    reference_cell: Quantity
    calibrated_current: Quantity
    area: Quantity
    position_factors: Quantity | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweeps:
    """A cell's curves as measured, with the reference cell's current at each of their points."""

    curves: tuple[IVCurve, ...]
    reference_cell: tuple[Quantity, ...]
    calibrated_current: Quantity
    area: Quantity
    position_factors: Quantity | None = None
    # Points at the source meter's compliance, which are left out.
    clipped: int = 0


@dataclass(frozen=True, eq=False)
class LampComparison:
    """One cell under one lamp, set to one reference spectrum."""

    lamp: str
    reference_name: str
    spectrum: SpectralCurve
    reference: SpectralCurve
    cells: Responsivities
    currents: CellCurrents


@dataclass(frozen=True, eq=False)
class LinearityLog:
    """The reference cell's current at several levels, and the light that it had."""

    current: Quantity
    light: Quantity


@dataclass(frozen=True, eq=False)
class ModuleSweep:
    curve: IVCurve
    irradiance: Quantity
    temperature: Quantity


@dataclass(frozen=True, eq=False)
class DniLog:
    """`lag` is the reference's response time, if the test signal is yet to be slowed to it."""

    reference: TimeSeries
    test: TimeSeries
    reference_temperature: Quantity | None = None
    _: KW_ONLY
    site: Site | None = None
    tracking: NDArray[np.bool_] | None = None
    lag: Quantity | None = None
    # What the test's readings were converted with, to find what they should have been.
    test_sensitivity: Quantity | None = None
    core_diameter: Quantity | None = None


@dataclass(frozen=True, eq=False)
class TrackerLog:
    off_sun: Quantity
    clock_error: Quantity
    tracker_site: Site
    site: Site


@dataclass(frozen=True, eq=False)
class OffPointing:
    offset: Quantity
    signal: Quantity


@dataclass(frozen=True, eq=False)
class SkyLog:
    """Dated spectra facing the sun, with the other readings at their times, by name."""

    spectra: Spectra
    site: Site
    readings: dict[str, Quantity]
