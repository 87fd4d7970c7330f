"""Maps and traces: fields, lamps and meters that are written down here and nowhere else."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.datasets import IrradianceMap, MapMethod, Trace
from sunproof.procedures import (
    assess_long_term_instability,
    assess_short_term_instability,
    assess_uniformity,
)
from sunproof.units import quantity

from .sample import Generator, Random, Sample

_SIDE = 8
_Y, _X = np.mgrid[0:_SIDE, 0:_SIDE] / (_SIDE - 1) - 0.5
_MAP_LIMITS = 'irradiance_deviation.max = "10 %"\n'
_ONE_SIDED = (
    "noise raises a max-min figure, and the interval's outer end gives it no credit for that, so "
    "that stating more noise cannot bring a pass"
)
_SLOW = "how slow the wander is is not stated, so the budget allows for any speed"
_BOUNDED = "the shape between samples and a response time are only bounded, so both ends are held"


def _spread(values: Floats) -> float:
    return float(100 * np.ptp(values) / (values.max() + values.min()))


def _wander(random: Random, count: int, memory: float) -> Floats:
    """Return a series of standard deviation 1, each of which keeps a share of the one before."""
    from scipy.signal import lfilter

    kicks = random.normal(size=count) * np.sqrt(1 - memory**2)
    kicks[0] = random.normal()
    return np.asarray(lfilter([1], [1, -memory], kicks))


def _field(random: Random) -> Floats:
    """Return a dome off the centre, with a tilt, a hot spot and some roughness."""
    x, y = _X - random.uniform(-0.2, 0.2), _Y - random.uniform(-0.2, 0.2)
    spot = np.exp(-((_X - random.uniform(-0.4, 0.4)) ** 2 + (_Y + y[0, 0] + 0.5) ** 2) / 0.03)
    dome = 1 - random.uniform(0.02, 0.06) * (x**2 + y**2) + random.uniform(-0.02, 0.02) * _X
    field: Floats = 1000 * (dome + random.uniform(0, 0.02) * spot + random.normal(0, 2e-3, x.shape))
    return field


def _as_scanned(series: Floats) -> Floats:
    grid = series.reshape(_SIDE, _SIDE).copy()
    grid[1::2] = grid[1::2, ::-1]
    return grid


def _map(values: Floats, method: MapMethod) -> IrradianceMap:
    return IrradianceMap(quantity(values, "W/m2"), tuple("ABCDEFGH"), tuple(range(1, 9)), method)


def _scan(
    random: Random,
    *,
    noise: float,
    wander: float = 0,
    step: float = 1e-6,
    monitored: bool = False,
    unstated: float = 0,
    with_areas: bool = False,
) -> Sample:
    """Scan a field. With `unstated` scatter, which only a repeat can show, scan it twice."""
    field, gain = _field(random), random.normal(1, 0.005)

    def scan(*repeats: IrradianceMap) -> IrradianceMap:
        lamp = 1 + wander / 100 * _as_scanned(_wander(random, field.size, 0.8))
        lamp /= lamp.mean()
        errors = random.normal(1, np.hypot(noise, unstated) / 100, field.shape)
        read = step * np.round(gain * field * lamp * errors / step)
        if not monitored:
            return _map(read, MapMethod(repeats=repeats))
        seen = lamp * random.normal(1, noise / 100, field.shape)
        method = MapMethod(
            monitored=True, uncorrected=quantity(read, "W/m2"), monitor=quantity(seen, "")
        )
        return _map(read / seen * seen.mean(), method)

    ends = 100 * (np.array([field.min(), field.max()]) / field.mean() - 1)
    truth: dict[str, float | tuple[float, ...]] = {
        "nonuniformity": _spread(field),
        "irradiance": float(field.mean()),
        "irradiance_deviation": tuple(ends),
    }
    if with_areas:
        truth = {
            "largest_area_A+": _largest_area(field, 1),
            "largest_area_A": _largest_area(field, 2),
        }
    exact = ("detector.offset", "detector.linearity", "detector.temperature", "stage.position")
    stated = dict.fromkeys(exact, "0 %") | {
        "detector.calibration": "0.5 % k=1",
        "detector.noise": f"{noise} % k=1",
        "lamp.wander": f"{wander} % k=1",
    }
    limits = "".join(f'"{name}".min = 4\n' for name in truth) if with_areas else _MAP_LIMITS
    measured = scan(scan()) if unstated else scan()
    return Sample(truth, partial(assess_uniformity, measured), stated, limits)


def _largest_area(field: Floats, percent: float) -> float:
    spans = [slice(first, last) for last in range(1, _SIDE + 1) for first in range(last)]
    parts = (field[rows, columns] for rows in spans for columns in spans)
    return max(part.size for part in parts if _spread(part) <= percent)


def _exact(role: str) -> dict[str, str]:
    return {f"{role}.{name}": "0 %" for name in ("offset", "linearity", "temperature")}


def _log(
    random: Random, *, noise: float, memory: float = 0, step: float = 1e-6, stated: bool = True
) -> Sample:
    """Log a lamp that wanders and sinks, for 10 min, and lose a few single readings."""
    seconds = np.arange(600.0)
    slow = np.convolve(_wander(random, 640, 0.98), np.hanning(41) / 20, "valid")
    light = 1000 + 3 * slow + random.uniform(-6, 6) * seconds / 600
    read = step * np.round((light + 10 * noise * _wander(random, 600, memory)) / step)
    kept = np.setdiff1d(np.arange(600), 3 * random.choice(200, 20))
    trace = Trace(quantity(read[kept], "W/m2"), quantity(seconds[kept], "s"))
    ends = np.array([light.min(), light.max()]) - light.mean()
    return Sample(
        {"lti": _spread(light), "irradiance_variation": tuple(ends)},
        partial(assess_long_term_instability, {"": trace}),
        _exact("detector") | ({"detector.noise": f"{noise} % k=1"} if stated else {}),
        'irradiance_variation.max = "50 W/m2"',
    )


# One period of each, from -1 to 1.
_SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "sine": lambda phase: np.sin(2 * np.pi * phase),
    "rectified": lambda phase: 2 * np.abs(np.sin(np.pi * phase)) - 1,
    "triangle": lambda phase: 4 * np.abs(phase - 0.5) - 1,
    "sawtooth": lambda phase: np.interp(phase, [0, 0.15, 1], [-1, 1, -1]),
    "pulses": lambda phase: np.interp(phase, [0, 0.02, 0.3, 0.32, 1], [-1, 1, 1, -1, -1]),
}


def _ripple(
    random: Random,
    *,
    rate: float,
    hertz: tuple[float, ...],
    noise: float = 0.005,
    response: float = 0,
    step: float = 1e-6,
) -> Sample:
    """Sample a ripple of any shape for 0.2 s, through a detector that takes `response` s."""
    shape = list(_SHAPES.values())[random.integers(len(_SHAPES))]
    frequency = random.choice(hertz) if len(hertz) != 2 else random.uniform(*hertz)
    grid = np.arange(2000) / 2000
    light = random.uniform(990, 1010) * (1 + random.uniform(0.003, 0.01) * shape(grid))
    harmonics = 2j * np.pi * frequency * np.arange(1001)
    felt = np.fft.irfft(np.fft.rfft(light) / (1 + harmonics * response / 3))
    seconds = np.arange(round(0.2 * rate)) / rate
    read = np.interp(frequency * seconds + random.uniform(), grid, felt, period=1)
    read = step * np.round((read + random.normal(0, 10 * noise, read.size)) / step)
    trace = Trace(quantity(read, "W/m2"), quantity(seconds, "s"), quantity(response or 1e-6, "s"))
    stated = _exact("fast_detector") | {"fast_detector.noise": f"{noise} % k=1"}
    assess = partial(assess_short_term_instability, trace)
    return Sample({"sti": _spread(light)}, assess, stated, 'sti.max = "10 %"')


def _wide(reason: str, *names: str) -> dict[str, str]:
    return dict.fromkeys(names, reason)


_OF_MAPS, _OF_LOGS = ("nonuniformity", "irradiance_deviation"), ("lti", "irradiance_variation")

GENERATORS = [
    Generator("Map with white noise", partial(_scan, noise=0.1), _wide(_ONE_SIDED, *_OF_MAPS)),
    Generator(
        "Map under a wandering lamp",
        partial(_scan, noise=0.01, wander=0.3),
        _wide(_SLOW, *_OF_MAPS),
    ),
    Generator(
        "Map with a noisy monitor",
        partial(_scan, noise=0.1, wander=0.3, monitored=True),
        _wide(_ONE_SIDED, *_OF_MAPS),
    ),
    Generator(
        "Map on a coarse meter",
        partial(_scan, noise=0.01, step=2.44),
        may_be_unfit="a dome of few steps can have a flat top, as a saturated one does",
    ),
    Generator("Map scanned twice", partial(_scan, noise=0.02, unstated=0.15)),
    Generator(
        "Largest areas of a noisy map",
        partial(_scan, noise=0.1, with_areas=True),
        _wide(
            "an area moves in whole rows, and both ends of its interval count",
            "largest_area_A+",
            "largest_area_A",
        ),
    ),
    Generator("Log with white noise", partial(_log, noise=0.05), _wide(_ONE_SIDED, *_OF_LOGS)),
    Generator(
        "Log with coloured noise",
        partial(_log, noise=0.05, memory=0.8),
        _wide(_ONE_SIDED, *_OF_LOGS),
    ),
    Generator("Log with unstated noise", partial(_log, noise=0.05, stated=False)),
    Generator(
        "Log on a coarse meter", partial(_log, noise=0.01, step=1.22), _wide(_ONE_SIDED, *_OF_LOGS)
    ),
    Generator(
        "Ripple in time with the samples",
        partial(_ripple, rate=2000, hertz=(50, 100, 120, 200, 300)),
    ),
    Generator("Ripple of any frequency", partial(_ripple, rate=5000, hertz=(40, 900), noise=0.03)),
    Generator(
        "Ripple on a slow detector",
        partial(_ripple, rate=20000, hertz=(100, 600), response=1e-3),
        _wide(_BOUNDED, "sti"),
    ),
    Generator(
        "Ripple on an 8-bit oscilloscope",
        partial(_ripple, rate=10000, hertz=(90, 360), noise=0.02, step=5),
        _wide(_ONE_SIDED, "sti"),
    ),
]
