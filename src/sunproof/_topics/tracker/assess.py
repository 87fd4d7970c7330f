"""The figures of a sun tracker."""

import math

import numpy as np

from sunproof._numerics.angles import separation
from sunproof._numerics.floats import Floats, is_reading
from sunproof._topics._shared.intervals import interval_term, sum_budget
from sunproof.errors import DataError
from sunproof.procedures import (
    FROM_DATA,
    ErrorDraws,
    Judge,
    Result,
    Term,
    find_flaws,
    monte_carlo_budget,
)
from sunproof.units import magnitude, quantity

from .take import TrackerLog

# A degree of the real Earth is from 110.6 to 111.7 km, by latitude and direction.
_EARTH_KM_PER_DEGREE, _FLATTENING = 111.2, 0.003


def assess_tracker(log: TrackerLog, judge: Judge) -> None:
    """Judge tracker_pointing_error (deg), tracker_clock_error (s) and tracker_site_error (km).

    The pointing is that of the tracker's own axes, so a tilted base does not show in it.

    Parameters
    ----------
    log : TrackerLog
    judge : Judge
        Takes the results.

    Raises
    ------
    DataError
        If the log has no valid pointing.

    Notes
    -----
    The pointing error is the largest reading. Its interval allows that their scatter is only noise.
    The site error is the great-circle distance, at 111.2 km a degree.
    """
    of_clock = judge.uncertainty.absolute("site.clock", "s")
    judge.enter("tracker_pointing_error", _pointing(log, of_clock))
    judge.enter(
        "tracker_clock_error",
        Result(log.clock_error, "", sum_budget(of_clock, interval_term("whole seconds", 1))),
    )
    places = [
        (site.longitude, quantity(90, "deg") - site.latitude)
        for site in (log.tracker_site, log.site)
    ]
    apart = quantity(_EARTH_KM_PER_DEGREE * separation(*places), "km")
    rounding = interval_term("four decimals of a degree", _EARTH_KM_PER_DEGREE * 1e-4)
    flattening = Term("the Earth's flattening", _FLATTENING * float(apart.magnitude), "WGS 84")
    judge.enter("tracker_site_error", Result(apart, "", sum_budget(rounding, flattening)))


def _pointing(log: TrackerLog, of_clock: Term) -> Result:
    readings = np.abs(np.atleast_1d(magnitude(log.off_sun, "deg")))
    readings = readings[is_reading(readings)]
    if not readings.size:
        raise DataError("the tracker gave no valid pointing; check its connection")
    count, worst = readings.size, float(readings.max())
    scatter = float(readings.std(ddof=1)) / math.sqrt(count) if count > 1 else 0.0
    terms = [
        # The sun moves by at most 15° an hour.
        Term(of_clock.name, of_clock.size and of_clock.size / 240, of_clock.basis),
        Term("noise", scatter, FROM_DATA, freedom=max(count - 1, 1)),
    ]
    raised = Term("noise_bias", (worst - float(readings.mean())) / 2, FROM_DATA)

    def true_pointing(errors: ErrorDraws) -> Floats:
        # The readings cannot tell axes that jitter from encoders that are noisy.
        is_noise = errors(raised.name) > 0
        return np.abs(np.where(is_noise, readings.mean(), worst) + errors.total(terms))

    return Result(
        quantity(worst, "deg"),
        "its axes, from the computed sun",
        monte_carlo_budget([*terms, raised], true_pointing),
        unfit=find_flaws("the tracker's pointing", log.off_sun, may_be_constant=True),
    )
