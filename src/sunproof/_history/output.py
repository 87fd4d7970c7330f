"""Rigs' states as lines of text and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

from sunproof._evidence.record import Origin, Verdict
from sunproof._evidence.summary import Line, colour_of, label, rig_title

from .comparison import Change, Comparison
from .findings import Finding, Level, amount, status_of
from .runs import RigRun
from .state import RigState

HEADINGS = ("measurement", "value", "baseline", "change", "drift limit", "drift")
_COLOURS = {"pass": "green", "warning": "yellow", "fail": "red"}
_LEVEL_COLOURS = {Level.WARNING: "yellow", Level.FAILURE: "red"}


def overall_status(states: Sequence[RigState], of_folders: Sequence[Finding]) -> str:
    if not states:
        return "fail"
    return status_of(
        [*of_folders, *(finding for one in states for finding in one.comparison.findings)]
    )


def lines(
    states: Sequence[RigState], of_folders: Sequence[Finding], *, in_full: bool
) -> Iterator[Line]:
    """Yield the lines that show each rig's state, and then the overall status.

    Unless `in_full`, the tables leave out the measurements that have no limit.
    """
    for state in states:
        it = state.comparison
        status = status_of(it.findings)
        yield f"{rig_title(it.series.name, it.series.origin)}: {status.upper()}", _COLOURS[status]
        yield from ((f"  {text}", None) for text in about(it))
        shown = [one for one in it.changes.values() if in_full or is_limited(it.run, one)]
        yield from _table(shown)
        yield from _finding_lines(it.findings, "  ")
        yield "", None
    yield from _finding_lines(of_folders, "")
    status = overall_status(states, of_folders)
    simulated = any(it.comparison.series.origin is Origin.SIMULATED for it in states)
    mark = " (SIMULATED)" if simulated else ""
    yield f"sunproof history: {status.upper()}{mark}", _COLOURS[status]


def about(it: Comparison) -> Iterator[str]:
    count, lamp = len(it.series.runs), it.run.rig.lamp_id
    of = f"{it.series.runs.index(it.run) + 1} of {count}"
    yield f"run {of}: {_describe(it.run)}" + (f", lamp {lamp}" if lamp else "")
    baseline = "this run" if it.baseline is it.run else it.baseline and _describe(it.baseline)
    yield f"{'pinned ' if it.pinned else ''}baseline: {baseline or 'none'}"


def is_limited(run: RigRun, change: Change) -> bool:
    measurement = run.measurements.get(change.name)
    return change.drift_limit is not None or bool(measurement and measurement.limit)


def cells(it: Change) -> tuple[str, ...]:
    def shown(value: float | None, grade: str | None = None, form: str = ".5g") -> str:
        if value is None:
            return grade or ""
        return amount(value, it.unit, form) + (f" ({grade})" if grade else "")

    return (
        it.name,
        shown(it.value, it.grade),
        shown(it.baseline, it.baseline_grade),
        shown(it.change, form="+.3g"),
        shown(it.drift_limit),
        "" if it.drift_limit is None else label(it.drift),
    )


def as_json(states: Sequence[RigState], of_folders: Sequence[Finding]) -> dict[str, object]:
    return {
        "format_version": 1,
        "status": overall_status(states, of_folders),
        "rigs": [_rig_json(state) for state in states],
        "findings": [asdict(it) for it in of_folders],
    }


def _describe(run: RigRun) -> str:
    outcome = "NOT AS SEALED" if run.faults else label(run.verdict)
    return f"{run.folder}, {run.started:%Y-%m-%d %H:%M} UTC, {outcome}"


def _table(changes: Sequence[Change]) -> Iterator[Line]:
    rows = [HEADINGS, *map(cells, changes)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row, drift in zip(rows, [Verdict.NOT_JUDGED, *(it.drift for it in changes)], strict=True):
        yield f"  {'  '.join(map(str.ljust, row, widths))}".rstrip(), colour_of(drift)


def _finding_lines(findings: Sequence[Finding], indent: str) -> Iterator[Line]:
    for finding in findings:
        yield f"{indent}{finding.level}: {finding.text}", _LEVEL_COLOURS.get(finding.level)


def _rig_json(state: RigState) -> dict[str, object]:
    it = state.comparison
    return {
        "name": it.series.name,
        "origin": it.series.origin,
        "status": status_of(it.findings),
        "runs": len(it.series.runs),
        "lamp_id": it.run.rig.lamp_id,
        "run": _run_json(it.run),
        "baseline": _run_json(it.baseline) if it.baseline else None,
        "pinned": it.pinned,
        "measurements": {
            name: {
                key.replace("grade", "class"): value
                for key, value in asdict(change).items()
                if key != "name"
            }
            for name, change in it.changes.items()
        },
        "ageing": [
            {
                "measurement": one.name,
                "loses": one.target.title,
                "bound": one.target.bound,
                "per_day": one.trend.per_day,
                "projected": one.projected.isoformat(),
                "earliest": one.earliest.isoformat(),
            }
            for one in state.forecasts
        ],
        "findings": [asdict(finding) for finding in it.findings],
    }


def _run_json(run: RigRun) -> dict[str, object]:
    started = run.started.isoformat()
    return {"id": run.id, "folder": run.folder, "started": started, "verdict": run.verdict}
