"""Makes pictures for the evidence. They use no window system and leave pyplot's state alone."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH, _WIDTH_INCHES, _MARK_POINTS = 110, 8, 48


def new_figure(title: str, panels: int = 1, height: float = 4.5) -> tuple[Figure, Any]:
    """Make an empty matplotlib figure in the style of the evidence's plots.

    Parameters
    ----------
    title : str
        Shown above the first panel.
    panels : int
        How many panels to stack. They share their x axis.
    height : float
        In inches. The width is 8.

    Returns
    -------
    figure : matplotlib.figure.Figure
    axes : sequence of matplotlib.axes.Axes
        One for each panel, from the top.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
    axes = figure.subplots(panels, sharex=True, squeeze=False)[:, 0]
    axes[0].set_title(title)
    return figure, axes


def render(figure: Figure, simulated: bool) -> bytes:
    """Return a figure as a PNG, with SIMULATED across it if it is of a twin."""
    if simulated:
        size = _MARK_POINTS * figure.get_figwidth() / _WIDTH_INCHES
        figure.text(
            0.5, 0.5, "SIMULATED", size=size, alpha=0.2, rotation=25, ha="center", va="center"
        )
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=_DOTS_PER_INCH)
    return picture.getvalue()


def marked_simulated(png: bytes) -> bytes:
    """Write SIMULATED across a finished PNG. What is no readable PNG is returned as it is."""
    from matplotlib.figure import Figure
    from matplotlib.image import imread

    try:
        pixels = imread(io.BytesIO(png), format="png")
    except (OSError, SyntaxError, ValueError):
        return png
    height, width = pixels.shape[:2]
    figure = Figure(figsize=(width / _DOTS_PER_INCH, height / _DOTS_PER_INCH), dpi=_DOTS_PER_INCH)
    figure.figimage(pixels, cmap="gray", vmin=0, vmax=1)
    return render(figure, simulated=True)
