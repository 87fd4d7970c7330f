"""The picture of a map."""

from typing import TYPE_CHECKING

import numpy as np

from sunproof._topics._shared.labels import unit_label
from sunproof.datasets import IrradianceMap
from sunproof.metrology import largest_uniform_area
from sunproof.procedures import Limits, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS = 20
_OUTLINE_COLOURS = ("#d62728", "#ff7f0e", "#17becf", "#e377c2", "#000000", "#9467bd", "#8c564b")


def draw_map(field: IrradianceMap, limits: Limits) -> "Figure":
    """Draw the map, with each class's largest rectangle solid and the areas with limits dashed."""
    figure, (axes,) = new_figure("Test plane", height=6.5)
    image = axes.imshow(field.values.magnitude, origin="lower", cmap="cividis")
    figure.colorbar(image, ax=axes, label=unit_label(field.values))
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
