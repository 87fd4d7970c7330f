"""Spectral match, coverage and deviation of a simulator's spectrum."""

from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np

from sunproof._numbers import Floats
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError, InputError
from sunproof.units import Quantity, magnitude, quantity

from ._curves import arrays, describe_ranges, integrate, unmeasured_ranges

_G173_COLUMNS = {"AM1.5G": "global", "AM1.5D": "direct"}
_COVERAGE_GRID_NM = np.arange(300.0, 1201.0)
_COVERED_ABOVE = 0.1


@cache
def reference_spectrum(name: Literal["AM1.5G", "AM1.5D"]) -> SpectralCurve:
    """ASTM G173-03 global or direct, 280-4000 nm, in W/m²/nm, as pvlib ships it."""
    if name not in _G173_COLUMNS:
        raise InputError(f"unknown reference spectrum '{name}'; choose AM1.5G or AM1.5D")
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
    nm, values = _spanning(spectrum, bounds[0], bounds[-1])
    bands = np.array([integrate(nm, values, low, high) for low, high in pairwise(bounds)])
    return quantity(100 * bands / bands.sum(), "%")


def spectral_coverage(spectrum: SpectralCurve) -> Quantity:
    """SPC of IEC 60904-9:2020, in %: the share of AM1.5G where the simulator has a tenth of it."""
    simulator, reference = _unit_totals(spectrum)
    return quantity(100 * float(reference[simulator > _COVERED_ABOVE * reference].sum()), "%")


def spectral_deviation(spectrum: SpectralCurve) -> Quantity:
    """SPD of IEC 60904-9:2020, 0 to 200 %. It depends on the spectrometer's resolution."""
    simulator, reference = _unit_totals(spectrum)
    return quantity(100 * float(np.abs(simulator - reference).sum()), "%")


def _unit_totals(spectrum: SpectralCurve) -> tuple[Floats, Floats]:
    """The spectrum and AM1.5G at each nm of 300-1200 nm, each scaled to a total of one."""
    grid = _COVERAGE_GRID_NM
    simulator, reference = (
        np.interp(grid, *_spanning(curve, grid[0], grid[-1]))
        for curve in (spectrum, reference_spectrum("AM1.5G"))
    )
    return simulator / simulator.sum(), reference / reference.sum()


def _spanning(spectrum: SpectralCurve, low: float, high: float) -> tuple[Floats, Floats]:
    nm, values = arrays(spectrum, "spectrum")
    missing = unmeasured_ranges(nm, low, high)
    if missing:
        raise DataError(
            f"the spectrum must span {low:g}-{high:g} nm but lacks {describe_ranges(missing)}"
        )
    if integrate(nm, values, low, high) <= 0:
        raise DataError(f"the spectrum is dark over {low:g}-{high:g} nm")
    return nm, values
