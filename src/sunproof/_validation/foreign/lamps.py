"""Made-up lamps, cells and spectrometer faults, for the generators of spectra."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter
from scipy.special import expit

from sunproof._numerics.floats import Floats

from .sample import Random

# The wavelengths on which the truth is known, in nm.
FINE = np.arange(270, 1260, 0.25)
_SECOND_RADIATION_NM_K = 1.4388e7


@cache
def sun() -> Floats:
    from pvlib.spectrum import get_reference_spectra

    table = get_reference_spectra()["global"]
    return np.asarray(np.interp(FINE, table.index, table.to_numpy(), left=0))


def _peaks(centres: Floats, widths: Floats, heights: Floats) -> Floats:
    found: Floats = heights @ np.exp(-(((FINE - centres[:, None]) / widths[:, None]) ** 2) / 2)
    return found


def planck(kelvin: float) -> Floats:
    shape: Floats = FINE**-5 / np.expm1(_SECOND_RADIATION_NM_K / FINE / kelvin)
    return shape / float(shape.max())


def xenon(random: Random) -> Floats:
    """Return a filtered arc: a warm continuum, and lines 4-8 nm wide, most in the near infrared."""
    centres = np.append(random.uniform(790, 1060, 22), random.uniform(440, 780, 6))
    heights = random.exponential(np.repeat([0.7, 0.25], [22, 6]))
    continuum = 1.5 * planck(random.uniform(5200, 6000)) * expit((FINE - 360) / 12)
    lines = _peaks(centres, random.uniform(1.7, 3.4, 28), heights)
    found: Floats = continuum * (1 - 0.45 * expit((FINE - 790) / 25)) + lines
    return found


def led_simulator(random: Random) -> Floats:
    """Return a bank of LEDs, which is dark in the ultraviolet and beyond about 1100 nm."""
    centres = np.linspace(390, random.uniform(1000, 1070), 16) + random.normal(0, 5, 16)
    wanted = np.interp(centres, FINE, gaussian_filter1d(sun()[::8], 12).repeat(8))
    return _peaks(centres, centres / 32, wanted * random.uniform(0.75, 1.05, 16) * 560 / centres)


def white_led(random: Random) -> Floats:
    """Return an indoor lamp of about 1000 lx."""
    centres, widths = np.array([450.0, 540, 610]), np.array([10.0, 38, 48])
    return 0.012 * _peaks(centres, widths, random.uniform([0.7, 0.6, 0.9], [1.3, 0.8, 1.2]))


def responsivity(nm: Floats, edge: float, softness: float) -> Floats:
    """Return a cell's A/W, for its absorption edge and that edge's width in nm."""
    found: Floats = 0.88 * nm / 1239.842 * expit((nm - 345) / 12) * expit((edge - nm) / softness)
    return found


def noise_floor(nm: Floats, random: Random) -> Floats:
    """Return a silicon spectrometer's noise over the light's peak, which soars at both its ends."""
    tails = 0.3 * expit((320 - nm) / 12) + expit((nm - 1100) / 22)
    found: Floats = random.uniform(0.001, 0.004) + random.uniform(0.03, 0.25) * tails
    return found


def coloured(white: Floats, random: Random) -> Floats:
    """Return noise as a spectrometer's software leaves it: smoothed, resampled or lagging."""
    place = np.arange(white.size)
    ways: list[Callable[[], Floats]] = [
        lambda: uniform_filter1d(white, int(random.choice([3, 5, 7, 9]))),
        lambda: gaussian_filter1d(white, random.uniform(0.7, 1.5)),
        lambda: lfilter([0.4], [1, -0.6], white),
        lambda: np.interp(place / random.uniform(1.5, 3), place, white),
    ]
    return ways[random.integers(len(ways))]()


def lamp_temperature_error(nm: Floats, size: float, random: Random) -> Floats:
    """Return the gain after a calibration against a 3000 K lamp whose temperature was wrong.

    Its standard deviation is `size` at the shortest wavelength, where it is worst.
    """
    found: Floats = 1 + size * random.normal() * nm[0] / nm
    return found


def tilt(nm: Floats, size: float, random: Random) -> Floats:
    """Return a gain that is off by a common factor and by a slope, by `size` in all at its ends."""
    across = np.interp(nm, nm[[0, -1]], [-1, 1])
    found: Floats = 1 + size * (0.6 * random.normal() + 0.8 * random.normal() * across)
    return found
