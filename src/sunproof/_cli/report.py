"""sunproof report: the report of a run that has been made."""

from itertools import count
from pathlib import Path

import click

from sunproof._evidence.folder import load, require_writable
from sunproof._evidence.revisions import analysis
from sunproof._evidence.seal import LATER_REPORTS, check_seal, require_outside_evidence
from sunproof._report.write import write_reports
from sunproof._session.review import review_run
from sunproof.errors import EvidenceError

from .outputs import drafting

_REFUSED = 1


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--details",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Laboratory, customer, item and signatory. Default: DIR/report.toml, if there is one.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder for the report. Default: a new one in DIR/reports.",
)
@click.option("--final", is_flag=True, help="Exit with status 1 if only a draft can be given.")
def report(folder: Path, details: Path | None, out: Path | None, final: bool) -> int:
    """Write the report of the run in DIR as PDF/A, HTML and CSV: final if it may be."""
    broken = [f"the evidence is not as it was sealed ({it})" for it in check_seal(folder).faults]
    record = load(folder)
    review = review_run(folder, record) if analysis().corrections_to(record) else None
    out = out or _next_folder(folder)
    require_writable(out.absolute())
    require_outside_evidence(out / "report.pdf")
    with drafting(out) as scratch:
        written = write_reports(
            folder, scratch, details=details, more_reasons=broken, review=review
        )
        paths = [out / it.name for it in (written.pdf, written.html, written.csv)]
        for path in filter(Path.exists, paths):
            raise EvidenceError(f"report not written: {path} exists; choose another folder")
    for path in paths:
        click.echo(path)
    if written.final:
        click.echo("Final report, ready to be signed.")
        return 0
    click.echo("A final report is refused, because:" if final else "Draft only, because:")
    for reason in written.reasons:
        click.echo(f"  {reason}")
    return _REFUSED if final else 0


def _next_folder(folder: Path) -> Path:
    numbered = (folder / LATER_REPORTS / str(number) for number in count(1))
    return next(path for path in numbered if not path.exists())
