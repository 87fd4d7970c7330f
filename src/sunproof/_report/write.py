"""Writes the report of a run from its folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from sunproof._evidence.comparing import Review
from sunproof._evidence.folder import REPORT_NAMES, digest, load, writing
from sunproof._evidence.record import RECORD_NAME, Record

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
    """Write the report of the run in `folder` into `out`.

    Any of `more_reasons` makes it a draft. `review` is for a run whose analysis has been corrected
    since: the report then says what the corrections change.
    """
    pdf, html, csv = paths = [out / name for name in REPORT_NAMES]
    record = load(folder)
    contents, reasons = render_reports(
        folder, record, digest(folder / RECORD_NAME), details, more_reasons, review
    )
    for path in paths:
        with writing(path):
            path.write_bytes(contents[path.name])
    return Written(pdf, html, csv, reasons)


def render_reports(
    folder: Path,
    record: Record,
    record_digest: str,
    details: Path | None = None,
    more_reasons: Sequence[str] = (),
    review: Review | None = None,
) -> tuple[dict[str, bytes], tuple[str, ...]]:
    """Return the content of each file of a report by its name, and why it is only a draft."""
    review = review or Review()
    if details is None and (folder / DETAILS_NAME).exists():
        details = folder / DETAILS_NAME
    given = load_details(details) if details else Details()
    pictures, unusable = read_pictures(record, folder)
    reasons = (*more_reasons, *corrections.refusals(review), *refusals(record, given), *unusable)
    with writing(folder / REPORT_NAMES[0]):
        document = compose(
            record,
            given,
            digest=record_digest,
            pictures=pictures,
            reasons=reasons,
            review=review,
            issued=datetime.now(UTC),
        )
        contents = (
            render_pdf(document, pictures),
            render_html(document, pictures),
            render_csv(record, final=not reasons),
        )
    return dict(zip(REPORT_NAMES, contents, strict=True)), reasons
