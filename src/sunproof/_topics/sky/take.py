"""Logs spectra facing the sun with the other outdoor sensors, or reads such a log."""

from dataclasses import dataclass

import numpy as np

from sunproof._topics._shared.timing import readings_at
from sunproof._topics.lamp.dark import spectrometer_roles
from sunproof._topics.tracker.rooftop import THERMOPILE_SETTLING, covered, face_the_sun
from sunproof._topics.tracker.take import site_of
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.errors import DataError, MeasurementError
from sunproof.metrology import SensorSet, Site, join_spectra
from sunproof.procedures import Bench, RawTable, once
from sunproof.roles import Spectroradiometer
from sunproof.units import Quantity, magnitude, quantity

from . import RecordedSky, SkySettings

# Their columns depend on the rig: one for each sensor, and one for each wavelength in nm.
READINGS, SPECTRA = RawTable("sky"), RawTable("sky-spectra")
# What a sky log reads, if the rig has it, by its name in the log.
_SKY_ROLES = {"bni": "pyrheliometer", "gni": "normal_pyranometer", "ghi": "pyranometer"}
_UNITS = {"cell_temperature": "degC", "cloud_cover": "%"}


@dataclass(frozen=True, eq=False)
class SkyLog:
    """Dated spectra facing the sun, with the readings of other sensors at their times.

    Attributes
    ----------
    spectra : Spectra
    site : Site
    readings : dict of Quantity
        By "bni", "gni", "ghi", "cell", "cell_temperature", "cloud_cover" and "channel_1" onwards.
    """

    spectra: Spectra
    site: Site
    readings: dict[str, Quantity]


@once
def log_sky(bench: Bench) -> SkyLog:
    """Return dated spectra, with whichever other readings the rig gives at their times."""
    if bench.recorded.sky:
        return _recorded(bench, bench.recorded.sky)
    if bench.must_measure(READINGS):
        _measure(bench)
    table, light = bench.read(READINGS), bench.read(SPECTRA)
    nm = light.names[1:]
    values = quantity(np.column_stack([light.numbers(name) for name in nm]), "W/m2/nm")
    spectra = Spectra(quantity(np.array(nm, dtype=float), "nm"), values, light.times())
    return SkyLog(spectra, site_of(bench), {name: table[name] for name in table.names[1:]})


def outdoor_cell_curves(bench: Bench) -> tuple[SpectralCurve, SpectralCurve | None]:
    """Return the cell's responsivity, and its relative change per kelvin if that is stated."""
    cell = bench.calibration("outdoor_cell")
    if cell is None:
        raise MeasurementError("the rig needs [calibration.outdoor_cell]")
    return cell.responsivity.curve, cell.per_kelvin.curve if cell.per_kelvin else None


def multispectral_design(bench: Bench) -> tuple[SensorSet, SpectralCurve]:
    """Return the radiometer's sensors, and the responsivity of the cell that it serves."""
    known = bench.calibration("multispectral")
    if known is None:
        raise MeasurementError("the rig needs [calibration.multispectral]")
    return known.sensors, known.responsivity.curve


def _recorded(bench: Bench, recorded: RecordedSky) -> SkyLog:
    spectra, readings = bench.play(recorded.spectra), {}
    if spectra.time is None or bench.site is None:
        raise MeasurementError("a recorded sky needs dated spectra, and the rig's [site]")
    for name, recording in recorded.readings.items():
        series = bench.play(recording)
        if not series.utc:
            raise DataError(f"recorded.sky.readings.{name} needs a timezone")
        # Not an average, which would not match the spectrum of one instant.
        readings[name] = readings_at(spectra.time, series, _UNITS.get(name, "W/m2"))
    return SkyLog(spectra, bench.site, readings)


def _measure(bench: Bench) -> None:
    plan: SkySettings = bench.procedure.sky
    meters = [bench.role(role, Spectroradiometer) for role in spectrometer_roles(bench)]
    bench.role("shutter")
    face_the_sun(bench)

    def spectrum() -> SpectralCurve:
        parts = [
            meter.to_irradiance(meter.read_counts(), dark)
            for meter, dark in zip(meters, darks, strict=True)
        ]
        return join_spectra(*parts) if parts[1:] else parts[0]

    with bench.step("Log the sky"):
        with covered(bench):
            darks = [meter.read_counts(10) for meter in meters]
        bench.wait(THERMOPILE_SETTLING)
        nm = dict.fromkeys(map(str, magnitude(spectrum().wavelength, "nm").round(4)))
        units = {name: _UNITS.get(name, "W/m2") for name in _read_sensors(bench)}
        with (
            bench.record(RawTable(READINGS.name, time=None, **units)) as add,
            bench.record(RawTable(SPECTRA.name, time=None, **nm)) as add_spectrum,
        ):
            for elapsed in bench.paced(plan.duration, plan.interval):
                time = bench.now()
                add_spectrum(time, *magnitude(spectrum().values, "W/m2/nm").round(6))
                add(time, *_read_sensors(bench).values())
                bench.progress(f"{elapsed.magnitude:.0f} of {magnitude(plan.duration, 's'):g} s")


def _read_sensors(bench: Bench) -> dict[str, Quantity]:
    readings = {}
    if bench.has_role("outdoor_cell"):
        readings["cell"], readings["cell_temperature"] = bench.role("outdoor_cell").read()
    for name, role in _SKY_ROLES.items():
        if bench.has_role(role):
            readings[name] = bench.role(role).read_irradiance()
    if bench.has_role("multispectral"):
        signals = bench.role("multispectral").read_signals()
        readings |= {f"channel_{number}": signal for number, signal in enumerate(signals, 1)}
    return readings
