"""Writes the report of a run from its folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from sunproof._evidence.comparing import Review
from sunproof._evidence.folder import digest, load, writing
from sunproof._evidence.record import RECORD_NAME
from sunproof.errors import EvidenceError

from . import corrections
from .compose import compose
from .details import DETAILS_NAME, Details, load_details
from .pdf import render_pdf
from .pictures import read_pictures
from .refusals import refusals
from .spreadsheet import render_csv
from .web_page import render_html


@dataclass(frozen=True)
class Written:
    pdf: Path
    html: Path
    csv: Path
    # Why the report is only a draft.
    reasons: tuple[str, ...]

    @property
    def final(self) -> bool:
        return not self.reasons


def write_reports(
    folder: Path,
    out: Path,
    *,
    details: Path | None = None,
    more_reasons: Sequence[str] = (),
    review: Review | None = None,
) -> Written:
    """Write the report of the run in `folder` into `out`, where no file is ever replaced.

    Any of `more_reasons` makes it a draft. `review` is for a run whose analysis has been corrected
    since: the report then says what the corrections change.
    """
    review = review or Review()
    record = load(folder)
    if details is None and (folder / DETAILS_NAME).exists():
        details = folder / DETAILS_NAME
    given = load_details(details) if details else Details()
    pictures, unusable = read_pictures(record, folder)
    reasons = (*more_reasons, *corrections.refusals(review), *refusals(record, given), *unusable)
    pdf, html, csv = (out / name for name in ("report.pdf", "report.html", "results.csv"))
    with writing(pdf):
        if taken := [path for path in (pdf, html, csv) if path.exists()]:
            raise EvidenceError(f"report not written: {taken[0]} exists; choose another folder")
        issued = datetime.now(UTC)
        document = compose(
            record,
            given,
            digest=digest(folder / RECORD_NAME),
            pictures=pictures,
            reasons=reasons,
            review=review,
            issued=issued,
        )
        contents = {
            pdf: render_pdf(document, pictures),
            html: render_html(document, pictures),
            csv: render_csv(record, final=not reasons),
        }
    for path, content in contents.items():
        with writing(path), path.open("xb") as stream:
            stream.write(content)
    return Written(pdf, html, csv, reasons)
