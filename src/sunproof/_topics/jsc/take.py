"""Measures a cell against a reference cell, after Hamadani and Campanelli 2020."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sunproof import metrology
from sunproof._topics.lamp.take import warm_up
from sunproof._topics.spectrum.take import SPECTRAL_IRRADIANCE, measure_spectrum, save_curve
from sunproof.datasets import SpectralCurve
from sunproof.errors import MeasurementError
from sunproof.procedures import Bench, RawTable, Reference, Row, once
from sunproof.roles import DimmableLamp, ReferenceCell, SourceMeter, Thermometer
from sunproof.units import Quantity, magnitude, quantity

from .plots import draw_responsivities
from .tuning import tune

ISC = RawTable("isc", **dict.fromkeys(("reference before", "device", "reference after"), "mA"))
SWAP = RawTable("swap", place=None, reference="mA")
TUNING = RawTable("tuning", **{"lamp current": "mA", "F": None})
CELL_TEMPERATURE = RawTable("cell-temperature", temperature="degC")
_SWAPS = 3
_TEMPERATURE_READINGS = 3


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


@dataclass(frozen=True, eq=False)
class CellCurrents:
    """Short-circuit currents under the simulator, with what is needed to make a Jsc of them.

    Attributes
    ----------
    device, reference_cell : Quantity
        Each cell's current. Both may be series of readings that were taken in pairs.
    calibrated_current : Quantity
        The reference cell's current under the reference spectrum.
    area : Quantity
        The device's area.
    position_factors : Quantity or None
        Measurements of S: the light at the reference cell's place over that at the device's.
    """

    device: Quantity
    reference_cell: Quantity
    calibrated_current: Quantity
    area: Quantity
    position_factors: Quantity | None = None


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


@once
def measure_currents(bench: Bench) -> CellCurrents:
    """Return the currents that the rig file states, or else measure them."""
    reference = bench.procedure.reference
    if stated := bench.recorded.currents:
        calibrated = stated.calibrated
        if calibrated is None:
            calibrated = calibrated_current(bench, reference)
        return CellCurrents(stated.device, stated.reference_cell, calibrated, device_area(bench))
    return currents_under(bench, measure_spectrum(bench), reference, ISC)


def currents_under(
    bench: Bench, spectrum: SpectralCurve, reference: Reference, table: RawTable
) -> CellCurrents:
    """Measure both cells' currents under this lamp spectrum, with the lamp set to `reference`."""

    def measure(bench: Bench) -> Iterator[Row]:
        meter = bench.role("source_meter", SourceMeter)
        cell = expose(bench, spectrum, reference)
        # Reading the reference on both sides cancels a steady drift of the lamp.
        return (
            (cell.read_current(), meter.measure_current(quantity(0, "V")), cell.read_current())
            for _ in range(bench.procedure.jsc.readings)
        )

    area = device_area(bench)
    found = bench.take(table, measure, step="Measure Isc", keep_on_resume=False)
    beside = (found["reference before"] + found["reference after"]) / 2
    calibrated = calibrated_current(bench, reference)
    return CellCurrents(found["device"], beside, calibrated, area, position_factors(bench))


@once
def measure_cell_temperature(bench: Bench) -> Quantity:
    """Take a few readings of the device's temperature, under the warmed-up lamp."""

    def measure(bench: Bench) -> Iterator[Row]:
        thermometer = bench.role("cell_thermometer", Thermometer)
        warm_up(bench)
        return ([thermometer.read_temperature()] for _ in range(_TEMPERATURE_READINGS))

    step = "Measure the cell's temperature"
    return bench.take(CELL_TEMPERATURE, measure, step=step, keep_on_resume=False)["temperature"]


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


def expose(bench: Bench, spectrum: SpectralCurve, reference: Reference) -> ReferenceCell:
    """Connect the device, put it in its place and, if the lamp can be set, bring F to 1."""
    cell, name = bench.role("reference_cell", ReferenceCell), bench.condition.device
    cells, calibrated = stated_responsivities(bench), calibrated_current(bench, reference)
    if name and (bench.has_role("selector") or len(bench.device_names) > 1):
        bench.role("selector").select(name)
    warm_up(bench)
    _place_cells(bench, swapped=False)
    lamp = bench.role("lamp") if bench.has_role("lamp") else None
    if isinstance(lamp, DimmableLamp):
        mismatch = metrology.mismatch_factor(
            spectrum, cells.device, cells.reference_cell, reference.spectrum
        )
        per_milliamp = magnitude(mismatch, "") / magnitude(calibrated, "mA")
        with bench.step(f"Set the lamp to {reference.name}"):
            _tune(bench, lamp, lambda: per_milliamp * magnitude(cell.read_current(), "mA"))
    return cell


def set_current(bench: Bench, lamp: DimmableLamp, current: Quantity) -> None:
    """Set the lamp's current, and wait for its light to follow."""
    lamp.set_current(current)
    bench.wait(bench.procedure.iv.lamp_settling)


@once
def position_factors(bench: Bench) -> Quantity | None:
    """Measure the position factor S of eq. 7 several times, if the device has an offset.

    S is the reference cell's current in its own place over its current in the device's place.
    """
    if bench.device.offset is None:
        return None

    def measure(bench: Bench) -> Iterator[Row]:
        cell = bench.role("reference_cell", ReferenceCell)
        for swapped in (False, *(True, False) * _SWAPS):
            _place_cells(bench, swapped=swapped)
            yield "device" if swapped else "reference", cell.read_current()

    table = bench.take(SWAP, measure, step="Swap positions", keep_on_resume=False)
    readings = table.numbers("reference")
    return quantity((readings[:-1:2] + readings[2::2]) / 2 / readings[1::2], "")


def _place_cells(bench: Bench, *, swapped: bool) -> None:
    """If the cells ride on the stage, put the reference cell in its place or in the device's."""
    cell, offset = bench.calibration("reference_cell"), bench.device.offset if swapped else None
    if cell and cell.position:
        x, y = cell.position.x, cell.position.y
        bench.role("stage").move_to(*((x + offset.x, y + offset.y) if offset else (x, y)))
    elif offset:
        raise MeasurementError("a device's offset needs calibration.reference_cell.position")


def _tune(bench: Bench, lamp: DimmableLamp, read: Callable[[], float]) -> None:
    with bench.record(TUNING) as add:

        def effective_at(milliamps: int) -> float:
            set_current(bench, lamp, current := quantity(milliamps, "mA"))
            add(current, effective := read())
            return effective

        start, limit = (magnitude(it, "mA") for it in (lamp.current(), lamp.max_current))
        tolerance = magnitude(bench.procedure.iv.tolerance, "")
        tune(effective_at, round(start), int(limit + 1e-9), tolerance)
