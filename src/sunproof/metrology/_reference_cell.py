"""A reference cell on a two-axis tracker, after Vignola et al."""

from dataclasses import dataclass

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
    """Simultaneous readings. `spectra`, `gni` and the cell face the sun; `ghi` is horizontal."""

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
    """The cell's reading over the model's, for each sample: K by eq. 1, and K' with eqs. 4-5.

    The model is scaled to read 1000 W/m² under AM1.5G at 25 °C, so a perfect cell has 1. `sky` is
    "clear" or "cloudy", or else the reason why the sample is left out.
    """

    simple: Quantity
    enhanced: Quantity
    sky: NDArray[np.str_]


def cell_factors(
    log: CellLog, responsivity: SpectralCurve, per_kelvin: SpectralCurve | None = None
) -> CellFactors:
    """`per_kelvin` is the responsivity's relative change. Eq. 1 is taken as 1 + T(λ) (t - 25 °C).

    Raises DataError unless the spectra span 300-1650 nm.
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
    bni, gni, ghi = (magnitude(it, "W/m2") for it in (log.bni, log.gni, log.ghi))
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
    """Eq. 5: Perez's components, each with Marion's factor for plain glass, over their own sum."""
    from pvlib import atmosphere, iam, irradiance

    air_mass = atmosphere.get_relative_airmass(zenith)
    parts = irradiance.perez(
        zenith, 180, dhi, bni, 1361, zenith, 180, air_mass, return_components=True
    )
    named = {name.removeprefix("poa_"): np.asarray(part) for name, part in parts.items()}
    marion = {
        name: np.interp(zenith, _TILTS, it)
        for name, it in iam.marion_diffuse("physical", _TILTS).items()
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
