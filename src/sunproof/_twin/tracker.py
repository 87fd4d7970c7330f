"""The sun's path, and the two axes that follow it."""

import math
from datetime import UTC, datetime

import numpy as np

from sunproof._link.clock import Clock
from sunproof._numerics.floats import Floats
from sunproof.units import magnitude

from .settings import RooftopSettings

_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
_SLEW_DEGREES_S = 2.0
PARKED = (90.0, 90.0)


class Axes:
    def __init__(self, settings: RooftopSettings, clock: Clock) -> None:
        self._clock = clock
        self._days_at_zero = ((clock.now() - _J2000).total_seconds() - clock.seconds()) / 86400
        self._site = (
            float(magnitude(settings.latitude, "deg")),
            float(magnitude(settings.longitude, "deg")),
        )
        self._misalignment = magnitude(settings.pointing_error, "deg")
        # What the controller believes.
        self.site = (
            self._site[0],
            self._site[1] + float(magnitude(settings.tracker_longitude_error, "deg")),
        )
        self.clock_error = float(magnitude(settings.tracker_clock_error, "s"))
        self.target: tuple[float, float] | None = PARKED  # None while it follows the sun
        self._slew_from, self._slew_began = PARKED, 0.0

    def sun(self, times: Floats, site: tuple[float, float] | None = None) -> tuple[Floats, Floats]:
        """Return the sun's azimuth and apparent zenith in degrees.

        They come from the Astronomical Almanac's short formulae.
        """
        north_of, east_of = site or self._site
        days = self._days_at_zero + times / 86400
        anomaly = np.radians(357.528 + 0.9856003 * days)
        longitude = np.radians(
            280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
        )
        tilt = np.radians(23.439 - 4e-7 * days)
        ascension = np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude))
        declination = np.arcsin(np.sin(tilt) * np.sin(longitude))
        hour = np.radians(280.46061837 + 360.98564736629 * days + east_of) - ascension
        sine, cosine = math.sin(math.radians(north_of)), math.cos(math.radians(north_of))
        up = np.degrees(
            np.arcsin(sine * np.sin(declination) + cosine * np.cos(declination) * np.cos(hour))
        )
        north = cosine * np.sin(declination) - sine * np.cos(declination) * np.cos(hour)
        east = -np.cos(declination) * np.sin(hour)
        refraction = 0.017 / np.tan(np.radians(up.clip(0) + 10.3 / (up.clip(0) + 5.11)))
        return np.degrees(np.arctan2(east, north)) % 360, 90 - up - refraction

    def aim(self, target: tuple[float, float] | None) -> None:
        now = self._clock.seconds()
        azimuth, zenith = self.at(np.array([now]))
        self._slew_from, self._slew_began, self.target = (azimuth[0], zenith[0]), now, target

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the azimuth and zenith at which the controller believes that it points."""
        reach = _SLEW_DEGREES_S * np.maximum(times - self._slew_began, 0)
        goal = self.target or self.sun(times + self.clock_error, self.site)
        azimuth, zenith = (
            start + np.clip(goal[axis] - start, -reach, reach)
            for axis, start in enumerate(self._slew_from)
        )
        return azimuth, zenith

    def off_sun(self, times: Floats) -> Floats:
        (sun_azimuth, sun_zenith), (azimuth, zenith) = self.sun(times), self.at(times)
        sideways = (azimuth - sun_azimuth) * np.sin(np.radians(sun_zenith))
        degrees: Floats = np.hypot(sideways, zenith + self._misalignment - sun_zenith)
        return degrees
