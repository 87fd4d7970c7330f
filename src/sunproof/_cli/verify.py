"""sunproof verify: is a run's folder as it was sealed, and do its raw data give its results?"""

import json
from itertools import chain
from pathlib import Path

import click

from sunproof._evidence import folder as evidence
from sunproof._evidence import summary
from sunproof._evidence.comparing import Change, Review
from sunproof._evidence.record import RECORD_NAME, Measurement, Record
from sunproof._evidence.revisions import analysis
from sunproof._evidence.seal import (
    MANIFEST_NAME,
    SealCheck,
    check_seal,
    fingerprint,
    load_public_key,
)
from sunproof._session.review import review_run
from sunproof.errors import InputError

_VERIFIED, _SUPERSEDED, _NOT_VERIFIED = "verified", "superseded", "not verified"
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
    help="The laboratory's own scenarios. They touch no instrument. Repeatable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def verify(folder: Path, key: Path | None, scenarios: tuple[str, ...], as_json: bool) -> int:
    """Check that the evidence in DIR is as it was sealed, and recompute it from its raw data.

    It ends in VERIFIED (status 0), or with status 1 in SUPERSEDED, where a listed correction
    changes a verdict or a class or a file was misread, or in NOT VERIFIED.
    """
    if not any((folder / name).exists() for name in (RECORD_NAME, MANIFEST_NAME)):
        raise InputError(f"{folder}: holds no run")
    public = load_public_key(key) if key else None
    seal, record = check_seal(folder, public), None
    try:
        record = evidence.load(folder)
    except InputError as error:
        review = Review(faults=[f"nothing could be recomputed: {error}"])
    else:
        review = review_run(folder, record, scenarios)
    outcome = _SUPERSEDED if review.superseding else _VERIFIED
    if seal.faults or review.faults:
        outcome = _NOT_VERIFIED
    if as_json:
        click.echo(json.dumps(_as_json(outcome, seal, review, record)))
    else:
        _show_seal(seal, fingerprint(public) if public else None)
        _show_review(review, record)
        _show_outcome(outcome, record, review, 0 if seal.faults else _only_not_recomputed(review))
    return int(outcome != _VERIFIED)


def _show_seal(seal: SealCheck, key: str | None) -> None:
    for fault in seal.faults:
        click.secho(fault, fg="red")
    if not seal.faults:
        click.echo("every file is as it was sealed")
    for name in seal.unsealed:
        click.echo(f"{name} (a later report, which the seal does not cover)")
    for name in seal.clutter:
        click.echo(f"{name} (left by a file manager, and no part of the evidence)")
    click.echo(_SIGNATURES.get(seal.signature) or f"signed with the key {key}")


def _show_review(review: Review, record: Record | None) -> None:
    today = analysis().revision
    if record and record.analysis_revision != today:
        advice = "; upgrade sunproof" if record.analysis_revision > today else ""
        click.echo(
            f"the run was analysed by revision {record.analysis_revision}, and this is revision "
            f"{today}{advice}"
        )
    by_reason: dict[tuple[str, ...], list[Change]] = {}
    for change in review.changes:
        by_reason.setdefault(tuple(map(str, change.corrections)), []).append(change)
    numbers = {it: n for n, it in enumerate(dict.fromkeys(chain(*by_reason)), 1)}
    for reason, number in numbers.items():
        click.echo(f"[{number}] {reason}")
    for rig, files in review.misread.items():
        for file in files:
            click.echo(f"{rig}: {file}")
    for reasons, changes in by_reason.items():
        by = ", ".join(f"[{numbers[it]}]" for it in reasons)
        click.echo(f"changed by {by}:" if by else "given only by today's analysis:")
        for change in changes:
            click.secho(f"  {change}", fg="red" if change.supersedes else None)
    for fault in review.faults:
        click.secho(fault, fg="red")
    if record and review.recomputed and not review.faults:
        entries = [measurement for rig in record.rigs for measurement in rig.measurements]
        count = sum(it.value is not None or bool(it.grade) for it in entries)
        count -= sum(it.today is None for it in review.changes)
        click.echo(f"{count} results were recomputed from the raw data")


def _only_not_recomputed(review: Review) -> int:
    """Return how many results could not be recomputed, if nothing else is wrong."""
    return review.not_recomputed if review.not_recomputed == len(review.faults) else 0


def _show_outcome(outcome: str, record: Record | None, review: Review, not_recomputed: int) -> None:
    if not_recomputed:
        click.echo(f"nothing differs, but {not_recomputed} of the results could not be recomputed")
    if outcome == _NOT_VERIFIED or not record:
        click.secho("sunproof: NOT VERIFIED", fg="red")
        return
    own = f"{summary.label(record.verdict)} ({summary.origin_label(record.origin)})"
    if outcome == _VERIFIED:
        click.echo(f"sunproof: VERIFIED; the run's own verdict is {own}")
    else:
        click.echo(review.remedy)
        said = f"sunproof: SUPERSEDED; the run's own verdict is {own}, but {review.cause}"
        click.secho(said, fg="red")


def _as_json(
    outcome: str, seal: SealCheck, review: Review, record: Record | None
) -> dict[str, object]:
    def entry(measurement: Measurement | None) -> dict[str, object] | None:
        return measurement.model_dump(mode="json", by_alias=True) if measurement else None

    changes = [
        {
            "rig": change.rig,
            "name": change.name,
            "recorded": entry(change.recorded),
            "today": entry(change.today),
            "refusal": change.refusal,
            "supersedes": change.supersedes,
            "corrections": [
                {"revision": one.revision, "why": one.why} for one in change.corrections
            ],
        }
        for change in review.changes
    ]
    return {
        "outcome": outcome,
        "verified": outcome == _VERIFIED,
        "as_sealed": not seal.faults,
        "faults": [*seal.faults, *review.faults],
        "signature": seal.signature,
        "unsealed": seal.unsealed,
        "clutter": seal.clutter,
        "verdict": record and record.verdict,
        "origin": record and record.origin,
        "analysis_revision": record and record.analysis_revision,
        "todays_revision": analysis().revision,
        "changes": changes,
        "misread": review.misread,
    }
