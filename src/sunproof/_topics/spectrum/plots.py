"""Pictures of spectra."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from sunproof._topics._shared.labels import unit_label
from sunproof.datasets import SpectralCurve
from sunproof.errors import DataError
from sunproof.metrology import band_shares, reference_spectrum
from sunproof.procedures import Standard, new_figure
from sunproof.units import magnitude, quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_bands(by_place: Mapping[str, SpectralCurve], standard: Standard) -> "Figure":
    figure, (upper, lower) = new_figure(f"Spectrum, with the bands of {standard.title}", 2, 6)
    edges = np.array(standard.band_edges_nm)
    grid, sun = np.arange(edges[0], edges[-1] + 1), reference_spectrum(standard.reference)
    reference = np.interp(grid, magnitude(sun.wavelength, "nm"), sun.values.magnitude)
    for place, curve in by_place.items():
        nm, values = magnitude(curve.wavelength, "nm"), curve.values.magnitude
        if not upper.lines:
            scale = np.interp(grid, nm, values).sum() / reference.sum()
            label = f"{standard.reference}, at equal total"
            upper.plot(grid, scale * reference, color="0.6", linewidth=0.8, label=label)
            upper.set(ylabel=unit_label(curve.values))
        shown = (nm >= edges[0] - 50) & (nm <= edges[-1] + 50)
        (line,) = upper.plot(nm[shown], values[shown], linewidth=0.9, label=place or "simulator")
        with suppress(DataError):  # the verdict says what is missing
            shares = magnitude(band_shares(curve, quantity(edges, "nm")), "%")
            lower.stairs(
                shares / standard.band_shares_percent, edges, baseline=None, color=line.get_color()
            )
    for grade, allowed in standard.classes.items():
        lower.axhspan(*allowed.spectral_match, color="0.5", alpha=0.12, linewidth=0)
        lower.annotate(
            grade, (1.005, allowed.spectral_match[1]), xycoords=("axes fraction", "data"), va="top"
        )
    for edge in edges:
        upper.axvline(edge, color="0.3", linestyle=":", linewidth=0.8)
    lower.set(xlabel="wavelength (nm)", ylabel="band ratio")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def draw_lamps(
    lamps: Mapping[str, SpectralCurve], references: Mapping[str, SpectralCurve]
) -> "Figure":
    figure, (axes,) = new_figure("Lamps and reference spectra")
    for style, curves in (("-", lamps), ("--", references)):
        for name, curve in curves.items():
            axes.plot(
                magnitude(curve.wavelength, "nm"),
                magnitude(curve.values, "W/m2/nm"),
                style,
                linewidth=0.9,
                label=name,
            )
    axes.set(xlabel="wavelength (nm)", ylabel="W/m²/nm", xlim=(350, 850))
    axes.legend()
    return figure
