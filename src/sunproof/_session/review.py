"""Recomputes a run from its folder with today's analysis, and compares that with its record."""

import io
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from sunproof._evidence import folder as evidence
from sunproof._evidence.comparing import Review, compare, compare_with_refusal
from sunproof._evidence.record import RECORD_NAME, Record
from sunproof._judging.catalogue import UNITS
from sunproof._session.pytest_run import run_scenarios
from sunproof.errors import InputError


def review_run(folder: Path, record: Record, own_scenarios: Sequence[str] = ()) -> Review:
    """Recompute the run in `folder`, which is left as it is. The seal is not looked at.

    With `own_scenarios`, the paths of a laboratory's own, the run is replayed from its wire log.
    """
    gaps: list[str] = []
    try:
        gaps += _gaps(folder, record)
        recomputed = _recompute(folder, record, own_scenarios)
    except InputError as error:
        intact = bool(record.rigs) and not gaps and _holds_its_inputs(folder, record)
        review = compare_with_refusal(record, str(error), inputs_intact=intact)
    else:
        review = compare(record, recomputed, only_new=UNITS if own_scenarios else None)
    review.faults[:0] = gaps
    return review


def _gaps(folder: Path, record: Record) -> Iterator[str]:
    """The raw data that the folder has and the record leaves out, or the other way round."""
    if not record.rigs:
        raise InputError("the record has no rigs")
    listed = {rig.data for rig in record.rigs}
    for path in sorted(folder.glob("data/*")):
        if path.is_dir() and f"data/{path.name}" not in listed:
            yield f"the record leaves out the rig in data/{path.name}"
    for rig in record.rigs:
        for name in rig.tables:
            if not evidence.inside(folder, f"{rig.data}/{name}").is_file():
                yield f"{rig.name}: its table {name} is lost"


def _holds_its_inputs(folder: Path, record: Record) -> bool:
    inputs = [it for rig in record.rigs for it in rig.inputs.values()]
    try:
        return all(rig.inputs for rig in record.rigs) and all(
            evidence.digest(evidence.inside(folder, it.copy_at)) == it.sha256 for it in inputs
        )
    except (InputError, OSError):
        return False


def _recompute(folder: Path, record: Record, own: Sequence[str]) -> Record:
    """No code is ever taken from the folder itself."""
    said = io.StringIO()
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as name, redirect_stdout(said), redirect_stderr(said):
        out, source = Path(name) / "run", f"--sunproof-{'replay' if own else 'rejudge'}={folder}"
        run_scenarios(out, ["--sunproof-brief", source, *own])
        if not (out / RECORD_NAME).exists():
            raise InputError(said.getvalue().strip().removeprefix("ERROR: "))
        return evidence.load(out)
