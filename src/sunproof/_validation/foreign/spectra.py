"""Spectra as spectrometers give them, with the figures of the light that they saw."""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid

from sunproof._numerics.colour import colour_science
from sunproof._numerics.floats import Floats
from sunproof.datasets import SpectralCurve
from sunproof.procedures import (
    Judge,
    Responsivities,
    assess_light,
    assess_mismatch,
    assess_responsivity,
    assess_spectrum,
)
from sunproof.units import quantity

from . import lamps
from .lamps import FINE
from .sample import Generator, Random, Sample

# The bands of IEC 60904-9:2020, and the shares of the light that it gives them.
_EDGES_NM = (300, 470, 561, 657, 772, 919, 1200)
_SHARES_PERCENT = np.array([16.61, 16.74, 16.67, 16.63, 16.66, 16.69])
_BANDS = [f"spectral_match.{low}-{high}nm" for low, high in pairwise(_EDGES_NM)]
_MATCH = ["spectral_match", *_BANDS]
_LIGHT = ["irradiance", "illuminance", "cct", "ape"]
_INDOOR_NM = (360, 1000)
_PHOTON_EV_NM = 1239.841984
_EXACT = dict.fromkeys(
    ["spectrometer.calibration", "device.responsivity", "reference_cell.responsivity"], "0 %"
) | {"spectrometer.wavelength": "0 nm"}
# Without a limit, ratios whose class is in doubt would be turned away, and so not be counted.
_ANY_MATCH = "format_version = 1\n[spectral_match]\nmin = -100\nmax = 100"

_Lamp = Callable[[Random], Floats]
# Gives a lamp's wavelengths and readings, and what is stated about their errors.
_Spectrometer = Callable[[Floats, Random], tuple[Floats, Floats, dict[str, str]]]


def _pixels(random: Random) -> Floats:
    place = np.linspace(0, 1, int(random.choice([1024, 2048])))
    return 285 + random.uniform(0, 5) + 1000 * place - 60 * place**2


def _noisy(light: Floats, random: Random) -> tuple[Floats, Floats, dict[str, str]]:
    """Read whole counts, with shot noise and a floor that depends on the wavelength."""
    nm = _pixels(random)
    per_count = lamps.noise_floor(nm, random) * np.quantile(light, 0.95) / 3
    counts = np.interp(nm, FINE, light) / per_count
    return nm, per_count * np.round(random.normal(counts, np.sqrt(9 + counts / 100))), {}


def _smoothing(light: Floats, random: Random) -> tuple[Floats, Floats, dict[str, str]]:
    nm = _pixels(random)
    noise = lamps.noise_floor(nm, random) * lamps.coloured(random.normal(size=nm.size), random)
    return nm, np.interp(nm, FINE, light) + noise * np.quantile(light, 0.95), {}


def _clipping(light: Floats, random: Random) -> tuple[Floats, Floats, dict[str, str]]:
    nm, values, stated = _noisy(light, random)
    return nm, values.clip(min=0), stated


def _coarse(light: Floats, random: Random) -> tuple[Floats, Floats, dict[str, str]]:
    step = float(random.choice([5, 8, 10, 15, 20, 30]))
    nm = np.arange(300 - random.uniform(0, step), 1200 + step, step)
    return nm, np.interp(nm, FINE, light) * random.normal(1, 0.001, nm.size), {}


def _miscalibrated(light: Floats, random: Random) -> tuple[Floats, Floats, dict[str, str]]:
    nm = _pixels(random)
    error = (lamps.tilt, lamps.lamp_temperature_error)[random.integers(2)]
    values = np.interp(nm + random.uniform(-0.3, 0.3), FINE, light) * error(nm, 0.015, random)
    stated = {
        "spectrometer.calibration": "3 % k=2",
        "spectrometer.correlation_length": "400 nm",
        "spectrometer.wavelength": "0.3 nm rectangular",
    }
    return nm, values + random.normal(0, 0.001 * light.max(), nm.size), stated


def _curve(nm: Floats, values: Floats, unit: str) -> SpectralCurve:
    return SpectralCurve(quantity(nm, "nm"), quantity(values, unit))


def _between(values: Floats, edges: tuple[int, ...]) -> Floats:
    return np.diff(np.interp(edges, FINE, cumulative_trapezoid(values, FINE, initial=0)))


def _simulator(lamp: _Lamp, spectrometer: _Spectrometer, random: Random) -> Sample:
    light = lamp(random)
    nm, values, stated = spectrometer(light, random)
    bands = _between(light, _EDGES_NM)
    ratios = 100 * bands / bands.sum() / _SHARES_PERCENT
    ours, sun = (np.interp(np.arange(300, 1201), FINE, it) for it in (light, lamps.sun()))
    ours, sun = ours / ours.sum(), sun / sun.sum()
    top, silicon = lamps.responsivity(FINE, 770, 8), lamps.responsivity(FINE, 1090, 22)
    truth = {
        "spectral_match": tuple(ratios),
        **dict(zip(_BANDS, ratios, strict=True)),
        "spc": 100 * sun[ours > 0.1 * sun].sum(),
        "spd": 100 * np.abs(ours - sun).sum(),
        "mismatch_factor": (light @ top)
        / (light @ silicon)
        / (lamps.sun() @ top / (lamps.sun() @ silicon)),
    }
    spectrum, every = _curve(nm, values, "W/m2/nm"), np.arange(300.0, 1201, 2)
    cells = Responsivities(
        *(_curve(every, np.interp(every, FINE, it), "A/W") for it in (top, silicon))
    )

    def assess(judge: Judge) -> None:
        assess_spectrum({"centre": spectrum}, judge)
        assess_mismatch(spectrum, cells, judge)

    return Sample(truth, assess, _EXACT | stated, _ANY_MATCH)


@cache
def _observer() -> Floats:
    table = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    return np.array([np.interp(FINE, table.wavelengths, it, 0, 0) for it in table.values.T])


def _chromaticity(light: Floats) -> Floats:
    x, y, z = _observer() @ light.T
    found: Floats = np.array([4 * x, 6 * y]) / (x + 15 * y + 3 * z)
    return found


@cache
def _locus() -> tuple[Floats, Floats]:
    kelvin = np.geomspace(2000, 8000, 200)
    return kelvin, _chromaticity(np.array([lamps.planck(it) for it in kelvin]))


def _colour_temperature(light: Floats) -> float:
    """Return where the line from the light to the Planckian locus is square to the locus."""
    kelvin, locus = _locus()
    along = np.sum((locus - _chromaticity(light)[:, None]) * np.gradient(locus, axis=1), axis=0)
    return float(np.interp(0, along / np.hypot(*np.gradient(locus, axis=1)), kelvin))


def _indoor(spectrometers: list[_Spectrometer], random: Random) -> Sample:
    light = lamps.white_led(random)
    nm, values, stated = spectrometers[random.integers(len(spectrometers))](light, random)
    power, photons = (_between(it, _INDOOR_NM).item() for it in (light, light * FINE))
    truth = {
        "irradiance": power,
        "illuminance": 683 * np.trapezoid(light * _observer()[1], FINE),
        "cct": _colour_temperature(light),
        "ape": _PHOTON_EV_NM * power / photons,
    }
    low, high = (quantity(it, "nm") for it in _INDOOR_NM)
    spectrum = _curve(nm, values, "W/m2/nm")
    return Sample(truth, lambda judge: assess_light(spectrum, judge, (low, high)), _EXACT | stated)


def _quantum_efficiency(random: Random) -> Sample:
    edge, softness = random.uniform(700, 1100), random.uniform(8, 25)
    nm = np.arange(280, 1255, float(random.choice([2, 5, 10])))
    # The monochromator's lamp is weak in the ultraviolet.
    size = random.uniform(0.002, 0.01) * (1 + 3 * np.exp((280 - nm) / 60))
    read = lamps.responsivity(nm, edge, softness) + random.normal(0, size)
    cell = _curve(nm, read, "A/W")
    jsc = np.trapezoid(lamps.sun() * lamps.responsivity(FINE, edge, softness), FINE) / 10
    return Sample({"jsc_from_eqe": jsc}, lambda judge: assess_responsivity(cell, judge), _EXACT)


def _either_lamp(random: Random) -> Floats:
    return (lamps.xenon, lamps.led_simulator)[random.integers(2)](random)


_HIDDEN = "where noise hides the light, all of it may be on either side of the threshold or the sun"
_IN_NOISE = dict.fromkeys(["spc", "spd"], _HIDDEN)
_UNSEEN = "coarse readings cannot show whether lines lie between them, so the term allows for some"
_WORST = "the calibration is stated at its worst wavelength, and these errors are smaller elsewhere"
_REMOVED = "the noise that was removed can only be guessed, from that which is left"
_SIMULATOR = [*_MATCH, "spc", "spd", "mismatch_factor"]

GENERATORS = [
    Generator("spectrum in whole counts", partial(_simulator, _either_lamp, _noisy), _IN_NOISE),
    Generator(
        "spectrum with coloured noise", partial(_simulator, _either_lamp, _smoothing), _IN_NOISE
    ),
    Generator(
        "spectrum clipped at zero",
        partial(_simulator, lamps.led_simulator, _clipping),
        dict.fromkeys(_SIMULATOR, _REMOVED) | _IN_NOISE,
        may_be_unfit="clipping that adds over 3 % to the light is a flaw",
    ),
    Generator(
        "xenon every 5-30 nm",
        partial(_simulator, lamps.xenon, _coarse),
        dict.fromkeys(_SIMULATOR, _UNSEEN),
        may_be_unfit="steps that leave a tenth of the light in doubt are too coarse",
    ),
    Generator(
        "spectrum with a tilted calibration",
        partial(_simulator, _either_lamp, _miscalibrated),
        dict.fromkeys(_SIMULATOR, _WORST),
    ),
    Generator("indoor light in noise", partial(_indoor, [_noisy, _smoothing])),
    Generator(
        "indoor light, coarse or tilted",
        partial(_indoor, [_coarse, _miscalibrated]),
        dict.fromkeys(_LIGHT, f"{_UNSEEN}; {_WORST}"),
        may_be_unfit="steps of 20 nm or more miss an LED's blue peak",
    ),
    Generator("noisy quantum efficiency", _quantum_efficiency),
]
