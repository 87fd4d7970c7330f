"""Pictures of the raw data. They use no window system and leave pyplot's state alone."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sunproof._grid import locate_area
from sunproof.datasets import IrradianceMap, SpectralCurve, TimeSeries, Trace
from sunproof.metrology import reference_spectrum
from sunproof.units import Quantity, magnitude

Figure = Any  # matplotlib's, imported where it is used

_MOST_LABELS = 20
_AREA_COLOURS = ("#d62728", "#ff7f0e", "#000000", "#e377c2", "#17becf")


def render(figure: Figure, simulated: bool) -> bytes:
    if simulated:
        style = {"size": 48, "alpha": 0.2, "rotation": 25, "ha": "center", "va": "center"}
        figure.text(0.5, 0.5, "SIMULATED", **style)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()


def heat_map(field: IrradianceMap, areas: Mapping[str, str]) -> Figure:
    figure, (axes,) = _figure("Test plane", height=6)
    image = axes.imshow(field.values.magnitude, origin="lower")
    figure.colorbar(image, ax=axes, label=_unit(field.values))
    for axis, labels in ((axes.xaxis, field.columns), (axes.yaxis, field.rows)):
        step = -(-len(labels) // _MOST_LABELS)
        axis.set_ticks(range(0, len(labels), step), labels[::step])
    for index, area in enumerate(dict.fromkeys(areas.values())):
        rows, columns = locate_area(area, field.columns, field.rows)
        inset = 0.5 - 0.06 * (index % 5 + 1)  # keeps shared edges apart
        left, right = columns.start - inset, columns.stop - 1 + inset
        bottom, top = rows.start - inset, rows.stop - 1 + inset
        colour = _AREA_COLOURS[index % len(_AREA_COLOURS)]
        axes.plot(
            [left, right, right, left, left],
            [bottom, bottom, top, top, bottom],
            color=colour,
            label=area,
        )
    if areas:
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def traces(title: str, by_place: Mapping[str, Trace]) -> Figure:
    figure, (axes,) = _figure(title)
    for place, trace in by_place.items():
        values = trace.values.magnitude
        time = np.arange(values.size) if trace.time is None else magnitude(trace.time, "s")
        axes.plot(time, values, linewidth=0.7, label=place)
        axes.set(xlabel="reading" if trace.time is None else "time (s)", ylabel=_unit(trace.values))
    axes.ticklabel_format(useOffset=False)
    if any(by_place):
        figure.legend(loc="outside right upper")
    return figure


def spectrum(curve: SpectralCurve, edges_nm: Sequence[float]) -> Figure:
    figure, (axes,) = _figure("Spectrum, with the standard's bands")
    low, high = edges_nm[0], edges_nm[-1]
    grid, sun = np.arange(low, high + 1), reference_spectrum("AM1.5G")
    nm, sun_nm = magnitude(curve.wavelength, "nm"), magnitude(sun.wavelength, "nm")
    reference = np.interp(grid, sun_nm, sun.values.magnitude)
    scale = np.interp(grid, nm, curve.values.magnitude).sum() / reference.sum()
    axes.plot(grid, scale * reference, color="0.6", linewidth=0.8, label="AM1.5G, at equal total")
    shown = (nm >= low - 50) & (nm <= high + 50)
    axes.plot(nm[shown], curve.values.magnitude[shown], linewidth=0.9, label="simulator")
    for edge in edges_nm:
        axes.axvline(edge, color="0.3", linestyle=":", linewidth=0.8)
    axes.set(xlabel="wavelength (nm)", ylabel=_unit(curve.values))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def responsivities(curves: Mapping[str, SpectralCurve]) -> Figure:
    figure, (axes,) = _figure("Spectral responsivities")
    for name, curve in curves.items():
        values = curve.values.magnitude
        axes.plot(magnitude(curve.wavelength, "nm"), values / (values.max() or 1), label=name)
    axes.set(xlabel="wavelength (nm)", ylabel="share of the peak")
    axes.legend()
    return figure


def dni(reference: TimeSeries, test: TimeSeries, min_dni: Quantity) -> Figure:
    from matplotlib.dates import ConciseDateFormatter

    figure, (upper, lower) = _figure("Direct normal irradiance", panels=2, height=6)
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


def _figure(title: str, panels: int = 1, height: float = 4.5) -> tuple[Figure, Any]:
    import matplotlib.figure

    figure = matplotlib.figure.Figure(figsize=(8, height), layout="constrained")
    axes = figure.subplots(panels, sharex=True, squeeze=False)[:, 0]
    axes[0].set_title(title)
    return figure, axes


def _unit(values: Quantity) -> str:
    return f"{values.units:~P}" or "relative"
