"""The bench's measurements of a simulator's light."""

from collections.abc import Sequence
from dataclasses import replace

from sunproof._evidence import plots
from sunproof._rig.recorded import Recording
from sunproof.datasets import IrradianceMap, SpectralCurve, Trace
from sunproof.metrology import (
    join_spectra,
)
from sunproof.units import magnitude

from ._bench_base import BenchBase
from ._once import once

_INDOOR_W_M2 = 100


class SimulatorBench(BenchBase):
    def warm_up(self) -> None:
        """Light the lamp, if the rig has one, and wait until its light is steady."""
        self._simulator.warm_up()

    @once
    def scan_plane(self) -> IrradianceMap:
        recording = self._recorded.map
        field = self._play("map", recording) if recording else self._simulator.scan_plane()
        plane, detector = self._tables.plane, self._tables.calibration.get("detector")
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

    def _play_spectrum(self, key: str, files: Sequence[Recording[SpectralCurve]]) -> SpectralCurve:
        if len(files) == 1:
            return self._play(key, files[0])
        return join_spectra(*(self._play(f"{key}.{i}", file) for i, file in enumerate(files, 1)))
