"""Non-uniformity and instability: 100 (max - min) / (max + min), over space or over time."""

import numpy as np

from sunproof._numerics.floats import UNDERFLOW, Floats, float_error, is_reading
from sunproof.datasets import IrradianceMap, Trace
from sunproof.errors import DataError
from sunproof.units import Quantity, magnitude, quantity

_HOLES_NAMED = 5


def nonuniformity(field: IrradianceMap) -> Quantity:
    """Compute the spatial non-uniformity of the irradiance over a map.

    Parameters
    ----------
    field : IrradianceMap
        Readings E in any unit proportional to irradiance. Use its `area` for a part of the plane.

    Returns
    -------
    Quantity
        The non-uniformity in %.

    Raises
    ------
    DataError
        If a position has no valid reading, since it could hold the extreme. Also if there are fewer
        than two readings, one is negative or all are zero.

    Notes
    -----
    As IEC 60904-9 and [1]_ define it::

        non-uniformity = (E_max - E_min) / (E_max + E_min)

    References
    ----------
    .. [1] Colarossi, Tagliolini, Principi and Fioretti (2021), "Design and Validation of an
       Adjustable Large-Scale Solar Simulator", Applied Sciences 11, 1964, eq. 2.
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
    """Compute the temporal instability of the irradiance in a trace.

    Parameters
    ----------
    trace : Trace
        Readings E in any unit proportional to irradiance.
    window : Quantity, optional
        A time in s. If given, the result is that of the worst stretch so long, as `worst_window`
        finds it. By default it is that of the whole trace.

    Returns
    -------
    Quantity
        The instability in %.

    Raises
    ------
    DataError
        If there are fewer than two readings, one is invalid or negative, or all are zero. Also for
        a window on a trace without times.

    Notes
    -----
    As IEC 60904-9 and [1]_ define it::

        instability = (E_max - E_min) / (E_max + E_min)

    References
    ----------
    .. [1] Colarossi, Tagliolini, Principi and Fioretti (2021), "Design and Validation of an
       Adjustable Large-Scale Solar Simulator", Applied Sciences 11, 1964, eq. 3.
    """
    values = _lit_readings(trace if window is None else worst_window(trace, window))
    return quantity(float(_spread(values.max(), values.min())), "%")


def worst_window(trace: Trace, window: Quantity) -> Trace:
    """Find the stretch of a trace that has the highest instability.

    Parameters
    ----------
    trace : Trace
        Readings with times, in any unit proportional to irradiance.
    window : Quantity
        The stretch's length in s. It is counted in samples at the trace's median spacing, and is at
        least two samples and at most the whole trace.

    Returns
    -------
    Trace
        The first stretch with the highest (max - min) / (max + min), with its original times.

    Raises
    ------
    DataError
        If the trace has no times or fewer than two readings, one is invalid or negative, or all are
        zero.
    """
    values = _lit_readings(trace)
    if trace.time is None:
        raise DataError("the trace has no times, so it cannot be cut into windows")
    spacing = np.median(np.diff(magnitude(trace.time, "s")))
    samples = min(values.size, max(2, round(magnitude(window, "s") / spacing) + 1))
    first = int(np.nanargmax(_window_spreads(values, values, samples)))
    part = slice(first, first + samples)
    return Trace(trace.values[part], trace.time[part], trace.response_time)


def largest_uniform_area(field: IrradianceMap, limit: Quantity) -> IrradianceMap | None:
    """Find the largest rectangle of a map whose non-uniformity is within a limit.

    Parameters
    ----------
    field : IrradianceMap
        Readings in any unit proportional to irradiance. A position that is dark or has no valid
        reading is never part of the rectangle.
    limit : Quantity
        The highest `nonuniformity` allowed, in %. A value on the limit is within it.

    Returns
    -------
    IrradianceMap or None
        The rectangle with the most positions, which may be only one; of equals, the one with the
        fewest rows. None if no position is lit.

    Notes
    -----
    The search is our own, and is exact. A rectangle inside a uniform one is uniform too, so at each
    height one trial shows whether any width beats the best so far, and bisection finds the
    greatest.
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
    part = IrradianceMap(field.values[best], field.columns[best[1]], field.rows[best[0]])
    return field.area(part.corners) if best_cells > 1 else part


def _window_spreads(highest: Floats, lowest: Floats, size: int) -> Floats:
    """Return the spread in % of each run of `size` elements along the last axis."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    inside = slice(size // 2, highest.shape[-1] - (size - 1) // 2)
    return _spread(
        maximum_filter1d(highest, size)[..., inside], minimum_filter1d(lowest, size)[..., inside]
    )


def _spread(highest: Floats, lowest: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        spread = 100 * (highest - lowest) / (highest + lowest)
    # The last bit of the quotient must not put it over what is possible.
    return np.where(lowest >= 0, np.minimum(spread, 100), spread)


def _lit_readings(trace: Trace) -> Floats:
    values = np.asarray(trace.values.magnitude, dtype=float)
    if not is_reading(values).all():
        raise DataError("the trace holds missing or overflowed readings")
    _require_light(values)
    return values


def _require_light(values: Floats) -> None:
    if values.size < 2:
        raise DataError(f"at least two readings are needed; there are {values.size}")
    if values.min() < 0 or values.max() < UNDERFLOW:
        raise DataError(
            f"readings run from {values.min():g} to {values.max():g}, but light gives positive "
            "ones: check that the detector was lit throughout, and its polarity"
        )
