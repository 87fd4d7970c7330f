"""Two radiometers side by side, with errors that no twin made.

A bias, an RMSE and a share are true of the instrument in the long run. The worst reading is true of
the readings that were taken.
"""

import math
from functools import partial

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

from sunproof._numerics.floats import Floats
from sunproof._topics.dni.assess import assess_dni
from sunproof._topics.dni.take import DniLog
from sunproof.datasets import TimeSeries
from sunproof.units import quantity

from .sample import Generator, Random, Sample

_SECONDS = 30.0 * np.arange(720)
_TIME = np.datetime64("2026-06-01T09:00:00") + _SECONDS.astype("timedelta64[s]")
_SENSITIVITY, _CORE = 8.0, 105.0
_CALIBRATION, _OFFSET, _THERMOMETER = 0.005, 1.0, 0.1
_LIMITS = 'series_ratio.max = 2\nprocedure.dni.min_dni = "300 W/m2"'
_ROUNDED_ACROSS = "Rounding may carry readings across the tolerance, in either direction."


def coloured(random: Random, count: int, lasting: float) -> Floats:
    """Return noise of unit size whose correlation falls to 1/e over `lasting` readings."""
    kept, fresh = math.exp(-1 / lasting) if lasting else 0.0, random.normal(size=count)
    fresh[1:] *= math.sqrt(1 - kept**2)
    return np.asarray(lfilter([1], [1, -kept], fresh))


def _comparison(
    random: Random,
    *,
    lasting: float = 0,
    noise: float = 0.003,
    step: float = 0,
    dropped: float = 0,
    cloudy: bool = False,
    calibrated: bool = False,
) -> Sample:
    height = 0.2 + 0.75 * np.cos(2 * np.pi * (_SECONDS - 10800) / 86400)
    sky = 1353 * 0.7 ** (height**-0.678) * (1 + 0.001 * coloured(random, _SECONDS.size, 20))
    if cloudy:
        sky *= 0.45 + 0.55 * ndtr(2 * coloured(random, sky.size, 3))
    gain = 1 + random.choice([-1, 1]) * random.uniform(0.002, 0.02)
    test = sky * (gain + noise * coloured(random, sky.size, lasting))
    reference, celsius = sky, 20 + 8 * height
    shown = celsius + 0.02 * random.normal(size=sky.size) + random.normal(0, _THERMOMETER)
    stated = {
        f"pyrheliometer.{it}": "0 %" for it in ("calibration", "offset", "temperature", "pointing")
    }
    stated["pyrheliometer_thermometer.calibration"] = f"{_THERMOMETER} K k=1"
    if calibrated:
        reference = sky * random.normal(1, _CALIBRATION) + random.normal(0, _OFFSET)
        stated["pyrheliometer.calibration"] = f"{100 * _CALIBRATION} % k=1"
        stated["pyrheliometer.offset"] = f"{_OFFSET} W/m2 k=1"
    if step:
        reference, test = ((it / step).round() * step for it in (reference, test))
    test[random.random(sky.size) < dropped] = np.nan
    # A tolerance that some of the readings miss.
    within = abs(gain - 1) + random.uniform(0.5, 1.5) * noise
    scatter = math.hypot(noise, step / math.sqrt(12) / sky.mean())
    rmse = 100 * math.hypot(gain - 1, scatter) * math.sqrt(np.mean(sky**2)) / sky.mean()
    share = 100 * (ndtr((1 + within - gain) / scatter) - ndtr((1 - within - gain) / scatter))
    deviations, bias, kind = (
        100 * (test / sky - 1),
        100 * (gain - 1),
        "cloudy" if cloudy else "clear",
    )
    truth: dict[str, float | tuple[float, ...]] = {
        "dni_bias": bias,
        "dni_rmse": rmse,
        "dni_ratio": gain,
        "dni_energy_deviation": bias,
        f"{kind}_dni_bias": bias,
        f"{kind}_dni_rmse": rmse,
        f"{kind}_dni_share": share,
        "pyrheliometer_temperature": float(celsius.mean()),
    }
    if calibrated or step:  # otherwise the reference is exact, and so is the worst reading
        truth["dni_deviation"] = (np.nanmin(deviations), np.nanmax(deviations))
    if not cloudy:
        truth["series_ratio"], truth["test_sensitivity"] = gain, gain * _SENSITIVITY
        truth["effective_core_diameter"] = math.sqrt(gain) * _CORE
    log = DniLog(
        TimeSeries(_TIME, quantity(reference, "W/m2")),
        TimeSeries(_TIME, quantity(test, "W/m2")),
        quantity(shown, "°C"),
        test_sensitivity=quantity(_SENSITIVITY, "µV/(W/m2)"),
        core_diameter=quantity(_CORE, "µm"),
    )
    limits = f'{_LIMITS}\nprocedure.dni.{kind}_within = "{100 * within} %"'
    return Sample(truth, partial(assess_dni, log), stated, limits)


GENERATORS = [
    Generator("DNI: a miscalibrated reference", partial(_comparison, calibrated=True)),
    Generator("DNI: coloured noise", partial(_comparison, lasting=8)),
    Generator("DNI: wander", partial(_comparison, lasting=40)),
    Generator(
        "DNI: coarse meters with drop-outs",
        partial(_comparison, step=2, dropped=0.05),
        {
            "dni_deviation": "The reference's rounding may have picked the worst reading.",
            "clear_dni_share": _ROUNDED_ACROSS,
        },
    ),
    Generator(
        "DNI: broken cloud",
        partial(_comparison, cloudy=True, noise=0.02, lasting=3, calibrated=True),
    ),
]
