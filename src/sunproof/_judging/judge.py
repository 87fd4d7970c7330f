"""Compares measurements with their limits and keeps the results."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pint
from numpy.typing import ArrayLike

from sunproof._evidence.record import (
    Component,
    Measurement,
    StatedLimit,
    Uncertainty,
    Verdict,
    overall,
)
from sunproof._numerics.floats import Floats, is_reading
from sunproof._uncertainty.budget import NORMAL_95, Budget, LinearBudget, MonteCarloBudget, Term
from sunproof._uncertainty.inputs import UncertaintyInputs
from sunproof.errors import UnitError
from sunproof.units import Quantity, magnitude, unit_symbol

from .bounds import Bounds
from .catalogue import SIGNED, UNITS, family, is_reserved
from .figure import Decision, Figure, decide
from .limit import Limit, split_classes
from .limits import Limits
from .standards import CLASSED


class Judge:
    """Call it with a measurement: judge("jsc", value). One out of limits fails its test."""

    def __init__(self, limits: Limits, stated: UncertaintyInputs | None = None) -> None:
        self._limits = limits
        self._stated = stated or UncertaintyInputs()
        self._measurements: list[Measurement] = []
        self._warnings: list[str] = []
        self._in_built_in_scenario = False

    def __call__(
        self,
        name: str,
        value: Quantity,
        note: str = "",
        *,
        standard_uncertainty: Quantity | None = None,
    ) -> None:
        """Record `value`, and judge it if the limits name it.

        Every element of a series must be within the limits, and the worst is recorded. The guarded
        rule needs `standard_uncertainty` (k = 1), in a unit of the value. Raises UnitError for a
        bare number, or a quantity of another kind than the measurement's.
        """
        budget, is_own = None, self._is_own(name)
        if standard_uncertainty is not None:
            unit = self._unit(name, value, is_own=is_own)
            ends = [self._numbers(name, standard_uncertainty, unit, times) for times in (0, 1)]
            size = float(ends[1][0] - ends[0][0])  # a difference, so right for temperatures too
            if not (is_reading(size) and size >= 0):
                raise UnitError(f"{name}: an uncertainty must be finite and not negative")
            budget = LinearBudget((Term("scenario", size, "k=1"),), size, math.inf, NORMAL_95)
        self._enter(name, Figure(value, note, budget), is_own=is_own)

    def requires(self, *names: str) -> bool:
        """Whether the limits name any of these measurements."""
        return self._limits.ask_for(*names, or_own=not self._in_built_in_scenario)

    def classes_by(self, instability: str) -> bool:
        """Whether "sti" or "lti" counts towards the third letter of the simulator's class."""
        return self._limits.procedure.third_letter in (instability, "worse")

    def warn(self, text: str) -> None:
        """Put a warning in the record and the summary. It does not change the verdict."""
        if text not in self._warnings:
            self._warnings.append(text)

    def _is_own(self, name: str) -> bool:
        """Whether a scenario that gives this name means a laboratory's own measurement by it."""
        if self._in_built_in_scenario:
            return False
        limit = self._limits.by_name.get(name)
        return limit.is_own if limit else not is_reserved(name)

    def _enter(self, name: str, figure: Figure, *, is_own: bool = False) -> None:
        limit = self._limits.by_name.get(name)
        if limit and limit.is_own and not (is_own or is_reserved(name)):
            return  # the laboratory had the name first, and ours must not stand in for theirs
        kind, unit = "" if is_own else family(name), self._unit(name, figure.value, is_own=is_own)
        values = self._numbers(name, figure.value, unit)
        result = self._add(name, unit_symbol(figure.value) if unit is None else unit, figure.note)
        if not (values.size and _are_readings(values) and _are_readings(figure.value.magnitude)):
            result.verdict = Verdict.COULD_NOT_MEASURE
            result.note = (
                "a reading is NaN, infinite or overflowed" if values.size else "no readings"
            )
            return
        if kind in CLASSED:
            result.standard = self._limits.standard.name
            result.grade = self._limits.standard.classify(kind, values)
        worst = self._worst(kind, values, limit)
        result.value = float(values.mean() if worst is None else values[worst])
        result.details = figure.details
        if figure.budget:
            result.uncertainty = _uncertainty(figure.budget.of(worst or 0), result.value)
        if result.grade and figure.withheld:
            result.withheld = list(figure.withheld)
            if family(name) == name or limit:
                self.warn(f"{name}: class {result.grade} is withheld: {'; '.join(figure.withheld)}")
        if limit:
            decision = self._decide(values, figure, limit.bounds, claims_class=bool(limit.grade))
            result.verdict, result.conformance = decision.verdict, decision.conformance
            result.reason = decision.reason

    def _enter_classes(self, name: str, letters: Sequence[Mapping[str, Figure]]) -> None:
        """A combined class. Each letter is the worst of its figures, which are keyed by name."""
        standard, limit = self._limits.standard, self._limits.by_name.get(name)
        required = split_classes(limit.grade or "") if limit else []
        grades, notes, decisions, withheld = [], [], [], []
        for index, figures in enumerate(letters):
            found = {}
            for kind, figure in figures.items():
                values = self._numbers(kind, figure.value, UNITS[kind])
                found[kind] = standard.classify(kind, values)
                withheld += figure.withheld
                if required:
                    bounds = standard.bounds(kind, required[index])
                    decisions.append(self._decide(values, figure, bounds, claims_class=True))
            grades.append(max(found.values(), key=standard.rank))
            deciding = " and ".join(kind for kind, grade in found.items() if grade == grades[-1])
            place = (
                f" {figures['nonuniformity'].note.partition(',')[0]}"
                if "nonuniformity" in found
                else ""
            )
            notes.append(f"{deciding}{place} {grades[-1] or 'none'}")
        result = self._add(name, "", ", ".join(notes))
        result.standard, result.withheld = standard.name, list(dict.fromkeys(withheld))
        result.grade = None if None in grades or withheld else "".join(map(str, grades))
        if withheld:
            self.warn(f"{name} is withheld: {'; '.join(result.withheld)}")
        if decisions:
            result.verdict = overall(decision.verdict for decision in decisions)
            result.reason = "; ".join(dict.fromkeys(it.reason for it in decisions if it.reason))
            chances = [it.conformance for it in decisions if it.conformance is not None]
            result.conformance = math.prod(chances) if len(chances) == len(decisions) else None

    def _enter_inconclusive(self, names: Sequence[str], reason: str) -> None:
        """For those that are limited, when the weather gave too little to measure them by."""
        for name in names:
            if (limit := self._limits.by_name.get(name)) and not limit.is_own:
                result = self._add(name, limit.unit, "")
                result.verdict, result.reason = Verdict.INCONCLUSIVE, reason

    def _close_plan(self) -> None:
        """Enter what the limits name and nothing measured."""
        made = {measurement.name for measurement in self._measurements}
        for name, limit in self._limits.by_name.items():
            if name not in made:
                is_shadowing = limit.is_own and name in UNITS
                advice = "with 'unit' it is your own measurement; leave that out for sunproof's"
                note = advice if is_shadowing else ""
                self._add(name, limit.unit, note).verdict = Verdict.NOT_MEASURED

    def _decide(
        self, values: Floats, figure: Figure, bounds: Bounds, *, claims_class: bool
    ) -> Decision:
        decision = decide(values, figure.budget, bounds, self._limits.decision_rule)
        if claims_class and figure.withheld and decision.verdict is not Verdict.FAIL:
            return Decision(Verdict.INCONCLUSIVE, None, "; ".join(figure.withheld))
        return decision

    def _unit(self, name: str, value: Quantity, *, is_own: bool) -> str | None:
        if not isinstance(value, pint.Quantity):
            raise UnitError(f'{name}: the value has no unit; give it one with quantity(1.2, "V")')
        if limit := self._limits.by_name.get(name):
            return limit.unit
        return None if is_own else UNITS.get(family(name))

    def _numbers(self, name: str, value: Quantity, unit: str | None, times: int = 1) -> Floats:
        if times != 1:
            value = type(value)(times * value.magnitude, value.units)
        try:
            numbers = value.magnitude if unit is None else magnitude(value, unit)
        except UnitError as error:
            raise UnitError(f"{name}: {error}") from error
        if isinstance(numbers, float | int):
            return np.array([numbers], dtype=float)
        # A masked reading is a missing one, whatever number lies under the mask.
        values: Floats = np.ma.filled(np.ma.asarray(numbers, dtype=float), np.nan).ravel()
        return values

    def _add(self, name: str, unit: str, note: str) -> Measurement:
        stated = None
        if limit := self._limits.by_name.get(name):
            stated = StatedLimit(
                min=limit.bounds.lower, max=limit.bounds.upper, grade=limit.grade, area=limit.area
            )
        result = Measurement(name=name, unit=unit, note=note, limit=stated)
        self._measurements.append(result)
        return result

    def _worst(self, measurement: str, values: Floats, limit: Limit | None) -> int | None:
        """Which element stands for a series; None if none is worse than another."""
        if values.size == 1:
            return 0
        if measurement in CLASSED and (limit is None or limit.bounds.hold_all(values)):
            standard, ideal = self._limits.standard, int(measurement == "spectral_match")
            return max(
                (int(values.argmin()), int(values.argmax())),
                key=lambda i: (
                    standard.rank(standard.classify(measurement, values[i])),
                    abs(values[i] - ideal),
                ),
            )
        if limit:
            return int(limit.bounds.excess(values).argmax())
        return int(np.abs(values).argmax()) if measurement in SIGNED else None


def _are_readings(values: ArrayLike) -> bool:
    found = is_reading(values)
    return bool(found if found.size == 1 else found.all())


def _uncertainty(budget: Budget, value: float) -> Uncertainty:
    """A budget in which nothing at all is known has no size, rather than a size of zero."""
    known = not budget.not_stated or any(term.size for term in budget.terms)
    low, high = budget.interval(np.array([value]))
    return Uncertainty(
        standard=budget.standard(0) if known else None,
        interval=(float(low[0]), float(high[0])) if known else None,
        complete=not budget.not_stated,
        method=budget.method,
        noise_bias=budget.noise_bias if isinstance(budget, MonteCarloBudget) else None,
        components=[
            Component(name=it.name, standard=it.size, basis=it.basis) for it in budget.terms
        ],
    )
