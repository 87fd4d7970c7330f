"""A modelled sky: SPECTRL2's clear atmosphere, seeded clouds, an aureole and a radiance pattern."""

from datetime import datetime
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from sunproof._numerics.floats import Floats
from sunproof.units import magnitude

from .settings import RooftopSettings

NM = np.concatenate([np.arange(280.0, 1750, 2), np.arange(1750.0, 4001, 10)])
ZENITHS = np.linspace(0, 90, 181)
_ALBEDO = 0.2
_PYRHELIOMETER_DEGREES, _AUREOLE_DEGREES = 2.5, 8
_CLOUD_TRANSMISSION = 0.35
_PATTERN_SECONDS = 2**16
# Cloud cover, the seconds that a cloud or a gap lasts, and how far the sun stays covered.
_WEATHERS = {
    "clear": (0.0, 1, -9),
    "cloudy": (0.5, 100, -0.2),
    "overcast": (0.95, 100, 2.5),
    "rainy": (0.95, 8, 0.8),
}


class Sky:
    """The direct and diffuse light of a modelled sky.

    Spectra are in W/m²/nm on NM. Tables have a row for each of ZENITHS.
    """

    def __init__(
        self, settings: RooftopSettings, day: datetime, noise: np.random.Generator
    ) -> None:
        self._aerosol = settings.aerosol_depth
        self.cover, lasting, depth = _WEATHERS[settings.weather]
        self.beam, clear_diffuse = _clear_sky(settings, day)
        thickness = gaussian_filter1d(noise.normal(size=_PATTERN_SECONDS), lasting, mode="wrap")
        self._through_cloud = np.exp(-6 * np.maximum(thickness / thickness.std() + depth, 0))
        horizontal = clear_diffuse + self.beam * np.cos(np.radians(ZENITHS))[:, None]
        # Water droplets pass the visible better than the infrared.
        under_cloud = _CLOUD_TRANSMISSION * horizontal * np.exp(-np.maximum(NM - 700, 0) / 2500)
        self._diffuse = (1 - self.cover) * clear_diffuse, self.cover * under_cloud

    def transmission(self, times: Floats) -> Floats:
        return (
            np.interp(times % _PATTERN_SECONDS, np.arange(_PATTERN_SECONDS), self._through_cloud)
            if self.cover
            else np.ones_like(times)
        )

    def in_cone(self, times: Floats, zeniths: Floats, half_angle: float) -> Floats:
        """The light within a cone, as a share of the clear beam. DNI is that within 2.5°."""
        through = self.transmission(times)
        air_mass = 1 / np.maximum(np.cos(np.radians(zeniths)), 0.05)
        # Aerosol and thin cloud scatter forwards, into the aureole.
        scattered = through * (0.15 * self._aerosol * air_mass - 0.1 * np.log(through))
        beyond = np.exp(-_PYRHELIOMETER_DEGREES / _AUREOLE_DEGREES) - np.exp(
            -half_angle / _AUREOLE_DEGREES
        )
        light: Floats = through + scattered * beyond
        return light

    def horizontal(self, time: float, zenith: float) -> Floats:
        beam = self._beam(time, zenith) * np.cos(np.radians(zenith))
        return sum((_row(table, zenith) for table in self._diffuse), start=beam)

    def facing_the_sun(self, time: float, zenith: float, *, behind_glass: bool) -> Floats:
        clear, overcast, ground = (
            np.interp(zenith, ZENITHS[::10], view) for view in _views(behind_glass)
        )
        sky = clear * _row(self._diffuse[0], zenith) + overcast * _row(self._diffuse[1], zenith)
        light: Floats = (
            self._beam(time, zenith) + sky + ground * _ALBEDO * self.horizontal(time, zenith)
        )
        return light

    def _beam(self, time: float, zenith: float) -> Floats:
        return _row(self.beam, zenith) * float(self.transmission(np.array([time]))[0])


def _row(table: Floats, zenith: float) -> Floats:
    index, share = divmod(min(zenith, 89.999) * 2, 1)
    row: Floats = ((1 - share) * table[int(index)] + share * table[int(index) + 1]) * (zenith < 90)
    return row


@cache
def _views(behind_glass: bool) -> Floats:
    """What a plane that faces the sun gets of a clear sky, an overcast one and the ground.

    Each is for a unit of its light on the horizontal, at every 5° of zenith.
    """
    down, around = np.meshgrid(
        np.radians(np.arange(1.0, 180, 2)), np.radians(np.arange(2.0, 360, 4))
    )
    up, solid, views = np.cos(down), np.sin(down), []
    for tilt in np.radians(ZENITHS[::10]):
        facing = (up * np.cos(tilt) + solid * np.sin(tilt) * np.cos(around)).clip(0, 1)
        seen = facing * solid * (_through_glass(facing) if behind_glass else 1)
        # Brighter towards the sun and the horizon; and three times brighter overhead.
        clear = (1 + 10 * np.exp(-3 * np.arccos(facing)) + 0.45 * facing**2) * -np.expm1(
            -0.32 / np.abs(up)
        )
        patterns = (clear * (up > 0), (1 + 2 * up) * (up > 0), 1.0 * (up < 0))
        views.append([np.sum(it * seen) / np.sum(it * np.abs(up) * solid) for it in patterns])
    return np.array(views).T


def _through_glass(cosine: Floats, index: float = 1.5) -> Floats:
    """Return the Fresnel transmission of glass, relative to that at normal incidence."""
    inside = np.sqrt(1 - (1 - cosine**2) / index**2)
    reflected = ((cosine - index * inside) / (cosine + index * inside)) ** 2 + (
        (inside - index * cosine) / (inside + index * cosine)
    ) ** 2
    passed: Floats = (1 - reflected / 2) / (1 - ((1 - index) / (1 + index)) ** 2)
    return passed


def _clear_sky(settings: RooftopSettings, day: datetime) -> list[Floats]:
    from pvlib.atmosphere import get_relative_airmass
    from pvlib.spectrum import spectrl2

    model = spectrl2(
        apparent_zenith=ZENITHS,
        aoi=0,
        surface_tilt=ZENITHS,
        ground_albedo=_ALBEDO,
        surface_pressure=101325,
        relative_airmass=get_relative_airmass(ZENITHS),
        precipitable_water=magnitude(settings.precipitable_water, "cm"),
        ozone=0.32,
        aerosol_turbidity_500nm=settings.aerosol_depth,
        dayofyear=day.timetuple().tm_yday,
    )
    return [
        np.array(
            [np.interp(NM, model["wavelength"], spectrum, left=0) for spectrum in model[name].T]
        )
        for name in ("dni", "dhi")
    ]
