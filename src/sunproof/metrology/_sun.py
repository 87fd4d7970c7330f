"""Where the sun is, by pvlib."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunproof.units import Quantity, magnitude, quantity


@dataclass(frozen=True)
class Site:
    """A place on Earth.

    Attributes
    ----------
    latitude, longitude : Quantity
        In degrees, with north and east positive.
    """

    latitude: Quantity
    longitude: Quantity


def sun_position(time: NDArray[np.datetime64], site: Site) -> tuple[Quantity, Quantity]:
    """Compute where the sun is seen from a site.

    Parameters
    ----------
    time : numpy.ndarray of datetime64
        Instants in UTC.
    site : Site
        The observer's place.

    Returns
    -------
    azimuth, zenith : Quantity
        Arrays in degrees. The azimuth is 0° at north and 90° at east. The zenith angle is the
        apparent one, with refraction at sea level and 12 °C.

    Notes
    -----
    pvlib computes it with NREL's solar position algorithm [1]_.

    References
    ----------
    .. [1] Reda and Andreas (2004), Solar Energy 76, 577-589.
    """
    import pandas as pd
    from pvlib.solarposition import get_solarposition

    degrees = magnitude(site.latitude, "deg"), magnitude(site.longitude, "deg")
    table = get_solarposition(pd.DatetimeIndex(time, tz="UTC"), *degrees)
    return quantity(table["azimuth"].to_numpy(), "deg"), quantity(
        table["apparent_zenith"].to_numpy(), "deg"
    )
