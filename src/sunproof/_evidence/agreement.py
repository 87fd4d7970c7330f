"""Whether a recorded measurement agrees with a recomputed one, or corrections explain the gap."""

import math
from collections.abc import Sequence

from sunproof.units import magnitude

from .record import Measurement, Verdict
from .revisions import Aspect, Correction

# Of a value: the same arithmetic on another computer. Of an uncertainty or a probability: Monte
# Carlo draws, which another version of numpy may make differently.
_VALUE_TOLERANCE, _DRAWN_TOLERANCE = 1e-9, 0.05
_NEGLIGIBLE = 1e-12


def agree(old: Measurement, new: Measurement) -> bool:
    """Whether the two say the same, apart from their wording and the scenario that made them."""
    return (
        (old.unit, old.standard, old.limit) == (new.unit, new.standard, new.limit)
        and conclusion(old) == conclusion(new)
        and _values_agree(old, new)
        and _uncertainties_agree(old, new)
    )


def conclusion(measurement: Measurement) -> tuple[Verdict, str | None, bool]:
    """Return the verdict, the class, and whether the class is withheld."""
    return measurement.verdict, measurement.grade, bool(measurement.withheld)


def has_result(measurement: Measurement) -> bool:
    """Whether it has a value, or is a combined class, which has none."""
    return measurement.value is not None or measurement.standard is not None


def is_explained(old: Measurement, new: Measurement, corrections: Sequence[Correction]) -> bool:
    """Whether these corrections account for every difference between the two."""
    allowed = {aspect for it in corrections for aspect in it.changes}
    if old.unit != new.unit or _contradicts_its_limit(old):
        return False
    if old.limit != new.limit and Aspect.LIMIT not in allowed:
        return False
    if has_result(old) != has_result(new):
        return Aspect.FITNESS in allowed
    if old.standard != new.standard:
        return False
    if old.value is None or new.value is None:  # a combined class follows from other figures
        return bool(allowed)

    moved = not _values_agree(old, new)
    reach = _reach(corrections, old.value, new.value) if moved else 0.0
    if moved and not (Aspect.VALUE in allowed and _close(old.value, new.value, reach)):
        return False
    # The chance of conforming depends on the limit too.
    as_before = _uncertainties_agree if old.limit == new.limit else _intervals_agree
    if not (Aspect.UNCERTAINTY in allowed or as_before(old, new, reach)):
        return False
    if old.grade != new.grade and not moved:
        return False
    if bool(old.withheld) != bool(new.withheld):
        return Aspect.FITNESS in allowed
    has_cause = moved or old.limit != new.limit or not _uncertainties_agree(old, new)
    return has_cause or Aspect.FITNESS in allowed


def _reach(corrections: Sequence[Correction], *values: float) -> float:
    """How far the corrections together may have moved a value."""
    share = 0.0
    for it in corrections:
        if Aspect.VALUE in it.changes:
            if it.largest_change is None:
                return math.inf
            share += float(magnitude(it.largest_change, ""))
    return (share + _VALUE_TOLERANCE) * max(map(abs, values))


def _contradicts_its_limit(it: Measurement) -> bool:
    """Whether it passes a limit that its value is clearly outside, which no revision ever did."""
    if it.verdict is not Verdict.PASS or it.value is None:
        return False
    if it.limit is None:
        return True
    ends = ((it.limit.min, -1), (it.limit.max, 1))
    return any(
        end is not None and side * (it.value - end) > 1e-6 * max(abs(end), 1) for end, side in ends
    )


def _values_agree(old: Measurement, new: Measurement) -> bool:
    """A detail that the record lacks is a new one, and no disagreement."""
    return _close(old.value, new.value) and all(
        _close(value, new.details.get(key)) for key, value in old.details.items()
    )


def _uncertainties_agree(old: Measurement, new: Measurement, reach: float = 0) -> bool:
    """`reach` is how far the value may have moved, and its interval with it."""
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
    within = _DRAWN_TOLERANCE * (second.interval[1] - second.interval[0]) + reach
    pairs = [*zip(first.interval, second.interval, strict=True), (first.standard, second.standard)]
    return all(_close(*pair, within=within) for pair in pairs)


def _close(old: float | None, new: float | None, within: float = 0) -> bool:
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=_VALUE_TOLERANCE, abs_tol=within + _NEGLIGIBLE)
