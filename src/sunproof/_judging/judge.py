"""Compares measurements with their limits and keeps the results."""

import numpy as np
import pint

from sunproof._evidence.record import Measurement, StatedLimit, Verdict
from sunproof._numbers import Floats, is_reading
from sunproof.errors import UnitError
from sunproof.units import Quantity, magnitude

from .catalogue import UNITS, family
from .limit import Limit, split_classes
from .limits import Limits
from .standards import CLASSED


class Judge:
    """Call it with a measurement: judge("jsc", value). One out of limits fails its test."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._measurements: list[Measurement] = []
        self._warnings: list[str] = []

    def __call__(self, name: str, value: Quantity, note: str = "") -> None:
        """Record `value`, and judge it if the limits name it.

        Every element of a series must be within the limits, and the worst is recorded. Raises
        UnitError for a bare number, or a quantity of another kind than the measurement's.
        """
        limit = self._limits.by_name.get(name)
        if not isinstance(value, pint.Quantity):
            raise UnitError(f'{name}: the value has no unit; give it one with quantity(1.2, "V")')
        unit = limit.unit if limit else UNITS.get(family(name))
        try:
            numbers = value.magnitude if unit is None else magnitude(value, unit)
        except UnitError as error:
            raise UnitError(f"{name}: {error}") from error
        # A masked reading is a missing one, whatever number lies under the mask.
        values: Floats = np.ma.filled(np.ma.asarray(numbers, dtype=float), np.nan).ravel()
        result = self._add(name, f"{value.units:~P}" if unit is None else unit, note)
        if not (values.size and is_reading(values).all() and is_reading(value.magnitude).all()):
            result.verdict = Verdict.COULD_NOT_MEASURE
            result.note = (
                "a reading is NaN, infinite or overflowed" if values.size else "no readings"
            )
            return
        if family(name) in CLASSED:
            result.standard = self._limits.standard.name
            result.grade = self._limits.standard.classify(family(name), values)
        result.value = self._worst(family(name), values, limit)
        if limit:
            result.verdict = Verdict.PASS if limit.bounds.hold(values).all() else Verdict.FAIL

    def requires(self, *names: str) -> bool:
        """Whether the limits name any of these measurements."""
        return self._limits.ask_for(*names)

    def warn(self, text: str) -> None:
        """Put a warning in the record and the summary. It does not change the verdict."""
        if text not in self._warnings:
            self._warnings.append(text)

    def _judge_classes(self, name: str, grades: list[str | None], note: str) -> None:
        """A combined class: each of its letters must be as good as the one required."""
        standard, limit = self._limits.standard, self._limits.by_name.get(name)
        result = self._add(name, "", note)
        result.standard = standard.name
        result.grade = None if None in grades else "".join(map(str, grades))
        if limit:
            pairs = zip(grades, split_classes(limit.grade or ""), strict=True)
            met = all(standard.rank(found) <= standard.rank(required) for found, required in pairs)
            result.verdict = Verdict.PASS if met else Verdict.FAIL

    def _close_plan(self) -> None:
        """Enter what the limits name and nothing measured."""
        made = {measurement.name for measurement in self._measurements}
        for name, limit in self._limits.by_name.items():
            if name not in made:
                self._add(name, limit.unit, "").verdict = Verdict.NOT_MEASURED

    def _add(self, name: str, unit: str, note: str) -> Measurement:
        result = Measurement(name=name, unit=unit, note=note)
        if limit := self._limits.by_name.get(name):
            result.limit = StatedLimit(
                min=limit.bounds.lower, max=limit.bounds.upper, grade=limit.grade, area=limit.area
            )
        self._measurements.append(result)
        return result

    def _worst(self, measurement: str, values: Floats, limit: Limit | None) -> float:
        if measurement in CLASSED and (limit is None or limit.bounds.hold(values).all()):
            standard = self._limits.standard
            ideal = 1 if measurement == "spectral_match" else 0
            return float(
                max(
                    (values.min(), values.max()),
                    key=lambda v: (
                        standard.rank(standard.classify(measurement, v)),
                        abs(v - ideal),
                    ),
                )
            )
        return float(values[limit.bounds.excess(values).argmax()] if limit else values.mean())
