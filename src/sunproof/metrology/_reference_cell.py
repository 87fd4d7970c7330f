"""A reference cell on a two-axis tracker, after Vignola et al."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sunproof._numerics.curves import widths
from sunproof._numerics.floats import Floats, is_reading
from sunproof.datasets import Spectra, SpectralCurve
from sunproof.units import Quantity, magnitude, quantity

from ._spectra import reference_spectrum

_SPAN_NM = np.arange(300.0, 1651.0)
_ZENITH_DEGREES = (20, 85)
_CLEAR_COVER, _CLOUDY_COVER, _CLOUDY_BNI = 0.15, 0.85, 500
# Without a sky camera, the diffuse share of the horizontal light stands in for the cover.
_CLEAR_DIFFUSE_SHARE = 0.3
_BEAM_DIP = 0.97
_TILTS = np.arange(5.0, 91.0, 5.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class CellLog:
    """Simultaneous readings of a reference cell and the sky, for `cell_factors`.

    Each array has a value for each sample, in order of time.

    Attributes
    ----------
    zenith : Quantity
        The sun's zenith angle, in degrees.
    spectra : Spectra
        The global spectral irradiance on a plane that faces the sun, in W/m²/nm.
    cell : Quantity
        The irradiance that the cell reports while facing the sun, in W/m².
    cell_temperature : Quantity
        In °C.
    bni, gni, ghi : Quantity
        The beam normal, global normal and global horizontal irradiance, in W/m².
    albedo : Quantity
        The share of light that the ground reflects: one value, dimensionless or in %.
    cloud_cover : Quantity or None
        The share of the sky under cloud, dimensionless or in %, if it was logged.
    """

    zenith: Quantity
    spectra: Spectra
    cell: Quantity
    cell_temperature: Quantity
    bni: Quantity
    gni: Quantity
    ghi: Quantity
    albedo: Quantity
    cloud_cover: Quantity | None = None


@dataclass(frozen=True, eq=False)
class CellFactors:
    """A reference cell's reading over the modelled one, for each sample, from `cell_factors`.

    Attributes
    ----------
    simple : Quantity
        K, dimensionless, which ignores the angle of incidence. A perfect cell has 1.
    enhanced : Quantity
        K′, which also allows for the diffuse light that the cell's glass reflects.
    sky : numpy.ndarray of str
        "clear" or "cloudy", or else the first reason to leave the sample out: "zenith",
        "negative_diffuse", "missing", "beam_dip" or "partly_cloudy".
    """

    simple: Quantity
    enhanced: Quantity
    sky: NDArray[np.str_]


def cell_factors(
    log: CellLog, responsivity: SpectralCurve, per_kelvin: SpectralCurve | None = None
) -> CellFactors:
    """Compare a sun-tracking reference cell's readings with a model of it from measured spectra.

    Parameters
    ----------
    log : CellLog
        The readings.
    responsivity : SpectralCurve
        The cell's S at 25 °C, in A/W or relative; zero beyond its ends.
    per_kelvin : SpectralCurve, optional
        The relative change T of the responsivity with temperature, in %/K. Leave it out for a cell
        that compensates its own temperature.

    Returns
    -------
    CellFactors

    Raises
    ------
    DataError
        If the spectra do not span 300-1650 nm.

    Notes
    -----
    After [1]_, with E the spectrum and t the cell's temperature::

        model = c ∫E S (1 + T (t - 25 °C)) dλ,    over 300-1650 nm
        K     = reading / model
        K′    = K · GNI / (BNI + (GNI - BNI) F)

    F is the mean of the angle factors [2]_ of uncoated glass, weighted by the diffuse components of
    [3]_ and the light from the ground. The paper's eq. 1 as printed is zero at 25 °C, so we add the
    1. The scale c is our own: it makes the model read 1000 W/m² under AM1.5G at 25 °C.

    A sample is clear under 15 % of cloud, and cloudy with 85 % or more and a beam under 500 W/m².
    Without a cloud cover, the diffuse share of GHI stands in for it, and under 30 % is clear; that
    rule is our own. Samples are left out beyond 20-85° of zenith, with negative diffuse light, or
    where a clear beam is over 3 % below both its neighbours.

    References
    ----------
    .. [1] Vignola et al., "Influence of Diffuse and Ground-Reflected Irradiance on the Spectral
       Modeling of Solar Reference Cells", eqs. 1, 4 and 5.
    .. [2] Marion (2017), Solar Energy 147, 344-348.
    .. [3] Perez et al. (1990), Solar Energy 44, 271-289.
    """

    def on_grid(curve: SpectralCurve, values: Floats) -> Floats:
        return np.asarray(np.interp(_SPAN_NM, magnitude(curve.wavelength, "nm"), values, 0, 0))

    sun, response = (
        reference_spectrum("AM1.5G"),
        on_grid(responsivity, responsivity.values.magnitude) * widths(_SPAN_NM),
    )
    response *= 1000 / (response @ on_grid(sun, sun.values.magnitude))
    light = log.spectra.on(quantity(_SPAN_NM, "nm"))
    modelled = light @ response
    if per_kelvin:
        warming = magnitude(log.cell_temperature, "°C") - 25
        modelled += warming * (
            light @ (response * on_grid(per_kelvin, magnitude(per_kelvin.values, "/K")))
        )
    zenith = magnitude(log.zenith, "deg")
    bni, gni, ghi = (magnitude(reading, "W/m2") for reading in (log.bni, log.gni, log.ghi))
    with np.errstate(all="ignore"):
        dhi = ghi - bni * np.cos(np.radians(zenith))
        diffuse = diffuse_angle_factor(zenith, bni, dhi, ghi, magnitude(log.albedo, ""))
        simple = magnitude(log.cell, "W/m2") / modelled
        enhanced = simple * gni / (bni + (gni - bni) * diffuse)
        cover = None if log.cloud_cover is None else magnitude(log.cloud_cover, "")
        clear = dhi / ghi < _CLEAR_DIFFUSE_SHARE if cover is None else cover < _CLEAR_COVER
        cloudy = ((dhi / ghi if cover is None else cover) >= _CLOUDY_COVER) & (bni < _CLOUDY_BNI)
    neighbours = np.minimum(np.append(bni[1:], bni[-1]), np.append(bni[0], bni[:-1]))
    reasons = {
        "zenith": ~((_ZENITH_DEGREES[0] <= zenith) & (zenith <= _ZENITH_DEGREES[1])),
        "negative_diffuse": (gni < bni) | (dhi <= 0),
        "missing": ~(is_reading(enhanced) & (enhanced > 0)),
        "beam_dip": clear & (bni < _BEAM_DIP * neighbours),
        "clear": clear,
        "cloudy": cloudy,
    }
    sky = np.select(list(reasons.values()), list(reasons), "partly_cloudy")
    return CellFactors(quantity(simple, ""), quantity(enhanced, ""), sky)


def diffuse_angle_factor(
    zenith: Floats, bni: Floats, dhi: Floats, ghi: Floats, albedo: float
) -> Floats:
    """Return the share of diffuse light that plain glass facing the sun passes (Vignola's eq. 5).

    It is the mean of Marion's factors, weighted by Perez's components and the ground's light.
    Angles are in degrees and irradiances in W/m².
    """
    from pvlib import atmosphere, irradiance

    air_mass = atmosphere.get_relative_airmass(zenith)
    parts = irradiance.perez(
        zenith, 180, dhi, bni, 1361, zenith, 180, air_mass, return_components=True
    )
    named = {name.removeprefix("poa_"): np.asarray(part) for name, part in parts.items()}
    marion = {
        name: np.interp(zenith, _TILTS, factors) for name, factors in _marion_factors().items()
    }
    ground = irradiance.get_ground_diffuse(zenith, ghi, albedo)
    passed = (
        named["circumsolar"]
        + named["isotropic"] * marion["sky"]
        + named["horizon"] * marion["horizon"]
    )
    factor: Floats = (passed + ground * marion["ground"]) / (
        named["circumsolar"] + named["isotropic"] + named["horizon"] + ground
    )
    return factor


@cache
def _marion_factors() -> dict[str, Floats]:
    from pvlib import iam

    return dict(iam.marion_diffuse("physical", _TILTS))
