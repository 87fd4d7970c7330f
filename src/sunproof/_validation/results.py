"""validation.json, from which the report and the summary are made."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from typing import Self

from pydantic import BaseModel

from sunproof._evidence.record import Origin, Verdict

RULES = ("guarded", "simple")


class KnownAnswer(BaseModel):
    name: str
    source: str
    expected: float
    tolerance: float
    unit: str
    found: float | None
    agrees: bool


class Reading(BaseModel):
    """The result of one run.

    `verdict` is the rig's. The rest describes its one limited measurement.
    """

    verdict: Verdict
    value: float | None
    interval: tuple[float, float] | None
    scenario: str
    reason: str
    # What the simple rule makes of the same run.
    simple_verdict: Verdict | None = None
    # The standard uncertainty, if the interval was cut or stretched and so does not show it.
    standard_if_confined: float | None = None


class Tally(BaseModel):
    runs: int
    passed: int
    failed: int
    inconclusive: int
    could_not_measure: int

    @classmethod
    def of(cls, readings: Sequence[Reading], rule: str = "guarded") -> Self:
        count = Counter(it.simple_verdict if rule == "simple" else it.verdict for it in readings)
        judged = [count[it] for it in (Verdict.PASS, Verdict.FAIL, Verdict.INCONCLUSIVE)]
        return cls(
            runs=len(readings),
            passed=judged[0],
            failed=judged[1],
            inconclusive=judged[2],
            could_not_measure=len(readings) - sum(judged),
        )


class Size(BaseModel):
    """The runs of a fault at one setting.

    `share` is how far that setting lies along the way from the healthy one to the one at the limit.
    """

    setting: float | None
    share: float | None
    true_value: float | None
    outside: bool
    readings: list[Reading]


class FaultResult(BaseModel):
    name: str
    check: str
    key: str
    unit: str
    healthy_setting: float | None
    setting_on_the_limit: float | None
    sizes: list[Size]
    # Outside the limit a pass is a miss; inside it, a failure is a false alarm.
    outside: Tally
    inside: Tally
    # The least setting outside the limit from which no run passed, and from which all failed.
    smallest_caught: float | None
    smallest_failed: float | None
    missed_beyond_chance: bool
    failed_beyond_chance: bool
    misread_beyond_chance: bool
    simple_outside: Tally
    simple_inside: Tally


class HealthyResult(BaseModel):
    check: str
    twin: str
    limit: str
    true_value: float
    tally: Tally
    readings: list[Reading]
    measurement: str
    simple_tally: Tally
    # Why this twin cannot always decide this limit, if that is a stated exception to the target.
    exception: str = ""

    def false_alarms(self, rule: str) -> int:
        tally = self.simple_tally if rule == "simple" else self.tally
        return tally.runs - tally.passed


class RuleResult(BaseModel):
    """What one decision rule makes of all the runs, by where their truth lies."""

    rule: str
    outside: Tally
    # Those of `outside` that are only just so.
    just_outside: Tally
    just_inside: Tally
    healthy: Tally


class Outcome(StrEnum):
    RIGHT = "right value"
    NONE = "no value"
    WRONG = "wrong value"
    NOT_TRIED = "not tried"

    @property
    def is_sound(self) -> bool:
        return self in (Outcome.RIGHT, Outcome.NONE)


class InstrumentResult(BaseModel):
    name: str
    check: str
    undisturbed: Reading
    disturbed: Reading
    outcome: Outcome


class BlindSpotResult(BaseModel):
    name: str
    check: str
    true_value: float
    hidden: Reading
    exposed: Reading
    remedy: str
    # Truly outside, passed when hidden, and failed when not.
    demonstrated: bool


class Coverage(BaseModel):
    """Where the truth of one figure lay, over the samples of one generator of foreign data."""

    generator: str
    measurement: str
    # Within the 95 % interval, above it and below it.
    held: int = 0
    above: int = 0
    below: int = 0
    # Of those, how often the value itself was under the truth.
    read_low: int = 0
    # Samples that were refused or found unfit, and so have no say.
    turned_away: int = 0
    errs_wide: str = ""
    may_be_unfit: str = ""

    @property
    def judged(self) -> int:
        return self.held + self.above + self.below


class Target(BaseModel):
    name: str
    found: str
    met: bool


class Validation(BaseModel):
    format_version: int = 1
    origin: Origin = Origin.SIMULATED
    verdict: Verdict
    # The text of --only, if the run was partial.
    only: str | None
    seeds: int
    started: datetime
    finished: datetime
    software: dict[str, str]
    targets: list[Target]
    known_answers: list[KnownAnswer]
    faults: list[FaultResult]
    healthy: list[HealthyResult]
    instrument_faults: list[InstrumentResult]
    blind_spots: list[BlindSpotResult]
    decision_rules: list[RuleResult]
    coverage: list[Coverage]
