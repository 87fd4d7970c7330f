"""Recomputes a run from its folder with today's analysis, and compares that with its record."""

import io
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from sunproof._evidence import folder as evidence
from sunproof._evidence.comparing import Review, compare, compare_with_refusal
from sunproof._evidence.misreading import refusal_of
from sunproof._evidence.record import RECORD_NAME, Cause, Record
from sunproof._evidence.revisions import analysis
from sunproof._session.pytest_run import run_scenarios
from sunproof.errors import EvidenceError, InputError

from .isolation import no_instruments
from .run import software
from .topics import topics_with


def review_run(folder: Path, record: Record, own_scenarios: Sequence[str] = ()) -> Review:
    """Recompute the run in `folder`, which is left as it is. The seal is not looked at.

    `own_scenarios` are the paths of a laboratory's own. They are run on the raw tables, or if they
    read instruments directly, on the wire log. No instrument is touched.
    """
    gaps: list[str] = []
    refused: dict[str, str] = {}
    try:
        gaps += _gaps(folder, record)
        recomputed = _recompute_what_is_read(folder, record, own_scenarios, refused)
    except InputError as error:
        intact = bool(record.rigs) and not gaps and _holds_its_inputs(folder, record)
        review = compare_with_refusal(record, str(error), inputs_intact=intact)
    else:
        built_in = topics_with().catalogue.built_in if own_scenarios else None
        review = compare(record, recomputed, only_new=built_in, set_aside=refused)
        for rig in record.rigs:
            if rig.name in refused:
                corrections = analysis().of_the_readers(record.analysis_revision, rig)
                review.add_refused(rig, refused[rig.name], corrections)
        if refused and not review.superseding:
            review.faults.append(f"nothing could be recomputed: {'; '.join(refused.values())}")
    review.faults[:0] = gaps
    return review


def _gaps(folder: Path, record: Record) -> Iterator[str]:
    """Yield a message for raw data that only the folder has, or that only the record lists."""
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
    inputs = [file for rig in record.rigs for file in rig.inputs.values()]
    try:
        return all(rig.inputs for rig in record.rigs) and all(
            evidence.digest(evidence.inside(folder, file.copy_at)) == file.sha256 for file in inputs
        )
    except (InputError, OSError):
        return False


def _recompute_what_is_read(
    folder: Path, record: Record, own: Sequence[str], refused: dict[str, str]
) -> Record | None:
    """Recompute the rigs whose files can still be read, or return None if there are none.

    If a correction to the readers refuses a rig's file, why goes into `refused` under its name.
    """
    while rigs := [it for it in record.rigs if it.name not in refused]:
        try:
            if not refused:
                return _recompute(folder, own)
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                rest = record.model_copy(update={"rigs": rigs})
                return _recompute(_copy_with(rest, folder, Path(scratch, "rest")), own)
        except InputError as error:
            causes = {
                it.rig: cause
                for it in rigs
                if analysis().of_the_readers(record.analysis_revision, it)
                and (cause := refusal_of(it, str(error)))
            }
            if not (causes and _holds_its_inputs(folder, record)):
                raise
            # One rig file serves all of a rig's conditions.
            refused |= {it.name: causes[it.rig] for it in rigs if it.rig in causes}
    return None


def _copy_with(record: Record, folder: Path, copy: Path) -> Path:
    """Copy a run's folder, with another record."""
    with evidence.writing(copy / RECORD_NAME):
        # Not copytree, which would keep an archive's folders read-only.
        for path in filter(Path.is_file, folder.rglob("*")):
            if path.resolve().is_relative_to(folder.resolve()):
                target = copy / path.relative_to(folder)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)
        (copy / RECORD_NAME).write_bytes(evidence.encoded(record))
    return copy


def _recompute(folder: Path, own: Sequence[str]) -> Record:
    """Run the scenarios on the evidence. No code is ever taken from the folder itself."""
    if not own:
        return _run(f"--sunproof-rejudge={folder}")
    software()  # it asks other programs about the computer, and remembers the answer
    # Guarded from the start, since pytest imports a conftest.py before its plugins act.
    with no_instruments():
        from_tables = _run(f"--sunproof-rejudge={folder}", *own)
        causes = {test.cause for rig in from_tables.rigs for test in rig.tests}
        if Cause.NEEDS_INSTRUMENT in causes:
            with suppress(InputError):  # a run that was itself judged anew has no wire log
                return _run(f"--sunproof-replay={folder}", *own)
    return from_tables


def _run(*arguments: str) -> Record:
    said = io.StringIO()
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as name, redirect_stdout(said), redirect_stderr(said):
        out = Path(name) / "run"
        run_scenarios(out, ["--sunproof-brief", *arguments])
        # A full temporary disk says nothing about the evidence that is being checked.
        for cause in re.findall(f"{evidence.NOT_WRITTEN}{re.escape(name)}.*", said.getvalue()):
            raise EvidenceError(f"nothing could be recomputed: {cause}")
        if not (out / RECORD_NAME).exists():
            raise InputError(said.getvalue().strip().removeprefix("ERROR: "))
        return evidence.load(out)
