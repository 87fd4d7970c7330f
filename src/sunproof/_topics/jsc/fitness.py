"""Whether the readings of a cell, its reference cell and its thermometer are fit to use."""

import math

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof._numerics.resolution import resolution
from sunproof.procedures import FROM_DATA, Term, find_flaws
from sunproof.units import Quantity, magnitude

# Shares of the reference cell's calibrated current, and of its mean.
_DARK, _MOST_CHANGE = 1e-3, 0.2
# A device that moves by this share has seen the light change, and not only its own noise.
_MOVING = 0.002
_FEWEST_ALIKE, _MOST_DIGITS = 5, 9
_LIT_IN_NOISE = 5
_MOST_POSITION_FACTOR = 2
_PLAUSIBLE_CELSIUS, _MOST_KELVIN_APART = (-200, 200), 5


def meter_step(readings: Floats) -> float:
    """Return the step of a meter. Readings that are all alike show only their last digit."""
    return resolution(readings) if np.ptp(readings) else last_digit(readings)


def last_digit(readings: Floats) -> float:
    """Return the worth of the last digit that readings are written with, of three at least."""
    if not (top := float(np.abs(readings).max())):
        return 0.0
    for digits in range(3, _MOST_DIGITS + 1):
        step = 10.0 ** (math.floor(math.log10(top)) + 1 - digits)
        if np.abs(readings / step - np.round(readings / step)).max() < 1e-5:
            return step
    return 0.0


def rounding_of(readings: Floats) -> float:
    """Return the standard error that rounding leaves in a mean, which noise would average out."""
    if readings.size < 2:
        return 0.0
    step = meter_step(readings)
    if not step:
        return 0.0
    return step / math.sqrt(12) * math.exp(-2 * (math.pi * readings.std() / step) ** 4)


def resolution_terms(*series: Floats) -> list[Term]:
    """Return the relative term for the rounding of some series, if they show any."""
    size = math.hypot(*(rounding_of(it) / abs(it.mean()) for it in series if it.mean()))
    return [Term("resolution", size, FROM_DATA, rectangular=True)] if size > 1e-9 else []


def sensor_flaws(what: str, values: Quantity, moved: float = 0, **more: Quantity) -> list[str]:
    """Return the flaws of a sensor in steady light, beside another that `moved` by some share.

    Readings that are all alike are sound, unless the meter should have shown that movement. `more`
    has the other sensors' readings.
    """
    readings = np.atleast_1d(values.magnitude).astype(float)
    is_constant = not np.ptp(readings)
    if is_constant and readings.size >= _FEWEST_ALIKE and readings[0]:
        is_constant = moved <= max(_MOVING, 4 * meter_step(readings) / abs(readings[0]))
    beside = {f"the {name}": it for name, it in more.items() if np.size(it) == readings.size}
    return find_flaws(what, values, may_be_constant=is_constant, beside=beside)


def light_flaws(what: str, readings: Floats) -> list[str]:
    """Return a flaw if the light changed by more than scaling a current can make up for."""
    if np.ptp(readings) <= _MOST_CHANGE * abs(readings.mean()):
        return []
    return [f"{what} ranges from {readings.min():.4g} to {readings.max():.4g}, so is not steady"]


def reference_flaws(
    seen: Quantity, calibrated: Quantity, device: Quantity, moved: float
) -> list[str]:
    """Return the flaws of the reference cell's currents, read beside the device's."""
    what, readings = "the reference cell", np.atleast_1d(magnitude(seen, "mA"))
    flaws = sensor_flaws(what, seen, moved, device=device.to(seen.units))
    if (share := readings.mean() / magnitude(calibrated, "mA")) < _DARK:
        flaws.append(f"{what} is dark: it gives {share:.2g} of its calibrated current")
    return flaws + light_flaws(f"{what}'s current in mA", readings)


def isc_flaws(device: Quantity, cell: Floats) -> list[str]:
    """Return the flaws of the device's short-circuit currents, read beside the reference cell's."""
    readings = np.atleast_1d(magnitude(device, "mA"))
    flaws = sensor_flaws("the device's current", device, relative_range(cell))
    if readings.mean() <= _LIT_IN_NOISE * readings.std():
        flaws.append(f"the device is dark or loose: it gives {readings.mean():.3g} mA")
    return flaws


def position_flaws(factors: Quantity | None) -> list[str]:
    """Return a flaw if the two cells' places cannot have been in the same light."""
    found = np.atleast_1d(1.0 if factors is None else magnitude(factors, ""))
    if np.all((found > 1 / _MOST_POSITION_FACTOR) & (found < _MOST_POSITION_FACTOR)):
        return light_flaws("the position factor S", found)
    return [f"the position factor S is {found.mean():.3g}, so one of the two places is not lit"]


def temperature_flaws(temperature: Quantity | None) -> list[str]:
    """Return the flaws of a device's temperatures during one measurement."""
    if temperature is None:
        return []
    what, celsius = "the cell's thermometer", np.atleast_1d(magnitude(temperature, "°C"))
    flaws = find_flaws(what, temperature, may_be_constant=True)
    low, high = _PLAUSIBLE_CELSIUS
    if np.ptp(celsius) > _MOST_KELVIN_APART or not low < celsius.mean() < high:
        flaws.append(f"{what} reads from {celsius.min():.4g} to {celsius.max():.4g} °C")
    return flaws


def relative_range(readings: Floats) -> float:
    return float(np.ptp(readings) / abs(readings.mean())) if readings.mean() else 0.0
