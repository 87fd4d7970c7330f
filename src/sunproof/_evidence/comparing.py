"""Whether a record says what its own raw data and files give."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from . import summary
from .record import Measurement, Record, RigRecord, Verdict, least_direct, overall

# Of a value: the same arithmetic on another computer. Of an interval or a probability: Monte Carlo
# draws, which another version of numpy may make differently.
_VALUE_TOLERANCE, _DRAWN_TOLERANCE = 1e-9, 0.05
_OF_THE_FILES = (
    "rig",
    "origin",
    "standard",
    "unconfirmed",
    "decision_rule",
    "condition",
    "plan",
    "certificates",
    "lamp_id",
    "drift_limits",
)


def differences(recorded: Record, recomputed: Record) -> Iterator[str]:
    if recorded.origin is not least_direct(rig.origin for rig in recorded.rigs):
        yield f"the run's origin, {recorded.origin}, is not that of its rigs"
    worst = overall(rig.verdict for rig in recorded.rigs)
    if not recorded.verdict.exit_status and recorded.verdict is not worst:
        yield f"the run's verdict is {recorded.verdict}, but its rigs' come to {worst}"
    anew = {rig.name: rig for rig in recomputed.rigs}
    for rig in recorded.rigs:
        found = _of_a_rig(rig, anew[rig.name]) if rig.name in anew else ["is not in the plan"]
        yield from (f"{rig.name}: {text}" for text in found)


def _of_a_rig(old: RigRecord, new: RigRecord) -> Iterator[str]:
    for key in _OF_THE_FILES:
        was_replayed = key == "origin" and (old.origin, new.origin) == ("hardware", "recorded")
        if getattr(old, key) != getattr(new, key) and not was_replayed:
            yield f"its {key} is {getattr(old, key)}, but its files give {getattr(new, key)}"
    if old.verdict not in (old.earned_verdict, Verdict.INTERRUPTED, Verdict.INCOMPLETE):
        yield f"its verdict is {old.verdict}, but its results come to {old.earned_verdict}"
    recorded, recomputed = _by_place(old), _by_place(new)
    for place, entry in recorded.items():
        if place in recomputed:
            if not _agree(entry, recomputed[place]):
                said, found = map(summary.describe, (entry, recomputed[place]))
                yield f"recorded {said}; recomputed {found}"
        elif entry.value is not None or entry.grade or not entry.verdict.exit_status:
            cause = next(
                (it.message for it in new.tests if it.function == place[0] and it.message),
                "its scenario is not built in; see --scenarios",
            )
            yield f"{entry.name} could not be recomputed: {cause}"
    finished = {
        it.function
        for it in old.tests
        if it.verdict in (Verdict.PASS, Verdict.FAIL, Verdict.INCONCLUSIVE)
    }
    for place, entry in recomputed.items():
        is_left_out = place[0] in finished or (entry.limit and old.verdict is Verdict.PASS)
        if place not in recorded and is_left_out and entry.verdict is not Verdict.NOT_MEASURED:
            yield f"the record leaves out {summary.describe(entry)}"
    if old.verdict is Verdict.PASS:
        passed = {it.name for it in old.measurements if it.verdict is Verdict.PASS}
        yield from (
            f"{name} is planned, but has no pass" for name in new.plan if name not in passed
        )


def _by_place(rig: RigRecord) -> dict[tuple[str, str, int], Measurement]:
    """By test, name, and which of that name in that test."""
    seen: Counter[tuple[str, str]] = Counter()
    places = {}
    for entry in rig.measurements:
        if entry.verdict is not Verdict.NOT_MEASURED:
            seen[key := ((entry.test or "").partition("[")[0], entry.name)] += 1
            places[(*key, seen[key])] = entry
    return places


def _agree(old: Measurement, new: Measurement) -> bool:
    exact = ("unit", "grade", "standard", "limit", "verdict")
    if any(getattr(old, key) != getattr(new, key) for key in exact) or bool(old.withheld) != bool(
        new.withheld
    ):
        return False
    first, second = (
        (it.uncertainty and it.uncertainty.interval) or (None, None) for it in (old, new)
    )
    width = 0 if second[0] is None or second[1] is None else second[1] - second[0]
    return (
        _close(old.value, new.value, 1e-12)
        and all(
            _close(a, b, _DRAWN_TOLERANCE * width + 1e-12)
            for a, b in zip(first, second, strict=True)
        )
        and _close(old.conformance, new.conformance, _DRAWN_TOLERANCE)
        and (old.uncertainty and old.uncertainty.complete)
        == (new.uncertainty and new.uncertainty.complete)
    )


def _close(old: Any, new: Any, within: float) -> bool:
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=_VALUE_TOLERANCE, abs_tol=within)
