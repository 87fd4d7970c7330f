"""The first page: item, class and verdict, and who tested it for whom."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from sunproof._evidence.record import Measurement, Origin, Record, RigRecord, Verdict, family
from sunproof._evidence.summary import origin_label
from sunproof._topics.simulator_class import SIMULATOR_CLASS

from .details import Details
from .document import Block, Cell, Facts, Paragraph, Table, Tone, stated, verdict_cell
from .refusals import is_simulated
from .wording import NOT_STATED, condition, day, listed, standard_of

VERDICT = "Verdict"
_CAUTIONS = {
    Origin.SIMULATED: "Data marked SIMULATED come from a software model of a rig, and say "
    "nothing about any real item.",
    Origin.RECORDED: "Data marked recorded were read from files. Their dates are those of the "
    "analysis, and the run did not witness how they were measured.",
}


def headline(record: Record, details: Details) -> list[tuple[str, Cell]]:
    item = details.item
    about = listed(item.maker, item.serial and f"serial {item.serial}")
    origin = "SIMULATED data" if is_simulated(record) else f"{record.origin} data"
    return [
        ("Item", Cell(item.name or NOT_STATED, "strong" if item.name else "absent", about)),
        ("Class", _class_of_run(record)),
        (VERDICT, verdict_cell(record.verdict, origin)),
    ]


def front(record: Record, details: Details, issued: datetime) -> Iterator[Block]:
    customer, item = details.customer, details.item
    times = [time for rig in record.rigs for time in (rig.started, rig.finished) if time]
    days = sorted(str(day(time)) for time in times or [record.started])
    pairs = [
        ("Customer", Cell(customer.name, note=customer.address) if customer.name else stated("")),
        ("Condition of the item", stated(item.condition)),
        ("Place of work", stated(details.place)),
        ("Item received", stated(item.received)),
        ("Dates of work", Cell(listed(days[0], days[-1], by=" to "))),
        ("Date of issue", stated(day(issued))),
    ]
    if details.replaces:
        pairs.append(("Replaces report", Cell(details.replaces, "strong")))
    yield Facts(pairs)
    yield Table(
        [("Rig", 28), ("Results against limits", 29), ("Class", 24), ("Verdict", 19)],
        [_summary(rig) for rig in record.rigs],
    )
    cautions = [_CAUTIONS.get(rig.origin, "") for rig in record.rigs]
    scope = (
        "The results relate only to the item tested. The verdict covers only the results that "
        "have a limit, under the decision rule given in this report."
    )
    yield Paragraph(listed(scope, *cautions, by=" "), small=True)


def _summary(rig: RigRecord) -> list[Cell]:
    counts = Counter(it.verdict for it in rig.measurements)
    del counts[Verdict.NOT_JUDGED]
    tally = listed(*(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict]))
    return [
        Cell(rig.name, note=listed(origin_label(rig.origin), condition(rig))),
        Cell(tally or "none", note=f"{rig.decision_rule} decision rule"),
        _class_of_rig(rig),
        verdict_cell(rig.verdict),
    ]


def _class_of_run(record: Record) -> Cell:
    """Return the class for the headline. It names one only if every rig and condition has it."""
    classes = {_class_of_rig(rig) for rig in record.rigs}
    return classes.pop() if len(classes) == 1 else Cell("by rig", "absent", "see below")


def _class_of_rig(rig: RigRecord) -> Cell:
    claims = [it for it in rig.measurements if family(it.name) == SIMULATOR_CLASS]
    if not claims:
        note = "single classes are in the results" if standard_of(rig) else ""
        return Cell("not classified", "absent", note)
    tone: Tone = "strong" if any(it.grade for it in claims) else "absent"
    unmet = [it.limit.grade or "" for it in claims if it.limit and it.verdict is not Verdict.PASS]
    note = listed(standard_of(rig), *(f"{grade} required" for grade in unmet), by="; ")
    return Cell(listed(*map(_claim, claims)), tone, note)


def _claim(measurement: Measurement) -> str:
    if measurement.withheld:
        grade = "withheld"
    else:
        grade = measurement.grade or ("none" if measurement.standard else "not measured")
    area = measurement.name.partition(".")[2]
    return f"{grade} ({area})" if area else grade
