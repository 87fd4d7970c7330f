"""Faults of instruments and their links. Each must end in the right value, or in none."""

from itertools import product

from sunproof._twin.settings import possible_faults

from .catalogue import Disturbance
from .results import InstrumentResult, Outcome, Reading
from .running import Case
from .trials import Trial

_COUNTS = {"once": {"count": 1}, "for good": {}}


def disturbance_trial(disturbance: Disturbance) -> Trial[list[InstrumentResult]]:
    check, where = disturbance.check, disturbance.instrument
    impatient = check.healthy.changed(disturbance.rig)
    rigs = {
        f"{disturbance.name}: {kind}, {lasting}": impatient.changed(
            {
                "twin.faults": [
                    {"instrument": where, "kind": kind, "after": disturbance.after} | count
                ]
            }
        )
        for kind, (lasting, count) in product(possible_faults(where), _COUNTS.items())
    }

    def score(readings: list[Reading]) -> list[InstrumentResult]:
        undisturbed, *disturbed = readings
        # A link that is lost for good must stop something, or the faults came too late to matter.
        reached = any(it.value is None for it in disturbed)
        return [
            InstrumentResult(
                name=name,
                check=check.name,
                undisturbed=undisturbed,
                disturbed=reading,
                outcome=_outcome(undisturbed, reading) if reached else Outcome.NOT_TRIED,
            )
            for name, reading in zip(rigs, disturbed, strict=True)
        ]

    cases = [Case(it, check.limits, check.measurement) for it in (check.healthy, *rigs.values())]
    return Trial(cases, score)


def _outcome(undisturbed: Reading, disturbed: Reading) -> Outcome:
    if undisturbed.value is None or undisturbed.interval is None:
        return Outcome.NOT_TRIED
    if disturbed.value is None:
        return Outcome.NONE
    low, high = undisturbed.interval
    near = abs(disturbed.value - undisturbed.value) <= (high - low) / 2
    return Outcome.RIGHT if near else Outcome.WRONG
