"""A sun tracker: acquiring the sun, checking its settings, and pointing off on purpose."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sunproof._evidence.journal import AddRows, Journal
from sunproof._judging.procedure import Acceptance
from sunproof._numerics.angles import separation
from sunproof._rig.rig import Rig
from sunproof.errors import MeasurementError
from sunproof.metrology import Site, sun_position
from sunproof.roles import Tracker
from sunproof.units import Quantity, magnitude, quantity

from ._results import TrackerLog
from ._timing import paced

# Half of a CHP1's 1° slope angle.
_ON_THE_SUN_DEGREES = 0.5
_ARRIVED_DEGREES = 0.01
_TIMEOUT, _POLL = quantity(10, "min"), quantity(2, "s")
# The sun moves by a quarter of a degree in this time.
_STILL = quantity(1, "min")
_POINTING_READINGS = 10

_Direction = tuple[Quantity, Quantity]


class Tracking:
    def __init__(self, rig: Rig, journal: Journal) -> None:
        self._rig = rig
        self._journal = journal

    @property
    def tracker(self) -> Tracker:
        tracker: Tracker = self._rig.role("tracker")
        return tracker

    @cached_property
    def site(self) -> Site:
        stated = self._rig.file.tables.site
        return stated.place if stated else self._settings()[0]

    def now(self) -> np.datetime64:
        return np.datetime64(self._rig.clock.now().replace(tzinfo=None), "us")

    def acquire(self) -> None:
        with self._journal.step("Track the sun"):
            self._follow()
            self._wait_for(None, _ON_THE_SUN_DEGREES)

    def check(self) -> TrackerLog:
        """Its readings once it says that it is tracking, however far from the sun that is."""
        if self._rig.file.tables.site is None:
            raise MeasurementError("checking a tracker needs the rig's own [site]")
        if self._journal.must_take("tracker.csv"):
            with (
                self._journal.step("Check the tracker"),
                self._journal.table("tracker.csv", ("time", "off the sun [deg]")) as add,
            ):
                self._log_pointing(add)
        site, clock_error = self._settings()
        return TrackerLog(
            self._journal.read("tracker.csv")["off the sun"], clock_error, site, self.site
        )

    def sweep(self, read: Callable[[], float], settling: float, plan: Acceptance) -> None:
        """From the sun, point above and below it, and come back to tracking it."""
        reach, step = magnitude(plan.span, "deg"), magnitude(plan.step, "deg")
        columns = ("offset [deg]", "signal [relative]")
        with (
            self._journal.step("Point off the sun"),
            self._journal.table("acceptance.csv", columns) as add,
        ):
            try:
                for offset in np.linspace(-reach, reach, 2 * round(reach / step) + 1):
                    azimuth, zenith = (angle[0] for angle in self._sun())
                    target = azimuth, zenith + quantity(offset, "deg")
                    self.tracker.point_at(*target)
                    self._wait_for(target, _ARRIVED_DEGREES)
                    self._rig.clock.sleep(settling)
                    # The sun has moved meanwhile.
                    add([(magnitude(target[1] - self._sun()[1][0], "deg"), read())])
            finally:
                self.tracker.track_sun()
        self.acquire()

    def _settings(self) -> tuple[Site, Quantity]:
        """The tracker's own site, and how far its clock is ahead."""
        if self._journal.must_take(name := "tracker-settings.csv", resumable=True):
            place = [magnitude(angle, "deg") for angle in self.tracker.site()]
            ahead = (self.tracker.time() - self._rig.clock.now()).total_seconds()
            with self._journal.table(
                name, ("latitude [deg]", "longitude [deg]", "clock [s]")
            ) as add:
                add([(*place, ahead)])
        table = self._journal.read(name)
        return Site(table["latitude"][0], table["longitude"][0]), table["clock"][0]

    def _log_pointing(self, add: AddRows) -> None:
        self._follow()
        last, taken = self.tracker.pointing(), 0
        for _ in paced(self._rig.clock, _TIMEOUT, _POLL):
            self._rig.clock.sleep(1)
            before, last = last, self.tracker.pointing()
            if self.tracker.is_tracking() and separation(before, last) < 5 * _ARRIVED_DEGREES:
                add([(f"{self.now()}Z", float(separation(last, self._sun())[0]))])
                if (taken := taken + 1) == _POINTING_READINGS:
                    return self._require_motion(last)
        raise MeasurementError(f"the tracker has not settled on a track after {_TIMEOUT:~P}")

    def _require_motion(self, last: _Direction) -> None:
        """A frozen reading would pass for a pointing error that grows as the sun moves."""
        if all(self.tracker.pointing() == last for _ in paced(self._rig.clock, _STILL, _POLL)):
            raise MeasurementError(
                f"the tracker says that it is tracking, but its axes have read the same for "
                f"{_STILL:~P}; it has stalled, or its replies are frozen"
            )

    def _sun(self) -> _Direction:
        return sun_position(np.array([self.now()]), self.site)

    def _follow(self) -> None:
        if magnitude(self._sun()[1], "deg")[0] >= 90:
            raise MeasurementError(
                f"the sun is down at {self.site.latitude:~P}, {self.site.longitude:~P}"
            )
        self.tracker.track_sun()

    def _wait_for(self, target: _Direction | None, within: float) -> None:
        """Without a target: until it is tracking the sun."""
        for _ in paced(self._rig.clock, _TIMEOUT, _POLL):
            away = float(np.max(separation(self.tracker.pointing(), target or self._sun())))
            self._journal.progress(f"{away:.1f}° to go")
            if away <= within and (target or self.tracker.is_tracking()):
                return
        raise MeasurementError(
            f"the tracker is still {away:.1f}° away after {_TIMEOUT:~P}; check its clock and "
            "site, and this computer's clock"
        )
