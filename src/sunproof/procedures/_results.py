"""What the procedures that read several sensors deliver."""

from dataclasses import dataclass

from sunproof.datasets import SpectralCurve, TimeSeries
from sunproof.units import Quantity


@dataclass(frozen=True, eq=False)
class Responsivities:
    device: SpectralCurve
    reference_cell: SpectralCurve


@dataclass(frozen=True, eq=False)
class CellCurrents:
    """Short-circuit currents under the simulator, with what is needed to make a Jsc of them.

    The first two may be series of readings taken in pairs.
    """

    device: Quantity
    reference_cell: Quantity
    calibrated_current: Quantity
    area: Quantity


@dataclass(frozen=True, eq=False)
class DniLog:
    reference: TimeSeries
    test: TimeSeries
    reference_temperature: Quantity | None = None
