"""What the rig file says of the device and of the reference cell."""

from dataclasses import dataclass

from sunproof._topics.spectrum.take import SPECTRAL_IRRADIANCE, save_curve
from sunproof.datasets import SpectralCurve
from sunproof.errors import MeasurementError
from sunproof.metrology import Coefficients
from sunproof.procedures import Bench, Reference, once
from sunproof.units import Quantity

from .plots import draw_responsivities


@dataclass(frozen=True, eq=False)
class Responsivities:
    """The spectral responsivities of a device and of the reference cell beside it.

    Attributes
    ----------
    device, reference_cell : SpectralCurve
        In A/W or A/(W/m²), or relative.
    """

    device: SpectralCurve
    reference_cell: SpectralCurve


def stated_responsivities(bench: Bench) -> Responsivities:
    """Return the device's and the reference cell's responsivities as the rig file gives them."""
    device, cell = bench.device, bench.calibration("reference_cell")
    if device.junctions:
        raise MeasurementError(
            "one reference cell cannot correct a tandem's current; "
            "only its mismatch_factor can be measured"
        )
    if device.responsivity is None or cell is None:
        raise MeasurementError("the rig needs device.responsivity and [calibration.reference_cell]")
    return Responsivities(device.responsivity.curve, cell.responsivity.curve)


@once
def responsivities(bench: Bench) -> Responsivities:
    """Return both responsivities, and keep their plot and the reference spectrum as evidence."""
    cells = stated_responsivities(bench)
    curves = {"device": cells.device, "reference cell": cells.reference_cell}
    bench.plot("responsivities", draw_responsivities, curves)
    reference = SPECTRAL_IRRADIANCE.named("reference-spectrum")
    save_curve(bench, reference, bench.procedure.reference.spectrum)
    return cells


def device_responsivity(bench: Bench) -> SpectralCurve:
    """Return the device's responsivity, and plot it beside the reference cell's if there is one."""
    if bench.calibration("reference_cell") or bench.device.junctions:
        return responsivities(bench).device
    if bench.device.responsivity is None:
        raise MeasurementError("the rig needs device.responsivity")
    return bench.device.responsivity.curve


def junctions(bench: Bench) -> dict[str, Responsivities]:
    """Return a tandem's junctions, each with its own reference cell."""
    return {
        name: Responsivities(junction.responsivity.curve, junction.reference_cell.curve)
        for name, junction in bench.device.junctions.items()
    }


def calibrated_current(bench: Bench, reference: Reference) -> Quantity:
    """Return the reference cell's current under the reference spectrum."""
    cell = bench.calibration("reference_cell")
    if cell is None:
        raise MeasurementError("the rig needs [calibration.reference_cell]")
    current: Quantity = cell.current_under(reference.spectrum)
    return current


def device_area(bench: Bench) -> Quantity:
    if bench.device.area is None:
        raise MeasurementError("the rig needs the device's area")
    return bench.device.area


def device_coefficients(bench: Bench) -> Coefficients | None:
    known = bench.device.coefficients if bench.has_device else None
    return known.for_translation() if known else None
