"""Pictures of two radiometers' logs, and of a fiber's correction factor."""

from typing import TYPE_CHECKING

import numpy as np

from sunproof.datasets import SpectralCurve, TimeSeries
from sunproof.metrology import unity_wavelengths
from sunproof.procedures import new_figure
from sunproof.units import Quantity, magnitude

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_dni(reference: TimeSeries, test: TimeSeries, min_dni: Quantity) -> "Figure":
    from matplotlib.dates import ConciseDateFormatter

    figure, (upper, lower) = new_figure("Direct normal irradiance", panels=2, height=6)
    truth, reading = magnitude(reference.values, "W/m2"), magnitude(test.values, "W/m2")
    upper.plot(reference.time, truth, color="black", linewidth=0.8, label="reference")
    upper.plot(test.time, reading, color="tab:red", linewidth=0.8, label="under test")
    upper.set(ylabel="W/m²")
    figure.legend(loc="outside lower center", ncols=2)
    time, i, j = np.intersect1d(reference.time, test.time, return_indices=True)
    sunny = truth[i] > magnitude(min_dni, "W/m2")
    lower.plot(time[sunny], 100 * (reading[j][sunny] / truth[i][sunny] - 1), ".", markersize=2)
    lower.axhline(0, color="0.5", linewidth=0.8)
    lower.set(xlabel="time (UTC)" if reference.utc else "time, as logged", ylabel="deviation (%)")
    lower.xaxis.set_major_formatter(ConciseDateFormatter(lower.xaxis.get_major_locator()))
    return figure


def draw_correction_factor(curve: SpectralCurve, setting: Quantity) -> "Figure":
    figure, (axes,) = new_figure("The fiber's correction factor under AM1.5D")
    axes.plot(magnitude(curve.wavelength, "nm"), curve.values.magnitude)
    axes.axvline(magnitude(setting, "nm"), color="0.4", linestyle=":", label="the meter's setting")
    for nm in magnitude(unity_wavelengths(curve), "nm"):
        axes.plot(nm, 1, "o", label=f"CF = 1 at {nm:.0f} nm")
    axes.set(xlabel="set wavelength (nm)", ylabel="CF")
    axes.legend()
    return figure
