"""Short-circuit currents against a reference cell, and the checks of that method."""

from collections.abc import Callable
from functools import cache

import numpy as np

from sunproof import procedures
from sunproof._numerics.colour import matching_functions
from sunproof._numerics.floats import Floats
from sunproof.datasets import SpectralCurve
from sunproof.procedures import Judge
from sunproof.units import quantity

from .sample import Generator, Random, Sample

_NM = np.arange(300.0, 1201, 2)
_AREA_CM2 = 4
_EXACT = dict.fromkeys(
    [
        *(f"device.{it}" for it in ("responsivity", "temperature", "area", "position")),
        *(f"device.{it}" for it in ("voltage", "contacts", "spectral", "outdoor")),
        *(f"reference_cell.{it}" for it in ("responsivity", "temperature", "calibration")),
        *(f"reference_cell.{it}" for it in ("shunt", "meter")),
        *("source_meter.current", "source_meter.voltage", "detector.calibration"),
        *("spectrometer.calibration", "spectrometer.linearity"),
    ],
    "0 %",
) | {"spectrometer.wavelength": "0 nm", "cell_thermometer.calibration": "0 K"}


class Errors:
    """Draws errors, and states each at the size that it was drawn with."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self.stated = dict(_EXACT)

    def gain(self, key: str, percent: float) -> float:
        return 1 + self.offset(key, percent, "%") / 100

    def offset(self, key: str, size: float, unit: str) -> float:
        self.stated[key] = f"{size} {unit} k=1"
        return self._random.normal(0, size)


@cache
def _sun() -> tuple[Floats, Floats]:
    from pvlib.spectrum import get_reference_spectra

    sun = get_reference_spectra()["global"]
    return sun.index.to_numpy(), sun.to_numpy()


def _response(edge_nm: float) -> Floats:
    """Return a responsivity in A/W, which is half its peak near an edge."""
    rise, fall = 1 + np.exp((380 - _NM) / 12), 1 + np.exp((_NM - edge_nm) / 12)
    response: Floats = 0.9 * _NM / 1239.8 / rise / fall
    return response


def _milliamps(response: Floats, nm: Floats, light: Floats) -> float:
    return float(np.trapezoid(light * np.interp(nm, _NM, response, 0, 0), nm) * _AREA_CM2 / 10)


def _glow(kelvin: float, nm: Floats = _NM) -> Floats:
    light: Floats = nm**-5 / np.expm1(1.4388e7 / nm / kelvin)
    return light


def _curve(values: Floats, unit: str) -> SpectralCurve:
    return SpectralCurve(quantity(_NM, "nm"), quantity(values, unit))


class Bench:
    """A device and a reference cell under a black body, at some level of the reference cell's."""

    def __init__(self, kelvin: float, level: float, edge_nm: float = 1110) -> None:
        self.device, cell = _response(edge_nm), _response(950)
        self.calibrated, self.in_sun = (_milliamps(it, *_sun()) for it in (cell, self.device))
        self.seen, self.kelvin = level * self.calibrated, kelvin
        self._scale = self.seen / _milliamps(cell, _NM, _glow(kelvin))
        self.isc = _milliamps(self.device, _NM, self._scale * _glow(kelvin))
        self.cells = procedures.Responsivities(_curve(self.device, "A/W"), _curve(cell, "A/W"))

    def spectrum(self, shift_nm: float = 0) -> SpectralCurve:
        return _curve(self._scale * _glow(self.kelvin, _NM + shift_nm), "W/m2/nm")

    def mismatch(self, judge: Judge) -> procedures.Mismatch:
        return procedures.find_mismatch(self.spectrum(), self.cells, judge)


def _currents(
    bench: Bench, errors: Errors, read: Callable[[float], Floats], percent: float
) -> Sample:
    currents = procedures.CellCurrents(
        quantity(read(bench.isc * errors.gain("source_meter.current", percent)), "mA"),
        quantity(read(bench.seen * errors.gain("reference_cell.meter", percent)), "mA"),
        quantity(bench.calibrated * errors.gain("reference_cell.calibration", percent), "mA"),
        quantity(_AREA_CM2 * errors.gain("device.area", percent), "cm2"),
    )
    truth = {
        "isc": bench.isc,
        "effective_irradiance": bench.isc / bench.in_sun,
        "jsc": bench.in_sun / _AREA_CM2,
        "jsc_deviation": 0,
    }
    return Sample(
        truth,
        lambda judge: procedures.assess_jsc(currents, bench.mismatch(judge), judge),
        errors.stated,
        'jsc_deviation.max = "50 %"',
    )


def _noisy_currents(random: Random) -> Sample:
    bench = Bench(random.uniform(4000, 7000), random.uniform(0.9, 1.1))
    flicker = 1 + 0.002 * random.standard_t(5, 10)
    return _currents(
        bench, Errors(random), lambda it: it * flicker * random.normal(1, 0.003, 10), 0.04
    )


def _rounded_currents(random: Random) -> Sample:
    bench = Bench(random.uniform(4000, 7000), random.uniform(0.9, 1.1))
    return _currents(bench, Errors(random), lambda it: random.normal(it, 0.002, 10).round(1), 0.015)


def _far_from_calibration(random: Random) -> Sample:
    """A reference cell whose current goes with a power of the light, at a 300th of one sun."""
    bench, errors, power = Bench(5000, 0.003), Errors(random), random.uniform(1.002, 1.012)
    light = np.linspace(0.2, 1.2, 6) * 0.003
    true = bench.calibrated * light**power
    log = procedures.LinearityLog(
        quantity(true * random.normal(1, 3e-4, 6), "mA"),
        quantity(light * random.normal(1, 3e-4, 6), ""),
    )
    currents = procedures.CellCurrents(
        quantity(bench.isc * random.normal(1, 5e-4, 10), "mA"),
        quantity(true[4] * random.normal(1, 5e-4, 10), "mA"),
        quantity(bench.calibrated * errors.gain("reference_cell.calibration", 0.3), "mA"),
        quantity(_AREA_CM2, "cm2"),
        linearity=log,
    )

    def assess(judge: Judge) -> None:
        procedures.assess_jsc(currents, bench.mismatch(judge), judge)
        procedures.assess_linearity(log, judge)

    truth = {
        "jsc": bench.in_sun / _AREA_CM2,
        "reference_cell_nonlinearity": float(100 * np.ptp(true / light) / np.mean(true / light)),
    }
    return Sample(truth, assess, errors.stated)


def _two_lamps(random: Random) -> Sample:
    """A device that gives a little more under one lamp than its responsivity says."""
    errors, excess = Errors(random), random.uniform(0.002, 0.01)
    shift, (sun_nm, sun) = errors.offset("spectrometer.wavelength", 0.3, "nm"), _sun()
    reference = SpectralCurve(quantity(sun_nm, "nm"), quantity(sun, "W/m2/nm"))
    lamps, by_lux = [], []
    for name, kelvin, gain in (("warm", 3500, 1 + excess), ("cool", 6000, 1)):
        bench = Bench(kelvin, 1, edge_nm=870)
        currents = procedures.CellCurrents(
            quantity(gain * bench.isc * random.normal(1, 0.001, 5), "mA"),
            quantity(bench.seen * random.normal(1, 0.001, 5), "mA"),
            quantity(bench.calibrated, "mA"),
            quantity(_AREA_CM2, "cm2"),
        )
        lamps.append(
            procedures.LampComparison(
                name, "AM1.5G", bench.spectrum(shift), reference, bench.cells, currents
            )
        )
        lux, lux_of_sun = (
            np.trapezoid(light * matching_functions(nm)[:, 1], nm)
            for nm, light in ((_NM, bench.spectrum().values.magnitude), _sun())
        )
        by_lux.append(float(100 * (bench.isc / lux * lux_of_sun / bench.in_sun - 1)))
    truth = {
        "jsc_agreement": 100 * excess / (1 + excess / 2),
        "lux_meter_error": max(by_lux, key=abs),
    }
    return Sample(
        truth, lambda judge: procedures.assess_lamp_agreement(lamps, judge), errors.stated
    )


def _thermometer(random: Random) -> Sample:
    """A steady cell, read in tenths of a kelvin."""
    errors, true = Errors(random), random.uniform(22, 28)
    offset = errors.offset("cell_thermometer.calibration", 0.04, "K")
    readings = quantity(random.normal(true + offset, 0.005, 3).round(1), "°C")
    return Sample(
        {"cell_temperature": true},
        lambda judge: procedures.assess_cell_temperature(readings, judge),
        errors.stated,
    )


GENERATORS = [
    Generator("Jsc under a flickering lamp", _noisy_currents),
    Generator("Jsc on coarse meters", _rounded_currents),
    Generator(
        "Jsc far from the reference cell's calibration",
        _far_from_calibration,
        errs_wide={"jsc": "The linearity is extrapolated, and need not keep to one power."},
    ),
    Generator("Jsc under two lamps", _two_lamps),
    Generator("A cell's temperature on a coarse thermometer", _thermometer),
]
