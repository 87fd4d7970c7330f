"""What a scenario takes its data from. It hides whether that is hardware, a twin or a file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sunproof._evidence import plots
from sunproof._evidence.journal import Journal
from sunproof._judging.judge import Judge
from sunproof._judging.limits import Condition
from sunproof._plan import Plan
from sunproof._rig.devices import MeasuredModule
from sunproof._rig.recorded import Recording
from sunproof._rig.rig import Rig
from sunproof.datasets import IrradianceMap, IVCurve, SpectralCurve, TimeSeries, Trace
from sunproof.errors import MeasurementError
from sunproof.metrology import (
    Coefficients,
    DataSheet,
    fiber_dni,
    join_spectra,
    split_sweeps,
    without_clipped,
)
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._cells import CellProcedures
from ._module import sweep_module
from ._once import once
from ._results import (
    CellCurrents,
    DniLog,
    LampComparison,
    LinearityLog,
    ModuleSweep,
    Responsivities,
    Sweeps,
)
from ._rooftop import log_dni
from ._simulator import SimulatorProcedures

_Data = TypeVar("_Data")
_TEMPERATURE_READINGS = 3
_INDOOR_W_M2 = 100


class Bench:
    """A rig with its plan. Each kind of data is taken once, saved and plotted.

    Whatever measures under a simulator on instruments first lights it and waits for it to settle.
    """

    def __init__(self, rig: Rig, plan: Plan, judge: Judge, journal: Journal) -> None:
        self._rig = rig
        self._limits = judge._limits
        self._journal = journal
        self._tables = rig.file.tables
        self._recorded = plan.recorded
        self._warn = judge.warn
        self._reference, condition = plan.limits.procedure.reference, plan.condition or Condition()
        self._simulator = SimulatorProcedures(
            rig, plan.recorded, plan.limits, condition.level, journal, judge.warn
        )
        self._cells = CellProcedures(
            rig, self._simulator, plan.limits.procedure, condition.device, journal
        )

    @contextmanager
    def step(self, title: str) -> Iterator[None]:
        """A named step, shown as progress and kept in the record and the Allure results."""
        with self._journal.step(title):
            yield

    def attach(self, name: str, content: bytes | str) -> None:
        """Keep a file with the evidence of the running test."""
        self._journal.attach(name, content.encode() if isinstance(content, str) else content)

    def wait(self, duration: Quantity) -> None:
        """Wait on the rig's clock, which takes no time on a twin."""
        self._rig.clock.sleep(magnitude(duration, "s"))

    def warm_up(self) -> None:
        """Light the lamp, if the rig has one, and wait until its light is steady."""
        self._simulator.warm_up()

    @once
    def scan_plane(self) -> IrradianceMap:
        recording = self._recorded.map
        field = self._play("map", recording) if recording else self._simulator.scan_plane()
        plane, detector = self._tables.plane, self._tables.calibration.detector
        area = detector.area if detector and not recording else self._recorded.detector_area
        method = replace(field.method, pitch=plane.cell_size if plane else None, detector_area=area)
        field = replace(field, method=method)
        self._plot("map", plots.heat_map, field, self._limits)
        return field

    @once
    def log_irradiance(self) -> dict[str, Trace]:
        """A slow trace at each point of the plan, by cell; by "" where the plan names none."""
        recorded, points = self._recorded, self._limits.procedure.lti.points
        traces = {cell: self._play(f"lti_at.{cell}", it) for cell, it in recorded.lti_at.items()}
        if recorded.lti:
            traces[""] = self._play("lti", recorded.lti)
        if not traces and self._limits.procedure.flash:
            return {"": self.sample_ripple()}
        if not traces:
            traces = {p: self._simulator.log_irradiance(p or None) for p in points or ("",)}
        self._plot("lti", plots.traces, "Long-term instability", traces)
        return traces

    @once
    def sample_ripple(self) -> Trace:
        recording = self._recorded.sti
        if recording:
            trace = replace(
                self._play("sti", recording), response_time=self._recorded.response_time
            )
        else:
            trace = self._simulator.sample_ripple()
        self._plot("sti", plots.traces, "Short-term instability", {"": trace})
        return trace

    @once
    def measure_spectrum(self) -> SpectralCurve:
        """At the centre of the plane."""
        files = self._recorded.spectrum
        curve = (
            self._play_spectrum("spectrum", files)
            if files
            else self._simulator.measure_spectrum(None)
        )
        if magnitude(self._reference.irradiance, "W/m2") < _INDOOR_W_M2 and not files:
            self._plot(
                "spectrum",
                plots.indoor_spectra,
                {"lamp": curve},
                {self._reference.name: self._reference.spectrum},
            )
        else:
            self._plot("spectrum", plots.spectra, {"": curve}, self._limits.standard)
        return curve

    @once
    def measure_spectra(self) -> dict[str, SpectralCurve]:
        """The spectrum at each point of the plan, by cell; by "centre" where no cell is named.

        Where the plan names none and the standard asks for several: the centre and the corners.
        """
        recorded, plane = self._recorded, self._tables.plane
        spectra = {
            cell: self._play_spectrum(f"spectrum_at.{cell}", it)
            for cell, it in recorded.spectrum_at.items()
        }
        points = self._limits.procedure.spectrum.points
        if recorded.spectrum or not (spectra or points):
            spectra["centre"] = self.measure_spectrum()
        if not (recorded.spectrum or recorded.spectrum_at):
            if plane and self._rig.has("stage") and self._limits.standard.spectrum_positions > 1:
                points = points or plane.corners
            spectra |= {point: self._simulator.measure_spectrum(point) for point in points}
        if list(spectra) != ["centre"]:
            self._plot("spectra", plots.spectra, spectra, self._limits.standard)
        return spectra

    @once
    def responsivities(self) -> Responsivities:
        cells = self._cells.responsivities()
        curves = {"device": cells.device, "reference cell": cells.reference_cell}
        self._plot("responsivities", plots.responsivities, curves)
        with self.step(f"Keep the reference spectrum, {self._reference.name}"):
            self._simulator.save_curve(
                "reference-spectrum.csv", "spectral irradiance [W/m2/nm]", self._reference.spectrum
            )
        return cells

    def junctions(self) -> dict[str, Responsivities]:
        """A tandem's junctions, each with its own reference cell; none for any other device."""
        stated = self._cells.device.junctions.items()
        return {
            name: Responsivities(it.responsivity.curve, it.reference_cell.curve)
            for name, it in stated
        }

    @once
    def measure_currents(self) -> CellCurrents:
        """With the lamp set to F = 1, if its current can be set."""
        if stated := self._recorded.currents:
            calibrated = self._cells.calibrated_current(self._reference)
            return CellCurrents(
                stated.device, stated.reference_cell, calibrated, self._cells.area()
            )
        return self._cells.measure_currents(self.measure_spectrum(), self._reference)

    @once
    def sweep(self) -> Sweeps:
        """With the lamp set to F = 1, if its current can be set."""
        return self._cells.sweep(self.measure_spectrum())

    def recorded_sweeps(self) -> tuple[list[IVCurve], Quantity | None, Quantity] | None:
        """A recorded rig's sweeps, the cell's area and the irradiance; None on instruments."""
        if self._recorded.iv is None:
            return None
        area = self._cells.device.area if self._tables.device or self._tables.devices else None
        curve = without_clipped(self._recorded.iv.reading.data)
        if clipped := self._recorded.iv.reading.data.current.size - curve.current.size:
            self._warn(f"{clipped} points at the source meter's compliance are left out")
        return split_sweeps(curve), area, self._reference.nominal_irradiance

    def translation(self) -> tuple[Quantity, Coefficients] | None:
        """The cell's temperature and coefficients, if the plan moves its curves to 25 °C."""
        known = self._cells.device.coefficients
        if known is None or self._limits.procedure.iv.translation is None:
            return None
        return self.measure_cell_temperature().mean(), known.for_translation()

    @once
    def compare_lamps(self) -> list[LampComparison]:
        """The device under each lamp of the plan, set to each reference spectrum in turn."""
        found = self._cells.compare_lamps()
        lamps = {f"lamp: {it.lamp}": it.spectrum for it in found}
        self._plot(
            "lamps", plots.indoor_spectra, lamps, {it.reference_name: it.reference for it in found}
        )
        return found

    @once
    def log_linearity(self) -> LinearityLog:
        return self._cells.log_linearity(self.measure_spectrum())

    @once
    def sweep_module(self) -> ModuleSweep:
        """Its irradiance is the detector's, times the device's mismatch_to_detector."""
        mismatch, plan = self._cells.device.mismatch_to_detector, self._limits.procedure.iv
        if self._recorded.module:
            sweep = _as_sweep(self._recorded.module)
        else:
            sweep = sweep_module(self._rig, self._simulator, plan, self._journal)
        if mismatch is None:
            self._warn("without device.mismatch_to_detector, the lamp is taken to be as the sun is")
            return sweep
        return replace(sweep, irradiance=sweep.irradiance * mismatch)

    def module_references(self) -> tuple[ModuleSweep | None, DataSheet | None, Coefficients]:
        """The module's outdoor curve, data sheet and coefficients, as the rig file gives them."""
        device = self._cells.device
        if (known := device.coefficients) is None:
            raise MeasurementError("the module needs [device.coefficients]")
        sheet = None
        if device.data_sheet:
            sheet = DataSheet(**dict(device.data_sheet), alpha=known.alpha, beta=known.beta)
        return _as_sweep(device.outdoor) if device.outdoor else None, sheet, known.for_translation()

    def plot_iv(self, curves: Mapping[str, IVCurve]) -> None:
        """Keep a picture of these curves with the evidence."""
        self._plot("iv", plots.iv_curves, curves)

    @once
    def measure_cell_temperature(self) -> Quantity:
        """A few readings, under the warmed-up lamp."""
        thermometer = self._rig.role("cell_thermometer")
        self.warm_up()
        with (
            self.step("Measure the cell's temperature"),
            self._journal.table("cell-temperature.csv", ["temperature [degC]"]) as add,
        ):
            rows = [
                [magnitude(thermometer.read_temperature(), "°C")]
                for _ in range(_TEMPERATURE_READINGS)
            ]
            add(rows)
        return quantity(np.ravel(rows), "°C")

    @once
    def log_dni(self) -> DniLog:
        """Track the sun, and sample the pyrheliometer and the fiber radiometer side by side."""
        plan = self._limits.procedure.dni
        if recorded := self._recorded.dni:
            reference = self._play("dni.reference", recorded.reference)
            log = DniLog(reference, self._as_dni(self._play("dni.test", recorded.test)))
        else:
            log = log_dni(self._rig, plan, self._journal)
        self._plot("dni", plots.dni, log.reference, log.test, plan.min_dni)
        return log

    def _as_dni(self, series: TimeSeries) -> TimeSeries:
        fiber = self._tables.calibration.fiber_radiometer
        if fiber is None or not same_kind(series.values, "W"):
            return series
        dni = fiber_dni(series.values, fiber.core_diameter, fiber.correction_factor())
        return TimeSeries(series.time, dni, series.utc)

    def _play_spectrum(self, key: str, files: Sequence[Recording[SpectralCurve]]) -> SpectralCurve:
        if len(files) == 1:
            return self._play(key, files[0])
        return join_spectra(*(self._play(f"{key}.{i}", file) for i, file in enumerate(files, 1)))

    def _play(self, key: str, recording: Recording[_Data]) -> _Data:
        with self.step(f"Read {recording.source.file.name}"):
            self._journal.attach_input(f"recorded.{key}")
        return recording.reading.data

    def _plot(self, name: str, draw: Callable[..., plots.Figure], *data: object) -> None:
        with self.step(f"Plot {name}.png"):
            self._journal.attach(f"{name}.png", plots.render(draw(*data), self._journal.simulated))


def _as_sweep(stated: MeasuredModule) -> ModuleSweep:
    return ModuleSweep(stated.curve.reading.data, stated.irradiance, stated.temperature)
