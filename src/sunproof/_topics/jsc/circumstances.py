"""What a cell's currents were taken in besides the light, and what that does to them."""

import math
from dataclasses import dataclass

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.metrology import Coefficients
from sunproof.procedures import FROM_DATA, Judge, Term, find_flaws
from sunproof.units import Quantity, magnitude

from .fitness import rounding_of
from .uncorrected import Uncorrected

# Per kelvin, for a device whose coefficients are not given: silicon's, and how far others' differ.
USUAL_ALPHA, ALPHA_SPREAD = 5e-4, 3e-4
# The half-width, as a share, that coefficients are taken to be good to unless the rig says.
_COEFFICIENTS_GOOD_TO = 0.1
# What a stated effect of temperature must allow for, to stand in for a thermometer's calibration.
_THERMOMETER_KELVIN = 1 / math.sqrt(3)
# A reference cell is near its calibration level within this factor.
_NEAR = 3
# How far the loss in each decade may differ, beyond the levels at which it was measured.
_EXTRAPOLATION = 0.25
_FEWEST_LEVELS = 4
_LINEARITY = "reference_cell.linearity"


@dataclass(frozen=True, eq=False)
class LinearityLog:
    """The reference cell's current at several levels of the lamp.

    Attributes
    ----------
    current : Quantity
        Its current at each level.
    light : Quantity
        The light at each, as the spectrometer saw it and the cell would weigh it. It is relative.
    """

    current: Quantity
    light: Quantity


@dataclass(frozen=True, eq=False, kw_only=True)
class Circumstances:
    """What CellCurrents and Sweeps have alike, and describe."""

    temperature: Quantity | None = None
    coefficients: Coefficients | None = None
    certified_current: Quantity | None = None
    linearity: LinearityLog | None = None
    unfit: tuple[str, ...] = ()


def celsius_of(temperature: Quantity) -> float:
    return float(np.mean(magnitude(temperature, "°C")))


def coefficients_term(judge: Judge) -> Term:
    """Return the relative uncertainty of each of a device's coefficients."""
    stated = judge.uncertainty.share("device.coefficients")
    if stated.size is not None:
        return stated
    basis = f"taken as {100 * _COEFFICIENTS_GOOD_TO:g} % rectangular"
    return Term(stated.name, _COEFFICIENTS_GOOD_TO / math.sqrt(3), basis)


def thermometer_terms(
    temperature: Quantity, judge: Judge, *, corrects: tuple[str, float] | None
) -> list[Term]:
    """Return the uncertainties of a device's temperature, in K.

    The calibration is asked for only if the reading `corrects` a value. That is given as the key
    that states the effect of temperature on the value, and its change per kelvin.
    """
    celsius = np.atleast_1d(magnitude(temperature, "°C"))
    spread = math.hypot(float(celsius.std()), rounding_of(celsius))
    terms = [Term("cell_thermometer.noise", spread, FROM_DATA)] if spread else []
    calibration = judge.uncertainty.absolute("cell_thermometer.calibration", "K")
    if calibration.size is None:
        if corrects is None:
            return terms
        key, per_kelvin = corrects
        if (judge.uncertainty.share(key).size or 0) >= abs(per_kelvin) * _THERMOMETER_KELVIN:
            calibration = Term(calibration.name, 0.0, f"within {key}, which allows for 1 K")
    return [calibration, *terms]


def current_at_reference(taken: Circumstances, judge: Judge) -> tuple[float, list[Term]]:
    """Return the factor that the plan moves a current to its temperature by, and what is left."""
    if taken.temperature is None:
        return 1.0, []
    plan, known = judge.procedure.iv, taken.coefficients
    celsius, target = celsius_of(taken.temperature), celsius_of(plan.temperature)
    alpha, doubt = USUAL_ALPHA, ALPHA_SPREAD
    if known:
        alpha, of_known = float(magnitude(known.alpha, "/K")), coefficients_term(judge)
        doubt = abs(alpha) * (of_known.size or 0)
    factor = (1 + alpha * (target - 25)) / (1 + alpha * (celsius - 25))
    size, is_moved = doubt * abs(target - celsius), bool(known and plan.translation)
    corrects = ("device.temperature", alpha) if is_moved else None
    terms = [
        Term(it.name, it.size and it.size * abs(alpha), it.basis)
        for it in thermometer_terms(taken.temperature, judge, corrects=corrects)
    ]
    if is_moved:
        return factor, [Term(of_known.name, size, of_known.basis), *terms]
    basis = off_temperature(celsius, target)
    return 1.0, [Uncorrected("cell_temperature", size, basis, shift=factor - 1), *terms]


def off_temperature(celsius: float, target: float) -> str:
    return f"not corrected from {celsius:.1f} to {target:g} °C"


def is_far_from_calibration(seen: Quantity, certified: Quantity) -> bool:
    ratio = np.mean(magnitude(seen, "mA")) / magnitude(certified, "mA")
    return bool(ratio > 0 and not 1 / _NEAR <= ratio <= _NEAR)


def linearity_terms(
    seen: Quantity, calibrated: Quantity, taken: Circumstances, judge: Judge
) -> list[Term]:
    """Return what the reference cell's non-linearity does to a current that is divided by F."""
    certified = calibrated if taken.certified_current is None else taken.certified_current
    stated, log = judge.uncertainty.share(_LINEARITY), taken.linearity
    terms = [] if stated.size is None else [stated]
    if not is_far_from_calibration(seen, certified):
        return terms
    ratio = float(np.mean(magnitude(seen, "mA")) / magnitude(certified, "mA"))
    is_measured = log is not None and not linearity_flaws(log)
    if not terms:
        how = "only extrapolated" if is_measured else "unknown"
        judge.warn(
            f"the reference cell is used at {ratio:.2g} times the current of its calibration, and "
            f"its linearity in between is {how}; calibrate it near this level, or state "
            f"uncertainty.{_LINEARITY}"
        )
    if log is None or not is_measured:
        return [stated]
    return terms + _extrapolated(log, math.log10(ratio), judge)


def linearity_flaws(log: LinearityLog) -> list[str]:
    """Return the reasons why a linearity log is not fit to use."""
    current, light = (np.asarray(it.magnitude, dtype=float) for it in (log.current, log.light))
    beside = {"the spectrometer": log.light}
    flaws = find_flaws("the reference cell", log.current, fewest=_FEWEST_LEVELS, beside=beside)
    flaws += find_flaws("the spectrometer", log.light)
    if not spans_enough(current, light):
        flaws.append("the linearity check was not lit over at least a factor of two")
    # A lamp at its current limit repeats the top level, but the others are far apart.
    elif np.sum(np.diff(np.log(np.sort(light))) > 0.05) < _FEWEST_LEVELS - 1:
        flaws.append(f"the linearity check has fewer than {_FEWEST_LEVELS} levels of light")
    return flaws


def spans_enough(current: Floats, light: Floats) -> bool:
    return bool(np.all(current > 0) and np.all(light > 0) and np.ptp(light) >= 0.5 * light.max())


def _extrapolated(log: LinearityLog, decades: float, judge: Judge) -> list[Term]:
    """Carry the measured change of response per decade on to the level of the calibration."""
    from scipy.stats import linregress

    levels = np.log10(log.light.magnitude)
    line = linregress(levels, np.log(log.current.magnitude / log.light.magnitude))
    shift = math.expm1(line.slope * decades)
    basis = f"{100 * line.slope:.2g} % a decade, extrapolated over {abs(decades):.1f} decades"
    seen_by = judge.uncertainty.share("spectrometer.linearity")
    reach = abs(decades) / float(np.ptp(levels))
    return [
        Uncorrected(f"{_LINEARITY}.measured", _EXTRAPOLATION * abs(shift), basis, shift=shift),
        Term(f"{_LINEARITY}.noise", abs(line.stderr * decades), FROM_DATA, freedom=levels.size - 2),
        Term(seen_by.name, seen_by.size and seen_by.size * reach, seen_by.basis),
    ]
