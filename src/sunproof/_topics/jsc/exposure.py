"""Puts a cell in its light, and checks that light's place and the reference cell's linearity."""

from collections.abc import Callable, Iterator

from sunproof import metrology
from sunproof._numerics.curves import arrays, response_to
from sunproof._topics.lamp.dark import dark_spectra
from sunproof._topics.lamp.take import warm_up
from sunproof._topics.spectrum.take import measure_spectrum
from sunproof.datasets import SpectralCurve
from sunproof.errors import MeasurementError
from sunproof.procedures import Bench, RawTable, Reference, Row, once
from sunproof.roles import DimmableLamp, ReferenceCell, Spectroradiometer
from sunproof.units import Quantity, magnitude, quantity

from .circumstances import LinearityLog
from .described import calibrated_current, stated_responsivities
from .tuning import tune

SWAP = RawTable("swap", place=None, reference="mA")
TUNING = RawTable("tuning", **{"lamp current": "mA", "F": None})
LINEARITY = RawTable("linearity", **{"lamp current": "mA", "reference": "mA", "spectrometer": ""})
_SWAPS = 3
_LINEARITY_SHARES = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2)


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
def swap_places(bench: Bench) -> Quantity | None:
    """Read the reference cell in its own place and in the device's by turns, if they differ."""
    if bench.device.offset is None:
        return None

    def measure(bench: Bench) -> Iterator[Row]:
        cell = bench.role("reference_cell", ReferenceCell)
        for swapped in (False, *(True, False) * _SWAPS):
            _place_cells(bench, swapped=swapped)
            yield "device" if swapped else "reference", cell.read_current()

    return bench.take(SWAP, measure, step="Swap positions", keep_on_resume=False)["reference"]


def position_factors(bench: Bench) -> Quantity | None:
    """Measure the position factor S of eq. 7 several times, if the device has an offset.

    S is the reference cell's current in its own place over its current in the device's place.
    """
    if (swapped := swap_places(bench)) is None:
        return None
    readings = magnitude(swapped, "mA")
    if not readings.min() > 0:
        raise MeasurementError("the reference cell was dark while the cells' places were swapped")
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


@once
def log_linearity(bench: Bench) -> LinearityLog:
    """Read the reference cell beside the spectrometer, from a fifth of the working level up."""
    measure_spectrum(bench)
    table = bench.take(LINEARITY, _dim_in_steps, step="Check linearity", keep_on_resume=False)
    return LinearityLog(table["reference"], table["spectrometer"])


def linearity_if_possible(bench: Bench) -> LinearityLog | None:
    """Log the reference cell's linearity if the rig can, or the evidence holds it."""
    if bench.is_live:
        sees = bench.has_role("spectrometer") and not bench.recorded.spectrum
        is_had = sees and bench.has_role("lamp") and isinstance(bench.role("lamp"), DimmableLamp)
    else:
        is_had = bench.holds(LINEARITY)
    return log_linearity(bench) if is_had else None


def _dim_in_steps(bench: Bench) -> Iterator[Row]:
    lamp = bench.role("lamp")
    if not isinstance(lamp, DimmableLamp):
        raise MeasurementError("the linearity check needs a lamp whose current can be set")
    cell = expose(bench, measure_spectrum(bench), bench.procedure.reference)
    working, response = lamp.current(), stated_responsivities(bench).reference_cell

    def rows() -> Iterator[Row]:
        for share in _LINEARITY_SHARES:
            set_current(bench, lamp, min(share * working, lamp.max_current))
            seen = _weighted_light(bench, response)
            yield lamp.current(), cell.read_current(), quantity(seen, "")
        set_current(bench, lamp, working)

    return rows()


def _weighted_light(bench: Bench, responsivity: SpectralCurve) -> float:
    """Return what the spectrometer sees, weighted by a cell's response. Noise is not clipped."""
    spectrometer = bench.role("spectrometer", Spectroradiometer)
    counts = spectrometer.read_counts(bench.procedure.spectrum.averages)
    light = spectrometer.to_irradiance(counts, dark_spectra(bench)["spectrometer"])
    nm = magnitude(light.wavelength, "nm")
    return response_to((nm, light.values.magnitude), arrays(responsivity, "responsivity"))
