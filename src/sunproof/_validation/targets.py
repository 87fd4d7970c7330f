"""What the results must come to for the validation to pass."""

from collections.abc import Iterator, Sequence

from scipy.stats import beta, binom

from .results import (
    BlindSpotResult,
    FaultResult,
    HealthyResult,
    InstrumentResult,
    KnownAnswer,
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


def beyond_chance(wrong: int, runs: int, *, one_of_many: bool = False) -> bool:
    """Whether that many wrong decisions are too many for the guarded rule's stated risk."""
    level = (1 - _CONFIDENCE) / (_FAULTS_TESTED if one_of_many else 1)
    return bool(binom.sf(wrong - 1, runs, _GUARDED_RISK) < level)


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
        yield _none_of("Every known answer is reproduced", wrong, len(answers))
    near = Tally.of(
        [
            reading
            for f in faults
            for size in f.sizes
            if size.share == JUST_OUTSIDE
            for reading in size.readings
        ]
    )
    if near.runs:
        yield Target(
            name="False passes just outside a limit are within the guarded rule's 2.5 %",
            found=_rate(near.passed, near.runs),
            met=not beyond_chance(near.passed, near.runs),
        )
    if faults:
        wrong = [it.name for it in faults if it.missed_beyond_chance]
        yield _none_of("No fault is missed more often than that risk explains", wrong, len(faults))
        wrong = [it.name for it in faults if it.failed_beyond_chance]
        yield _none_of("None is failed more often while inside its limit", wrong, len(faults))
        wrong = [it.name for it in faults if it.misread_beyond_chance]
        yield _none_of("None is misread by twice its expanded uncertainty", wrong, len(faults))
    if healthy:
        tally = Tally.of([reading for result in healthy for reading in result.readings])
        alarms = tally.runs - tally.passed
        yield Target(
            name="False alarms on healthy rigs are under 1 %",
            found=_rate(alarms, tally.runs),
            met=alarms < _FALSE_ALARMS * tally.runs,
        )
    if instruments:
        wrong = [it.name for it in instruments if not it.outcome.is_sound]
        yield _none_of("Instrument faults give the right value or none", wrong, len(instruments))
    if blind_spots:
        wrong = [it.name for it in blind_spots if not it.demonstrated]
        yield _none_of("Each listed blind spot is shown by a run", wrong, len(blind_spots))


def _none_of(name: str, wrong: Sequence[str], count: int) -> Target:
    found = f"{count - len(wrong)} of {count}" + (f"; not: {'; '.join(wrong)}" if wrong else "")
    return Target(name=name, found=found, met=not wrong)


def _rate(count: int, runs: int) -> str:
    return (
        f"{count} of {runs} runs, {100 * count / runs:.2f} %; "
        f"under {100 * upper_bound(count, runs):.2f} % with 95 % confidence"
    )
