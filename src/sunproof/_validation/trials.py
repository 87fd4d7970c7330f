"""What is run for each fault, healthy check and blind spot, and what the readings come to."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from scipy.optimize import brentq

from sunproof._evidence.record import Verdict

from .catalogue import BlindSpot, Check, Fault, checks, truth_named, unit_of
from .described import DescribedRig
from .miscalibration import calibration_errors
from .results import RULES, BlindSpotResult, FaultResult, HealthyResult, Reading, Size, Tally
from .running import Case
from .targets import JUST_INSIDE, JUST_OUTSIDE, beyond_chance

_SHARES = (JUST_INSIDE, JUST_OUTSIDE, 1.3, 2)
# Of each check. With three seeds they come to over 299, the fewest that can show a rate under 1 %.
_HEALTHY_RUNS_PER_SEED = 3.3

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Trial(Generic[_Result]):
    cases: list[Case]
    score: Callable[[list[Reading]], _Result]


def fault_trial(fault: Fault, seeds: int) -> Trial[FaultResult]:
    check, critical = fault.check, None
    settings: dict[float | None, float | None] = {None: None}  # each with its share
    if fault.span:
        healthy, ends = fault.span[0], (min(fault.span), max(fault.span))
        critical = brentq(lambda it: check.excess(check.true_value(fault.at(it))), *ends, rtol=1e-6)
        settings = {}
        for share in _SHARES:
            setting = float(np.clip(healthy + share * (critical - healthy), *ends))
            settings.setdefault(setting, round((setting - healthy) / (critical - healthy), 2))
    truths = [None if fault.prevents else check.true_value(fault.at(it)) for it in settings]

    def score(readings: list[Reading]) -> FaultResult:
        sizes = [
            Size(
                setting=setting,
                share=share,
                true_value=truth,
                outside=truth is None or check.excess(truth) > 0,
                readings=readings[at * seeds : (at + 1) * seeds],
            )
            for at, ((setting, share), truth) in enumerate(
                zip(settings.items(), truths, strict=True)
            )
        ]
        return _fault_result(fault, critical, sizes)

    cases = [
        case
        for setting, share in settings.items()
        for case in _miscalibrated(fault.at(setting), check, f"{fault.name} {share}", seeds)
    ]
    return Trial(cases, score)


def healthy_trial(check: Check, seeds: int) -> Trial[HealthyResult]:
    low, high = check.lowest, check.highest
    limit = f"≤ {high:g}" if low == -math.inf else f"≥ {low:g}" if high == math.inf else None
    grade = check.limits.get(f"{check.measurement}.class")
    return Trial(
        _miscalibrated(check.healthy, check, check.name, round(seeds * _HEALTHY_RUNS_PER_SEED)),
        lambda readings: HealthyResult(
            check=check.name,
            twin=check.healthy.base,
            limit=grade
            or f"{limit or f'{low:g} to {high:g}'} {unit_of(check.measurement)}".strip(),
            true_value=check.true_value(check.healthy),
            tally=Tally.of(readings),
            readings=readings,
            measurement=check.measurement,
            simple_tally=Tally.of(readings, "simple"),
            exception=check.exception,
        ),
    )


def blind_spot_trial(spot: BlindSpot) -> Trial[BlindSpotResult]:
    check, other = spot.check, checks()[spot.seen_by or spot.check.name]
    rig = check.healthy.changed(spot.rig)
    truth = (replace(check, truth=truth_named(spot.truth)) if spot.truth else check).true_value(rig)
    return Trial(
        [
            Case(rig.changed(spot.hidden_by), check.limits, check.measurement),
            Case(rig.changed(spot.seen_with), other.limits, other.measurement),
        ],
        lambda readings: BlindSpotResult(
            name=spot.name,
            check=check.name,
            true_value=truth,
            hidden=readings[0],
            exposed=readings[1],
            remedy=spot.remedy,
            demonstrated=check.excess(truth) > 0
            and [it.verdict for it in readings] == [Verdict.PASS, Verdict.FAIL],
        ),
    )


def _miscalibrated(rig: DescribedRig, check: Check, label: str, count: int) -> list[Case]:
    """Return `count` cases of the rig, each with its own noise and calibration errors.

    Those do not depend on what else is selected.
    """
    cases = []
    for seed in range(count):
        random = np.random.default_rng([zlib.crc32(label.encode()), seed])
        changes = {"twin.seed": int(random.integers(2**31))} | calibration_errors(rig, random)
        cases.append(Case(rig.changed(changes), check.limits, check.measurement))
    return cases


def _fault_result(fault: Fault, critical: float | None, sizes: list[Size]) -> FaultResult:
    outside, inside, simple_outside, simple_inside = (
        Tally.of([it for size in sizes if size.outside is side for it in size.readings], rule)
        for rule in RULES
        for side in (True, False)
    )
    near = sum(len(it.readings) for it in sizes if it.share == JUST_OUTSIDE)
    misread = [_is_misread(reading, size.true_value) for size in sizes for reading in size.readings]
    return FaultResult(
        name=fault.name,
        check=fault.check.name,
        key=fault.key,
        unit=fault.unit,
        healthy_setting=fault.span[0] if fault.span else None,
        setting_on_the_limit=critical,
        sizes=sizes,
        outside=outside,
        inside=inside,
        smallest_caught=_smallest(sizes, lambda verdict: verdict is not Verdict.PASS),
        smallest_failed=_smallest(sizes, lambda verdict: verdict is Verdict.FAIL),
        missed_beyond_chance=Tally.of(sizes[-1].readings).passed > 0
        or beyond_chance(outside.passed, near or outside.runs, one_of_many=True),
        failed_beyond_chance=beyond_chance(
            inside.failed + inside.could_not_measure, inside.runs, one_of_many=True
        ),
        misread_beyond_chance=beyond_chance(sum(misread), len(misread), one_of_many=True),
        simple_outside=simple_outside,
        simple_inside=simple_inside,
    )


def _is_misread(reading: Reading, truth: float | None) -> bool:
    """Whether a value is off the truth by more than its interval's whole width.

    A check of verdicts alone would let "always inconclusive" through.
    """
    if reading.value is None or truth is None:
        return False
    # An interval that was stretched to hold a wrong value would excuse it.
    if reading.standard_if_confined is not None:
        return not math.isclose(reading.value, truth, abs_tol=4 * reading.standard_if_confined)
    if reading.interval is None:
        return False
    low, high = reading.interval
    return not math.isclose(reading.value, truth, abs_tol=abs(high - low))


def _smallest(sizes: Sequence[Size], counts: Callable[[Verdict], bool]) -> float | None:
    smallest = None
    for size in reversed(sizes):
        if not (size.outside and all(counts(it.verdict) for it in size.readings)):
            break
        smallest = size.setting
    return smallest
