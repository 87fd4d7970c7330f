"""Runs generated rigs through the installed scenarios, several to a pytest session."""

import io
import tempfile
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sunproof._evidence import folder as evidence
from sunproof._evidence.record import RECORD_NAME, Measurement, Verdict
from sunproof._judging.bounds import Bounds
from sunproof._judging.limit import split_classes
from sunproof._judging.standards import DEFAULT_STANDARD, find_standard
from sunproof._session.pytest_run import run_scenarios
from sunproof.errors import EvidenceError

from .described import DescribedRig, Keys, as_toml
from .pool import Task, run_tasks
from .results import Reading

# The record is rewritten after every test, so a longer session costs more for each rig.
_RIGS_PER_SESSION = 8


@dataclass(frozen=True)
class Case:
    rig: DescribedRig
    limits: Keys
    measurement: str


def run_cases(cases: Sequence[Case]) -> list[Reading]:
    return run_tasks(sessions_of(cases))


def sessions_of(cases: Sequence[Case]) -> list[Task]:
    """Split cases into tasks that each give a list of readings."""
    parts = (cases[at : at + _RIGS_PER_SESSION] for at in range(0, len(cases), _RIGS_PER_SESSION))
    return [Task(partial(_run_session, part), len(part)) for part in parts]


def _run_session(cases: Sequence[Case]) -> list[Reading]:
    said = io.StringIO()
    with tempfile.TemporaryDirectory(prefix="sunproof-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        paths = [_write(case, folder / f"rig-{at}.toml") for at, case in enumerate(cases)]
        arguments = ["--tb=no", "--sunproof-brief", *(f"--rig={path}" for path in paths)]
        with redirect_stdout(said), redirect_stderr(said):
            status = run_scenarios(folder / "run", arguments)
        if status == Verdict.INTERRUPTED.exit_status:
            raise KeyboardInterrupt
        if not (folder / "run" / RECORD_NAME).exists():
            raise EvidenceError(f"the scenarios did not run: {said.getvalue().strip()}")
        rigs = evidence.load(folder / "run").rigs
    readings = []
    for case, rig in zip(cases, rigs, strict=True):
        entry = next(it for it in rig.measurements if it.name == case.measurement)
        messages = (it.message for it in rig.tests if it.verdict is Verdict.COULD_NOT_MEASURE)
        readings.append(
            Reading(
                verdict=rig.verdict,
                value=entry.value,
                interval=entry.uncertainty.interval if entry.uncertainty else None,
                standard_if_confined=entry.uncertainty.standard
                if entry.uncertainty and entry.uncertainty.confined
                else None,
                scenario=(entry.test or "").partition("[")[0],
                reason=next(messages, entry.reason),
                simple_verdict=_by_the_simple_rule(rig.verdict, entry),
            )
        )
    return readings


def _by_the_simple_rule(guarded: Verdict, entry: Measurement) -> Verdict:
    """Return a run's verdict as the simple rule would give it. The rules differ only in doubt."""
    limit = entry.limit
    if guarded is not Verdict.INCONCLUSIVE or limit is None:
        return guarded
    if entry.value is not None:
        is_inside = Bounds(limit.min, limit.max).hold(entry.value)
    elif entry.grade and limit.grade:
        rank = find_standard(DEFAULT_STANDARD).rank
        letters = zip(split_classes(entry.grade), split_classes(limit.grade), strict=True)
        is_inside = all(rank(found) <= rank(required) for found, required in letters)
    else:
        return guarded
    if not is_inside:
        return Verdict.FAIL
    return guarded if entry.unfit or (entry.withheld and limit.grade) else Verdict.PASS


def _write(case: Case, path: Path) -> Path:
    limits = path.with_suffix(".limits")
    rig = {"extends": case.rig.base, "limits": limits.name} | case.rig.changes
    with evidence.writing(path):
        limits.write_text(as_toml(case.limits), encoding="utf-8")
        path.write_text(as_toml(rig), encoding="utf-8")
    return path
