"""What the results must come to for the validation to pass."""

from collections.abc import Iterable, Iterator, Sequence

from scipy.stats import beta, binom

from sunproof._evidence.record import Verdict

from .results import (
    RULES,
    BlindSpotResult,
    FaultResult,
    HealthyResult,
    InstrumentResult,
    KnownAnswer,
    RuleResult,
    Size,
    Tally,
    Target,
)

# Shares of the way from a fault's healthy setting to the one that puts it on the limit.
JUST_INSIDE, JUST_OUTSIDE = 0.99, 1.01

_GUARDED_RISK = 0.025
_FALSE_ALARMS = 0.01
_CONFIDENCE = 0.95
# Some fifty faults are each tested on their own, so each test is that much stricter.
_FAULTS_TESTED = 50
_CHECKS_TESTED = 32


def beyond_chance(wrong: int, runs: int, *, one_of_many: bool = False) -> bool:
    """Whether that many wrong decisions are too many for the guarded rule's stated risk."""
    level = (1 - _CONFIDENCE) / (_FAULTS_TESTED if one_of_many else 1)
    return bool(binom.sf(wrong - 1, runs, _GUARDED_RISK) < level)


def alarms_beyond_chance(result: HealthyResult, rule: str) -> bool:
    """Whether a figure has more false alarms than a rate of 1 % and its exception explain."""
    alarms = result.false_alarms(rule) - _excused(result, rule)
    chance = binom.sf(alarms - 1, result.tally.runs, _FALSE_ALARMS)
    return bool(chance < (1 - _CONFIDENCE) / _CHECKS_TESTED)


def by_rule(
    rule: str, faults: Sequence[FaultResult], healthy: Sequence[HealthyResult]
) -> RuleResult:
    sizes = [size for fault in faults for size in fault.sizes]

    def tally(groups: Iterable[Size | HealthyResult]) -> Tally:
        return Tally.of([reading for group in groups for reading in group.readings], rule)

    return RuleResult(
        rule=rule,
        outside=tally(it for it in sizes if it.outside),
        just_outside=tally(it for it in sizes if it.share == JUST_OUTSIDE),
        just_inside=tally(it for it in sizes if not it.outside),
        healthy=tally(healthy),
    )


def upper_bound(count: int, runs: int) -> float:
    """Return Clopper and Pearson's one-sided upper bound on the rate of `count` in `runs`."""
    return 1.0 if count == runs else float(beta.ppf(_CONFIDENCE, count + 1, runs - count))


def targets(
    answers: Sequence[KnownAnswer],
    faults: Sequence[FaultResult],
    healthy: Sequence[HealthyResult],
    instruments: Sequence[InstrumentResult],
    blind_spots: Sequence[BlindSpotResult],
) -> Iterator[Target]:
    """Yield each target that the selected trials bear on, with whether it is met."""
    if answers:
        wrong = [it.name for it in answers if not it.agrees]
        yield none_of("Every known answer is reproduced", wrong, len(answers))
    near = by_rule("guarded", faults, healthy).just_outside
    if near.runs:
        yield Target(
            name="False passes just outside a limit are within the guarded rule's 2.5 %",
            found=_rate(near.passed, near.runs),
            met=not beyond_chance(near.passed, near.runs),
        )
    if faults:
        wrong = [it.name for it in faults if it.missed_beyond_chance]
        yield none_of("No fault is missed more often than that risk explains", wrong, len(faults))
        wrong = [it.name for it in faults if it.failed_beyond_chance]
        yield none_of("None is failed more often while inside its limit", wrong, len(faults))
        wrong = [it.name for it in faults if it.misread_beyond_chance]
        yield none_of("None is misread by twice its expanded uncertainty", wrong, len(faults))
    if healthy:
        yield from _false_alarms(healthy)
    if instruments:
        wrong = [it.name for it in instruments if not it.outcome.is_sound]
        yield none_of("Instrument faults give the right value or none", wrong, len(instruments))
    if blind_spots:
        wrong = [it.name for it in blind_spots if not it.demonstrated]
        yield none_of("Each listed blind spot is shown by a run", wrong, len(blind_spots))


def none_of(name: str, wrong: Sequence[str], count: int, remarks: Sequence[str] = ()) -> Target:
    found = [f"{count - len(wrong)} of {count}", *remarks]
    found += [f"not: {'; '.join(wrong)}"] if wrong else []
    return Target(name=name, found="; ".join(found), met=not wrong)


def _false_alarms(healthy: Sequence[HealthyResult]) -> Iterator[Target]:
    """Yield the target for each figure under each rule, and then the one for all together."""
    for rule in RULES:
        wrong, remarks = [], []
        for result in healthy:
            alarms, runs = result.false_alarms(rule), result.tally.runs
            found = f"{result.check}, {alarms} in {runs} runs"
            if alarms_beyond_chance(result, rule):
                wrong.append(found)
            elif alarms and _excused(result, rule):
                remarks.append(f"EXCEPTION: {found}, since {result.exception}")
            elif alarms:
                remarks.append(f"within chance: {found}")
        name = f"Each figure's false alarms are under 1 % by the {rule} rule, or a stated exception"
        yield none_of(name, wrong, len(healthy), remarks)
    # One figure has too few runs to show a rate as low as 1 %.
    if usual := [result for result in healthy if not result.exception]:
        alarms = sum(result.false_alarms("guarded") for result in usual)
        runs = sum(result.tally.runs for result in usual)
        left_out = "".join(f"; without {it.check}" for it in healthy if it.exception)
        yield Target(
            name="False alarms on healthy rigs are under 1 %",
            found=_rate(alarms, runs) + left_out,
            met=alarms < _FALSE_ALARMS * runs,
        )


def _excused(result: HealthyResult, rule: str) -> int:
    """Return how many false alarms an exception covers: those that the guarded rule left open."""
    doubtful = [it for it in result.readings if it.verdict is Verdict.INCONCLUSIVE]
    tally = Tally.of(doubtful, rule)
    return tally.runs - tally.passed if result.exception else 0


def _rate(count: int, runs: int) -> str:
    return (
        f"{count} of {runs} runs, {100 * count / runs:.2f} %; "
        f"under {100 * upper_bound(count, runs):.2f} % with 95 % confidence"
    )
