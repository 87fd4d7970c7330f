"""Compares measurements with their limits and keeps the results."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pint

from sunproof._evidence.record import Verdict, family, overall
from sunproof._evidence.summary import withheld_warning
from sunproof._numerics.floats import Floats
from sunproof._uncertainty.budget import Budget
from sunproof._uncertainty.given import stated_budget
from sunproof._uncertainty.inputs import UncertaintyInputs
from sunproof.errors import UnitError
from sunproof.units import Quantity, parse_unit, same_kind, unit_symbol

from .bounds import Bounds
from .catalogue import is_reserved
from .limit import Limit, split_classes
from .limits import Limits
from .result import Decision, Result, decide
from .sheet import LooseSheet, Sheet, add_entry
from .standards import CLASSED
from .values import are_readings, numbers_of, recorded_uncertainty, worst_element


class Judge:
    """Records measurements and judges them against the limits. It is the `judge` fixture.

    Call it with a measurement, as in `judge("jsc", value)`. One that is out of its limits fails the
    test, so no `assert` is needed.

    Parameters
    ----------
    limits : Limits
        The limits file, under the condition that is being measured.
    stated : UncertaintyInputs, optional
        The rig file's [uncertainty] tables. Without them, every term is "not stated".
    sheet : optional
        The record that the results go into. Only sunproof gives this.
    built_in : bool
        Whether it serves sunproof's own scenarios, whose results never stand in for a laboratory's
        measurement of the same name. Only sunproof gives this.
    flaws : list of str, optional
        Those of the raw tables that the running test has read so far. Only sunproof gives this.
    on_failure : callable, optional
        Is called when a result has failed or is inconclusive. Only sunproof gives this.

    Attributes
    ----------
    limits : Limits
    uncertainty : UncertaintyInputs
    """

    def __init__(
        self,
        limits: Limits,
        stated: UncertaintyInputs | None = None,
        *,
        sheet: Sheet | None = None,
        built_in: bool = False,
        flaws: Sequence[str] = (),
        on_failure: Callable[[], None] = lambda: None,
    ) -> None:
        self.limits = limits
        self.uncertainty = stated or UncertaintyInputs()
        self._sheet = sheet or LooseSheet()
        self._is_built_in = built_in
        self._flaws_of_tables = flaws
        self._flaws: list[str] = []
        self._on_failure = on_failure

    def __call__(
        self,
        name: str,
        value: Quantity,
        note: str = "",
        *,
        standard_uncertainty: Quantity | None = None,
        budget: Budget | None = None,
    ) -> None:
        """Record a value, and judge it if the limits name it.

        Parameters
        ----------
        name : str
            The measurement's name. "name.part" is a part of it, which is shown beside it. A part
            that is of the same kind of quantity is held to the measurement's limit.
        value : Quantity
            One value, or a series. Every element must be within the limits; the worst is recorded.
        note : str
            A few words that are shown beside it.
        standard_uncertainty : Quantity, optional
            Its uncertainty at k = 1, in any unit of the value: one for all, or one for each.
            The guarded rule needs this or a `budget`.
        budget : Budget, optional
            Its itemised uncertainty. The budget and `value` must both be in the unit that the
            measurement is reported in.

        Raises
        ------
        UnitError
            For a bare number, a quantity of another kind than the measurement's, or an uncertainty
            that is negative, not finite or given twice.
        """
        with self._limiting_a_part(name, value):
            self._judge(name, value, note, standard_uncertainty, budget)

    def _judge(
        self, name: str, value: Quantity, note: str, spread: Quantity | None, budget: Budget | None
    ) -> None:
        unfit = list(self._flaws_of_tables)
        if spread is None:
            self.enter(name, Result(value, note, budget, unfit=unfit))
            return
        if budget is not None:
            raise UnitError(f"{name}: give a standard_uncertainty or a budget, not both")
        unit = self._unit(name, value)
        if not isinstance(spread, pint.Quantity):
            raise UnitError(f"{name}: the uncertainty has no unit; give it one with quantity()")
        ends = [numbers_of(name, type(spread)(it * spread.m, spread.units), unit) for it in (0, 1)]
        sizes = ends[1] - ends[0]  # a difference, so right for temperatures too
        if not (sizes.size and are_readings(sizes) and sizes.min() >= 0):
            raise UnitError(f"{name}: an uncertainty must be finite and not negative")
        if sizes.size not in (1, np.size(value.magnitude)):
            raise UnitError(f"{name}: give one uncertainty, or one for each of the values")
        self._enter(name, Result(value, note, stated_budget(sizes), unfit=unfit))

    @property
    def procedure(self) -> Any:
        """The limits file's [procedure] tables, by their keys: `judge.procedure.lti.duration`."""
        return self.limits.procedure

    def requires(self, *names: str) -> bool:
        """Return whether the limits name any of these measurements, given by their `names`."""
        return self.limits.ask_for(*names, or_own=not self._is_built_in)

    def classes_by(self, instability: str) -> bool:
        """Return whether an `instability`, "sti" or "lti", counts towards the third letter."""
        return self.procedure.third_letter in (instability, "worse")

    def warn(self, text: str) -> None:
        """Put a warning, `text`, in the record and the summary. It does not change the verdict."""
        if text not in self._sheet.warnings:
            self._sheet.warnings.append(text)

    @contextmanager
    def resting_on(self, flaws: Iterable[str]) -> Iterator[None]:
        """Mark all that is entered in the block as resting on data with these `flaws`, if any.

        `find_flaws` gives them. Such a result is shown, but has no class and cannot pass.
        """
        before = self._flaws
        self._flaws = [*before, *flaws]
        try:
            yield
        finally:
            self._flaws = before

    def enter(self, name: str, result: Result) -> None:
        """Record a `result` under a `name`, class it if it has classes, and judge it if limited.

        Raises UnitError as a call of the judge does.
        """
        if result.budget and self._is_own(name):
            unit = self._unit(name, result.value)
            if unit != unit_symbol(result.value) and parse_unit(unit) != result.value.units:
                raise UnitError(
                    f"{name}: is reported in {unit or 'no unit'}, so give both its value and its "
                    "budget in that"
                )
        self._enter(name, result)

    def enter_inconclusive(self, names: Sequence[str], reason: str) -> None:
        """Record that the data were too few to judge by, such as for lack of sun.

        Each of `names` that is limited becomes INCONCLUSIVE, with `reason` beside it.
        """
        for name in names:
            limit = self.limits.by_name.get(name)
            if limit and not (limit.is_own and self._is_built_in):
                entry = add_entry(self._sheet, self.limits, name, limit.unit, "")
                entry.verdict, entry.reason = Verdict.INCONCLUSIVE, reason

    def enter_classes(self, name: str, letters: Sequence[Mapping[str, Result]]) -> None:
        """Record a combined class, such as AAA, and judge it if it is limited.

        Parameters
        ----------
        name : str
            Its name. Its measurand states how many letters it has.
        letters : sequence of mappings
            For each letter, the results that it is the worst class of. Their keys say which of the
            standard's tables applies: "spectral_match", "nonuniformity", "sti" or "lti".
        """
        standard, limit = self.limits.standard, self.limits.by_name.get(name)
        required = split_classes(limit.grade or "") if limit else []
        grades, notes, decisions, withheld, unfit = [], [], [], [], []
        for index, results in enumerate(letters):
            found = {}
            for kind, result in results.items():
                values = numbers_of(kind, result.value, self.limits.catalogue.built_in[kind].unit)
                found[kind] = standard.classify(kind, values)
                bounds = standard.bounds(kind, required[index]) if required else None
                flawed = replace(result, unfit=self._unfit(name, kind, values, result, bounds))
                withheld += [*flawed.unfit, *result.withheld]
                unfit += flawed.unfit
                if bounds:
                    decisions.append(self._decide(values, flawed, bounds, claims_class=True))
            grades.append(max(found.values(), key=standard.rank))
            deciding = " and ".join(kind for kind, grade in found.items() if grade == grades[-1])
            areas = [result.area for result in results.values() if result.area]
            notes.append(" ".join([deciding, *areas, grades[-1] or "none"]))
        entry = add_entry(self._sheet, self.limits, name, "", ", ".join(notes))
        entry.standard, entry.withheld = standard.name, list(dict.fromkeys(withheld))
        entry.unfit = list(dict.fromkeys(unfit))
        entry.grade = None if None in grades or withheld else "".join(map(str, grades))
        if withheld:
            self.warn(withheld_warning(entry))
        if decisions:
            entry.verdict = overall(decision.verdict for decision in decisions)
            entry.reason = "; ".join(dict.fromkeys(it.reason for it in decisions if it.reason))
            chances = [it.conformance for it in decisions if it.conformance is not None]
            entry.conformance = math.prod(chances) if len(chances) == len(decisions) else None
            if entry.verdict.exit_status:
                self._on_failure()

    @contextmanager
    def _limiting_a_part(self, name: str, value: Quantity) -> Iterator[None]:
        """Give a laboratory's "fan.rear" the limit of "fan" for the block, unless it has one."""
        before, whole = self.limits, self.limits.by_name.get(family(name))
        is_part = name not in before.by_name and isinstance(value, pint.Quantity)
        if whole and is_part and not self._is_built_in and same_kind(value, whole.unit):
            self.limits = replace(before, by_name=before.by_name | {name: whole})
        try:
            yield
        finally:
            self.limits = before

    def _is_own(self, name: str) -> bool:
        """Whether this name, as a scenario gives it, means a laboratory's own measurement."""
        if self._is_built_in:
            return False
        limit = self.limits.by_name.get(name)
        return limit.is_own if limit else not is_reserved(name)

    def _enter(self, name: str, result: Result) -> None:
        limit, is_own = self.limits.by_name.get(name), self._is_own(name)
        is_taken = (limit and limit.is_own) or family(name) in self.limits.catalogue.own
        if is_taken and not (is_own or is_reserved(name)):
            return  # the laboratory had the name first, and ours must not stand in for theirs
        unit = self._unit(name, result.value)
        values = numbers_of(name, result.value, unit)
        entry = add_entry(self._sheet, self.limits, name, unit, result.note)
        if not (values.size and are_readings(values) and are_readings(result.value.magnitude)):
            entry.verdict = Verdict.COULD_NOT_MEASURE
            entry.note = (
                "a reading is NaN, infinite or overflowed" if values.size else "no readings"
            )
            return
        measurand = self.limits.catalogue.find(name, is_own=is_own)
        least = measurand.possible[0] if measurand and (limit or measurand.name == name) else None
        if least is not None and not Bounds(least, zero=1).hold_all(values):
            entry.verdict = Verdict.COULD_NOT_MEASURE
            entry.note = f"it cannot be under {least:g}, yet is {values.min():g} {unit}".rstrip()
            return
        classed_as = family(name) if family(name) in CLASSED and not is_own else None
        if classed_as:
            entry.standard = self.limits.standard.name
            entry.grade = self.limits.standard.classify(classed_as, values)
        bounds = limit.bounds if limit else None
        result = replace(result, unfit=self._unfit(name, classed_as, values, result, bounds))
        entry.unfit = result.unfit
        if result.budget and not np.isfinite(result.budget.interval(values)).all():
            self.warn(f"{name}: its readings are too wild to give it an uncertainty")
            result = replace(result, budget=None)
        classes = (self.limits.standard, classed_as) if classed_as else None
        worst = worst_element(values, result.budget, limit, measurand, classes)
        entry.value = float(values.mean() if worst is None else values[worst])
        entry.details = result.details
        if result.budget:
            # A laboratory's own budget is recorded as it was given.
            ends = result.possible or (measurand.possible if measurand and not is_own else None)
            budget, possible = result.budget.of(worst or 0), Bounds(*ends, zero=1) if ends else None
            entry.uncertainty = recorded_uncertainty(budget, entry.value, possible)
        if entry.grade and (result.unfit or result.withheld):
            entry.withheld = [*result.unfit, *result.withheld]
            if family(name) == name or limit:
                self.warn(withheld_warning(entry))
        else:
            for flaw in result.unfit:
                if not any(flaw in warning for warning in self._sheet.warnings):
                    self.warn(f"not fit to use: {flaw}")
        if limit:
            decision = self._decide(values, result, limit.bounds, claims_class=bool(limit.grade))
            entry.verdict, entry.conformance = decision.verdict, decision.conformance
            entry.reason = decision.reason
            if limit.cannot_fail:
                entry.verdict, entry.conformance = Verdict.INCONCLUSIVE, None
                entry.reason = "nothing could fail this limit; give one that a bad result misses"
            if entry.verdict is Verdict.PASS and limit.may_lack_a_sign:
                self._warn_of_a_lone_max(name, float(values.min()), limit)
            if entry.verdict.exit_status:
                self._on_failure()

    def _warn_of_a_lone_max(self, name: str, lowest: float, limit: Limit) -> None:
        upper = limit.bounds.upper
        if upper is not None and upper >= 0 and lowest < -upper:
            self.warn(
                f"{name} passes with {f'{lowest:g} {limit.unit}'.strip()} only because its limit "
                "has a max and no min; add signed = true to bound its size, or signed = false if "
                "that is meant"
            )

    def _unfit(
        self, name: str, kind: str | None, values: Floats, result: Result, bounds: Bounds | None
    ) -> list[str]:
        """Return all the flaws that a result rests on. `kind` names its table of classes."""
        flaws = [
            *result.unfit,
            *self._flaws,
            *(self._flaws_of_tables if self._is_own(name) else ()),
        ]
        if result.rounding:
            ends = np.append(values - result.rounding, values + result.rounding)
            if bounds:
                matters = bounds.hold_all(values) and not bounds.hold_all(ends)
            else:
                classify = self.limits.standard.classify
                matters = bool(kind and classify(kind, ends) != classify(kind, values))
            if matters:
                hidden = f"{result.rounding:.2g} {self._unit(kind or name, result.value)}".rstrip()
                flaws.append(f"the meter is too coarse or too slow to tell: it may hide {hidden}")
        return list(dict.fromkeys(flaws))

    def _decide(
        self, values: Floats, result: Result, bounds: Bounds, *, claims_class: bool
    ) -> Decision:
        decision = decide(values, result.budget, bounds, self.limits.decision_rule)
        reasons = [*result.unfit, *(result.withheld if claims_class else ())]
        if reasons and decision.verdict is not Verdict.FAIL:
            return Decision(Verdict.INCONCLUSIVE, None, "; ".join(reasons))
        return decision

    def _unit(self, name: str, value: Quantity) -> str:
        """Return the unit to report a value in: its limit's, its measurand's, or else its own."""
        if not isinstance(value, pint.Quantity):
            raise UnitError(f'{name}: the value has no unit; give it one with quantity(1.2, "V")')
        if limit := self.limits.by_name.get(name):
            return limit.unit
        measurand = self.limits.catalogue.find(name, is_own=self._is_own(name))
        return measurand.unit if measurand else unit_symbol(value)
