"""Angles between directions in the sky."""

import numpy as np

from sunproof.units import Quantity, magnitude

from .floats import Floats


def separation(first: tuple[Quantity, Quantity], second: tuple[Quantity, Quantity]) -> Floats:
    """Return the angle in degrees between two directions, each an azimuth and a zenith angle."""
    a1, z1, a2, z2 = (magnitude(angle, "rad") for angle in (*first, *second))
    haversine = np.sin((z1 - z2) / 2) ** 2 + np.sin(z1) * np.sin(z2) * np.sin((a1 - a2) / 2) ** 2
    degrees: Floats = np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
    return degrees
