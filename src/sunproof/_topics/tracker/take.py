"""Works a sun tracker: acquiring the sun, reading its settings, and pointing elsewhere."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.angles import separation
from sunproof.errors import FrozenReadingError, MeasurementError
from sunproof.metrology import Site, sun_position
from sunproof.procedures import Bench, RawTable, Row, once
from sunproof.roles import Tracker
from sunproof.units import Quantity, magnitude, quantity

POINTING = RawTable("tracker", **{"time": None, "off the sun": "deg"})
SETTINGS = RawTable("tracker-settings", latitude="deg", longitude="deg", clock="s")
# Half of a CHP1's 1° slope angle.
_ON_THE_SUN_DEGREES = 0.5
_ARRIVED_DEGREES = 0.01
_TIMEOUT, _POLL = quantity(10, "min"), quantity(2, "s")
# The sun moves by a quarter of a degree in this time.
_STILL = quantity(1, "min")
_POINTING_READINGS = 10

# An azimuth and a zenith angle.
Direction = tuple[Quantity, Quantity]


@dataclass(frozen=True, eq=False)
class TrackerLog:
    """What a sun tracker says of itself.

    Attributes
    ----------
    off_sun : Quantity
        The angle from its axes to the computed sun, at each reading.
    clock_error : Quantity
        How far its clock is ahead of the computer's.
    tracker_site, site : Site
        Where it is set to be, and where the rig file says that it is.
    """

    off_sun: Quantity
    clock_error: Quantity
    tracker_site: Site
    site: Site


@once
def check_tracker(bench: Bench) -> TrackerLog:
    """Read the tracker once it says that it is tracking, however far from the sun that is."""
    if bench.site is None:
        raise MeasurementError("checking a tracker needs the rig's own [site]")
    table = bench.take(POINTING, _log_pointing, step="Check the tracker", keep_on_resume=False)
    own_site, clock_error = _settings(bench)
    return TrackerLog(table["off the sun"], clock_error, own_site, bench.site)


@once
def site_of(bench: Bench) -> Site:
    """Return the rig's site, or if its file states none, the tracker's."""
    return bench.site or _settings(bench)[0]


def sun_now(bench: Bench) -> Direction:
    instant = np.datetime64(bench.now().replace(tzinfo=None), "us")
    return sun_position(np.array([instant]), site_of(bench))


def acquire_sun(bench: Bench) -> None:
    """Start tracking, and wait until the tracker is on the sun."""
    with bench.step("Track the sun"):
        _follow(bench)
        _wait_for(bench, None, _ON_THE_SUN_DEGREES)


def point_at(bench: Bench, target: Direction) -> None:
    """Stop tracking, and wait until the tracker points in this direction."""
    bench.role("tracker", Tracker).point_at(*target)
    _wait_for(bench, target, _ARRIVED_DEGREES)


def _settings(bench: Bench) -> tuple[Site, Quantity]:
    """Return the tracker's own site, and how far its clock is ahead."""
    if bench.must_measure(SETTINGS):
        tracker = bench.role("tracker", Tracker)
        place, ahead = tracker.site(), (tracker.time() - bench.now()).total_seconds()
        with bench.record(SETTINGS) as add:
            add(*place, quantity(ahead, "s"))
    table = bench.read(SETTINGS)
    return Site(table["latitude"][0], table["longitude"][0]), table["clock"][0]


def _log_pointing(bench: Bench) -> Iterator[Row]:
    _follow(bench)
    tracker = bench.role("tracker", Tracker)
    last, taken = tracker.pointing(), 0
    for _ in bench.paced(_TIMEOUT, _POLL):
        bench.wait(quantity(1, "s"))
        before, last = last, tracker.pointing()
        if tracker.is_tracking() and separation(before, last) < 5 * _ARRIVED_DEGREES:
            yield bench.now(), quantity(float(separation(last, sun_now(bench))[0]), "deg")
            if (taken := taken + 1) == _POINTING_READINGS:
                _require_motion(bench, last)
                return
    raise MeasurementError(f"the tracker has not settled on a track after {_TIMEOUT:~P}")


def _require_motion(bench: Bench, last: Direction) -> None:
    """Refuse frozen axes, which would pass for a pointing error that grows as the sun moves."""
    tracker = bench.role("tracker", Tracker)
    if all(tracker.pointing() == last for _ in bench.paced(_STILL, _POLL)):
        raise FrozenReadingError(
            f"the tracker says that it is tracking, but its axes have read the same for "
            f"{_STILL:~P}; it has stalled, or its replies are frozen"
        )


def _follow(bench: Bench) -> None:
    if magnitude(sun_now(bench)[1], "deg")[0] >= 90:
        site = site_of(bench)
        raise MeasurementError(f"the sun is down at {site.latitude:~P}, {site.longitude:~P}")
    bench.role("tracker", Tracker).track_sun()


def _wait_for(bench: Bench, target: Direction | None, within: float) -> None:
    """Wait until the tracker is within so many degrees of a target, or with None, of the sun."""
    tracker = bench.role("tracker", Tracker)
    for _ in bench.paced(_TIMEOUT, _POLL):
        away = float(np.max(separation(tracker.pointing(), target or sun_now(bench))))
        bench.progress(f"{away:.1f}° to go")
        if away <= within and (target or tracker.is_tracking()):
            return
    raise MeasurementError(
        f"the tracker is still {away:.1f}° away after {_TIMEOUT:~P}; check its clock and "
        "site, and this computer's clock"
    )
