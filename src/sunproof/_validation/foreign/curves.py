"""I-V curves of many shapes, read by meters with many kinds of noise."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.datasets import IVCurve
from sunproof.procedures import assess_iv
from sunproof.units import quantity

from .sample import Generator, Random, Sample

# Rising voltages in V and their currents in A, so close together that they are the truth.
Shape: TypeAlias = tuple[Floats, Floats]
# Given a shape and the voltages to set, it returns the currents that are read.
Meter: TypeAlias = Callable[[Random, Shape, Floats], Floats]

_THERMAL_VOLTS, _ISC, _VOC, _AREA_CM2 = 0.025693, 0.15, 0.65, 4.0
_NOTHING_ELSE = dict.fromkeys(
    (
        "lamp.irradiance",
        *(f"device.{it}" for it in ("temperature", "voltage", "contacts", "area")),
        *(f"source_meter.{it}" for it in ("current", "voltage")),
    ),
    "0 %",
)


def _two_diodes(random: Random, series: float = 0.25, shunt: float = 1000) -> Shape:
    junction, second = np.linspace(-0.7, _VOC + 0.12, 20_001), random.uniform(0, 0.2)
    series, shunt = random.uniform(0.7, 1.3, 2) * (series, shunt)
    thermal = random.uniform(1.05, 1.3) * _THERMAL_VOLTS
    dark = sum(
        share * np.expm1(junction / volts) / np.expm1(_VOC / volts)
        for share, volts in ((1 - second, thermal), (second, 2 * _THERMAL_VOLTS))
    )
    amps = _ISC - (_ISC - _VOC / shunt) * dark - junction / shunt
    return junction - series * amps, amps


def _resistive(random: Random) -> Shape:
    return _two_diodes(random, *((3, 1000) if random.random() < 0.5 else (0.4, 12)))


def _s_shaped(random: Random) -> Shape:
    volts = np.linspace(-0.2, 0.9, 20_001)
    middle, width = random.uniform(0.38, 0.48), random.uniform(0.05, 0.07)
    collected = 1 / (1 + np.exp((np.append(volts, _VOC) - middle) / width))
    return volts, _ISC * (collected[:-1] - collected[-1]) - 0.002 * np.expm1((volts - _VOC) / 0.04)


def _shaded(random: Random) -> Shape:
    """Return two strings with bypass diodes, whose two peaks are often of much the same height."""
    lights = _ISC * np.array([[1], [random.uniform(0.35, 0.6)]])
    near_the_knees = (lights - np.geomspace(1e-10, 0.01, 600)).ravel()
    amps = np.unique(np.append(np.linspace(-_ISC, _ISC, 8000), near_the_knees))[::-1]
    forward = 0.017 * np.log(np.maximum((lights - amps) / _ISC * np.exp(0.33 / 0.017) + 1, 1e-30))
    return np.maximum(forward - 0.1 * amps, -0.012).sum(axis=0), amps


def _drifting(random: Random, count: int, length: float) -> Floats:
    """Return noise of unit size that forgets itself over so many readings."""
    from scipy.signal import lfilter

    kept = np.exp(-1 / length)
    return np.asarray(lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=3 * count)))[
        -count:
    ]


def _white(random: Random, shape: Shape, volts: Floats, share: float = 0.003) -> Floats:
    return np.asarray(random.normal(np.interp(volts, *shape), share * _ISC))


def _coloured(random: Random, shape: Shape, volts: Floats) -> Floats:
    noise = _drifting(random, volts.size, random.uniform(1, 5))
    return np.asarray(np.interp(volts, *shape) + 0.003 * _ISC * noise)


def _wandering_lamp(random: Random, shape: Shape, volts: Floats) -> Floats:
    amps = _white(random, shape, volts, 0.001)
    return np.asarray(amps + 0.003 * amps.clip(0) * _drifting(random, volts.size, volts.size / 25))


def _unsteady_source(random: Random, shape: Shape, volts: Floats) -> Floats:
    amps = _white(random, shape, random.normal(volts, 0.001), 0.0005)
    return np.asarray(random.normal(amps, 0.002 * np.abs(amps)))


def _coarse_meter(random: Random, shape: Shape, volts: Floats) -> Floats:
    step = random.uniform(0.003, 0.006) * _ISC
    return np.asarray(step * np.round(_white(random, shape, volts, 0.0015) / step))


def _bad_contact(random: Random, shape: Shape, volts: Floats) -> Floats:
    amps = _white(random, shape, volts, 0.002)
    amps[(volts * amps).argmax() + random.integers(-3, 4)] *= random.uniform(1.03, 1.3)
    start = random.integers(int(0.85 * volts.size))
    amps[start : start + random.integers(1, 3)] = 0
    return amps


def _sample(
    shape_of: Callable[[Random], Shape],
    meter: Meter,
    points: tuple[int, int],
    random: Random,
    *,
    both_ways: bool = False,
    uneven: bool = False,
) -> Sample:
    shape = volts, amps = shape_of(random)
    isc, voc = 1000 * np.interp(0, volts, amps), np.interp(0, -amps, volts)
    pmax, count = 1000 * float((volts * amps).max()), int(random.integers(*points))
    steps = random.uniform(0.2, 1, count - 1) if uneven else np.ones(count - 1)
    start, stop = random.choice([0, -0.05]) * voc, random.uniform(1.05, 1.12) * voc
    grid = start + (stop - start) * np.append(0, steps.cumsum()) / steps.sum()
    sweeps = [(grid, meter(random, shape, grid))]
    truth = {
        "isc": isc,
        "jsc": isc / _AREA_CM2,
        "voc": voc,
        "pmax": pmax,
        "pmax_density": pmax / _AREA_CM2,
        "efficiency": pmax / _AREA_CM2,
        "fill_factor": 100 * pmax / isc / voc,
    }
    if both_ways:
        gain = random.uniform(1, 1.08)
        sweeps.append((grid[::-1], meter(random, (volts, gain * amps), grid[::-1])))
        truth = {"hysteresis": 100 * (1 - 1 / gain)}
    curves = [IVCurve(quantity(x, "V"), quantity(y, "A")) for x, y in sweeps]
    area, irradiance = quantity(_AREA_CM2, "cm2"), quantity(1000, "W/m2")
    return Sample(truth, lambda judge: assess_iv(curves, judge, area, irradiance), _NOTHING_ELSE)


_USUAL, _DENSE = (80, 130), (180, 400)

GENERATORS = [
    Generator(
        "I-V: resistive or shunted, in uneven steps",
        partial(_sample, _resistive, partial(_white, share=0.007), _USUAL, uneven=True),
    ),
    Generator("I-V: S-shaped", partial(_sample, _s_shaped, partial(_white, share=0.005), _DENSE)),
    Generator("I-V: shaded, with two peaks", partial(_sample, _shaded, _white, _DENSE)),
    Generator(
        "I-V: 12 to 30 points",
        partial(_sample, _two_diodes, _white, (12, 31)),
        may_be_unfit="with 12 points, none may be within 5 % of the maximum power",
    ),
    Generator("I-V: coloured noise", partial(_sample, _two_diodes, _coloured, _DENSE)),
    Generator(
        "I-V: a wandering lamp",
        partial(_sample, _two_diodes, _wandering_lamp, _DENSE),
        {"voc": "the lamp hardly moves it, but the curve cannot show whose the wander is"},
    ),
    Generator(
        "I-V: noise of the voltage, and in proportion to the current",
        partial(_sample, _two_diodes, _unsteady_source, _USUAL),
    ),
    Generator("I-V: a coarse meter", partial(_sample, _two_diodes, _coarse_meter, _USUAL)),
    Generator("I-V: spikes and drop-outs", partial(_sample, _two_diodes, _bad_contact, _USUAL)),
    Generator("I-V: both ways", partial(_sample, _two_diodes, _white, (40, 80), both_ways=True)),
]
