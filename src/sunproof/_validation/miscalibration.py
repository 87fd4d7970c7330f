"""Makes a rig's calibrations wrong by as much as it says they may be.

With perfect calibrations the guard band could never be crossed, and its risk would go untested.
"""

import math

import numpy as np

from .described import DescribedRig, Keys, scaled

# What is believed, and the statement of how well.
_FACTORS = {
    "calibration.detector.sensitivity": ["detector.calibration"],
    "calibration.reference_cell.calibrated_current": ["reference_cell.calibration"],
    "calibration.reference_cell.shunt": ["reference_cell.shunt", "reference_cell.meter"],
    "calibration.pyrheliometer.sensitivity": [
        "pyrheliometer.calibration",
        "pyrheliometer.temperature",
    ],
    "device.area": ["device.area"],
    "device.mismatch_to_detector": ["device.spectral"],
    "device.outdoor.irradiance": ["device.outdoor"],
}
_CURVES = {
    "spectrometer.calibration": [
        "calibration.spectrometer.factors",
        "calibration.infrared_spectrometer.factors",
    ],
    "device.responsivity": ["device.responsivity", "devices.GaInP.responsivity"],
    "reference_cell.responsivity": ["calibration.reference_cell.responsivity"],
}
_UNSTATED_CORRELATION_NM = 200
_WAVES = 100
_STEINHART_HART, _ROOM_KELVIN = (1.0295e-3, 2.391e-4, 1.568e-7), 298.15


def calibration_errors(rig: DescribedRig, random: np.random.Generator) -> Keys:
    changes: Keys = {}
    for key, statements in _FACTORS.items():
        if key in rig:
            errors = (_error(rig, it, random) / 100 for it in statements)
            changes[key] = scaled(rig[key], 1 + sum(errors))
    for statement, keys in _CURVES.items():
        changes |= _bent(rig, statement, [key for key in keys if f"{key}.nm" in rig], random)
    if kelvin := _error(rig, "cell_thermometer.calibration", random):
        first, *rest = _STEINHART_HART
        first -= kelvin / _ROOM_KELVIN**2
        changes["calibration.cell_thermometer.steinhart_hart"] = [first, *rest]
    return changes


def _stated(rig: DescribedRig, statement: str) -> tuple[float, bool]:
    """The standard uncertainty in its own unit, and whether it is rectangular."""
    if f"uncertainty.{statement}" not in rig:
        return 0, False
    size, *_, coverage = rig[f"uncertainty.{statement}"].split()
    rectangular = coverage == "rectangular"
    return float(size) / (math.sqrt(3) if rectangular else float(coverage[2:])), rectangular


def _error(rig: DescribedRig, statement: str, random: np.random.Generator) -> float:
    size, rectangular = _stated(rig, statement)
    return size * (math.sqrt(3) * random.uniform(-1, 1) if rectangular else random.normal())


def _bent(rig: DescribedRig, statement: str, keys: list[str], random: np.random.Generator) -> Keys:
    """Return changes that give the curves one smooth random error.

    The error is a sum of random waves, whose correlation is Gaussian.
    """
    stated = f"uncertainty.{statement.partition('.')[0]}.correlation_length"
    length = rig.number(stated, "nm") if stated in rig else _UNSTATED_CORRELATION_NM
    rates, phases = random.normal(0, 1 / length, _WAVES), random.uniform(0, 2 * np.pi, _WAVES)
    size = _stated(rig, statement)[0] / 100 * math.sqrt(2 / _WAVES)
    changes: Keys = {}
    for key in keys:
        nm = np.array(rig[f"{key}.nm"], dtype=float)
        if nm.size == 2:  # a flat curve, with no points to bend at
            nm = np.linspace(nm[0], nm[1], 41)
        values = rig.curve(key, nm) * (1 + size * np.cos(np.outer(nm, rates) + phases).sum(axis=1))
        changes |= {f"{key}.nm": nm.tolist(), f"{key}.values": values.tolist()}
    return changes
