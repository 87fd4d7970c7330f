"""Carries the failures and warnings of a resumed run's earlier parts into its record."""

from collections.abc import Iterator, Sequence

from sunproof._evidence.endings import PLAN_TEST
from sunproof._evidence.record import Measurement, Outcome, RigRecord, Verdict
from sunproof._judging.limits import Limits
from sunproof._judging.sheet import LooseSheet, add_entry

_EARLIER = "before the run was resumed: "


def enter_earlier_failures(
    record: RigRecord, parts: Sequence[RigRecord], limits: Limits, *, is_resumed: bool
) -> None:
    """Add to a record what did not pass before a break. It may be called more than once.

    `parts` are the records of the run that this one starts from, latest first. Unless that run
    `is_resumed` here, its last part is recomputed, and only what that had kept is taken from it.
    """
    for index, part in reversed(list(enumerate(parts))):
        is_before_a_break = is_resumed or index > 0
        for old in part.measurements:
            if old.before_break or (is_before_a_break and _counts_against(old)):
                entry = _under(limits, old, same_rule=part.decision_rule == limits.decision_rule)
                if not any(_is_same(entry, it) for it in record.measurements):
                    record.measurements.append(entry)
        for outcome in _failed_tests(part):
            if outcome.before_break or is_before_a_break:
                message = _EARLIER + (outcome.earlier_failure or outcome.message).removeprefix(
                    _EARLIER
                )
                kept = Outcome(
                    test=outcome.test, verdict=Verdict.FAIL, message=message, before_break=True
                )
                if kept not in record.tests:
                    record.tests.insert(0, kept)


def earlier_remarks(record: RigRecord, parts: Sequence[RigRecord]) -> Iterator[str]:
    """Yield the warnings and troubles of the earlier parts that a record does not have itself."""
    for part in reversed(parts):
        stopped = [it.message for it in part.tests if it.verdict is Verdict.COULD_NOT_MEASURE]
        for remark in (*part.warnings, *part.problems, *stopped):
            remark = remark.removeprefix(_EARLIER)
            if remark not in (*record.warnings, *record.problems):
                yield _EARLIER + remark


def doubt_results(record: RigRecord, flaws: list[str]) -> None:
    """Mark all of a record's results as resting on data with these flaws."""
    for entry in record.measurements:
        if entry.before_break or (entry.value is None and not entry.standard):
            continue
        entry.unfit = list(dict.fromkeys([*entry.unfit, *flaws]))
        if entry.grade:
            entry.withheld = list(dict.fromkeys([*entry.withheld, *flaws]))
        if entry.verdict is Verdict.PASS:
            entry.verdict, entry.conformance = Verdict.INCONCLUSIVE, None
            entry.reason = "; ".join(flaws)
    doubted = {it.test for it in record.measurements if it.verdict is Verdict.INCONCLUSIVE}
    for outcome in record.tests:
        if outcome.verdict is Verdict.PASS and outcome.test in doubted:
            outcome.verdict, outcome.message = Verdict.INCONCLUSIVE, "; ".join(flaws)


def take_earlier_instruments(record: RigRecord, parts: Sequence[RigRecord]) -> Iterator[str]:
    """List the instruments that only an earlier part used, and yield a warning for each swap."""
    for part in parts:
        for role, old in part.instruments.items():
            if record.instruments.setdefault(role, old).identity != old.identity:
                yield f"{_EARLIER}the {role} was {old.identity}"


def _counts_against(entry: Measurement) -> bool:
    """Whether a result must stay. Measuring again is the cure for unfit or too few data."""
    is_too_close = entry.verdict is Verdict.INCONCLUSIVE and not (entry.unfit or entry.withheld)
    has_result = entry.value is not None or entry.standard is not None
    return entry.verdict is Verdict.FAIL or (is_too_close and has_result)


def _failed_tests(part: RigRecord) -> list[Outcome]:
    """Return the tests that failed by an assertion, and so have no measurement to show for it."""
    explained = {it.test for it in part.measurements if it.verdict is Verdict.FAIL}
    return [
        outcome
        for outcome in part.tests
        if (outcome.verdict is Verdict.FAIL or outcome.earlier_failure)
        and outcome.function != PLAN_TEST
        and (outcome.before_break or outcome.test not in explained)
    ]


def _under(limits: Limits, old: Measurement, *, same_rule: bool) -> Measurement:
    """Return an earlier result for a run with these limits, which `rejudge` may have changed.

    Only its worst value and its interval are known. So it keeps its verdict, and the limit that
    gave it, unless it is no longer limited or clearly meets the new limit.
    """
    entry = old.model_copy(update={"before_break": True, "test": None}, deep=True)
    limit = limits.by_name.get(old.name)
    stated = add_entry(LooseSheet(), limits, old.name, old.unit, "").limit
    if stated == old.limit and same_rule:
        return entry
    ends = [old.value]
    if limits.decision_rule == "guarded":
        is_known = old.uncertainty and old.uncertainty.complete and old.uncertainty.interval
        ends += is_known or [None]
    area = old.limit.area if old.limit else None
    is_comparable = limit and (limit.unit, limit.area) == (old.unit, area)
    if not limit or (
        is_comparable and all(it is not None and limit.bounds.hold(it) for it in ends)
    ):
        entry.limit, entry.verdict = None, Verdict.NOT_JUDGED
        entry.conformance, entry.reason = None, ""
    return entry


def _is_same(earlier: Measurement, other: Measurement) -> bool:
    """Whether a result is there already, as when it was worked out again from a kept table."""
    keys = ("name", "value", "grade", "verdict")
    return all(getattr(earlier, key) == getattr(other, key) for key in keys)
