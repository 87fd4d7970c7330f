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
from sunproof.units import Quantity, magnitude, quantity, same_kind, unit_symbol

_G173_COLUMNS = {"AM1.5G": "global", "AM1.5D": "direct", "AM0": "extraterrestrial"}
_ENERGY = "W/m2/nm"


@cache
def reference_spectrum(name: Literal["AM1.5G", "AM1.5D", "AM0"]) -> SpectralCurve:
    """Return a reference solar spectrum of ASTM G173-03, as pvlib ships it.

    Parameters
    ----------
    name : {"AM1.5G", "AM1.5D", "AM0"}
        Global (1000.4 W/m²), direct (900.1 W/m²) or extraterrestrial (1347.9 W/m²). The last is
        close to ASTM E490, but not the same.

    Returns
    -------
    SpectralCurve
        In W/m²/nm over 280-4000 nm. All callers share one object, so do not change its arrays.

    Raises
    ------
    InputError
        For any other name.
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
    """Compute each wavelength band's share of a spectrum's irradiance.

    Parameters
    ----------
    spectrum : SpectralCurve
        Spectral irradiance E, absolute or relative.
    edges : Quantity
        The rising wavelengths in nm that bound the bands, one more than there are bands.

    Returns
    -------
    Quantity
        Each band's share in %. They add up to 100.

    Raises
    ------
    DataError
        If the spectrum is unusable, is dark in the bands, or does not cover them all. The message
        names the missing range.

    Notes
    -----
    With E interpolated at the edges::

        share = ∫E dλ over the band / ∫E dλ from the first edge to the last

    A band's spectral match in IEC 60904-9 or ASTM E927 is this share over the standard's.
    """
    bounds = magnitude(edges, "nm")
    nm, values = spanning(spectrum, bounds[0], bounds[-1])
    bands = np.array([integrate(nm, values, low, high) for low, high in pairwise(bounds)])
    return quantity(100 * bands / bands.sum(), "%")


def spectral_coverage(spectrum: SpectralCurve) -> Quantity:
    """Compute the spectral coverage (SPC): how much of AM1.5G a simulator's light reaches.

    Parameters
    ----------
    spectrum : SpectralCurve
        The simulator's spectral irradiance, absolute or relative.

    Returns
    -------
    Quantity
        SPC, from 0 to 100 %.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover 300-1200 nm or is dark there.

    Notes
    -----
    As IEC 60904-9:2020 defines it. The spectrum and AM1.5G are interpolated to steps of 1 nm over
    300-1200 nm, and each is scaled to a sum of 1. Then::

        SPC = Σ E_ref over the wavelengths where E_sim > 0.1 E_ref
    """
    return quantity(float(_coverage_and_deviation(spectrum)[0]), "%")


def spectral_deviation(spectrum: SpectralCurve) -> Quantity:
    """Compute the spectral deviation (SPD): how far a simulator's spectrum is from AM1.5G.

    Parameters
    ----------
    spectrum : SpectralCurve
        The simulator's spectral irradiance, absolute or relative.

    Returns
    -------
    Quantity
        SPD, from 0 to 200 %. It depends on the spectrometer's resolution.

    Raises
    ------
    DataError
        If the spectrum is unusable, or does not cover 300-1200 nm or is dark there.

    Notes
    -----
    As IEC 60904-9:2020 defines it. The spectrum and AM1.5G are interpolated to steps of 1 nm over
    300-1200 nm, and each is scaled to a sum of 1. Then::

        SPD = Σ |E_sim - E_ref|
    """
    return quantity(float(_coverage_and_deviation(spectrum)[1]), "%")


def join_spectra(first: SpectralCurve, second: SpectralCurve) -> JoinedSpectrum:
    """Join the spectra of two spectrometers whose ranges overlap.

    Parameters
    ----------
    first, second : SpectralCurve
        In either order, each in W/m²/nm or relative.

    Returns
    -------
    JoinedSpectrum
        In W/m²/nm if both are absolute, and otherwise relative.

    Raises
    ------
    DataError
        If a spectrum is unusable or is dark in the overlap, if they do not overlap, or if the one
        that starts later does not also end later.

    Notes
    -----
    The method is our own. Each spectrum is used up to the middle of the overlap, and they are
    compared by their integrals over its middle half. Absolute spectra are not rescaled. If either
    is relative, the one of longer wavelengths is scaled to agree, so the disagreement is zero.
    """
    blue, red = sorted((first, second), key=lambda curve: magnitude(curve.wavelength, "nm")[0])
    (blue_nm, blue_values), (red_nm, red_values) = (
        arrays(curve, "spectrum") for curve in (blue, red)
    )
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
    absolute = all(same_kind(curve.values, _ENERGY) for curve in (blue, red))
    units = (
        [magnitude(quantity(1, unit_symbol(curve.values)), _ENERGY) for curve in (blue, red)]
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
