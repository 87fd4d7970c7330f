"""The CIE 1931 observer and colour temperature, with the data of colour-science."""

import warnings
from functools import cache
from typing import Any

import numpy as np

from sunproof.datasets import SpectralCurve

from .curves import spanning
from .floats import Floats

VISIBLE_NM = (380, 780)


@cache
def colour_science() -> Any:
    """Import colour-science, without its side effects, and return it."""
    # Importing it changes how numpy prints numbers, which would round the raw data we write.
    with np.printoptions(), warnings.catch_warnings(action="ignore"):
        import colour
    return colour


def matching_functions(nm: Floats) -> Floats:
    """Return the CIE 1931 observer's three functions at `nm` as columns; the second is V(λ)."""
    table = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    return np.column_stack(
        [np.interp(nm, table.wavelengths, column, 0, 0) for column in table.values.T]
    )


def tristimulus(spectrum: SpectralCurve) -> Floats:
    """Return X, Y and Z, in the spectrum's unit times nm. It must cover 380-780 nm."""
    nm, values = spanning(spectrum, *VISIBLE_NM)
    grid = np.union1d(nm, np.arange(np.ceil(nm[0]), nm[-1]))  # the observer is finer than 5 nm
    sums: Floats = np.trapezoid(
        np.interp(grid, nm, values)[:, None] * matching_functions(grid), grid, axis=0
    )
    return sums


def colour_temperature_of(xyz: Floats) -> tuple[float, float]:
    """Return the colour temperature in K, and the distance from the Planckian locus."""
    uv = np.array([4 * xyz[0], 6 * xyz[1]]) / (xyz @ [1, 15, 3])
    with warnings.catch_warnings(action="ignore"):
        kelvin, distance = colour_science().temperature.uv_to_CCT_Ohno2013(uv)
    return float(kelvin), float(distance)
