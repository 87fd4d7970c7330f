"""A reference cell and a multispectral radiometer under skies that no twin made.

The figures are true of the instrument in the long run, of which the log is a sample.
"""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._topics.sky.assess import assess_multispectral, assess_reference_cell
from sunproof._topics.sky.take import SkyLog
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.metrology import SensorSet, Site
from sunproof.units import Quantity, quantity

from .rooftop import coloured
from .sample import Generator, Random, Sample

_LATITUDE, _LONGITUDE, _ALBEDO = 40.0, 0.0, 0.2
_TIME = np.datetime64("2026-04-20T07:00:00") + np.timedelta64(5, "m") * np.arange(60)
_NM = np.arange(300.0, 1651.0, 10)
_RESPONSE = np.interp(_NM, [300, 400, 950, 1100, 1200], [0, 0.25, 0.65, 0.3, 0])
_PER_KELVIN, _CALIBRATION, _THERMOMETER = 5e-4, 0.01, 2.0
_CELL_KEYS = ("responsivity", "per_kelvin", "angle", "beam_share")
_CENTRES = np.array([400.0, 550, 700, 850, 1000])


@dataclass(frozen=True)
class _Sky:
    spectra: Floats
    bni: Floats
    gni: Floats
    ghi: Floats
    # What a perfect cell behind glass would read at 25 °C.
    cell: Floats


@cache
def _sky(is_clear: bool) -> _Sky:
    from pvlib import atmosphere, iam, irradiance, solarposition, spectrum

    zenith = solarposition.get_solarposition(_TIME, _LATITUDE, _LONGITUDE).apparent_zenith.values
    air_mass, up = atmosphere.get_relative_airmass(zenith), np.cos(np.radians(zenith))
    bni = 1353 * 0.7 ** (air_mass**0.678) * (1 if is_clear else 0.02)
    dhi = (110 if is_clear else 350) * up ** (0.5 if is_clear else 1)
    ghi, facing = bni * up + dhi, (zenith, 180)
    parts = irradiance.perez(*facing, dhi, bni, 1361, *facing, air_mass, return_components=True)
    sky = {name.removeprefix("poa_"): np.asarray(it) for name, it in parts.items()}
    ground, glass = ghi * _ALBEDO * (1 - up) / 2, iam.marion_diffuse("physical", zenith)
    gni = bni + sky["circumsolar"] + sky["isotropic"] + sky["horizon"] + ground
    passed = bni + sky["circumsolar"] + sky["isotropic"] * glass["sky"]
    passed += sky["horizon"] * glass["horizon"] + ground * glass["ground"]
    # A hot body's light, reddened by the air.
    shapes = _NM**-5 / np.expm1(2500 / _NM) * np.exp(-air_mass[:, None] * 0.1 * (550 / _NM) ** 3)
    spectra = shapes * (0.9 * gni / np.trapezoid(shapes, _NM))[:, None]
    fine = np.arange(300.0, 1651.0)
    response, sun = np.interp(fine, _NM, _RESPONSE), spectrum.get_reference_spectra(fine)["global"]
    seen = [np.interp(fine, _NM, it) @ response for it in spectra]
    return _Sky(
        spectra, bni, gni, ghi, 1000 * np.array(seen) / (sun.values @ response) * passed / gni
    )


def _log(spectra: Floats, readings: dict[str, Quantity]) -> SkyLog:
    light = Spectra(quantity(_NM, "nm"), quantity(spectra, "W/m2/nm"), _TIME)
    return SkyLog(light, Site(quantity(_LATITUDE, "deg"), quantity(_LONGITUDE, "deg")), readings)


def _curve(values: Floats, unit: str) -> SpectralCurve:
    return SpectralCurve(quantity(_NM, "nm"), quantity(values, unit))


def _cell(
    random: Random, *, is_clear: bool, lasting: float, step: float = 0, calibrated: bool = False
) -> Sample:
    sky, count, noise = _sky(is_clear), _TIME.size, 0.003 if is_clear else 0.02
    k, celsius = random.uniform(0.97, 1.03), 15 + sky.gni / 40
    perfect = sky.cell * (1 + _PER_KELVIN * (celsius - 25))
    cell, spectra = k * perfect * (1 + noise * coloured(random, count, lasting)), sky.spectra
    stated = {f"outdoor_cell.{it}": "0 %" for it in (*_CELL_KEYS, "temperature")}
    stated |= {"spectrometer.calibration": "0 %", "spectrometer.wavelength": "0 nm"}
    if calibrated:
        spectra = spectra * random.normal(1, _CALIBRATION)
        celsius = celsius + random.normal(0, _THERMOMETER)
        stated["spectrometer.calibration"] = f"{100 * _CALIBRATION} % k=1"
        stated["outdoor_cell.temperature"] = f"{_THERMOMETER} K k=1"
    if step:
        cell = (cell / step).round() * step
        cell[random.random(count) < 0.05] = np.nan
    scatter = math.sqrt(noise**2 + np.mean((step / perfect) ** 2) / 12)
    lights = {"cell": cell, "bni": sky.bni, "gni": sky.gni, "ghi": sky.ghi}
    readings = {name: quantity(values, "W/m2") for name, values in lights.items()}
    log = _log(spectra, readings | {"cell_temperature": quantity(celsius, "°C")})
    curves = _curve(_RESPONSE, "A/W"), _curve(np.full(_NM.size, _PER_KELVIN), "/K")
    name = "clear_k" if is_clear else "cloudy_k"
    truth = {name: k, f"{name}_stability": 200 * scatter}
    return Sample(truth, partial(assess_reference_cell, log, *curves), stated)


def _multispectral(random: Random, *, lasting: float, step: float = 0) -> Sample:
    """Make a radiometer whose estimator is exact but for its channels' gains and noise."""
    noise, count = 0.01, _TIME.size
    shapes = np.array([np.interp(_NM, _CENTRES, row) for row in np.eye(_CENTRES.size)]) / 150
    shapes *= np.interp(_NM, [300, 400, 1000, 1650], [0.1, 1, 1, 0])
    signals = 150 * _sky(True).spectra[:, np.searchsorted(_NM, _CENTRES)]
    spectra, gains = signals @ shapes, random.normal(1, 0.01, _CENTRES.size)
    read = signals * (
        gains + noise * np.column_stack([coloured(random, count, lasting) for _ in gains])
    )
    if step:
        read = (read / step).round() * step
        read[random.random(count) < 0.05, 0] = np.nan
    # Many logs of the same skies stand for the long run.
    many = signals * (gains + noise * random.normal(size=(100, *signals.shape)))
    many += step * random.uniform(-0.5, 0.5, many.shape)
    sums = np.trapezoid(shapes[:, None] * [np.ones_like(_NM), _NM, _RESPONSE], _NM)
    energy, photons, absorbed = np.moveaxis(many @ sums / (signals @ sums), -1, 0)
    truth = {
        name: 100 * math.sqrt(np.mean((ratios - 1) ** 2))
        for name, ratios in (("ape_error", energy / photons), ("par_error", absorbed))
    }
    widths = quantity(np.full(_CENTRES.size, 150.0), "nm")
    sensors = SensorSet(quantity(_CENTRES, "nm"), widths, quantity(_NM, "nm"), shapes)
    channels = {f"channel_{at}": quantity(it, "W/m2") for at, it in enumerate(read.T, 1)}
    assess = partial(
        assess_multispectral, _log(spectra, channels), sensors, _curve(_RESPONSE, "A/W")
    )
    return Sample(
        truth, assess, {"spectrometer.calibration": "0 %", "spectrometer.wavelength": "0 nm"}
    )


GENERATORS = [
    Generator(
        "K: a miscalibrated spectroradiometer",
        partial(_cell, is_clear=True, lasting=0, calibrated=True),
        {"clear_k_stability": "The spectroradiometer's error is given its worst shape."},
    ),
    Generator(
        "K: wander, a coarse meter and drop-outs", partial(_cell, is_clear=True, lasting=3, step=1)
    ),
    Generator("K: coloured noise under cloud", partial(_cell, is_clear=False, lasting=1.5)),
    Generator(
        "Multispectral: coarse channels with drop-outs", partial(_multispectral, lasting=0, step=1)
    ),
    Generator("Multispectral: wander", partial(_multispectral, lasting=3)),
]
