"""Puts a report together, in the order in which it is read."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from datetime import datetime

from sunproof._evidence.comparing import Review
from sunproof._evidence.record import Record, RigRecord

from . import corrections
from .details import Details
from .document import Block, Cell, Document, Facts, Heading, Paragraph, Signature, stated
from .front import front, headline
from .refusals import is_simulated
from .results import budgets, results
from .sections import departures, method, plots, traceability
from .wording import NOT_STATED, listed, period

_RULES = {
    "simple": "Simple acceptance. A result passes if its value is within the limit, and fails if "
    "it is not; its uncertainty is not taken into account. A value on the limit passes with an "
    "even chance of being truly outside it.",
    "guarded": "Guarded acceptance. A result passes if its value and its whole 95 % interval are "
    "within the limit, fails if both are outside it, and is otherwise inconclusive. The chance "
    "that a result which passes is truly outside is at most 2.5 % for each limit. A result "
    "whose budget is incomplete cannot pass.",
}
_RESULTS = (
    "An interval is in the unit of its value. The class is the one that the value falls in, "
    "“none” being below the lowest; it is withheld where the procedure cannot support the claim. "
    "Results marked “not judged” have no limit, and are given for information. "
    "A result from unfit data, such as a frozen sensor's, cannot pass; the reservations say why."
)
_BUDGETS = (
    "Each figure is a contribution to the standard uncertainty of the result, in its unit. A "
    "component that was not stated is not taken as zero: it makes the budget incomplete. The "
    "budgets of a result's unjudged parts, such as single bands, are in the record."
)
_TRACEABILITY = (
    "Instruments are listed as they identified themselves, and certificates as they were stated."
)


def compose(
    record: Record,
    details: Details,
    *,
    digest: str,
    pictures: Container[str],
    reasons: Sequence[str],
    review: Review,
    issued: datetime,
) -> Document:
    """Build the report's document from a record. `digest` is the SHA-256 of the record's file."""
    laboratory = details.laboratory
    watermarks = ["SIMULATED"] if is_simulated(record) else []
    if reasons:
        watermarks.append("DRAFT")
    document = Document(
        title="Draft test report" if reasons else "Test report",
        id=details.number or f"{record.id[:8]}-{issued:%Y%m%d-%H%M%S}",
        laboratory=Cell(
            laboratory.name or f"Laboratory {NOT_STATED}",
            "strong" if laboratory.name else "absent",
            laboratory.address or f"Address {NOT_STATED}",
        ),
        watermarks=watermarks,
        headline=headline(record, details),
        front=list(front(record, details, issued)),
        reasons=reasons,
        body=[
            *corrections.section(record, review),
            *_findings(record, pictures),
            *_closing(record, details, digest, final=not reasons),
        ],
    )
    return corrections.superseded(document, record) if review.superseding else document


def _findings(record: Record, pictures: Container[str]) -> Iterator[Block]:
    yield from _section("Method", record, method)
    yield Heading("Decision rule")
    for rule in dict.fromkeys(rig.decision_rule for rig in record.rigs):
        names = [rig.name for rig in record.rigs if rig.decision_rule == rule]
        scope = f" It applies to {listed(*names)}." if len(names) < len(record.rigs) else ""
        yield Paragraph(_RULES.get(rule, f"{rule}.") + scope)
    yield from _section("Results", record, results, _RESULTS)
    yield from _section("Uncertainty budgets", record, budgets, _BUDGETS)
    yield from _section("Traceability", record, lambda it: traceability(it, record), _TRACEABILITY)
    lineage = " ".join(f"This run {verb} run {other}." for verb, other in record.derived.items())
    yield from _section("Departures and reservations", record, departures, lineage)
    yield from _section("Plots", record, lambda rig: plots(rig, pictures))


def _section(
    heading: str, record: Record, of_rig: Callable[[RigRecord], Iterable[Block]], preface: str = ""
) -> Iterator[Block]:
    yield Heading(heading)
    parts = [(rig, blocks) for rig in record.rigs if (blocks := list(of_rig(rig)))]
    if preface or not parts:
        yield Paragraph(preface if parts else "The record holds none.", leads=bool(parts))
    for rig, blocks in parts:
        if len(record.rigs) > 1:
            yield Heading(rig.name, level=2)
        yield from blocks


def _closing(record: Record, details: Details, digest: str, *, final: bool) -> Iterator[Block]:
    if details.remarks:
        yield Heading("Remarks")
        yield Paragraph(details.remarks)
    yield Heading("Record")
    software = listed(*(f"{name} {version}" for name, version in record.software.items()))
    yield Facts(
        [
            ("Record", Cell(record.id, "code")),
            ("SHA-256 of record.json", Cell(digest, "code")),
            ("Run", Cell(period(record.started, record.finished))),
            ("Software", Cell(software)),
            ("Analysis", Cell(f"revision {record.analysis_revision}")),
        ]
    )
    yield Heading("Authorisation")
    signatory = stated(details.signatory.name)
    yield Facts([("Signatory", Cell(signatory.text, signatory.tone, details.signatory.function))])
    yield Signature() if final else Paragraph("This is a draft. It is not authorised for issue.")
