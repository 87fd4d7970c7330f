"""The results as CSV: a row for each measurement, unrounded."""

import csv
import io

from sunproof._evidence.record import Measurement, Record

from .wording import condition

_COLUMNS = (
    *("rig", "condition", "origin", "measurement", "value", "unit", "verdict"),
    *("standard_uncertainty", "interval_low", "interval_high", "budget_complete"),
    *("limit_min", "limit_max", "limit_class", "class", "class_withheld", "standard"),
    *(
        "decision_rule",
        "conformance",
        "reason",
        "note",
        "record",
        "report",
        "unfit",
        "before_break",
    ),
)


def render_csv(record: Record, *, final: bool) -> bytes:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS)
    writer.writeheader()
    for rig in record.rigs:
        shared = {
            "rig": rig.name,
            "condition": condition(rig),
            "origin": rig.origin,
            "decision_rule": rig.decision_rule,
            "record": record.id,
            "report": "final" if final else "draft",
        }
        for measurement in rig.measurements:
            writer.writerow({key: _inert(it) for key, it in (_row(measurement) | shared).items()})
    # Without the byte-order mark, Excel garbles the units.
    return stream.getvalue().encode("utf-8-sig", errors="backslashreplace")


def _row(it: Measurement) -> dict[str, object]:
    row: dict[str, object] = {
        "measurement": it.name,
        "value": it.value,
        "unit": it.unit,
        "verdict": it.verdict,
        "class": None if it.withheld else it.grade,
        "class_withheld": "; ".join(it.withheld),
        "standard": it.standard,
        "conformance": it.conformance,
        "reason": it.reason,
        "note": it.note,
        "unfit": "; ".join(it.unfit),
        "before_break": it.before_break,
    }
    if it.limit:
        row |= {"limit_min": it.limit.min, "limit_max": it.limit.max, "limit_class": it.limit.grade}
    if it.uncertainty:
        row["standard_uncertainty"] = it.uncertainty.standard
        row["interval_low"], row["interval_high"] = it.uncertainty.interval or (None, None)
        row["budget_complete"] = it.uncertainty.complete
    return row


def _inert(cell: object) -> object:
    """Put an apostrophe before text that starts like a formula, which a spreadsheet would run."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
