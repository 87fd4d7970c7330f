"""True figures of a simulator's light, from the twin's world. No analysis code is used."""

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._twin import curves
from sunproof._twin.simulator import Simulator

from .described import DescribedRig

# The soak and the log of checks.toml; the detector settles for three response times between.
_SOAK_SECONDS, _LOG_SECONDS = 600, 300
_FLASH_WINDOW_SECONDS = (0.001, 0.006)
# IEC 60904-9:2020.
_BAND_EDGES_NM = (300, 470, 561, 657, 772, 919, 1200)
_BAND_SHARES = np.array([16.61, 16.74, 16.67, 16.63, 16.66, 16.69]) / 100


def nonuniformity(rig: DescribedRig) -> float:
    world = _lit(rig)
    return _spread(world.field.at(*_cell_centres(rig, world)))


def nonuniformity_everywhere(rig: DescribedRig) -> float:
    """Return the non-uniformity on a fine grid, which covers the light between cell centres too."""
    world = _lit(rig)
    x, y = (np.linspace(it.min(), it.max(), 141) for it in _cell_centres(rig, world))
    return _spread(world.field.at(*(it.ravel() for it in np.meshgrid(x, y))))


def irradiance(rig: DescribedRig) -> float:
    """Return the mean irradiance, scaled by any error in the detector's stated sensitivity."""
    world = _lit(rig)
    level = world.lamps.output(np.array([_SOAK_SECONDS], dtype=float))[0]
    level *= rig.number("twin.simulator.lamp.irradiance", "W/m2")
    true, stated = (
        rig.number(f"{table}.sensitivity", "V/(W/m2)")
        for table in ("twin.simulator.detectors", "calibration.detector")
    )
    return float(level * world.field.at(*_cell_centres(rig, world)).mean() * true / stated)


def lti(rig: DescribedRig) -> float:
    start = _SOAK_SECONDS + 3 * rig.number("calibration.detector.response_time", "s")
    return _spread(_lit(rig).lamps.output(start + np.linspace(0, _LOG_SECONDS, 6001)))


def lti_of_a_flash(rig: DescribedRig) -> float:
    times = _SOAK_SECONDS + np.linspace(*_FLASH_WINDOW_SECONDS, 501)
    return _spread(_lit(rig).lamps.output(times, aperture=0))


def sti(rig: DescribedRig) -> float:
    return rig.number("twin.simulator.lamp.ripple", "%")


def spectral_match(rig: DescribedRig) -> Floats:
    """Each band's ratio, at the centre and in a corner cell."""
    world = _lit(rig)
    spectra = [world.spectrum]
    world.carriage.move_to(*(it[0] for it in _cell_centres(rig, world)))
    spectra.append(world.spectrum_on_carriage())
    totals = np.cumsum(spectra, axis=1) - np.array(spectra) / 2
    bands = np.diff(totals[:, np.searchsorted(curves.NM, _BAND_EDGES_NM)])
    ratios: Floats = (bands / bands.sum(axis=1, keepdims=True) / _BAND_SHARES).ravel()
    return ratios


def share_of_class_a(rig: DescribedRig) -> float:
    """The largest share of its class A allowance that any of the four figures takes."""
    spectral = float(np.abs(spectral_match(rig) - 1).max())
    return max(spectral / 0.25, nonuniformity(rig) / 2, lti(rig) / 2, sti(rig) / 0.5)


def _lit(rig: DescribedRig) -> Simulator:
    world = rig.world().simulator
    for relay in rig["roles.lamp.relays"]:
        world.lamps.switch(relay, on=True)
    return world


def _cell_centres(rig: DescribedRig, world: Simulator) -> list[Floats]:
    axes = (
        middle + (np.arange(count) - (count - 1) / 2) * rig.number("plane.pitch", "mm")
        for middle, count in zip(
            world.field.centre, (rig["plane.columns"], rig["plane.rows"]), strict=True
        )
    )
    return [it.ravel() for it in np.meshgrid(*axes)]


def _spread(values: Floats) -> float:
    return float(100 * np.ptp(values) / (values.max() + values.min()))
