"""The picture of I-V curves."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sunproof.datasets import IVCurve
from sunproof.procedures import new_figure
from sunproof.units import magnitude, same_kind

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_iv_curves(curves: Mapping[str, IVCurve]) -> "Figure":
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
