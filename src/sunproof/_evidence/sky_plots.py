"""Pictures of what is measured under the sky."""

from collections.abc import Mapping

import numpy as np

from sunproof.datasets import SpectralCurve, TimeSeries, Trace
from sunproof.metrology import (
    CellFactors,
    unity_wavelengths,
)
from sunproof.units import Quantity, magnitude

from .plots import Figure, new_figure


def dni(reference: TimeSeries, test: TimeSeries, min_dni: Quantity) -> Figure:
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


def correction_factor(curve: SpectralCurve, setting: Quantity) -> Figure:
    figure, (axes,) = new_figure("The fiber's correction factor under AM1.5D")
    axes.plot(magnitude(curve.wavelength, "nm"), curve.values.magnitude)
    axes.axvline(magnitude(setting, "nm"), color="0.4", linestyle=":", label="the meter's setting")
    for nm in magnitude(unity_wavelengths(curve), "nm"):
        axes.plot(nm, 1, "o", label=f"CF = 1 at {nm:.0f} nm")
    axes.set(xlabel="set wavelength (nm)", ylabel="CF")
    axes.legend()
    return figure


def steps(by_name: Mapping[str, Trace]) -> Figure:
    figure, (axes,) = new_figure("Response to being uncovered")
    for name, trace in by_name.items():
        assert trace.time is not None
        rise = trace.values.magnitude - trace.values.magnitude[0]
        axes.plot(magnitude(trace.time, "s"), rise / (rise[-1] or 1), ".-", label=name)
    axes.axhline(0.95, color="0.5", linewidth=0.8)
    axes.set(xlabel="time (s)", ylabel="share of the step", xscale="symlog", xlim=(0, None))
    axes.legend()
    return figure


def acceptance(offset: Quantity, signal: Quantity) -> Figure:
    figure, (axes,) = new_figure("Pointing off the sun")
    axes.plot(magnitude(offset, "deg"), signal.magnitude / (signal.magnitude.max() or 1), ".-")
    axes.set(xlabel="offset in zenith (°)", ylabel="share of the peak")
    return figure


def cell_factors(zenith: Quantity, factors: CellFactors) -> Figure:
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


def spectral_errors(ape: Quantity, par: Quantity) -> Figure:
    figure, (axes,) = new_figure("The multispectral radiometer against the spectroradiometer")
    axes.plot(magnitude(ape, "%"), ".", label="average photon energy")
    axes.plot(magnitude(par, "%"), "x", label="photon absorption rate")
    axes.set(xlabel="sample", ylabel="error (%)")
    axes.legend()
    return figure
