"""A rooftop under a clear sky: the sun, a tracker, a pyrheliometer and a bare fiber."""

import math
from datetime import UTC, datetime

import numpy as np

from sunproof._clock import Clock
from sunproof._numbers import Floats
from sunproof.units import magnitude

from . import curves
from .settings import RooftopSettings
from .thermal import lagged

_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
_ZENITHS = np.linspace(0, 90, 181)
_SLEW_DEGREES_S = 2.0
_PARKED = (90.0, 90.0)
_CHP1_TIME_CONSTANT_S = 1.7
# Off-axis angles at which the response starts to fall and is gone.
_CHP1_CONE = (1.0, 4.0)
_FIBER_CONE = (5.5, 6.0)  # a numerical aperture of 0.1
_FIBER_TRANSMISSION = 10 ** (-0.08 / 10)  # 10 m at 8 dB/km
_SUN_WARMING_K = 4


class Rooftop:
    def __init__(self, settings: RooftopSettings, clock: Clock) -> None:
        self._clock = clock
        self._days_at_zero = ((clock.now() - _J2000).total_seconds() - clock.seconds()) / 86400
        self.latitude = float(magnitude(settings.latitude, "deg"))
        self.longitude = float(magnitude(settings.longitude, "deg"))
        self._air = magnitude(settings.air_temperature, "°C")
        self._sensitivity = magnitude(settings.pyrheliometer_sensitivity, "V/(W/m2)")
        self._pointing_error = magnitude(settings.pointing_error, "deg")
        core_area = math.pi * magnitude(settings.core_diameter, "m") ** 2 / 4
        self._fiber_m2 = (
            core_area * _FIBER_TRANSMISSION * (1 - magnitude(settings.fiber_soiling, ""))
        )
        nm, spectra = _direct_spectra(settings, clock.now())
        self._dni = np.trapezoid(spectra, nm, axis=0)
        fine = np.array([np.interp(curves.NM, nm, spectrum, left=0) for spectrum in spectra.T])
        self._detected = np.trapezoid(fine * curves.photodiode_responsivity(curves.NM), curves.NM)
        self.tracking = False
        self._slew_from, self._slew_began = _PARKED, 0.0

    def sun(self, times: Floats) -> tuple[Floats, Floats]:
        """Azimuth and zenith in degrees, by the Astronomical Almanac's low-precision formulae."""
        days = self._days_at_zero + times / 86400
        anomaly = np.radians(357.528 + 0.9856003 * days)
        longitude = np.radians(
            280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
        )
        tilt = np.radians(23.439 - 4e-7 * days)
        ascension = np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude))
        declination = np.arcsin(np.sin(tilt) * np.sin(longitude))
        hour = np.radians(280.46061837 + 360.98564736629 * days + self.longitude) - ascension
        sine, cosine = math.sin(math.radians(self.latitude)), math.cos(math.radians(self.latitude))
        up = sine * np.sin(declination) + cosine * np.cos(declination) * np.cos(hour)
        north = cosine * np.sin(declination) - sine * np.cos(declination) * np.cos(hour)
        east = -np.cos(declination) * np.sin(hour)
        return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arccos(up))

    def set_tracking(self, tracking: bool) -> None:
        now = self._clock.seconds()
        azimuth, zenith = self.axes(np.array([now]))
        self._slew_from, self._slew_began = (azimuth[0], zenith[0]), now
        self.tracking = tracking

    def axes(self, times: Floats) -> tuple[Floats, Floats]:
        """Where the tracker believes it points."""
        reach = _SLEW_DEGREES_S * np.maximum(times - self._slew_began, 0) * self.tracking
        azimuth, zenith = (
            start + np.clip(target - start, -reach, reach)
            for start, target in zip(self._slew_from, self.sun(times), strict=True)
        )
        return azimuth, zenith

    def dni(self, times: Floats) -> Floats:
        return np.interp(self.sun(times)[1], _ZENITHS, self._dni, right=0)

    def pyrheliometer_volts(self, _aperture: float) -> float:
        def seen(times: Floats) -> Floats:
            return self.dni(times) * self._accepted(times, _CHP1_CONE)

        return float(self._sensitivity * lagged(seen, self._clock.seconds(), _CHP1_TIME_CONSTANT_S))

    def pyrheliometer_celsius(self) -> float:
        dni = self.dni(np.array([self._clock.seconds()]))[0]
        return float(self._air + _SUN_WARMING_K * dni / 1000)

    def indicated_watts(self, set_nm: float) -> float:
        """The meter divides the photocurrent by the responsivity at its one set wavelength."""
        now = np.array([self._clock.seconds()])
        detected = np.interp(self.sun(now)[1], _ZENITHS, self._detected, right=0)
        current = self._fiber_m2 * detected * self._accepted(now, _FIBER_CONE)
        return float((current / curves.photodiode_responsivity(np.array([set_nm])))[0])

    def _accepted(self, times: Floats, cone: tuple[float, float]) -> Floats:
        (sun_azimuth, sun_zenith), (azimuth, zenith) = self.sun(times), self.axes(times)
        sideways = (azimuth - sun_azimuth) * np.sin(np.radians(sun_zenith))
        off_axis: Floats = np.hypot(sideways, zenith + self._pointing_error - sun_zenith)
        return np.interp(off_axis, cone, (1, 0))


def _direct_spectra(settings: RooftopSettings, day: datetime) -> tuple[Floats, Floats]:
    """SPECTRL2's direct beam in W/m²/nm, a column for each of _ZENITHS."""
    from pvlib.atmosphere import get_relative_airmass
    from pvlib.spectrum import spectrl2

    model = spectrl2(
        apparent_zenith=_ZENITHS,
        aoi=0,
        surface_tilt=_ZENITHS,
        ground_albedo=0.2,
        surface_pressure=101325,
        relative_airmass=get_relative_airmass(_ZENITHS),
        precipitable_water=magnitude(settings.precipitable_water, "cm"),
        ozone=0.32,
        aerosol_turbidity_500nm=settings.aerosol_depth,
        dayofyear=day.timetuple().tm_yday,
    )
    return model["wavelength"], model["dni"]
