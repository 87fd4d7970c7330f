"""Gets a cell's I-V curves, from a source meter or from a tester's file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from sunproof._topics.jsc.circumstances import Circumstances
from sunproof._topics.jsc.described import calibrated_current, device_area, device_coefficients
from sunproof._topics.jsc.exposure import expose, position_factors
from sunproof._topics.jsc.take import measure_cell_temperature, with_circumstances
from sunproof._topics.spectrum.take import measure_spectrum
from sunproof.datasets import IVCurve
from sunproof.errors import MeasurementError
from sunproof.metrology import Coefficients, split_sweeps, without_clipped
from sunproof.procedures import Bench, RawTable, Row, once
from sunproof.roles import SourceMeter
from sunproof.units import Quantity, magnitude, quantity

from . import RecordedConditions, SweepSettings
from .effects import Move

IV = RawTable("iv", voltage="V", current="mA", reference="mA", clipped=None, sweep=None)
ONE_SUN = quantity(1000, "W/m2")
# A sweep starts this share of its top voltage below zero, so that Isc lies between points.
_REVERSE_SHARE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweeps(Circumstances):
    """A cell's I-V curves as they were measured, before any correction.

    Attributes
    ----------
    curves : tuple of IVCurve
        The forward sweep, and the reverse one if there is one.
    reference_cell : tuple of Quantity
        For each curve, the reference cell's current at each of its points.
    calibrated_current, area, position_factors
        As in CellCurrents.
    clipped : int
        How many points were at the source meter's compliance, and are left out.
    temperature, coefficients, certified_current, linearity, unfit
        As in CellCurrents.
    """

    curves: tuple[IVCurve, ...]
    reference_cell: tuple[Quantity, ...]
    calibrated_current: Quantity
    area: Quantity
    position_factors: Quantity | None = None
    clipped: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class FileSweeps:
    """The sweeps of a tester's file as they were measured, and what the rig file says of them."""

    curves: list[IVCurve]
    clipped: int = 0
    area: Quantity | None
    irradiance: Quantity | None
    # To one sun if the plan translates the curves; otherwise their level stays as it is.
    move: Move


class RecordedCurves(list[IVCurve]):
    """A file's sweeps as a scenario gets them. `assess_iv` finds here how they were taken."""

    def __init__(self, curves: list[IVCurve], file: FileSweeps) -> None:
        super().__init__(curves)
        self._given, self._file = tuple(curves), file

    @property
    def file(self) -> FileSweeps | None:
        """The sweeps as they were measured, unless the scenario has changed the list."""
        return self._file if list(map(id, self)) == list(map(id, self._given)) else None


@once
def sweep(bench: Bench) -> Sweeps:
    """Sweep the cell with the source meter, reading the reference cell at each point."""
    measure_spectrum(bench)
    area = device_area(bench)
    table = bench.take(IV, _measure, step="Sweep", keep_on_resume=False)
    clipped, numbers = table.numbers("clipped") > 0, table.numbers("sweep")
    parts = [(numbers == number) & ~clipped for number in np.unique(numbers)]
    sweeps = Sweeps(
        curves=tuple(IVCurve(table["voltage"][part], table["current"][part]) for part in parts),
        reference_cell=tuple(table["reference"][part] for part in parts),
        calibrated_current=calibrated_current(bench, bench.procedure.reference),
        area=area,
        position_factors=position_factors(bench),
        clipped=int(clipped.sum()),
    )
    return with_circumstances(bench, sweeps, table["reference"], bench.procedure.reference)


def translation(bench: Bench) -> tuple[Quantity, Coefficients] | None:
    """Return the cell's temperature and coefficients, if the plan moves its curves to 25 °C."""
    known = bench.device.coefficients
    if known is None or bench.procedure.iv.translation is None:
        return None
    return measure_cell_temperature(bench).mean(), known.for_translation()


def recorded_sweeps(bench: Bench) -> tuple[list[IVCurve], Quantity | None, Quantity] | None:
    """Return a file's sweeps, translated if the plan asks, with the area and the irradiance."""
    if bench.recorded.iv is None:
        return None
    file, method = read_sweeps(bench), bench.procedure.iv.translation
    assert file.irradiance is not None
    curves = [file.move.translated(it, method) for it in file.curves] if method else file.curves
    return RecordedCurves(curves, file), file.area, ONE_SUN if method else file.irradiance


@once
def read_sweeps(bench: Bench) -> FileSweeps:
    """Read recorded.iv, leave out its clipped points, and split it into its sweeps."""
    taken_at, plan = bench.recorded.iv_conditions or RecordedConditions(), bench.procedure.iv
    measured: IVCurve = bench.play(bench.recorded.iv)
    kept = without_clipped(measured, taken_at.compliance)
    warn_of_clipping(clipped := measured.current.size - kept.current.size, bench.warn)
    irradiance, device = taken_at.irradiance, bench.device if bench.has_device else None
    if irradiance is None:
        irradiance = bench.procedure.reference.nominal_irradiance
    move = Move(
        gain=float(magnitude(ONE_SUN / irradiance, "")) if plan.translation else 1.0,
        temperature=taken_at.temperature,
        target=plan.temperature,
        coefficients=device_coefficients(bench),
        responsivity=device.responsivity.curve if device and device.responsivity else None,
    )
    area = device.area if device else None
    return FileSweeps(
        curves=split_sweeps(kept), clipped=clipped, area=area, irradiance=irradiance, move=move
    )


def warn_of_clipping(points: int, warn: Callable[[str], None]) -> None:
    if points:
        warn(f"{points} points at the source meter's compliance are left out")


def _measure(bench: Bench) -> Iterator[Row]:
    plan: SweepSettings = bench.procedure.iv
    meter, top = bench.role("source_meter", SourceMeter), bench.device.max_voltage
    if top is None:
        raise MeasurementError("a sweep needs the device's max_voltage, a little above its Voc")
    cell = expose(bench, measure_spectrum(bench), bench.procedure.reference)
    rising = np.linspace(-_REVERSE_SHARE, 1, plan.points) * magnitude(top, "V")
    volts = np.concatenate([rising, rising[::-1]]) if plan.both_ways else rising

    def rows() -> Iterator[Row]:
        with meter.sweeping() as at:
            for index, number in enumerate(volts.round(6)):
                current = at(voltage := quantity(number, "V"), plan.dwell)
                shown = quantity(np.nan, "mA") if current is None else current
                yield voltage, shown, cell.read_current(), current is None, 1 + index // plan.points
                bench.progress(f"{index + 1} of {volts.size} points")

    return rows()
