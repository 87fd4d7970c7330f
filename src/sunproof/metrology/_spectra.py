"""Spectral match, coverage and deviation of a simulator's spectrum."""

from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np

from sunproof._numerics.coverage import coverage_and_deviation, on_coverage_grid
from sunproof._numerics.curves import (
    arrays,
    integrate,
    spanning,
)
from sunproof._numerics.floats import Floats
from sunproof.datasets import JoinedSpectrum, SpectralCurve
from sunproof.errors import DataError, InputError
from sunproof.units import Quantity, magnitude, quantity, same_kind

_G173_COLUMNS = {"AM1.5G": "global", "AM1.5D": "direct", "AM0": "extraterrestrial"}
_ENERGY = "W/m2/nm"


@cache
def reference_spectrum(name: Literal["AM1.5G", "AM1.5D", "AM0"]) -> SpectralCurve:
    """ASTM G173-03, 280-4000 nm, in W/m²/nm, as pvlib ships it.

    AM0 is its extraterrestrial column, 1347.9 W/m², which is close to ASTM E490 but not the same.
    """
    if name not in _G173_COLUMNS:
        raise InputError(f"unknown reference spectrum '{name}'; choose AM1.5G, AM1.5D or AM0")
    from pvlib.spectrum import get_reference_spectra

    table = get_reference_spectra()
    return SpectralCurve(
        quantity(table.index.to_numpy(), "nm"),
        quantity(table[_G173_COLUMNS[name]].to_numpy(), "W/m2/nm"),
    )


def band_shares(spectrum: SpectralCurve, edges: Quantity) -> Quantity:
    """Each band's share, in %, of the irradiance between the first and the last of `edges`.

    `edges` are rising wavelengths; the spectrum may be relative. Raises DataError, naming the
    missing range, unless the spectrum spans every band.
    """
    bounds = magnitude(edges, "nm")
    nm, values = spanning(spectrum, bounds[0], bounds[-1])
    bands = np.array([integrate(nm, values, low, high) for low, high in pairwise(bounds)])
    return quantity(100 * bands / bands.sum(), "%")


def spectral_coverage(spectrum: SpectralCurve) -> Quantity:
    """SPC of IEC 60904-9:2020, in %: the share of AM1.5G where the simulator has a tenth of it."""
    return quantity(float(_coverage_and_deviation(spectrum)[0]), "%")


def spectral_deviation(spectrum: SpectralCurve) -> Quantity:
    """SPD of IEC 60904-9:2020, 0 to 200 %. It depends on the spectrometer's resolution."""
    return quantity(float(_coverage_and_deviation(spectrum)[1]), "%")


def join_spectra(first: SpectralCurve, second: SpectralCurve) -> JoinedSpectrum:
    """Two spectrometers' spectra, each used up to the middle of the wavelengths they share.

    Neither is rescaled unless one is relative; then the longer-wave one is made to agree.
    """
    blue, red = sorted((first, second), key=lambda it: magnitude(it.wavelength, "nm")[0])
    (blue_nm, blue_values), (red_nm, red_values) = (arrays(it, "spectrum") for it in (blue, red))
    low, high = red_nm[0], blue_nm[-1]
    if not low < high < red_nm[-1]:
        raise DataError(
            f"spectra to be joined must overlap in part, but run {blue_nm[0]:g}-{high:g} nm "
            f"and {low:g}-{red_nm[-1]:g} nm"
        )
    # The middle half only: each spectrometer is at its worst at its own end.
    quarter, middle = (high - low) / 4, (low + high) / 2
    ours, theirs = (
        integrate(nm, values, low + quarter, high - quarter)
        for nm, values in ((blue_nm, blue_values), (red_nm, red_values))
    )
    if min(ours, theirs) <= 0:
        raise DataError(f"a spectrum is dark where the two overlap, {low:g}-{high:g} nm")
    absolute = all(same_kind(it.values, _ENERGY) for it in (blue, red))
    units = (
        [magnitude(quantity(1, f"{it.values.units:~P}"), _ENERGY) for it in (blue, red)]
        if absolute
        else [1, ours / theirs]
    )
    nm = np.concatenate([blue_nm[blue_nm <= middle], red_nm[red_nm > middle]])
    parts = (blue.values.magnitude[blue_nm <= middle], red.values.magnitude[red_nm > middle])
    values = np.concatenate([part * unit for part, unit in zip(parts, units, strict=True)])
    return JoinedSpectrum(
        quantity(nm, "nm"),
        quantity(values, _ENERGY if absolute else ""),
        quantity(middle, "nm"),
        quantity(100 * (theirs * units[1] / (ours * units[0]) - 1), "%"),
    )


def _coverage_and_deviation(spectrum: SpectralCurve) -> tuple[Floats, Floats]:
    values = on_coverage_grid(spectrum)
    return coverage_and_deviation(values, on_coverage_grid(reference_spectrum("AM1.5G")))
