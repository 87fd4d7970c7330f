"""A run against its baseline or another run, with its drift limits judged."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sunproof._evidence.record import Verdict
from sunproof._evidence.summary import label
from sunproof._judging.bounds import Bounds

from . import corrections
from .findings import Finding, Level, amount
from .pins import PINS_NAME, Pins
from .runs import RigRun, Series
from .seals import describe_break


@dataclass(frozen=True)
class Change:
    name: str
    unit: str
    value: float | None
    grade: str | None
    # The earlier value and class, and the folder of the run that they come from.
    baseline: float | None
    baseline_grade: str | None
    baseline_run: str | None
    change: float | None
    drift_limit: float | None
    drift: Verdict


@dataclass(frozen=True)
class Comparison:
    series: Series
    run: RigRun
    # None when there is no run to compare with.
    baseline: RigRun | None
    pinned: bool
    changes: dict[str, Change]
    findings: list[Finding]


def against_run(series: Series, run: RigRun, other: RigRun) -> Comparison:
    notes = []
    if other.faults:
        text = f"{describe_break(other.folder, other.faults)}, so nothing is compared with it"
        notes.append(Finding(Level.FAILURE, "seal", text))
        return _compare(series, run, None, lambda _: None, notes, pinned=False)
    if run.rig.lamp_id != other.rig.lamp_id:
        notes.append(Finding(Level.NOTE, "lamp", "the two runs had different lamps"))
    return _compare(series, run, other, lambda _: other, notes, pinned=False)


def against_baseline(series: Series, run: RigRun, pins: Pins) -> Comparison:
    """Compare a run with its baseline.

    The baseline is the pinned run, or else the first that passed with this run's lamp.
    """
    runs, notes = series.with_lamp_of(run), []
    if runs[0] is not series.runs[0]:
        text = f"the lamp was changed by {runs[0].started:%Y-%m-%d}, which reset the baseline"
        notes.append(Finding(Level.NOTE, "lamp", text))
    if pin := pins.get((series.name, series.origin)):
        pinned = next((it for it in series.runs if it.id == pin.run_id), None)
        if pinned in runs and pinned.faults:
            text = f"the pinned run {pinned.folder} is not as it was sealed; use --pin or --unpin"
            notes.append(Finding(Level.FAILURE, "baseline", text))
            return _compare(series, run, None, lambda _: None, notes, pinned=True)
        if pinned in runs:
            return _compare(series, run, pinned, lambda _: pinned, notes, pinned=True)
        if pinned is None and pin.lamp_id == run.rig.lamp_id:
            text = f"the run {pin.run_id}, pinned in {PINS_NAME}, is gone; use --pin or --unpin"
            notes.append(Finding(Level.FAILURE, "baseline", text))
            return _compare(series, run, None, lambda _: None, notes, pinned=True)
        notes.append(Finding(Level.NOTE, "baseline", "the pinned run had another lamp"))
    passed = [it for it in runs if it.verdict is Verdict.PASS]
    first = next((it for it in runs if it.rig.verdict is Verdict.PASS), run)
    if passed and first.faults and runs.index(first) < runs.index(passed[0]):
        # A later baseline hides the drift so far, and the run itself would hide all of it.
        text = f"{first.folder} is not as it was sealed, so is not the baseline; pin another run"
        notes.append(Finding(Level.WARNING, "baseline", text))
        passed = [it for it in passed if it is not run]

    def first_with(name: str) -> RigRun | None:
        """Return the first passing run that has this value, which may have joined the plan late."""
        return next((it for it in passed if it.value(name, like=run) is not None), None)

    return _compare(series, run, next(iter(passed), None), first_with, notes, pinned=False)


def _compare(
    series: Series,
    run: RigRun,
    baseline: RigRun | None,
    source_of: Callable[[str], RigRun | None],
    notes: list[Finding],
    *,
    pinned: bool,
) -> Comparison:
    names = [*run.measurements, *run.rig.drift_limits, *(baseline.measurements if baseline else ())]
    changes = {it: _change(it, run, source_of(it) or baseline) for it in dict.fromkeys(names)}
    compared = [*series.with_lamp_of(run), *([baseline] if baseline else [])]
    findings = [*_of_verdict(run), *corrections.of_the_run(run), *notes]
    if run is series.runs[-1]:
        findings += series.of_order
    findings += corrections.of_the_trend(run, compared)
    if baseline:
        findings += corrections.of_the_baseline(run, baseline)
    for change in changes.values():
        findings += _of_change(change)
        if baseline and _is_unlike(change.name, baseline, run):
            text = f"{change.name} had another unit, area, standard or condition in "
            findings.append(Finding(Level.NOTE, "baseline", text + baseline.folder))
    return Comparison(series, run, baseline, pinned, changes, findings)


def _is_unlike(name: str, baseline: RigRun, run: RigRun) -> bool:
    return baseline.value(name) is not None and baseline.value(name, like=run) is None


def _change(name: str, run: RigRun, source: RigRun | None) -> Change:
    if source and (run.corrections_between(source, name) or source.was_misread):
        # A new baseline would hide the drift so far, and the recorded one means something else.
        run, source = run.corrected, source.corrected
    now, then = run.measurements.get(name), source.measurements.get(name) if source else None
    value, before = run.value(name), source.value(name, like=run) if source else None
    allowed = run.rig.drift_limits.get(name)
    change = None if value is None or before is None or source is run else value - before
    if allowed is None or (source is run and value is not None):
        drift = Verdict.NOT_JUDGED
    elif change is None:
        drift = Verdict.NOT_MEASURED
    else:
        within = Bounds(-allowed, allowed, zero=before or 0).hold(change)
        drift = Verdict.PASS if within else Verdict.FAIL
    return Change(
        name=name,
        unit=now.unit if now else then.unit if then else "",
        value=value,
        grade=now.grade if now and not (now.withheld or run.faults) else None,
        baseline=before,
        baseline_grade=then.grade if then and not then.withheld else None,
        baseline_run=source.folder if source else None,
        change=change,
        drift_limit=allowed,
        drift=drift,
    )


def _of_verdict(run: RigRun) -> Iterator[Finding]:
    if run.faults:
        text = f"{describe_break(run.folder, run.faults)}; see `sunproof verify`"
        yield Finding(Level.FAILURE, "seal", text)
    elif run.verdict is not Verdict.PASS:
        bad = [name for name, it in run.measurements.items() if it.verdict.exit_status]
        causes = f" ({'; '.join([*bad, *run.rig.problems])})" if bad or run.rig.problems else ""
        text = f"the run {run.folder} did not pass: {label(run.verdict)}{causes}"
        yield Finding(Level.FAILURE, "verdict", text)


def _of_change(it: Change) -> Iterator[Finding]:
    if it.drift is Verdict.NOT_MEASURED:
        lacking = "this run" if it.value is None else "the baseline"
        text = f"the drift of {it.name} cannot be judged: {lacking} has no value for it"
        yield Finding(Level.FAILURE, "drift", text)
    elif it.drift is Verdict.FAIL:
        assert it.change is not None
        assert it.drift_limit is not None
        moved, allowed = amount(it.change, it.unit, "+.5g"), amount(it.drift_limit, it.unit)
        text = f"{it.name} has drifted by {moved} since {it.baseline_run}; the limit is {allowed}"
        yield Finding(Level.FAILURE, "drift", text)
    if it.change is not None and it.baseline_grade and it.grade != it.baseline_grade:
        text = f"{it.name} has gone from class {it.baseline_grade} to {it.grade or 'none'}"
        yield Finding(Level.NOTE, "class", text)
