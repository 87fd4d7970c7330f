"""The released names that built-in topics supply: the bench's measuring methods.

The topics are written with this package, so this one module finds them only when it is used. A new
topic needs nothing here, since its scenario calls the topic's own functions.
"""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from sunproof.datasets import IrradianceMap, IVCurve, SpectralCurve, Trace
from sunproof.units import Quantity

if TYPE_CHECKING:
    from sunproof._topics import released as topics
    from sunproof.metrology import CellFactors, Coefficients, DataSheet, SensorSet
else:

    class _ImportedOnUse:
        def __getattr__(self, name: str) -> Any:
            return getattr(import_module("sunproof._topics.released"), name)

    topics = _ImportedOnUse()


class ReleasedSteps:
    """The built-in measuring steps of a Bench. Each takes its data once, and saves and plots it."""

    def warm_up(self: Any) -> None:
        """Light the lamp, if the rig has one, and wait until its light is steady.

        It follows procedure.warm_up. Whatever measures under the simulator calls this first. Raises
        MeasurementError if the lamp stays dark or does not settle.
        """
        topics.warm_up(self)

    def scan_plane(self: Any) -> IrradianceMap:
        """Map the irradiance over the test plane, in W/m², or read recorded.map.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.scan_plane(self)

    def log_irradiance(self: Any) -> dict[str, Trace]:
        """Log the irradiance at each of procedure.lti.points, for the long-term instability.

        The traces are by position, or by "" if the plan names none. For a flash, it is the fast
        trace.
        Raises MeasurementError if the rig cannot give it.
        """
        return topics.log_irradiance(self)

    def sample_ripple(self: Any) -> Trace:
        """Sample the fast detector as procedure.sti says, for the short-term instability.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.sample_ripple(self)

    def measure_spectrum(self: Any) -> SpectralCurve:
        """Measure the spectral irradiance at the centre of the plane, in W/m²/nm.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.measure_spectrum(self)

    def measure_spectra(self: Any) -> dict[str, SpectralCurve]:
        """Measure the spectrum at each of procedure.spectrum.points, by position or "centre".

        If the plan names none and the standard asks for several, they are the centre and the
        corners.
        Raises MeasurementError if the rig cannot give it.
        """
        return topics.measure_spectra(self)

    def responsivities(self: Any) -> topics.Responsivities:
        """Return the device's and the reference cell's responsivities, as the rig file gives them.

        Raises MeasurementError if it lacks either, or the device is a tandem.
        """
        return topics.responsivities(self)

    def junctions(self: Any) -> dict[str, topics.Responsivities]:
        """Return a tandem's junctions, each with its reference cell. Any other device has none.

        Raises MeasurementError if the rig has no device.
        """
        return topics.junctions(self)

    def measure_currents(self: Any) -> topics.CellCurrents:
        """Measure the short-circuit currents of the device and the reference cell, in pairs.

        A dimmable lamp is first set to an effective irradiance F of 1.
        Raises MeasurementError if the rig cannot give it.
        """
        return topics.measure_currents(self)

    def measure_cell_temperature(self: Any) -> Quantity:
        """Take a few readings of the device's temperature under the warmed-up lamp, in °C.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.measure_cell_temperature(self)

    def sweep(self: Any) -> topics.Sweeps:
        """Sweep the cell's I-V curve as procedure.iv says, with the reference cell at each point.

        A dimmable lamp is first set to an effective irradiance F of 1.
        Raises MeasurementError if the rig cannot give it.
        """
        return topics.sweep(self)

    def recorded_sweeps(self: Any) -> tuple[list[IVCurve], Quantity | None, Quantity] | None:
        """Return the sweeps of recorded.iv, the cell's area and the irradiance; or else None.

        Points at the source meter's compliance are left out.
        """
        return topics.recorded_sweeps(self)

    def translation(self: Any) -> tuple[Quantity, Coefficients] | None:
        """Return the cell's temperature and coefficients if the plan moves its curves to 25 °C.

        It returns None if procedure.iv.translation or device.coefficients is not given.
        """
        return topics.translation(self)

    def compare_lamps(self: Any) -> list[topics.LampComparison]:
        """Measure the device under each of procedure.iv.lamps, set to each reference spectrum.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.compare_lamps(self)

    def log_linearity(self: Any) -> topics.LinearityLog:
        """Dim the lamp in steps, and read the reference cell and the spectrometer at each.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.log_linearity(self)

    def sweep_module(self: Any) -> topics.ModuleSweep:
        """Sweep a module's I-V curve with the bank of resistors, or read recorded.module.

        Its irradiance is the detector's, times device.mismatch_to_detector.
        Raises MeasurementError if the rig cannot give it.
        """
        return topics.sweep_module(self)

    def module_references(
        self: Any,
    ) -> tuple[topics.ModuleSweep | None, DataSheet | None, Coefficients]:
        """Return the module's outdoor curve, data sheet and coefficients, from the rig file.

        Raises MeasurementError if it has no [device.coefficients].
        """
        return topics.module_references(self)

    def log_dni(self: Any) -> topics.DniLog:
        """Track the sun, and log the reference and the radiometer under test side by side.

        Both are in W/m², with their calibrations applied.
        Raises MeasurementError if the rig cannot give it.
        """
        return topics.log_dni(self)

    def fiber_error_budget(self: Any) -> Quantity:
        """Return the worst error, in %, that the fiber's power and core tolerances allow.

        Raises MeasurementError if its calibration does not state both.
        """
        return topics.fiber_error_budget(self)

    def log_steps(self: Any) -> dict[str, Trace]:
        """Log the signals of the "test" and "reference" radiometers as each is uncovered.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.log_steps(self)

    def point_off(self: Any) -> topics.OffPointing:
        """Point above and below the sun as procedure.acceptance says, reading the radiometer.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.point_off(self)

    def check_tracker(self: Any) -> topics.TrackerLog:
        """Read the tracker's axes, clock and site once it says that it is tracking.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.check_tracker(self)

    def log_sky(self: Any) -> topics.SkyLog:
        """Log spectra facing the sun as procedure.sky says, with the rig's other outdoor sensors.

        Raises MeasurementError if the rig cannot give it.
        """
        return topics.log_sky(self)

    def outdoor_cell_curves(self: Any) -> tuple[SpectralCurve, SpectralCurve | None]:
        """Return the outdoor cell's responsivity, and its relative change per kelvin if stated.

        Raises MeasurementError if the rig has no [calibration.outdoor_cell].
        """
        return topics.outdoor_cell_curves(self)

    def multispectral_design(self: Any) -> tuple[SensorSet, SpectralCurve]:
        """Return the multispectral radiometer's sensors, and the responsivity that it serves.

        Raises MeasurementError if the rig has no [calibration.multispectral].
        """
        return topics.multispectral_design(self)

    def plot_iv(self: Any, curves: Mapping[str, IVCurve]) -> None:
        """Keep a picture of I-V `curves`, which are labelled by their keys, with the evidence."""
        self.plot("iv", topics.draw_iv_curves, curves)

    def plot_cell_factors(self: Any, zenith: Quantity, factors: CellFactors) -> None:
        """Keep a picture of an outdoor cell's `factors` against the `zenith` angle."""
        self.plot("cell-factors", topics.draw_cell_factors, zenith, factors)

    def plot_spectral_errors(self: Any, ape: Quantity, par: Quantity) -> None:
        """Keep a picture of each sample's error in `ape` and in the absorption rate, `par`."""
        self.plot("multispectral", topics.draw_spectral_errors, ape, par)
