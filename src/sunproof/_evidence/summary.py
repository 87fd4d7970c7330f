"""Results as lines of text, for the terminal and for reports."""

from collections.abc import Iterator, Sequence

from .record import Measurement, Origin, RigRecord, Verdict

_USUAL_DIGITS = 6
_HEADINGS = ("measurement", "value", "limit", "class", "verdict")

# A line, and the colour to show it in. Only a pass is green.
Line = tuple[str, str | None]


def colour_of(verdict: Verdict) -> str | None:
    if verdict.exit_status:
        return "red"
    return "green" if verdict is Verdict.PASS else None


def label(verdict: Verdict) -> str:
    return verdict.value if verdict is Verdict.NOT_JUDGED else verdict.upper()


def describe(measurement: Measurement) -> str:
    """One line: nonuniformity = 2.1 %, class B, limit A: <= 2 %: FAIL."""
    name, value, limit, grade, verdict = _cells(measurement)
    parts = [value, grade and f"class {grade}", limit and f"limit {limit}"]
    note = f" ({measurement.note})" if measurement.note else ""
    return f"{name} = {', '.join(part for part in parts if part) or '?'}: {verdict}{note}"


def table(measurements: Sequence[Measurement]) -> Iterator[Line]:
    rows = [_HEADINGS, *map(_cells, measurements)]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)) for row in rows]
    yield lines[0].rstrip(), None
    for line, measurement in zip(lines[1:], measurements, strict=True):
        yield f"{line}  {measurement.note}".rstrip(), colour_of(measurement.verdict)


def rig_title(name: str, origin: Origin) -> str:
    return f"{name} ({origin_label(origin)})"


def origin_label(origin: Origin) -> str:
    return origin.upper() if origin is Origin.SIMULATED else origin.value


def rig_summary(rig: RigRecord) -> Iterator[Line]:
    title = f"{rig_title(rig.name, rig.origin)}, {rig.standard}"
    yield f"{title}: {label(rig.verdict)}", colour_of(rig.verdict)
    for text, colour in table(rig.measurements):
        yield f"  {text}", colour
    for source in rig.inputs.values():
        for text in source.understood:
            yield f"  read {source.name}: {text}", None
    for warning in rig.warnings:
        yield f"  warning: {warning}", "yellow"
    stopped = [test.message for test in rig.tests if test.verdict.exit_status > 1]
    for problem in dict.fromkeys([*stopped, *rig.problems]):
        yield f"  {problem}", "red"


def _cells(measurement: Measurement) -> tuple[str, ...]:
    grade = measurement.grade or ("none" if measurement.standard else "")
    return (
        measurement.name,
        _value(measurement),
        _limit(measurement),
        grade,
        label(measurement.verdict),
    )


def _value(measurement: Measurement) -> str:
    if measurement.value is None:
        return ""
    digits = _USUAL_DIGITS
    if measurement.unit == "count":
        digits = 15
    elif measurement.verdict is Verdict.FAIL and measurement.limit:
        # A value that just fails must not be shown rounded onto its limit.
        ends = [end for end in (measurement.limit.min, measurement.limit.max) if end is not None]
        while digits < 17 and any(
            f"{measurement.value:.{digits}g}" == f"{end:.{digits}g}" for end in ends
        ):
            digits += 1
    return f"{measurement.value:.{digits}g}{_unit(measurement)}"


def _limit(measurement: Measurement) -> str:
    limit = measurement.limit
    if limit is None:
        return ""
    if limit.min is None and limit.max is None:
        return limit.grade or ""
    if limit.min is None:
        bounds = f"<= {limit.max:.10g}"
    elif limit.max is None:
        bounds = f">= {limit.min:.10g}"
    else:
        bounds = f"{limit.min:.10g} to {limit.max:.10g}"
    return (f"{limit.grade}: " if limit.grade else "") + bounds + _unit(measurement)


def _unit(measurement: Measurement) -> str:
    return "" if measurement.unit in ("", "count") else f" {measurement.unit}"
