"""Pictures of the raw data. They use no window system and leave pyplot's state alone."""

import io
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from sunproof._judging.limits import Limits
from sunproof._judging.standards import Standard
from sunproof.datasets import IrradianceMap, IVCurve, SpectralCurve, Trace
from sunproof.errors import DataError
from sunproof.metrology import band_shares, largest_uniform_area, reference_spectrum
from sunproof.units import Quantity, magnitude, quantity, same_kind

Figure = Any  # matplotlib's, imported where it is used

_MOST_LABELS = 20
_OUTLINE_COLOURS = ("#d62728", "#ff7f0e", "#17becf", "#e377c2", "#000000", "#9467bd", "#8c564b")


def render(figure: Figure, simulated: bool) -> bytes:
    if simulated:
        style = {"size": 48, "alpha": 0.2, "rotation": 25, "ha": "center", "va": "center"}
        figure.text(0.5, 0.5, "SIMULATED", **style)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()


def heat_map(field: IrradianceMap, limits: Limits) -> Figure:
    """With the largest rectangle of each class, and dashed, the areas that the limits name."""
    figure, (axes,) = new_figure("Test plane", height=6.5)
    image = axes.imshow(field.values.magnitude, origin="lower", cmap="cividis")
    figure.colorbar(image, ax=axes, label=_unit(field.values))
    for axis, labels in ((axes.xaxis, field.columns), (axes.yaxis, field.rows)):
        step = -(-len(labels) // _MOST_LABELS)
        axis.set_ticks(range(0, len(labels), step), labels[::step])
    outlines = []
    for grade, allowed in reversed(limits.standard.classes.items()):
        if best := largest_uniform_area(field, allowed.nonuniformity):
            outlines.append(
                (best, f"largest {grade}: {best.corners}, {best.values.size} cells", "-")
            )
    named = dict.fromkeys([limits.default_area, *(it.area for it in limits.by_name.values())])
    outlines += [(field.area(area), f"named: {area}", "--") for area in named if area]
    for index, (part, label, style) in enumerate(outlines):
        x, y = field.columns.index(part.columns[0]), field.rows.index(part.rows[0])
        inset = 0.06 * (index % 7 + 1) - 0.5  # keeps shared edges apart
        xs = [x + inset, x + len(part.columns) - 1 - inset]
        ys = [y + inset, y + len(part.rows) - 1 - inset]
        colour = _OUTLINE_COLOURS[index % len(_OUTLINE_COLOURS)]
        axes.plot(
            np.take(xs, [0, 1, 1, 0, 0]),
            np.take(ys, [0, 0, 1, 1, 0]),
            style,
            color=colour,
            label=label,
        )
    if outlines:
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def spectra(by_place: Mapping[str, SpectralCurve], standard: Standard) -> Figure:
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
            upper.set(ylabel=_unit(curve.values))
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


def traces(title: str, by_place: Mapping[str, Trace]) -> Figure:
    figure, (axes,) = new_figure(title)
    for place, trace in by_place.items():
        values = trace.values.magnitude
        time = np.arange(values.size) if trace.time is None else magnitude(trace.time, "s")
        axes.plot(time, values, linewidth=0.7, label=place)
        axes.set(xlabel="reading" if trace.time is None else "time (s)", ylabel=_unit(trace.values))
    axes.ticklabel_format(useOffset=False)
    if any(by_place):
        figure.legend(loc="outside right upper")
    return figure


def responsivities(curves: Mapping[str, SpectralCurve]) -> Figure:
    figure, (axes,) = new_figure("Spectral responsivities")
    for name, curve in curves.items():
        values = curve.values.magnitude
        axes.plot(magnitude(curve.wavelength, "nm"), values / (values.max() or 1), label=name)
    axes.set(xlabel="wavelength (nm)", ylabel="share of the peak")
    axes.legend()
    return figure


def new_figure(title: str, panels: int = 1, height: float = 4.5) -> tuple[Figure, Any]:
    import matplotlib.figure

    figure = matplotlib.figure.Figure(figsize=(8, height), layout="constrained")
    axes = figure.subplots(panels, sharex=True, squeeze=False)[:, 0]
    axes[0].set_title(title)
    return figure, axes


def _unit(values: Quantity) -> str:
    return f"{values.units:~P}" or "relative"


def iv_curves(curves: Mapping[str, IVCurve]) -> Figure:
    figure, (axes,) = new_figure("I-V curves")
    first = next(iter(curves.values())).current
    unit = "mA" if same_kind(first, "mA") else "mA/cm²"
    unit = "A" if unit == "mA" and magnitude(first, unit).max() > 1000 else unit
    for name, curve in curves.items():
        volts = magnitude(curve.voltage, "V")
        order = np.argsort(volts)
        marker = "." if volts.size <= 120 else ""
        axes.plot(
            volts[order],
            magnitude(curve.current, unit)[order],
            marker=marker,
            markersize=3,
            linewidth=0.9,
            label=name,
        )
    top = max(magnitude(curve.current, unit).max() for curve in curves.values())
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.set(xlabel="voltage (V)", ylabel=unit, ylim=(-0.2 * top, 1.1 * top))
    axes.legend(loc="center left")
    return figure


def indoor_spectra(
    lamps: Mapping[str, SpectralCurve], references: Mapping[str, SpectralCurve]
) -> Figure:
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
