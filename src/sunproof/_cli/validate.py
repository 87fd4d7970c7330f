"""sunproof validate: known answers, a campaign of faults and foreign data, with a report."""

import os
import sys
from datetime import UTC, datetime
from pathlib import Path

import click

from sunproof.errors import InputError

_MOST_JOBS = 61  # Windows can wait on no more processes
_USUAL_MOST_JOBS = 8


@click.command()
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="A new or empty folder for the report. Default: a new one in sunproof-validations.",
)
@click.option(
    "--seeds",
    type=click.IntRange(1, 1000),
    default=3,
    show_default=True,
    metavar="N",
    help="How often each fault is tried at each size. Each gives 40 samples of foreign data.",
)
@click.option(
    "--only",
    metavar="TEXT",
    help="Only the faults, checks, twins, generators, figures and sources with this in the name.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, _MOST_JOBS),
    metavar="N",
    help="Processes. Default: two for each core, since each often waits; at most 8.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def validate(
    out: Path | None, seeds: int, only: str | None, jobs: int | None, as_json: bool
) -> int:
    """Validate this installation: known answers, faults on the twins, and foreign data."""
    from sunproof._evidence.folder import require_writable, unused
    from sunproof._evidence.seal import require_outside_evidence
    from sunproof._validation import report
    from sunproof._validation.campaign import Campaign

    from .outputs import drafting

    campaign = Campaign(only or None, seeds)
    folder = out or unused(Path("sunproof-validations", f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}"))
    require_outside_evidence(folder / report.JSON_NAME)
    if folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder}: is not empty; choose another folder")
    require_writable(folder.absolute())
    jobs = jobs or min(2 * (os.cpu_count() or 1), _USUAL_MOST_JOBS)
    validation = campaign.run(jobs, _show_progress)
    folder = out or unused(folder)  # another validation may have begun in the same second
    with drafting(folder) as scratch:
        report.write(validation, scratch)
    lines = [validation.model_dump_json()] if as_json else report.summary(validation, folder)
    click.echo("\n".join(lines))
    return validation.verdict.exit_status


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        click.echo(f"\r{done} of {total} runs", err=True, nl=done == total)
