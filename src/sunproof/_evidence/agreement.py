"""Whether a recorded measurement agrees with a recomputed one, or corrections explain the gap."""

import math
from collections.abc import Sequence
from unicodedata import normalize

from sunproof.units import Quantity, magnitude

from .record import Measurement, Verdict
from .revisions import Aspect, Correction, changing

# Of a value: the same arithmetic on another computer. Of an uncertainty or a probability: Monte
# Carlo draws, which another version of numpy may make differently.
_VALUE_TOLERANCE, _DRAWN_TOLERANCE = 1e-9, 0.05
_NEGLIGIBLE = 1e-12
# Far more than the rounding that a value on its limit is allowed.
_CLEARLY = 1e-6


def agree(old: Measurement, new: Measurement) -> bool:
    """Whether the two say the same, apart from their wording and the scenario that made them."""
    return (
        _units_agree(old, new)
        and (old.standard, old.limit) == (new.standard, new.limit)
        and conclusion(old) == conclusion(new)
        and values_agree(old, new)
        and _uncertainties_agree(old, new)
    )


def conclusion(measurement: Measurement) -> tuple[Verdict, str | None, bool]:
    """Return the verdict, the class, and whether the class is withheld."""
    return measurement.verdict, measurement.grade, bool(measurement.withheld)


def has_result(measurement: Measurement) -> bool:
    """Whether it has a value, or is a combined class, which has none."""
    return measurement.value is not None or measurement.standard is not None


def is_explained(
    old: Measurement, new: Measurement, corrections: Sequence[Correction], decision_rule: str
) -> bool:
    """Whether these corrections account for every difference between the two."""
    allowed = {aspect for correction in corrections for aspect in correction.changes}
    if not _units_agree(old, new) or _is_a_false_pass(old, decision_rule):
        return False
    if old.limit != new.limit and Aspect.LIMIT not in allowed:
        return False
    if has_result(old) != has_result(new):
        return Aspect.FITNESS in allowed
    if old.standard != new.standard:
        return False
    if bool(old.withheld) != bool(new.withheld) and Aspect.FITNESS not in allowed:
        return False
    if old.verdict != new.verdict and not any(
        correction.may_overturn(old, decision_rule) for correction in corrections
    ):
        return False
    is_reversed = {old.verdict, new.verdict} == {Verdict.PASS, Verdict.FAIL}
    if is_reversed and allowed == {Aspect.UNCERTAINTY}:  # it can only leave a result in doubt
        return False
    if old.value is None or new.value is None:  # a combined class follows from other figures
        return old.grade == new.grade or bool(allowed & {Aspect.VALUE, Aspect.FITNESS})
    return _numbers_are_explained(old, new, corrections)


def _numbers_are_explained(
    old: Measurement, new: Measurement, corrections: Sequence[Correction]
) -> bool:
    """Whether the corrections explain the change in value and uncertainty.

    Each may have moved only as far as the corrections allow, and anything else may differ only as a
    consequence.
    """
    assert old.value is not None
    assert new.value is not None
    of_value, of_uncertainty, of_fitness = (
        changing(aspect, corrections)
        for aspect in (Aspect.VALUE, Aspect.UNCERTAINTY, Aspect.FITNESS)
    )
    moved, reach = not values_agree(old, new), 0.0
    if moved:
        size = max(abs(old.value), abs(new.value))
        reach = sum(it.reach(size, new) for it in of_value) + _VALUE_TOLERANCE * size
        if not (of_value and _close(old.value, new.value, reach)):
            return False
    if old.grade != new.grade and not moved:
        return False
    shares = [it.largest_interval_change for it in of_uncertainty]
    # The chance of conforming depends on the limit too.
    as_before = _uncertainties_agree if old.limit == new.limit else _intervals_agree
    if all(it is not None for it in shares) and not as_before(
        old, new, reach + _share_of(_width(new), shares)
    ):
        return False
    is_as_uncertain = (old.uncertainty, old.conformance) == (new.uncertainty, new.conformance)
    causes = (moved, old.limit != new.limit, of_uncertainty and not is_as_uncertain, of_fitness)
    return any(causes)


def _share_of(size: float, shares: Sequence[Quantity | None]) -> float:
    """Add up these shares of `size`. One that is None sets no bound."""
    return sum(math.inf if it is None else size * float(magnitude(it, "")) for it in shares)


def _width(measurement: Measurement) -> float:
    interval = measurement.uncertainty and measurement.uncertainty.interval
    return interval[1] - interval[0] if interval else 0.0


def _units_agree(old: Measurement, new: Measurement) -> bool:
    """Whether the units are the same. A record may have either character for micro."""
    return normalize("NFKC", old.unit) == normalize("NFKC", new.unit)


def _is_a_false_pass(it: Measurement, decision_rule: str) -> bool:
    """Whether it is marked as a pass although its own figures deny that.

    No revision of the analysis ever gave such a pass.
    """
    if it.verdict is not Verdict.PASS or it.value is None:
        return False
    if it.limit is None:
        return True
    numbers = [it.value]
    if decision_rule == "guarded":
        if not (it.uncertainty and it.uncertainty.complete):
            return True
        numbers += it.uncertainty.interval or ()
    return any(
        side * (number - end) > _CLEARLY * max(abs(end), 1)
        for end, side in ((it.limit.min, -1), (it.limit.max, 1))
        if end is not None
        for number in numbers
    )


def values_agree(old: Measurement, new: Measurement) -> bool:
    """Whether the values and their details agree.

    A detail that the record lacks is a new one, and is no disagreement.
    """
    return _close(old.value, new.value) and all(
        _close(value, new.details.get(key)) for key, value in old.details.items()
    )


def _uncertainties_agree(old: Measurement, new: Measurement, reach: float = 0) -> bool:
    """Whether the intervals and the chances of conforming agree.

    `reach` is how far an interval may have moved, beyond what random draws account for.
    """
    chance = 1.0 if reach else _DRAWN_TOLERANCE
    return _intervals_agree(old, new, reach) and _close(old.conformance, new.conformance, chance)


def _intervals_agree(old: Measurement, new: Measurement, reach: float) -> bool:
    first, second = old.uncertainty, new.uncertainty
    if first is None or second is None:
        return first is second
    if first.complete != second.complete:
        return False
    if first.interval is None or second.interval is None:
        return first.interval is second.interval
    within = _DRAWN_TOLERANCE * _width(new) + reach
    pairs = [*zip(first.interval, second.interval, strict=True), (first.standard, second.standard)]
    return all(_close(*pair, within=within) for pair in pairs)


def _close(old: float | None, new: float | None, within: float = 0) -> bool:
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=_VALUE_TOLERANCE, abs_tol=within + _NEGLIGIBLE)
