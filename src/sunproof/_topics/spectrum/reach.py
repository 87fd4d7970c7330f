"""How far a spectrum reaches, against the bands of the standards."""

from collections.abc import Collection

import numpy as np

from sunproof._numerics.curves import arrays, integrate, spanning
from sunproof._numerics.floats import Floats
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.procedures import Standard

from .doubts import Worsens

# The light beyond an end may differ from that at the end by the most that lies this near to it.
_NEAR_NM = 10


def require_bands(spectra: Collection[SpectralCurve], standard: Standard) -> None:
    """Raise DataError unless all cover the standard's bands, naming the standards that they do."""
    if not (cause := _shortfall(spectra, standard)):
        return
    others = [
        f"\n  --standard {it.name}  ({it.band_edges_nm[0]:g}-{it.band_edges_nm[-1]:g} nm, "
        f"against {it.reference})"
        for it in sorted(Standard.built_in(), key=lambda it: it.reference != standard.reference)
        if not _shortfall(spectra, it)
    ]
    if others:
        cause += (
            f", so it has no class by {standard.title}. It does cover the bands of the standards "
            "below, each of which gives a class of its own. Choose one with the flag, or with the "
            f"key `standard` if there is a limits file:{''.join(others)}"
        )
    raise DataError(cause)


def _shortfall(spectra: Collection[SpectralCurve], standard: Standard) -> str:
    try:
        for spectrum in spectra:
            spanning(spectrum, standard.band_edges_nm[0], standard.band_edges_nm[-1])
    except DataError as error:
        return str(error)
    return ""


def unseen(spectra: Collection[SpectralCurve], ratios: Floats, standard: Standard) -> Floats:
    """Return how far each band's ratio may be off where a spectrum ends just inside the bands.

    `ratios` has a row for each spectrum.
    """
    low, high = standard.band_edges_nm[0], standard.band_edges_nm[-1]
    shares = np.zeros_like(ratios)
    for row, spectrum in zip(shares, spectra, strict=True):
        nm, values = arrays(spectrum, "spectrum")
        for end, sliver in ((0, nm[0] - low), (-1, high - nm[-1])):
            near = np.abs(values[np.abs(nm - nm[end]) <= _NEAR_NM]).max()
            row[end] += max(sliver, 0) * near / integrate(nm, values, low, high)
    of_the_whole = np.abs(ratios) * shares.sum(axis=1, keepdims=True)
    return np.asarray(100 * shares / standard.band_shares_percent + of_the_whole)


def sliver_doubts(ratios: Floats, reach: Floats, worsens: Worsens) -> list[str]:
    """Return a flaw if the light that was not seen could change the outcome."""
    if not (reach.any() and worsens(ratios, np.append(ratios - reach, ratios + reach))):
        return []
    return [
        f"the spectrum ends just inside the bands: that could move the result by "
        f"{reach.max():.2g}, and change the outcome"
    ]
