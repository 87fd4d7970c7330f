"""True figures on the rooftop, from the twin's world. No analysis code is used."""

import json
import math
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from numpy.typing import ArrayLike

from sunproof._config.builtin import builtin_folder
from sunproof._numerics.floats import Floats
from sunproof._twin import curves
from sunproof._twin.rooftop import Rooftop

from .described import DescribedRig
from .true_cells import g173

# The logs of checks.toml, which begin once the tracker has found the sun.
_DNI_SECONDS = 48 + np.linspace(0, 600, 11)
_SKY_SECONDS = 110 + np.linspace(0, 7200, 13)
_TRACKER_CHECK_SECONDS = 30
_EARTH_RADIUS_KM = 6371
_FIBER = "calibration.fiber_radiometer"


def dni_bias(rig: DescribedRig) -> float:
    """Return the fiber's DNI bias in %, by Carballar's equations with what the rig file states."""
    (nm, sun), setting = g173("direct"), rig.number(f"{_FIBER}.wavelength", "nm")
    decibels = float(rig[f"{_FIBER}.attenuation"].split()[0]) * rig.number(f"{_FIBER}.length", "km")
    detected = np.trapezoid(sun * rig.curve(f"{_FIBER}.responsivity", nm), nm)
    correction = rig.curve(f"{_FIBER}.responsivity", np.array([setting]))[0] * np.trapezoid(sun, nm)
    correction /= detected * 10 ** (-decibels / 10)
    # A fiber's model names its core, as in FG105LCA.
    core = math.pi / 4 * (1e-6 * float(rig[f"{_FIBER}.model"][2:5])) ** 2
    dark = rig.number("twin.rooftop.dark_power", "W")
    test, reference = np.sum(
        [
            ((world.indicated_watts(setting) - dark) / core * correction, _reference(rig, world))
            for world in _tracking(rig, _DNI_SECONDS)
        ],
        axis=0,
    )
    return float(100 * (test / reference - 1))


def pyrheliometer_bias(rig: DescribedRig) -> float:
    true = rig.number("twin.rooftop.second_sensitivity", "V/(W/m2)")
    return 100 * (true / rig.number("calibration.test_pyrheliometer.sensitivity", "V/(W/m2)") - 1)


def fiber_error_budget(rig: DescribedRig) -> float:
    power, core = (rig.number(f"{_FIBER}.{it}_tolerance", "%") for it in ("power", "core"))
    return power + 2 * core


def response_time(rig: DescribedRig) -> float:
    return rig.number("twin.rooftop.second_time_constant", "s") * math.log(20)


def acceptance_angle(rig: DescribedRig) -> float:
    return math.degrees(math.asin(rig["twin.rooftop.numerical_aperture"]))


def alignment_error(rig: DescribedRig) -> float:
    return -rig.number("twin.rooftop.pointing_error", "deg")


def tracker_clock_error(rig: DescribedRig) -> float:
    return rig.world().rooftop.axes.clock_error


def tracker_site_error(rig: DescribedRig) -> float:
    east = rig.world().rooftop.axes.site[1] - rig.number("site.longitude", "deg")
    return abs(math.radians(east)) * _EARTH_RADIUS_KM * math.cos(rig.number("site.latitude", "rad"))


def tracker_pointing_error(rig: DescribedRig) -> float:
    """Return the angle between the tracker's axes and the sun, in degrees.

    The sun's position is pvlib's, since the twin's own is good to only 0.01°, a tenth of the limit.
    """
    from pvlib.solarposition import get_solarposition

    (world,) = _tracking(rig, np.array([_TRACKER_CHECK_SECONDS]))
    azimuth, zenith = (it[0] for it in world.axes.at(np.array([_TRACKER_CHECK_SECONDS])))
    sun = get_solarposition(
        rig.settings.start + timedelta(seconds=_TRACKER_CHECK_SECONDS),
        *(rig.number(f"site.{it}", "deg") for it in ("latitude", "longitude")),
    ).iloc[0]
    sideways = (azimuth - sun.azimuth) * math.sin(math.radians(zenith))
    return math.hypot(sideways, zenith - sun.apparent_zenith)


def sensors_off_the_sun(rig: DescribedRig) -> float:
    (world,) = _tracking(rig, np.array([_TRACKER_CHECK_SECONDS]))
    return float(world.axes.off_sun(np.array([_TRACKER_CHECK_SECONDS]))[0])


def clear_k_stability(rig: DescribedRig) -> float:
    """Return twice the relative standard deviation, in %, of the cell's ratio to a clean one."""
    clean = rig.changed({"twin.rooftop.cell_soiling_per_hour": "0 %"})
    soiled, unsoiled = (
        np.array([world.cell()[0] for world in _tracking(variant, _SKY_SECONDS)])
        for variant in (rig, clean)
    )
    return float(200 * np.std(soiled / unsoiled, ddof=1) / np.mean(soiled / unsoiled))


def ape_error(rig: DescribedRig) -> float:
    nm, estimated, true = _multispectral(rig)
    first, second = (np.trapezoid(it, nm) / np.trapezoid(it * nm, nm) for it in (estimated, true))
    return _rms_percent(first / second)


def par_error(rig: DescribedRig) -> float:
    nm, estimated, true = _multispectral(rig)
    response = rig.curve("calibration.multispectral.responsivity", nm)
    return _rms_percent(np.trapezoid(estimated * response, nm) / np.trapezoid(true * response, nm))


def _tracking(rig: DescribedRig, times: Floats) -> Iterator[Rooftop]:
    twin = rig.world()
    twin.rooftop.axes.aim(None)
    for seconds in times:
        twin.clock.sleep(seconds - twin.clock.seconds())
        yield twin.rooftop


def _reference(rig: DescribedRig, world: Rooftop) -> float:
    """What the pyrheliometer shows, by its stated sensitivity and temperature response."""
    table = "calibration.pyrheliometer"
    response = (rig[f"{table}.temperature_response.{it}"] for it in ("celsius", "percent"))
    gain = 1 + np.interp(world.pyrheliometer_celsius(), *response) / 100
    return float(
        world.pyrheliometer_volts(0) / gain / rig.number(f"{table}.sensitivity", "V/(W/m2)")
    )


def _multispectral(rig: DescribedRig) -> tuple[Floats, Floats, Floats]:
    """Return the wavelengths, the radiometer's estimated spectra and the true spectra."""
    design = json.loads((builtin_folder("rigs") / "rooftop-sensors.json").read_text("utf-8"))
    nm, signals, true = np.array(design["wavelengths_nm"]), [], []
    volts = [1e-6 * float(it.split()[0]) for it in rig["calibration.multispectral.sensitivities"]]
    # Each of the design's wavelengths stands for the light nearest to it.
    nearest = np.abs(curves.NM - nm[:, None]) <= (nm[1] - nm[0]) / 2
    for world in _tracking(rig, _SKY_SECONDS):
        signals.append([world.channel_volts(index) / it for index, it in enumerate(volts)])
        true.append(nearest @ world.spectrum_on_carriage() / nearest.sum(axis=1))
    return nm, np.array(signals) @ design["estimator"], np.array(true)


def _rms_percent(ratios: ArrayLike) -> float:
    return float(100 * np.sqrt(np.mean(np.subtract(ratios, 1) ** 2)))
