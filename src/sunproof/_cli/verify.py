"""sunproof verify: is a run's folder as it was sealed, and do its raw data give its results?"""

import io
import json
import tempfile
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import click

from sunproof._evidence import folder as evidence
from sunproof._evidence import summary
from sunproof._evidence.comparing import differences
from sunproof._evidence.record import RECORD_NAME, Record
from sunproof._evidence.seal import MANIFEST_NAME, check_seal, fingerprint, load_public_key
from sunproof.errors import InputError

from .scenarios import run_scenarios

_UNPROVEN = (
    "so this shows that the folder agrees with itself, not who made it: "
    "anyone could have changed its data and sealed it again"
)
_SIGNATURES = {
    "none": f"not signed, {_UNPROVEN}",
    "not checked": f"signed, but no --key was given, {_UNPROVEN}",
    "invalid": "the signature is NOT valid",
}


@click.command()
@click.argument(
    "folder", type=click.Path(exists=True, file_okay=False, path_type=Path), metavar="DIR"
)
@click.option(
    "--key",
    "--public-key",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The laboratory's public key, got from it and not from DIR.",
)
@click.option(
    "--scenarios",
    multiple=True,
    metavar="PATH",
    help="The run's own scenarios, which are then replayed from its wire log. Repeatable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def verify(folder: Path, key: Path | None, scenarios: tuple[str, ...], as_json: bool) -> int:
    """Check the evidence in DIR, and recompute every result from its raw data."""
    if not any((folder / name).exists() for name in (RECORD_NAME, MANIFEST_NAME)):
        raise InputError(f"{folder}: holds no run")
    public = load_public_key(key) if key else None
    seal, record = check_seal(folder, public), None
    faults = list(seal.faults)
    try:
        record = evidence.load(folder)
        faults += _unlisted(folder, record) + list(
            differences(record, _recompute(folder, record, scenarios))
        )
    except InputError as error:
        faults.append(f"nothing could be recomputed: {error}")
    if as_json:
        result = {
            "verified": not faults,
            "faults": faults,
            "signature": seal.signature,
            "unsealed": seal.unsealed,
        }
        click.echo(
            json.dumps(
                result | {"verdict": record and record.verdict, "origin": record and record.origin}
            )
        )
        return int(bool(faults))
    for fault in faults:
        click.secho(fault, fg="red")
    for name in seal.unsealed:
        click.echo(f"{name} (a later report, which the seal does not cover)")
    click.echo(
        _SIGNATURES.get(seal.signature) or f"signed with the key {public and fingerprint(public)}"
    )
    if faults or not record:
        click.secho("sunproof: NOT VERIFIED", fg="red")
        return 1
    count = sum(
        it.value is not None or bool(it.grade) for rig in record.rigs for it in rig.measurements
    )
    click.echo(
        f"every file is as it was sealed, and {count} results were recomputed from the raw data"
    )
    click.echo(
        f"sunproof: VERIFIED; the run's own verdict is {summary.label(record.verdict)} "
        f"({summary.origin_label(record.origin)})"
    )
    return 0


def _unlisted(folder: Path, record: Record) -> list[str]:
    if not record.rigs:
        raise InputError("the record has no rigs")
    listed = {rig.data for rig in record.rigs}
    found = (f"data/{it.name}" for it in sorted(folder.glob("data/*")) if it.is_dir())
    return [f"the record leaves out the rig in {name}" for name in found if name not in listed]


def _recompute(folder: Path, record: Record, own: Sequence[str]) -> Record:
    """No code is ever taken from the folder itself."""
    said = io.StringIO()
    with tempfile.TemporaryDirectory() as scratch, redirect_stdout(said), redirect_stderr(said):
        out, source = Path(scratch) / "run", f"--sunproof-{'replay' if own else 'rejudge'}={folder}"
        run_scenarios(out, ["--sunproof-brief", source, *own])
        if not (out / RECORD_NAME).exists():
            raise InputError(said.getvalue().strip().removeprefix("ERROR: "))
        return evidence.load(out)
