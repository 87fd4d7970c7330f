"""Measurements under a solar simulator, on instruments."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from sunproof._calibration.tables import Point
from sunproof._evidence.journal import Journal
from sunproof._judging.catalogue import NEED_SPECTRUM
from sunproof._judging.limits import Limits
from sunproof._numerics.curves import arrays, response_to
from sunproof._rig.recorded import Recorded
from sunproof._rig.rig import Rig
from sunproof.datasets import IrradianceMap, SpectralCurve, Trace
from sunproof.errors import MeasurementError
from sunproof.metrology import join_spectra
from sunproof.roles import FastRadiometer, Radiometer, Spectroradiometer
from sunproof.units import magnitude

from ._once import once
from ._scan import Scanner
from ._timing import paced
from ._warm_up import TRACE_COLUMNS, light_meter, require_lit, wait_until_steady


class SimulatorProcedures:
    """Each asks for its roles before it warms up, so that no lamp is lit in vain."""

    def __init__(
        self,
        rig: Rig,
        recorded: Recorded,
        limits: Limits,
        level: str | None,
        journal: Journal,
        warn: Callable[[str], None],
    ):
        self._rig = rig
        self._limits = limits
        self._level = level
        self._recorded = recorded
        self._plan = limits.procedure
        self._journal = journal
        self._warn = warn

    @once
    def warm_up(self) -> None:
        if not self._journal.is_live:
            return
        read = None if self._plan.flash else light_meter(self._rig, self._plan.reference)
        self.go_to(None)
        if self._limits.ask_for(*NEED_SPECTRUM) and not (
            self._recorded.spectrum or self._recorded.spectrum_at
        ):
            with suppress(MeasurementError):  # remembered, and raised where the spectrum is needed
                self._darks()
        with self._journal.step("Warm up"):
            if self._rig.has("lamp"):
                self._rig.role("lamp").switch_on()
            self._wait(read)

    def scan_plane(self) -> IrradianceMap:
        field = Scanner(self._rig, self._journal).scan(self.warm_up)
        self.require_lit(float(magnitude(field.values, "W/m2").mean()))
        return field

    def log_irradiance(self, point: str | None) -> Trace:
        plan, journal, place = self._plan.lti, self._journal, point or "centre"
        if journal.must_take(name := f"lti-{place}.csv", resumable=True):
            detector: Radiometer = self._rig.role("detector")
            total = magnitude(plan.duration, "s")
            self.warm_up()
            with (
                journal.step(f"Log irradiance at {place}"),
                journal.table(name, TRACE_COLUMNS) as add,
            ):
                self.go_to(point)
                self._rig.clock.sleep(magnitude(detector.settling_time, "s"))
                for elapsed in paced(self._rig.clock, plan.duration, plan.interval):
                    add([(round(elapsed, 6), magnitude(detector.read_irradiance(), "W/m2"))])
                    journal.progress(f"{elapsed:.0f} of {total:g} s")
        trace = journal.read(name).trace("irradiance")
        self.require_lit(magnitude(trace.values, "W/m2").mean())
        return trace

    def sample_ripple(self) -> Trace:
        plan, journal = self._plan.sti, self._journal
        if journal.must_take("sti.csv"):
            detector: FastRadiometer = self._rig.role("fast_detector")
            self.warm_up()
            with journal.step("Sample fast"), journal.table("sti.csv", TRACE_COLUMNS) as add:
                self.go_to(plan.point)
                burst = detector.sample_irradiance(plan.duration, plan.sample_rate)
                assert burst.time is not None
                add(
                    zip(
                        magnitude(burst.time, "s").round(9),
                        magnitude(burst.values, "W/m2"),
                        strict=True,
                    )
                )
        trace, known = (
            journal.read("sti.csv").trace("irradiance"),
            self._rig.file.tables.calibration.get("fast_detector"),
        )
        values = magnitude(trace.values, "W/m2")
        self.require_lit(values.max() if self._plan.flash else values.mean())
        return replace(trace, response_time=known.response_time if known else None)

    def measure_spectrum(self, point: str | None, level: str | None = None) -> SpectralCurve:
        """`level` names the tables, if the lamp is at another than its usual one."""
        journal, parts = self._journal, []
        darks, place = self._darks(), "-".join(filter(None, [point or "centre", level]))
        self.warm_up()
        with journal.step(f"Measure the spectrum at {place}"):
            for role, dark in darks.items():
                if journal.must_take(name := f"{role}-{place}-counts.csv"):
                    self.go_to(point)
                    self.save_curve(
                        name,
                        "counts [count]",
                        self._rig.role(role).read_counts(self._plan.spectrum.averages),
                    )
                calibration = self._rig.file.tables.calibration[role]
                parts.append(calibration.to_irradiance(journal.read(name).curve("counts"), dark))
                self.save_curve(f"{role}-{place}.csv", "spectral irradiance [W/m2/nm]", parts[-1])
        spectrum = join_spectra(*parts) if len(parts) > 1 else parts[0]
        nm = magnitude(spectrum.wavelength, "nm")
        self.require_lit(float(np.trapezoid(magnitude(spectrum.values, "W/m2/nm"), nm)))
        return spectrum

    def weighted_light(self, responsivity: SpectralCurve) -> float:
        """What the spectrometer sees, weighted by a cell's response. Noise is not clipped."""
        spectrometer: Spectroradiometer = self._rig.role("spectrometer")
        counts = spectrometer.read_counts(self._plan.spectrum.averages)
        light = spectrometer.to_irradiance(counts, self._darks()["spectrometer"])
        nm = magnitude(light.wavelength, "nm")
        return response_to((nm, light.values.magnitude), arrays(responsivity, "responsivity"))

    @contextmanager
    def at_level(self, level: str) -> Iterator[None]:
        """With another of the lamp's levels lit and steady; afterwards the usual one is again."""
        self.warm_up()
        self._change_level(level)
        try:
            yield
        finally:
            self._change_level(self._level)

    def place_cells(self, offset: Point | None = None) -> None:
        """If the cells ride on the stage, put them in place, or that far from it."""
        cell = self._rig.file.tables.calibration.get("reference_cell")
        if cell and cell.position:
            x, y = cell.position.x, cell.position.y
            self._rig.role("stage").move_to(*((x + offset.x, y + offset.y) if offset else (x, y)))
        elif offset:
            raise MeasurementError("a device's offset needs calibration.reference_cell.position")

    def _change_level(self, level: str | None) -> None:
        if not self._journal.is_live:
            return
        with self._journal.step(f"Change to the {level or 'usual'} lamp level"):
            self._rig.role("lamp").set_level(level)
            self._wait(light_meter(self._rig, self._plan.reference))

    def _wait(self, read: Callable[[], float] | None) -> None:
        if read:
            wait_until_steady(read, self._plan.warm_up, self._rig.clock, self._journal)
        else:
            self._warn("no detector watched the warm-up, so the lamp may not have been steady")
            self._rig.clock.sleep(magnitude(self._plan.warm_up.minimum, "s"))

    @once
    def _darks(self) -> dict[str, SpectralCurve]:
        """By the role of each spectrometer that the rig has."""
        rig, darks = self._rig, self._rig.dark_spectra
        roles = ["spectrometer", *filter(rig.has, ["infrared_spectrometer"])]
        if not self._journal.is_live:
            return {role: self._journal.read(f"{role}-dark.csv").curve("counts") for role in roles}
        spectrometers: dict[str, Spectroradiometer] = {role: rig.role(role) for role in roles}
        if not darks and (not rig.has("lamp") or rig.role("lamp").is_on()):
            raise MeasurementError(
                "the dark spectrum is taken before the lamp is lit, so the rig needs a lamp role "
                "with the lamp off at the start; or give the spectrum as [recorded.spectrum]"
            )
        with self._journal.step("Measure the dark spectrum"):
            averages = self._plan.spectrum.averages
            darks |= darks or {role: it.read_counts(averages) for role, it in spectrometers.items()}
            for role, dark in darks.items():
                self.save_curve(f"{role}-dark.csv", "counts [count]", dark)
        return darks

    def require_lit(self, irradiance: float) -> None:
        require_lit(irradiance, self._plan.warm_up)

    def go_to(self, cell: str | None) -> None:
        """Without a cell: to the centre, if there is a stage to go there with."""
        if cell or (self._rig.has("stage") and self._rig.file.tables.plane):
            self._rig.role("stage").move_to(*self._rig.plane().position(cell))

    def save_curve(self, name: str, heading: str, curve: SpectralCurve) -> None:
        with self._journal.table(name, ("wavelength [nm]", heading)) as add:
            add(zip(magnitude(curve.wavelength, "nm"), curve.values.magnitude, strict=True))
