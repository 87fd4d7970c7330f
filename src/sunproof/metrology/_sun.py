"""Where the sun is, by pvlib."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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
