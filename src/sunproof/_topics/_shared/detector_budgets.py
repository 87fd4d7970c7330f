"""Budgets of what a detector measures: the map, the level and its steadiness."""

import math
from collections.abc import Callable

import numpy as np

from sunproof._numerics.floats import Floats
from sunproof.datasets import IrradianceMap, Trace
from sunproof.procedures import (
    FROM_DATA,
    Budget,
    ErrorDraws,
    MonteCarloBudget,
    Term,
    UncertaintyInputs,
    linear_budget,
)
from sunproof.units import Quantity, magnitude, quantity

from .extremes import Weights, spread_budget

_FASTEST_RIPPLE_HZ = 120
_FEWEST_FOR_NOISE = 16
_COMMON = "cancels: common to every reading"

# Makes a figure of the true highest and lowest, which are shares of the mean.
_Figure = Callable[[Floats, Floats], Floats]


def spread(highest: Floats, lowest: Floats) -> Floats:
    return np.maximum(100 * (highest - lowest) / (highest + lowest), 0)


def about_the_mean(highest: Floats, lowest: Floats) -> Floats:
    return 100 * (np.hstack([lowest, highest]) - 1)


def map_budget(
    field: IrradianceMap, part: IrradianceMap, stated: UncertaintyInputs, figure: _Figure
) -> MonteCarloBudget:
    """Return the budget of a max-min figure of `part`, an area of `field`.

    The whole field is needed for the slope at the area's edge.
    """
    method, level = field.method, part.values.mean()
    noise = stated.share("detector.noise", level)
    if method.noise is not None:
        size = float(magnitude(method.noise / level, ""))
        noise = Term(noise.name, size, FROM_DATA, freedom=method.noise_readings - 2)
    wander, drift = stated.share("lamp.wander"), []
    if method.monitored:
        wander = Term(wander.name, 0.0, "cancels: the monitor detector removes it")
    elif method.drift is not None:
        size = abs(float(magnitude(method.drift, ""))) / math.sqrt(12)
        drift = [Term("lamp.drift", size, FROM_DATA, rectangular=True)]
    position = stated.share("stage.position", min(method.pitch) if method.pitch else None)
    weights: Weights = {noise.name: 1.0, position.name: _slopes(field, part)}
    terms = [noise, position, wander, *drift]
    slow = [term.name for term in (wander, *drift)]
    return _budget(part.values, "detector", stated, terms, weights, slow, figure)


def trace_budget(
    trace: Trace, role: str, stated: UncertaintyInputs, figure: _Figure, whole: Trace | None = None
) -> MonteCarloBudget:
    """Return the budget of a max-min figure of a trace.

    If the trace is the worst window of a longer one, `whole` is that one, which shows the noise
    better.
    """
    noise = stated.share(f"{role}.noise", trace.values.mean())
    weights: Weights = {noise.name: 1.0}
    readings = np.asarray((whole or trace).values.magnitude, dtype=float)
    if noise.size is None and readings.size >= _FEWEST_FOR_NOISE:
        noise = Term(noise.name, noise_floor(readings) / readings.mean(), FROM_DATA)
        # The trace cannot tell the detector's noise from the lamp's own flicker.
        weights = {noise.name: lambda e: e.generator("share").uniform(size=(e.count, 1))}
    terms = [noise]
    if role == "fast_detector" and trace.time is not None:
        step = float(np.median(np.diff(magnitude(trace.time, "s"))))
        missed = 1 - math.cos(math.pi * _FASTEST_RIPPLE_HZ * step)
        basis = f"peaks of {_FASTEST_RIPPLE_HZ} Hz ripple between samples"
        terms.append(Term("sampling", missed / math.sqrt(3), basis, rectangular=True))
    return _budget(trace.values, role, stated, terms, weights, [], figure)


def level_budget(field: IrradianceMap, stated: UncertaintyInputs) -> Budget:
    """Return the budget of a map's mean irradiance. Noise is averaged over the cells."""
    level = field.values.mean()
    names = ("calibration", "offset", "linearity", "temperature")
    terms = [stated.share(f"detector.{name}", level) for name in names]
    if field.method.noise is not None:
        size = magnitude(field.method.noise / level, "") / math.sqrt(field.values.size)
        terms.append(Term("detector.noise", size, FROM_DATA))
    return linear_budget(
        terms, lambda errors: magnitude(level, "W/m2") * (1 + sum(errors.values()))
    )


def temperature_budget(readings: Quantity, role: str, stated: UncertaintyInputs) -> Budget:
    terms = [stated.absolute(f"{role}.calibration", "K")]
    celsius = np.atleast_1d(magnitude(readings, "°C"))
    if celsius.size > 2:
        noise = float(np.std(np.diff(celsius), ddof=1)) / math.sqrt(2)
        terms.append(Term(f"{role}.noise", noise, FROM_DATA, freedom=celsius.size - 2))
    return linear_budget(terms, lambda errors: sum(errors.values()))


def noise_floor(readings: Floats) -> float:
    """Estimate the standard deviation of the white noise in the readings.

    It comes from the periodogram's median, which ripple and drift do not move.
    """
    readings = readings[: 2**16]
    window = np.hanning(readings.size)
    power = np.abs(np.fft.rfft((readings - readings.mean()) * window)) ** 2 / np.sum(window**2)
    return math.sqrt(float(np.median(power[power.size // 2 :])) / math.log(2))


def _budget(
    values: Quantity,
    role: str,
    stated: UncertaintyInputs,
    terms: list[Term],
    weights: Weights,
    slow: list[str],
    figure: _Figure,
) -> MonteCarloBudget:
    """Return the budget of a max-min figure, adding the detector's own terms to `terms`.

    The `slow` terms differ between the highest and the lowest reading, but do not decide which
    readings those are.
    """
    offset, linearity, temperature = (
        stated.share(f"{role}.{name}", values.mean())
        for name in ("offset", "linearity", "temperature")
    )

    def model(highest: Floats, lowest: Floats, errors: ErrorDraws) -> Floats:
        gain = (1 + errors(linearity.name) + np.abs(errors("sampling"))) / (1 + errors(offset.name))
        ends = [
            1 + gain * (end - 1) + sum(errors(name, 1, side) for name in (temperature.name, *slow))
            for side, end in (("top", highest), ("low", lowest))
        ]
        return figure(*ends)

    terms = [*terms, temperature, offset, linearity, Term(f"{role}.calibration", 0.0, _COMMON)]
    return spread_budget(np.asarray(values.magnitude, dtype=float), terms, weights, model)


def _slopes(field: IrradianceMap, part: IrradianceMap) -> Floats:
    """How much the light changes over one cell, as a share of the mean, at each cell of `part`."""
    values = np.asarray(field.values.magnitude, dtype=float)
    squares = sum(
        np.nan_to_num(np.gradient(values, axis=axis)) ** 2
        for axis in (0, 1)
        if values.shape[axis] > 1
    )
    slopes = IrradianceMap(quantity(np.sqrt(squares), ""), field.columns, field.rows)
    relative: Floats = (
        slopes.area(part.corners).values.magnitude.ravel() / part.values.magnitude.mean()
    )
    return relative
