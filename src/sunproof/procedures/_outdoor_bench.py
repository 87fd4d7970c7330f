"""The bench's measurements under the sky."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sunproof import metrology
from sunproof._evidence import sky_plots
from sunproof._rig.recorded import RecordedDni, RecordedSky
from sunproof.datasets import SpectralCurve, TimeSeries, Trace
from sunproof.errors import DataError, MeasurementError
from sunproof.units import Quantity, magnitude, quantity, same_kind

from ._bench_base import BenchBase
from ._once import once
from ._results import DniLog, OffPointing, SkyLog, TrackerLog


class OutdoorBench(BenchBase):
    @once
    def log_dni(self) -> DniLog:
        """Track the sun, and sample the reference and the radiometer under test side by side."""
        recorded, known = self._recorded.dni, self._tables.calibration
        log = self._recorded_dni(recorded) if recorded else self._rooftop.log_dni()
        if known.get("pyrheliometer") and known.get("pyrheliometer").temperature_response:
            if log.reference_temperature is None:
                raise MeasurementError(
                    "the pyrheliometer's temperature_response needs its temperature"
                )
            gain = known.get("pyrheliometer").temperature_response.gain(log.reference_temperature)
            log = replace(log, reference=replace(log.reference, values=log.reference.values / gain))
        if known.get("fiber_radiometer") and same_kind(log.test.values, "W"):
            fiber = known.get("fiber_radiometer")
            zenith = (
                metrology.sun_position(log.test.time, log.site)[1]
                if log.site and log.test.utc and fiber.precipitable_water is not None
                else None
            )
            log = replace(
                log,
                test=replace(log.test, values=fiber.to_dni(log.test.values, zenith)),
                core_diameter=fiber.core_diameter,
            )
            curve = metrology.fiber_correction_curve(
                fiber.responsivity.curve, fiber.attenuation, fiber.length
            )
            self._plot("correction-factor", sky_plots.correction_factor, curve, fiber.wavelength)
        elif known.get("test_pyrheliometer"):
            log = replace(log, test_sensitivity=known.get("test_pyrheliometer").sensitivity)
        if recorded and recorded.test.source.sensitivity is not None:
            log = replace(log, test_sensitivity=recorded.test.source.sensitivity)
        self._plot(
            "dni", sky_plots.dni, log.reference, log.test, self._limits.procedure.dni.min_dni
        )
        return log

    def fiber_error_budget(self) -> Quantity:
        fiber = self._tables.calibration.get("fiber_radiometer")
        if fiber is None or fiber.power_tolerance is None or fiber.core_tolerance is None:
            raise MeasurementError(
                "the fiber's calibration needs power_tolerance and core_tolerance"
            )
        return metrology.fiber_worst_case_error(fiber.power_tolerance, fiber.core_tolerance)

    @once
    def log_steps(self) -> dict[str, Trace]:
        """The "test" and "reference" radiometers' signals from the moment they are uncovered."""
        recording = self._recorded.step
        steps = {"test": self._play("step", recording)} if recording else self._rooftop.log_steps()
        if any(trace.time is None for trace in steps.values()):
            raise DataError("a step response needs its times")
        self._plot("steps", sky_plots.steps, steps)
        return steps

    @once
    def check_tracker(self) -> TrackerLog:
        return self._rooftop.tracking.check()

    @once
    def point_off(self) -> OffPointing:
        sweep = self._rooftop.point_off()
        self._plot("acceptance", sky_plots.acceptance, sweep.offset, sweep.signal)
        return sweep

    @once
    def log_sky(self) -> SkyLog:
        return (
            self._recorded_sky(self._recorded.sky)
            if self._recorded.sky
            else self._rooftop.log_sky()
        )

    def outdoor_cell_curves(self) -> tuple[SpectralCurve, SpectralCurve | None]:
        """The cell's responsivity, and its relative change per kelvin if that is stated."""
        cell = self._tables.calibration.get("outdoor_cell")
        if cell is None:
            raise MeasurementError("the rig needs [calibration.outdoor_cell]")
        return cell.responsivity.curve, cell.per_kelvin.curve if cell.per_kelvin else None

    def multispectral_design(self) -> tuple[metrology.SensorSet, SpectralCurve]:
        """The radiometer's sensors, and the responsivity of the cell that it serves."""
        known = self._tables.calibration.get("multispectral")
        if known is None:
            raise MeasurementError("the rig needs [calibration.multispectral]")
        return known.sensors, known.responsivity.curve

    def plot_cell_factors(self, zenith: Quantity, factors: metrology.CellFactors) -> None:
        self._plot("cell-factors", sky_plots.cell_factors, zenith, factors)

    def plot_spectral_errors(self, ape: Quantity, par: Quantity) -> None:
        self._plot("multispectral", sky_plots.spectral_errors, ape, par)

    def _recorded_dni(self, recorded: RecordedDni) -> DniLog:
        reference, test = (
            self._play("dni.reference", recorded.reference),
            self._play("dni.test", recorded.test),
        )
        known, site, temperature = self._tables.calibration, self._tables.site, None
        if recorded.temperature:
            temperature = _at(
                reference.time, self._play("dni.temperature", recorded.temperature), "°C"
            )
        is_fiber = known.get("fiber_radiometer") is not None and same_kind(test.values, "W")
        if (
            known.get("fiber_radiometer")
            and is_fiber
            and known.get("fiber_radiometer").dark_power is not None
        ):
            test = replace(test, values=test.values - known.get("fiber_radiometer").dark_power)
        lag = (
            known.get("pyrheliometer").response_time
            if is_fiber and known.get("pyrheliometer")
            else None
        )
        return DniLog(reference, test, temperature, site=site.place if site else None, lag=lag)

    def _recorded_sky(self, recorded: RecordedSky) -> SkyLog:
        spectra, site = self._play("sky.spectra", recorded.spectra), self._tables.site
        if spectra.time is None or site is None:
            raise MeasurementError("a recorded sky needs dated spectra, and the rig's [site]")
        readings = {}
        for name, recording in recorded.readings.items():
            series = self._play(f"sky.readings.{name}", recording)
            if not series.utc:
                raise DataError(f"recorded.sky.readings.{name} needs a timezone")
            readings[name] = _at(
                spectra.time,
                series,
                {"cell_temperature": "°C", "cloud_cover": "%"}.get(name, "W/m2"),
            )
        return SkyLog(spectra, site.place, readings)


def _at(time: NDArray[np.datetime64], series: TimeSeries, unit: str) -> Quantity:
    """Readings at exactly these instants, since an average would not match a spectrum; else NaN."""
    values = np.full(time.size, np.nan)
    _, wanted, found = np.intersect1d(time, series.time, return_indices=True)
    values[wanted] = magnitude(series.values, unit)[found]
    return quantity(values, unit)
