"""Non-uniformity and instability: 100 (max - min) / (max + min), over space or over time."""

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter

from sunproof._numbers import Floats, float_error, is_reading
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
    first = int(np.nanargmax(_window_spreads(values, (samples,))))
    part = slice(first, first + samples)
    return Trace(trace.values[part], trace.time[part], trace.response_time)


def largest_uniform_area(field: IrradianceMap, limit: Quantity) -> IrradianceMap | None:
    """The rectangle of most cells whose non-uniformity is within `limit`; None if no cell is lit.

    Exact. A rectangle inside a uniform one is uniform too, so as the height grows the greatest
    width can only shrink, and rows + columns trials cover every shape.
    """
    values = np.asarray(field.values.magnitude, dtype=float)
    values = np.where(is_reading(values) & (values > 0), values, np.inf)
    allowed = float(magnitude(limit, "%"))
    best, best_cells = None, 0
    height, width = 1, values.shape[1]
    while height <= values.shape[0] and width >= 1:
        fits = _window_spreads(values, (height, width)) <= allowed + float_error(allowed)
        if not fits.any():
            width -= 1
            continue
        if height * width > best_cells:
            top, left = np.argwhere(fits)[0]
            rows, columns = slice(top, top + height), slice(left, left + width)
            best = IrradianceMap(
                field.values[rows, columns], field.columns[columns], field.rows[rows], field.method
            )
            best_cells = height * width
        height += 1
    return best


def _window_spreads(values: Floats, shape: tuple[int, ...]) -> Floats:
    """The spread of each window of `shape` that fits inside `values`, by its first corner."""
    inside = tuple(
        slice(size // 2, length - (size - 1) // 2)
        for size, length in zip(shape, values.shape, strict=True)
    )
    return _spread(maximum_filter(values, shape)[inside], minimum_filter(values, shape)[inside])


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
