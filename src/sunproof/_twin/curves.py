"""Modelled spectra and responsivities. None is a measurement of any real lamp or cell."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expit

from sunproof._numerics.floats import Floats

NM = np.arange(250.0, 2500.5, 0.5)

_SECOND_RADIATION_CONSTANT_NM_K = 1.438777e7
_HC_OVER_E_NM_V = 1239.842

# Of device_responsivity under AM1.5G, by which the outdoor cell is calibrated.
DEVICE_A_W_IN_SUNLIGHT = 0.38636

# Wavelength and width in nm, and height over the continuum's peak.
_XENON_LINES = (
    (467, 5, 0.14), (764, 3, 0.15), (823, 3, 0.75), (828, 3, 0.35), (882, 3, 0.85),
    (895, 3, 0.35), (905, 3, 0.35), (916, 3, 0.4), (980, 4, 0.45), (992, 4, 0.45),
)  # fmt: skip
_METAL_HALIDE_LINES = (
    (405, 2, 0.7), (436, 2, 1.2), (535, 3, 2.2), (546, 2, 1.2), (577, 3, 0.8),
    (589, 7, 1.6), (671, 3, 0.5), (819, 3, 1.5), (1014, 2, 0.4), (1139, 3, 0.4),
)  # fmt: skip


def lamp_spectrum(kind: str, blue_loss: float) -> Floats:
    """Return a lamp's spectrum per nm on NM, with a total of one.

    An ageing lamp loses its blue end first.
    """
    if kind == "xenon":  # a hot arc behind an air-mass filter
        continuum = _planck(5800) * expit((NM - 375) / 22) * (1 - 0.75 * expit((NM - 1500) / 200))
        lines = _XENON_LINES
    else:  # a 4200 K discharge behind glass
        continuum = _planck(4200) * expit((NM - 350) / 12) * (1 - 0.8 * expit((NM - 1100) / 150))
        lines = _METAL_HALIDE_LINES
    spectrum: Floats = continuum + sum(
        height * np.exp(-0.5 * ((NM - centre) / width) ** 2) for centre, width, height in lines
    )
    spectrum *= 1 - min(blue_loss, 1) * expit((520 - NM) / 40)
    return spectrum / float(np.trapezoid(spectrum, NM))


def device_responsivity(nm: Floats) -> Floats:
    """Return the responsivity of a textured silicon cell, in A/W."""
    return _junction(nm, peak=0.93, blue_edge=345, red_edge=1085, red_width=36)


def reference_responsivity(nm: Floats) -> Floats:
    """Return the responsivity of an older silicon cell, weaker at both ends, in A/W."""
    return _junction(nm, peak=0.86, blue_edge=395, red_edge=965, red_width=55)


def silicon_per_kelvin(nm: Floats) -> Floats:
    """Return silicon's relative change of responsivity per kelvin.

    It comes mostly from the band edge moving to the red.
    """
    change: Floats = 5e-5 + 6e-3 * expit((nm - 1080) / 45)
    return change


def white_led(blue_share: float) -> Floats:
    """Return a white LED's spectrum per nm on NM, with a total of one.

    It is that of a blue die, plus a phosphor that is wider to the red.
    """
    blue = np.exp(-0.5 * ((NM - 450) / 10) ** 2)
    peak = 612 - 175 * blue_share  # a cooler LED has a greener phosphor too
    phosphor = np.exp(-0.5 * ((NM - peak) / np.where(peak > NM, 56, 54 + 40 * blue_share)) ** 2)
    spectrum: Floats = blue_share * blue / blue.sum() + (1 - blue_share) * phosphor / phosphor.sum()
    return spectrum / float(np.trapezoid(spectrum, NM))


# The cells of the indoor twin, in A/W. Each function takes wavelengths in nm.
INDOOR_RESPONSIVITIES: dict[str, Callable[[Floats], Floats]] = {
    "GaAs": lambda nm: _junction(nm, peak=0.9, blue_edge=375, red_edge=872, red_width=7),
    "GaInP": lambda nm: _junction(nm, peak=0.8, blue_edge=355, red_edge=665, red_width=6),
    "Si1": lambda nm: _junction(nm, peak=0.94, blue_edge=340, red_edge=1085, red_width=36),
    "Si2": lambda nm: _junction(nm, peak=0.91, blue_edge=345, red_edge=1050, red_width=45),
}


def photodiode_responsivity(nm: Floats) -> Floats:
    """Return the relative responsivity of an S140C power sensor.

    Carballar's five correction factors are proportional to it.

    The end points are guesses; the paper gives only the range, 350-1100 nm.
    """
    known = {350: 0.1, 400: 0.26, 564: 1.0, 635: 1.30, 865: 2.03, 1054: 1.0, 1100: 0.4}
    curve = PchipInterpolator(list(known), list(known.values()), extrapolate=False)
    return np.nan_to_num(curve(nm))


def spectrometer_efficiency(nm: Floats) -> Floats:
    """Return the spectrometer's counts per second for 1 W/m²/nm."""
    return 6e5 * (0.12 + np.exp(-(((nm - 620) / 380) ** 2)))


def _planck(kelvin: float) -> Floats:
    radiance: Floats = NM**-5 / np.expm1(_SECOND_RADIATION_CONSTANT_NM_K / (NM * kelvin))
    return radiance / float(radiance.max())


def _junction(
    nm: Floats, peak: float, blue_edge: float, red_edge: float, red_width: float
) -> Floats:
    efficiency = peak * expit((nm - blue_edge) / 28) * expit((red_edge - nm) / red_width)
    band_edge = np.clip((1200 - nm) / 40, 0, 1) * np.clip((nm - 300) / 20, 0, 1)
    responsivity: Floats = efficiency * band_edge * nm / _HC_OVER_E_NM_V
    return responsivity
