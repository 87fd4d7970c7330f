"""The picture of a trace."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sunproof._topics._shared.labels import unit_label
from sunproof.datasets import Trace
from sunproof.procedures import new_figure
from sunproof.units import magnitude

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_traces(title: str, by_place: Mapping[str, Trace]) -> "Figure":
    figure, (axes,) = new_figure(title)
    for place, trace in by_place.items():
        values = trace.values.magnitude
        time = np.arange(values.size) if trace.time is None else magnitude(trace.time, "s")
        axes.plot(time, values, linewidth=0.7, label=place)
        axes.set(
            xlabel="reading" if trace.time is None else "time (s)", ylabel=unit_label(trace.values)
        )
    axes.ticklabel_format(useOffset=False)
    if any(by_place):
        figure.legend(loc="outside right upper")
    return figure
