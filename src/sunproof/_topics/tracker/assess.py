"""The figures of a sun tracker."""

from sunproof._numerics.angles import separation
from sunproof._topics._shared.intervals import interval_term, sum_budget
from sunproof.procedures import Judge, Result, Term
from sunproof.units import quantity

from .take import TrackerLog

_EARTH_KM_PER_DEGREE = 111.2


def assess_tracker(log: TrackerLog, judge: Judge) -> None:
    """Judge tracker_pointing_error (deg), tracker_clock_error (s) and tracker_site_error (km).

    The pointing is that of the tracker's own axes, so a tilted base does not show in it.

    Parameters
    ----------
    log : TrackerLog
    judge : Judge
        Takes the results.

    Notes
    -----
    The site error is the great-circle distance, at 111.2 km a degree.
    """
    of_clock = judge.uncertainty.absolute("site.clock", "s")
    # The sun moves by at most 15° an hour.
    of_sun = Term(of_clock.name, of_clock.size and of_clock.size / 240, of_clock.basis)
    judge.enter(
        "tracker_pointing_error",
        Result(log.off_sun.max(), "its axes, from the computed sun", sum_budget(of_sun)),
    )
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
    judge.enter("tracker_site_error", Result(apart, "", sum_budget(rounding)))
