"""Measurements under a solar simulator, on instruments."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._grid import locate_cell
from sunproof._judging.catalogue import SIMULATOR_CLASS
from sunproof._judging.limits import Limits
from sunproof._rig.rig import Rig
from sunproof.datasets import IrradianceMap, SpectralCurve, Trace
from sunproof.errors import MeasurementError
from sunproof.roles import FastRadiometer, Radiometer, ReferenceCell, SourceMeter, Spectroradiometer
from sunproof.units import Quantity, magnitude, quantity

from ._once import once
from ._timing import paced

_TRACE_COLUMNS = ("time [s]", "irradiance [W/m2]")
_READINGS_PER_WINDOW = 30
_ONE_SUN_W_M2 = 1000
_NEED_SPECTRUM = (
    *("spectral_match", "spc", "spd", SIMULATOR_CLASS),
    *("mismatch_factor", "effective_irradiance", "isc", "jsc"),
)


class SimulatorProcedures:
    """Each asks for its roles before it warms up, so that no lamp is lit in vain."""

    def __init__(self, rig: Rig, limits: Limits, journal: Journal, warn: Callable[[str], None]):
        self._rig = rig
        self._limits = limits
        self._plan = limits.procedure
        self._journal = journal
        self._warn = warn

    @once
    def warm_up(self) -> None:
        read = self._monitor()
        self._go_to(None)
        if self._limits.ask_for(*_NEED_SPECTRUM) and not self._rig.file.tables.recorded.spectrum:
            with suppress(MeasurementError):  # remembered, and raised where the spectrum is needed
                self._dark()
        with self._journal.step("Warm up"):
            if self._rig.has("lamp"):
                self._rig.role("lamp").switch_on()
            if read:
                self._wait_until_steady(read)
            else:
                self._warn("no detector watched the warm-up, so the lamp may not have been steady")
                self._rig.clock.sleep(magnitude(self._plan.warm_up.minimum, "s"))

    def scan_plane(self) -> IrradianceMap:
        detector: Radiometer = self._rig.role("detector")
        stage, plane = self._rig.role("stage"), self._rig.plane()
        self.warm_up()
        values = np.full((plane.rows, plane.columns), np.nan)
        columns = ("cell", "x [mm]", "y [mm]", "irradiance [W/m2]")
        with self._journal.step("Scan the plane"), self._journal.table("map.csv", columns) as add:
            for done, cell in enumerate(plane.serpentine(), 1):
                x, y = plane.position(cell)
                stage.move_to(x, y)
                self._rig.clock.sleep(magnitude(detector.settling_time, "s"))
                reading = magnitude(detector.read_irradiance(), "W/m2")
                values[locate_cell(cell, *plane.labels)] = reading
                add([(cell, magnitude(x, "mm"), magnitude(y, "mm"), reading)])
                self._journal.progress(f"{done} of {values.size} cells")
        self._require_lit(float(values.mean()))
        return IrradianceMap(quantity(values, "W/m2"), *plane.labels)

    def log_irradiance(self, point: str | None) -> Trace:
        detector: Radiometer = self._rig.role("detector")
        plan, place = self._plan.lti, point or "centre"
        self.warm_up()
        rows = []
        with (
            self._journal.step(f"Log irradiance at {place}"),
            self._journal.table(f"lti-{place}.csv", _TRACE_COLUMNS) as add,
        ):
            self._go_to(point)
            self._rig.clock.sleep(magnitude(detector.settling_time, "s"))
            for elapsed in paced(self._rig.clock, plan.duration, plan.interval):
                rows.append((round(elapsed, 6), magnitude(detector.read_irradiance(), "W/m2")))
                add(rows[-1:])
                self._journal.progress(f"{elapsed:.0f} of {magnitude(plan.duration, 's'):g} s")
        seconds, values = np.array(rows).T
        self._require_lit(values.mean())
        return Trace(quantity(values, "W/m2"), quantity(seconds, "s"))

    def sample_ripple(self) -> Trace:
        detector: FastRadiometer = self._rig.role("fast_detector")
        plan = self._plan.sti
        self.warm_up()
        with (
            self._journal.step("Sample fast"),
            self._journal.table("sti.csv", _TRACE_COLUMNS) as add,
        ):
            self._go_to(plan.point)
            trace = detector.sample_irradiance(plan.duration, plan.sample_rate)
            assert trace.time is not None
            values = magnitude(trace.values, "W/m2")
            add(zip(magnitude(trace.time, "s").round(9), values, strict=True))
        self._require_lit(values.mean())
        return trace

    def measure_spectrum(self) -> SpectralCurve:
        spectrometer: Spectroradiometer = self._rig.role("spectrometer")
        dark = self._dark()
        self.warm_up()
        with self._journal.step("Measure the spectrum"):
            self._go_to(self._plan.spectrum.point)
            counts = spectrometer.read_counts(self._plan.spectrum.averages)
            self._save_curve("spectrum-counts.csv", "counts [count]", counts)
            spectrum = spectrometer.to_irradiance(counts, dark)
            self._save_curve("spectrum.csv", "spectral irradiance [W/m2/nm]", spectrum)
        nm = magnitude(spectrum.wavelength, "nm")
        self._require_lit(float(np.trapezoid(magnitude(spectrum.values, "W/m2/nm"), nm)))
        return spectrum

    def measure_currents(self) -> tuple[Quantity, Quantity]:
        """The mean short-circuit currents of the device and of the reference cell."""
        meter: SourceMeter = self._rig.role("source_meter")
        cell: ReferenceCell = self._rig.role("reference_cell")
        self.warm_up()
        rows = []
        columns = ("reference before [mA]", "device [mA]", "reference after [mA]")
        with self._journal.step("Measure Isc"), self._journal.table("isc.csv", columns) as add:
            for _ in range(self._plan.jsc.readings):
                # Reading the reference on both sides cancels a steady drift of the lamp.
                trio = (
                    cell.read_current(),
                    meter.measure_current(quantity(0, "V")),
                    cell.read_current(),
                )
                rows.append([magnitude(current, "mA") for current in trio])
                add(rows[-1:])
        before, device, after = np.mean(rows, axis=0)
        return quantity(device, "mA"), quantity((before + after) / 2, "mA")

    @once
    def _dark(self) -> SpectralCurve:
        spectrometer: Spectroradiometer = self._rig.role("spectrometer")
        if not self._rig.has("lamp") or self._rig.role("lamp").is_on():
            raise MeasurementError(
                "the dark spectrum is taken before the lamp is lit, so the rig needs a lamp role "
                "with the lamp off at the start; or give the spectrum as [recorded.spectrum]"
            )
        with self._journal.step("Measure the dark spectrum"):
            dark = spectrometer.read_counts(self._plan.spectrum.averages)
            self._save_curve("spectrum-dark.csv", "counts [count]", dark)
        return dark

    def _monitor(self) -> Callable[[], float] | None:
        """Reads the light level in W/m², with whichever sensor the rig has."""
        rig, cell = self._rig, self._rig.file.tables.calibration.reference_cell
        if rig.has("detector"):
            detector = rig.role("detector")
            return lambda: magnitude(detector.read_irradiance(), "W/m2")
        if rig.has("reference_cell") and cell and cell.calibrated_current is not None:
            sensor = rig.role("reference_cell")
            per_milliamp = _ONE_SUN_W_M2 / magnitude(cell.calibrated_current, "mA")
            return lambda: per_milliamp * magnitude(sensor.read_current(), "mA")
        return None

    def _wait_until_steady(self, read: Callable[[], float]) -> None:
        """Steady means a flat fitted line, so that noise alone does not hold the run up."""
        plan = self._plan.warm_up
        window, allowed = magnitude(plan.window, "s"), magnitude(plan.max_drift, "%")
        recent: deque[tuple[float, float]] = deque(maxlen=_READINGS_PER_WINDOW)
        drift = np.inf
        with self._journal.table("warm-up.csv", _TRACE_COLUMNS) as add:
            for elapsed in paced(self._rig.clock, plan.timeout, plan.window / _READINGS_PER_WINDOW):
                recent.append((round(elapsed, 6), read()))
                add([recent[-1]])
                self._journal.progress(f"{recent[-1][1]:.1f} W/m² after {elapsed:.0f} s")
                if len(recent) == recent.maxlen and elapsed >= magnitude(plan.minimum, "s"):
                    seconds, values = np.array(recent).T
                    self._require_lit(values.mean())
                    drift = 100 * abs(np.polyfit(seconds, values, 1)[0]) * window / values.mean()
                    if drift <= allowed:
                        return
        raise MeasurementError(
            f"the lamp did not settle in {magnitude(plan.timeout, 'min'):g} min: it drifts "
            f"{drift:.2g} % in {window:g} s, and procedure.warm_up.max_drift is {allowed:g} %"
        )

    def _require_lit(self, irradiance: float) -> None:
        """A sensor in the dark is perfectly uniform and stable."""
        least = magnitude(self._plan.warm_up.min_irradiance, "W/m2")
        if irradiance < least:
            raise MeasurementError(
                f"the sensor sees {irradiance:.3g} W/m², under procedure.warm_up.min_irradiance "
                f"({least:g} W/m²); check that the lamp is lit, and the sensor's wiring"
            )

    def _go_to(self, cell: str | None) -> None:
        """Without a cell: to the centre, if there is a stage to go there with."""
        if cell or (self._rig.has("stage") and self._rig.file.tables.plane):
            self._rig.role("stage").move_to(*self._rig.plane().position(cell))

    def _save_curve(self, name: str, heading: str, curve: SpectralCurve) -> None:
        with self._journal.table(name, ("wavelength [nm]", heading)) as add:
            add(zip(magnitude(curve.wavelength, "nm"), curve.values.magnitude, strict=True))
