"""The picture of the cells' responsivities."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sunproof.datasets import SpectralCurve
from sunproof.procedures import new_figure
from sunproof.units import magnitude

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_responsivities(curves: Mapping[str, SpectralCurve]) -> "Figure":
    figure, (axes,) = new_figure("Spectral responsivities")
    for name, curve in curves.items():
        values = curve.values.magnitude
        axes.plot(magnitude(curve.wavelength, "nm"), values / (values.max() or 1), label=name)
    axes.set(xlabel="wavelength (nm)", ylabel="share of the peak")
    axes.legend()
    return figure
