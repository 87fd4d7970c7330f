"""Pictures of a radiometer's response in time and in angle."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sunproof.datasets import Trace
from sunproof.procedures import new_figure
from sunproof.units import Quantity, magnitude

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_steps(by_name: Mapping[str, Trace]) -> "Figure":
    figure, (axes,) = new_figure("Response to being uncovered")
    for name, trace in by_name.items():
        assert trace.time is not None
        rise = trace.values.magnitude - trace.values.magnitude[0]
        axes.plot(magnitude(trace.time, "s"), rise / (rise[-1] or 1), ".-", label=name)
    axes.axhline(0.95, color="0.5", linewidth=0.8)
    axes.set(xlabel="time (s)", ylabel="share of the step", xscale="symlog", xlim=(0, None))
    axes.legend()
    return figure


def draw_acceptance(offset: Quantity, signal: Quantity) -> "Figure":
    figure, (axes,) = new_figure("Pointing off the sun")
    axes.plot(magnitude(offset, "deg"), signal.magnitude / (signal.magnitude.max() or 1), ".-")
    axes.set(xlabel="offset in zenith (°)", ylabel="share of the peak")
    return figure
