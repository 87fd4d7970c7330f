"""Non-uniformity and instability: 100 (max - min) / (max + min), over space or over time."""

import numpy as np

from sunproof._numerics.floats import Floats, float_error, is_reading
from sunproof.datasets import IrradianceMap, Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

_HOLES_NAMED = 5


def nonuniformity(field: IrradianceMap) -> Quantity:
    """Non-uniformity in %, as IEC 60904-9 defines it (Colarossi et al. 2021, eq. 2).

    Raises DataError if a cell has no reading, since that cell could hold the extreme.
    """
    values = np.asarray(field.values.magnitude, dtype=float)
    holes = [f"{field.columns[j]}{field.rows[i]}" for i, j in np.argwhere(~is_reading(values))]
    if holes:
        more = f" and {len(holes) - _HOLES_NAMED} more" if len(holes) > _HOLES_NAMED else ""
        raise DataError(
            f"the map has no reading at {', '.join(holes[:_HOLES_NAMED])}{more}; "
            "measure there, or name an area that leaves it out"
        )
    _require_light(values)
    return quantity(float(_spread(values.max(), values.min())), "%")


def instability(trace: Trace, window: Quantity | None = None) -> Quantity:
    """Temporal instability in % (Colarossi et al. 2021, eq. 3).

    Over the whole trace, or the worst over any stretch as long as `window`, a time. A window
    needs a trace with times, and is counted in samples at the median spacing.
    """
    values = _lit_readings(trace if window is None else worst_window(trace, window))
    return quantity(float(_spread(values.max(), values.min())), "%")


def worst_window(trace: Trace, window: Quantity) -> Trace:
    values = _lit_readings(trace)
    if trace.time is None:
        raise DataError("the trace has no times, so it cannot be cut into windows")
    spacing = np.median(np.diff(magnitude(trace.time, "s")))
    samples = min(values.size, max(2, round(magnitude(window, "s") / spacing) + 1))
    first = int(np.nanargmax(_window_spreads(values, values, samples)))
    part = slice(first, first + samples)
    return Trace(trace.values[part], trace.time[part], trace.response_time)


def largest_uniform_area(field: IrradianceMap, limit: Quantity) -> IrradianceMap | None:
    """The rectangle of most cells whose non-uniformity is within `limit`; None if no cell is lit.

    Exact. A rectangle inside a uniform one is uniform too, so at each height one trial shows
    whether any width beats the best so far, and bisection finds the greatest.
    """
    values = np.asarray(field.values.magnitude, dtype=float)
    values = np.where(is_reading(values) & (values > 0), values, np.inf)
    allowed = float(magnitude(limit, "%"))
    allowed += float_error(allowed)
    best, best_cells, widest = None, 0, values.shape[1]
    highest = lowest = values
    for height in range(1, values.shape[0] + 1):
        # The extremes of each column over the `height` rows from each row up.
        highest = np.maximum(highest[: len(values) - height + 1], values[height - 1 :])
        lowest = np.minimum(lowest[: len(values) - height + 1], values[height - 1 :])
        width = narrowest = best_cells // height + 1
        while narrowest <= widest:
            fits = _window_spreads(highest, lowest, width) <= allowed
            if fits.any():
                top, left = divmod(int(fits.argmax()), fits.shape[1])
                best = slice(top, top + height), slice(left, left + width)
                best_cells, narrowest = height * width, width + 1
            else:
                widest = width - 1
            width = (narrowest + widest + 1) // 2
    if best is None:
        return None
    return IrradianceMap(
        field.values[best], field.columns[best[1]], field.rows[best[0]], field.method
    )


def _window_spreads(highest: Floats, lowest: Floats, size: int) -> Floats:
    """The spread of each window along the last axis that fits inside it, by its first element."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    inside = slice(size // 2, highest.shape[-1] - (size - 1) // 2)
    return _spread(
        maximum_filter1d(highest, size)[..., inside], minimum_filter1d(lowest, size)[..., inside]
    )


def _spread(highest: Floats, lowest: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return 100 * (highest - lowest) / (highest + lowest)


def _lit_readings(trace: Trace) -> Floats:
    values = np.asarray(trace.values.magnitude, dtype=float)
    if not is_reading(values).all():
        raise DataError("the trace holds missing or overflowed readings")
    _require_light(values)
    return values


def _require_light(values: Floats) -> None:
    if values.size < 2:
        raise DataError(f"at least two readings are needed; there are {values.size}")
    if values.min() < 0 or values.max() == 0:
        raise DataError(
            f"readings run from {values.min():g} to {values.max():g}, but light gives positive "
            "ones: check that the detector was lit throughout, and its polarity"
        )
