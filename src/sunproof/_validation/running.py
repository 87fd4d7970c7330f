"""Runs generated rigs through the installed scenarios, several to a pytest session."""

import io
import signal
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from sunproof._evidence import folder as evidence
from sunproof._evidence.record import RECORD_NAME, Verdict
from sunproof._session.pytest_run import run_scenarios
from sunproof.errors import EvidenceError

from .described import DescribedRig, Keys, as_toml
from .results import Reading

# The record is rewritten after every test, so a longer session costs more for each rig.
_RIGS_PER_SESSION = 8


@dataclass(frozen=True)
class Case:
    rig: DescribedRig
    limits: Keys
    measurement: str


def run_cases(
    cases: Sequence[Case], jobs: int = 1, progress: Callable[[int, int], None] = lambda *_: None
) -> list[Reading]:
    sessions = [
        cases[at : at + _RIGS_PER_SESSION] for at in range(0, len(cases), _RIGS_PER_SESSION)
    ]
    # A forked child would inherit the locks of this process's threads.
    pool = ProcessPoolExecutor(jobs, get_context("spawn"), _leave_ctrl_c_to_the_parent)
    readings: list[Reading] = []
    try:
        for found in (pool.map if jobs > 1 and sessions[1:] else map)(_run_session, sessions):
            readings += found
            progress(len(readings), len(cases))
    finally:
        pool.shutdown(cancel_futures=True)
    return readings


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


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
                scenario=(entry.test or "").partition("[")[0],
                reason=next(messages, entry.reason),
            )
        )
    return readings


def _write(case: Case, path: Path) -> Path:
    limits = path.with_suffix(".limits")
    rig = {"extends": case.rig.base, "limits": limits.name} | case.rig.changes
    with evidence.writing(path):
        limits.write_text(as_toml(case.limits), encoding="utf-8")
        path.write_text(as_toml(rig), encoding="utf-8")
    return path
