"""What a report says of a run whose analysis has been corrected since it was made."""

from collections.abc import Iterator
from dataclasses import replace

from sunproof._evidence.comparing import Change, Review
from sunproof._evidence.record import Measurement, Record
from sunproof._evidence.revisions import analysis
from sunproof._evidence.summary import cells_of, label

from .document import Block, Bullets, Cell, Document, Heading, Paragraph, Table
from .front import VERDICT
from .wording import listed, title


def refusals(review: Review) -> Iterator[str]:
    """Say why the corrections allow only a draft, if they do."""
    if review.misread:
        yield f"{review.cause}; {review.remedy}"
    elif names := listed(*(it.name for it in review.superseding)):
        yield (
            f"a correction to the analysis changes the verdict or class of {names}; "
            f"`sunproof rejudge` makes a record by today's analysis"
        )
    if names := listed(*(name for _, name in review.unchecked)):
        yield f"the analysis of {names} has been corrected, and the run cannot be recomputed"


def superseded(document: Document, record: Record) -> Document:
    """Mark a report as SUPERSEDED and remove its green, since some verdicts no longer hold."""
    verdict = Cell("SUPERSEDED", "red", f"recorded as {label(record.verdict)}")
    headline = [(name, verdict if name == VERDICT else it) for name, it in document.headline]
    return replace(
        document,
        watermarks=[*document.watermarks, "SUPERSEDED"],
        headline=headline,
        front=list(map(_without_green, document.front)),
        body=list(map(_without_green, document.body)),
    )


def _without_green(block: Block) -> Block:
    if not isinstance(block, Table):
        return block
    rows = [
        [replace(cell, tone="plain") if cell.tone == "green" else cell for cell in row]
        for row in block.rows
    ]
    return replace(block, rows=rows)


def section(record: Record, review: Review) -> Iterator[Block]:
    """Set each corrected result beside the recorded one, and give the reasons."""
    changes = [it for it in review.changes if it.corrections]
    if not changes:
        return
    yield Heading("Corrections since this run")
    yield Paragraph(
        f"This report gives the results as they were recorded, by revision "
        f"{record.analysis_revision} of the analysis. From the same raw data, revision "
        f"{analysis().revision} gives these differently.",
        leads=True,
    )
    several = len(record.rigs) > 1
    yield Table(
        [("Quantity", 30), ("As recorded", 35), ("As corrected", 35)],
        [_row(it, with_rig=several) for it in changes],
    )
    reasons = (
        f"Revision {one.revision}: {one.why}" for change in changes for one in change.corrections
    )
    files = (file for files in review.misread.values() for file in files)
    yield Bullets(list(dict.fromkeys([*reasons, *files])))


def _row(change: Change, *, with_rig: bool) -> list[Cell]:
    return [
        Cell(
            title(change.name),
            note=listed(change.rig if with_rig else "", change.movement, by="; "),
        ),
        _result(change.recorded, ""),
        _result(change.today, change.refusal),
    ]


def _result(measurement: Measurement | None, why_not: str) -> Cell:
    if measurement is None:
        return Cell("not given", "absent", why_not)
    _, value, interval, _, grade, verdict = cells_of(measurement)
    return Cell(
        listed(value, grade and f"class {grade}", verdict),
        note=listed(interval and f"95 % interval {interval}", measurement.reason, by="; "),
    )
