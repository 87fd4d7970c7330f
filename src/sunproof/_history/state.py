"""The state of a rig: its latest run, drift, ageing and calibrations."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from sunproof._evidence.record import Origin
from sunproof._judging.standards import Standard, find_standard
from sunproof.errors import InputError

from .ageing import Forecast, forecast
from .comparison import Comparison, against_baseline
from .findings import Finding, Level
from .order import CLOCKS_DIFFER_BY
from .pins import Pins
from .runs import RigRun, Series


@dataclass(frozen=True)
class RigState:
    comparison: Comparison
    forecasts: list[Forecast]


def assess(
    root: Path, series: Series, pins: Pins, now: datetime, max_age: timedelta | None = None
) -> RigState:
    run = series.runs[-1]
    if series.origin is Origin.SIMULATED:
        now = run.started  # a twin lives by its own calendar
    latest = against_baseline(series, run, pins)
    standard = _standard(root, run)
    forecasts, of_ageing = forecast(latest, standard)
    findings = [*latest.findings, *of_ageing, *_of_age(run, now, max_age)]
    findings += _of_calibrations(run, now)
    if standard is None:
        text = f"{run.folder} has no usable copy of {run.rig.standard}, so no class is followed"
        findings.append(Finding(Level.WARNING, "standard", text))
    findings.sort(key=lambda it: -list(Level).index(it.level))
    return RigState(replace(latest, findings=findings), forecasts)


def _standard(root: Path, run: RigRun) -> Standard | None:
    """Find a run's standard: a built-in one, or else the run's copy of a laboratory's own."""
    copy = run.rig.inputs.get("standard")
    for name in (run.rig.standard, *([copy.copy_at] if copy else [])):
        with suppress(InputError):
            return find_standard(name, root / run.folder)
    return None


def _of_age(run: RigRun, now: datetime, max_age: timedelta | None) -> Iterator[Finding]:
    age = now - run.started
    text = f"the latest run is {age / timedelta(days=1):.1f} days old"
    if max_age is not None and age > max_age:
        yield Finding(Level.FAILURE, "stale", text)
    elif age > timedelta(days=2):
        yield Finding(Level.NOTE, "stale", text)
    elif age < -timedelta(days=1):
        text = f"{run.folder} is dated in the future, and hides later runs; move it away"
        yield Finding(Level.FAILURE, "stale", text)
    elif age < -CLOCKS_DIFFER_BY:
        text = f"{run.folder} is dated in the future; check the clock"
        yield Finding(Level.WARNING, "clock", text)


def _of_calibrations(run: RigRun, now: datetime) -> Iterator[Finding]:
    undated = []
    for role, certificate in run.rig.certificates.items():
        if certificate is None or certificate.due is None:
            undated.append(role)
            continue
        which = f"the calibration of {role}" + (
            f" ({certificate.number})" if certificate.number else ""
        )
        if certificate.has_lapsed(now.date()):
            yield Finding(Level.FAILURE, "calibration", f"{which} lapsed after {certificate.due}")
        elif certificate.is_due_soon(now.date()):
            yield Finding(Level.WARNING, "calibration", f"{which} is due on {certificate.due}")
    if undated:
        text = f"no calibration due date is stated for {', '.join(undated)}"
        yield Finding(Level.NOTE, "calibration", text)
