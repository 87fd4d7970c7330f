"""Where the sun is, by pvlib."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunproof._numbers import Floats
from sunproof.units import Quantity, magnitude, quantity


@dataclass(frozen=True)
class Site:
    """North and east are positive."""

    latitude: Quantity
    longitude: Quantity


def sun_position(time: NDArray[np.datetime64], site: Site) -> tuple[Quantity, Quantity]:
    """Azimuth and apparent zenith angle at UTC instants."""
    import pandas as pd
    from pvlib.solarposition import get_solarposition

    degrees = magnitude(site.latitude, "deg"), magnitude(site.longitude, "deg")
    table = get_solarposition(pd.DatetimeIndex(time, tz="UTC"), *degrees)
    return quantity(table["azimuth"].to_numpy(), "deg"), quantity(
        table["apparent_zenith"].to_numpy(), "deg"
    )


def separation(first: tuple[Quantity, Quantity], second: tuple[Quantity, Quantity]) -> Floats:
    """The angle in degrees between directions, each an azimuth and a zenith angle."""
    a1, z1, a2, z2 = (magnitude(angle, "rad") for angle in (*first, *second))
    haversine = np.sin((z1 - z2) / 2) ** 2 + np.sin(z1) * np.sin(z2) * np.sin((a1 - a2) / 2) ** 2
    degrees: Floats = np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
    return degrees
