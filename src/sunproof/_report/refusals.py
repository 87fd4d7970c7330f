"""Why a run cannot have a final report."""

from collections.abc import Iterator

from sunproof._evidence.record import Measurement, Origin, Record, RigRecord, Verdict

from .details import Details
from .wording import day, listed


def refusals(record: Record, details: Details) -> list[str]:
    reasons = []
    if is_simulated(record):
        reasons.append("the data are simulated")
    if record.verdict.exit_status > 1:
        reasons.append(f"the run's verdict is '{record.verdict}'")
    elif record.finished is None:
        reasons.append("the run did not finish")
    if not any(_was_made(measurement) for rig in record.rigs for measurement in rig.measurements):
        reasons.append("nothing was measured")
    for rig in record.rigs:
        reasons += [f"{rig.name}: {gap}" for gap in _gaps(rig, record)]
        # Without the condition, so that a rig's conditions do not repeat its certificates.
        reasons += [f"{rig.rig or rig.name}: {it}" for it in calibration_faults(rig, record)]
    if details.missing:
        reasons.append(f"the details do not state {', '.join(details.missing)}")
    return list(dict.fromkeys(reasons))


def is_simulated(record: Record) -> bool:
    return Origin.SIMULATED in (record.origin, *(rig.origin for rig in record.rigs))


def calibration_faults(rig: RigRecord, record: Record) -> Iterator[str]:
    """Yield a message for each certificate that is missing, incomplete or out of date.

    A certificate must hold from the first day of measurement to the last.
    """
    started = rig.started or record.started
    first, last = day(started), day(rig.finished or record.finished or started)
    if bare := [role for role, it in rig.certificates.items() if not (it and it.number)]:
        yield f"no certificate is stated for {', '.join(bare)}"
    for role, certificate in rig.certificates.items():
        if certificate is None:
            continue
        if certificate.due is None:
            yield f"no due date is stated for the calibration of {role}"
        elif certificate.has_lapsed(last):
            yield f"the calibration of {role} was due on {certificate.due}; measured on {last}"
        if certificate.issued and certificate.issued > first:
            yield (
                f"the certificate of {role} was not issued until {certificate.issued}; "
                f"measured on {first}"
            )


def not_measured(rig: RigRecord) -> str:
    """Name the planned measurements that were not made, or return "" if there are none."""
    names = listed(*(it.name for it in rig.measurements if not _was_made(it)))
    return names and f"not measured: {names}"


def _gaps(rig: RigRecord, record: Record) -> Iterator[str]:
    if rig.verdict.exit_status > 1 and rig.verdict is not record.verdict:
        yield f"its verdict is '{rig.verdict}'"
    if absent := not_measured(rig):
        yield absent


def _was_made(measurement: Measurement) -> bool:
    """Whether a measurement gave a result.

    A combined class counts although it has no value. A measurement that the weather left
    inconclusive has no value either, and does not count.
    """
    if measurement.verdict in (Verdict.NOT_MEASURED, Verdict.COULD_NOT_MEASURE):
        return False
    return measurement.value is not None or measurement.standard is not None
