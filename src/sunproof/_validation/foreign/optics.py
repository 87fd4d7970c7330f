"""Step responses, sweeps across the sun, and what a tracker says of itself."""

from functools import partial

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.datasets import Trace
from sunproof.metrology import Site
from sunproof.procedures import (
    OffPointing,
    TrackerLog,
    assess_acceptance,
    assess_response_time,
    assess_tracker,
)
from sunproof.units import quantity

from .sample import Generator, Random, Sample

_EQUATOR_KM, _ECCENTRICITY_SQUARED = 6378.137, 0.00669438


def _step(random: Random, *, noise: float, length: float = 0, step: float = 0) -> Sample:
    """Return a rise with two time constants, whose noise forgets itself over `length` readings."""
    from scipy.signal import lfilter

    slow, share, delay = random.uniform(1, 2.5), random.uniform(0.5, 1), random.normal(0, 0.005)

    def risen(seconds: Floats) -> Floats:
        since = seconds.clip(0) / slow
        return 1 - share * np.exp(-since) - (1 - share) * np.exp(-4 * since)

    fine, seconds = np.linspace(0, 10, 10_001), np.arange(0, 60, random.uniform(0.05, 0.25))
    kept = np.exp(-1 / length) if length else 0
    errors = lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(0, noise, seconds.size))
    signal = risen(seconds - delay) * (seconds > 0) + errors
    if step:
        step *= random.uniform(0.8, 1.2)
        signal = step * np.round(signal / step)
    trace = Trace(time=quantity(seconds, "s"), values=quantity(900 * signal, "W/m2"))
    return Sample(
        {"response_time": float(np.interp(0.95, risen(fine), fine))},
        lambda judge: assess_response_time({"test": trace}, judge),
        {"site.shutter": "0.005 s k=1"},
    )


def _step_between_readings(random: Random) -> Sample:
    rise, seconds = random.uniform(0, 0.5), np.arange(0, 30, 0.5)
    signal = random.normal(1 - 0.05 ** (seconds / rise), 0.001)
    trace = Trace(time=quantity(seconds, "s"), values=quantity(900 * signal, "W/m2"))
    return Sample(
        {"response_time": rise},
        lambda judge: assess_response_time({"test": trace}, judge),
        {"site.shutter": "0 s"},
    )


def _sweep(random: Random, *, shape: str, noise: float, step: float) -> Sample:
    half, centre = random.uniform(2.5, 4.5), random.uniform(-1, 1)
    angles = np.arange(-9, 9.01, step)
    off = np.abs(angles - centre)
    signal = {
        "sloped": np.clip(0.5 + (half - off) / 3, 0, 1),
        "rounded": 0.5 ** ((off / half) ** 2),
        "sharp": np.clip(0.5 + (half - off) / 0.05, 0, 1),
    }[shape]
    sweep = OffPointing(quantity(angles, "deg"), quantity(random.normal(signal, noise), ""))
    return Sample(
        {"acceptance_angle": half, "alignment_error": centre},
        lambda judge: assess_acceptance(sweep, judge),
    )


def _tracker(random: Random) -> Sample:
    """Return a tracker that lags the sun, with noisy encoders and a site that is a little off."""
    computer, lag, ahead = random.normal(0, 0.3), random.uniform(0.03, 0.1), random.uniform(-9, 9)
    off_sun = np.round(random.normal(lag + computer / 240, 0.003, 10), 3)
    moment = random.random()
    clock = np.floor(moment + ahead) + 0.5 - (moment + computer)
    place = random.uniform((-60, -170), (60, 170))
    moved = random.normal(0, 0.02, 2)
    # The radii of the WGS 84 ellipsoid, along the meridian and across it.
    latitude = np.radians(place[0] + moved[0] / 2)
    squeezed = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    radii = (
        _EQUATOR_KM
        / np.sqrt(squeezed)
        * np.array([(1 - _ECCENTRICITY_SQUARED) / squeezed, np.cos(latitude)])
    )
    its, ours = (
        Site(*(quantity(angle, "deg") for angle in it))
        for it in (np.round(place + moved, 4), place)
    )
    log = TrackerLog(quantity(off_sun, "deg"), quantity(clock, "s"), its, ours)
    return Sample(
        {
            "tracker_pointing_error": lag,
            "tracker_clock_error": ahead,
            "tracker_site_error": float(np.hypot(*radii * np.radians(moved))),
        },
        lambda judge: assess_tracker(log, judge),
        {"site.clock": "0.3 s k=1"},
    )


GENERATORS = [
    Generator("Step: two time constants, white noise", partial(_step, noise=0.006)),
    Generator("Step: coloured noise", partial(_step, noise=0.003, length=4)),
    Generator("Step: a coarse meter", partial(_step, noise=0.002, step=0.005)),
    Generator("Step: over by the first reading", _step_between_readings),
    Generator("Off-pointing: sloped sides", partial(_sweep, shape="sloped", noise=0.01, step=0.25)),
    Generator("Off-pointing: a bell", partial(_sweep, shape="rounded", noise=0.015, step=0.25)),
    Generator(
        "Off-pointing: sharp sides",
        partial(_sweep, shape="sharp", noise=0.003, step=0.5),
        dict.fromkeys(
            ("acceptance_angle", "alignment_error"),
            "each edge is only known to lie within one step, and 95 % of such a bound is all of it",
        ),
    ),
    Generator(
        "Tracker: noisy encoders",
        _tracker,
        {"tracker_site_error": "its errors are bounded: rounding, and the Earth's flattening"},
    ),
]
