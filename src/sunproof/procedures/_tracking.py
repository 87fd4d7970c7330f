"""A sun tracker: acquiring the sun, checking its settings, and pointing off on purpose."""

from collections.abc import Callable

import numpy as np

from sunproof._evidence.journal import Journal
from sunproof._judging.procedure import Acceptance
from sunproof._rig.rig import Rig
from sunproof.errors import MeasurementError
from sunproof.metrology import Site, sun_position
from sunproof.metrology._sun import separation
from sunproof.roles import Tracker
from sunproof.units import Quantity, magnitude, quantity

from ._results import OffPointing, TrackerLog
from ._timing import paced

# Half of a CHP1's 1° slope angle.
_ON_THE_SUN_DEGREES = 0.5
_ARRIVED_DEGREES = 0.01
_TIMEOUT, _POLL = quantity(10, "min"), quantity(2, "s")
_POINTING_READINGS = 10

_Direction = tuple[Quantity, Quantity]


class Tracking:
    def __init__(self, rig: Rig, journal: Journal) -> None:
        self._rig = rig
        self._journal = journal
        self.tracker: Tracker = rig.role("tracker")
        stated = rig.file.tables.site
        self.site = stated.place if stated else Site(*self.tracker.site())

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
        rows = []
        with (
            self._journal.step("Check the tracker"),
            self._journal.table("tracker.csv", ("time", "off the sun [deg]")) as add,
        ):
            self._follow()
            last = self.tracker.pointing()
            for _ in paced(self._rig.clock, _TIMEOUT, _POLL):
                self._rig.clock.sleep(1)
                before, last = last, self.tracker.pointing()
                if self.tracker.is_tracking() and separation(before, last) < 5 * _ARRIVED_DEGREES:
                    rows.append(float(separation(last, self._sun())[0]))
                    add([(f"{self.now()}Z", rows[-1])])
                if len(rows) == _POINTING_READINGS:
                    ahead = (self.tracker.time() - self._rig.clock.now()).total_seconds()
                    return TrackerLog(
                        quantity(np.array(rows), "deg"),
                        quantity(ahead, "s"),
                        Site(*self.tracker.site()),
                        self.site,
                    )
        raise MeasurementError(f"the tracker has not settled on a track after {_TIMEOUT:~P}")

    def sweep(self, read: Callable[[], float], settling: float, plan: Acceptance) -> OffPointing:
        """From the sun, point above and below it, and come back to tracking it."""
        reach, step = magnitude(plan.span, "deg"), magnitude(plan.step, "deg")
        offsets = np.linspace(-reach, reach, 2 * round(reach / step) + 1)
        rows = []
        with (
            self._journal.step("Point off the sun"),
            self._journal.table("acceptance.csv", ("offset [deg]", "signal [relative]")) as add,
        ):
            try:
                for offset in offsets:
                    azimuth, zenith = (angle[0] for angle in self._sun())
                    target = azimuth, zenith + quantity(offset, "deg")
                    self.tracker.point_at(*target)
                    self._wait_for(target, _ARRIVED_DEGREES)
                    self._rig.clock.sleep(settling)
                    # The sun has moved meanwhile.
                    rows.append((magnitude(target[1] - self._sun()[1][0], "deg"), read()))
                    add(rows[-1:])
            finally:
                self.tracker.track_sun()
        self.acquire()
        angles, signal = np.array(rows).T
        return OffPointing(quantity(angles, "deg"), quantity(signal, ""))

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
