"""Pictures of a reference cell and a multispectral radiometer under the sky."""

from typing import TYPE_CHECKING

from sunproof.metrology import CellFactors
from sunproof.procedures import new_figure
from sunproof.units import Quantity, magnitude

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_cell_factors(zenith: Quantity, factors: CellFactors) -> "Figure":
    figure, (axes,) = new_figure("The reference cell over its model")
    for sky in ("clear", "cloudy"):
        chosen = factors.sky == sky
        for name, values, marker in (("K", factors.simple, "x"), ("K′", factors.enhanced, ".")):
            if chosen.any():
                axes.plot(
                    magnitude(zenith, "deg")[chosen],
                    values.magnitude[chosen],
                    marker,
                    label=f"{name}, {sky}",
                )
    axes.set(xlabel="zenith angle (°)", ylabel="reading / model")
    if axes.lines:
        axes.legend()
    return figure


def draw_spectral_errors(ape: Quantity, par: Quantity) -> "Figure":
    figure, (axes,) = new_figure("The multispectral radiometer against the spectroradiometer")
    axes.plot(magnitude(ape, "%"), ".", label="average photon energy")
    axes.plot(magnitude(par, "%"), "x", label="photon absorption rate")
    axes.set(xlabel="sample", ylabel="error (%)")
    axes.legend()
    return figure
