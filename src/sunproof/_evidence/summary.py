"""Results as lines of text, for the terminal and for reports."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

from .record import Measurement, Origin, RigRecord, Verdict

_USUAL_DIGITS = 6
_ACCEPTED = {verdict for verdict in Verdict if not verdict.exit_status}
_HEADINGS = ("measurement", "value", "95 % interval", "limit", "class", "verdict")

# A line, and the colour to show it in. Only a pass is green.
Line = tuple[str, str | None]


@cache
def colour_of(verdict: Verdict) -> str | None:
    if verdict.exit_status:
        return "red"
    return "green" if verdict is Verdict.PASS else None


@cache
def label(verdict: Verdict) -> str:
    return verdict.value if verdict is Verdict.NOT_JUDGED else verdict.upper()


def describe(measurement: Measurement) -> str:
    """Describe a measurement in one line.

    For example, "nonuniformity = 2.1 %, class B, limit A: <= 2 %: FAIL".
    """
    name, value, interval, limit, grade, verdict = cells_of(measurement)
    parts = [
        value,
        interval and f"95 % interval {interval}",
        grade and f"class {grade}",
        limit and f"limit {limit}",
    ]
    note = (remarks := remarks_on(measurement)) and f" ({remarks})"
    return f"{name} = {', '.join(filter(None, parts)) or '?'}: {verdict}{note}"


def table(measurements: Sequence[Measurement]) -> Iterator[Line]:
    rows = [_HEADINGS, *map(cells_of, measurements)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)) for row in rows]
    yield lines[0].rstrip(), None
    for line, measurement in zip(lines[1:], measurements, strict=True):
        yield f"{line}  {remarks_on(measurement)}".rstrip(), colour_of(measurement.verdict)
    shown = [it.uncertainty for it in measurements if it.uncertainty and it.uncertainty.interval]
    lacking = [
        part.name
        for uncertainty in shown
        for part in uncertainty.components
        if part.standard is None
    ]
    if lacking:
        yield f"* leaves out what was not stated: {', '.join(dict.fromkeys(lacking))}", None


def budget(measurement: Measurement) -> Iterator[str]:
    """The uncertainty budget, a line for each component."""
    if not (uncertainty := measurement.uncertainty):
        return
    yield f"{measurement.name}: standard uncertainties ({uncertainty.method})"
    rows = [(part.name, part.standard, part.basis) for part in uncertainty.components]
    rows += [("combined", uncertainty.standard, "" if uncertainty.complete else "incomplete")]
    if uncertainty.noise_bias is not None:
        rows += [("noise bias", uncertainty.noise_bias, "in the value; not in the interval")]
    for name, size, basis in rows:
        amount = "?" if size is None else f"{size:.2g}{unit_of(measurement)}"
        yield f"  {name:<32}{amount:<16}{basis}".rstrip()


def withheld_warning(measurement: Measurement) -> str:
    """Say why a measurement's class is withheld."""
    which = f": class {measurement.grade}" if measurement.grade else ""
    return f"{measurement.name}{which} is withheld: {'; '.join(measurement.withheld)}"


def unconfirmed_note(standard: str, figures: Sequence[str]) -> str:
    return f"not checked against the text of {standard}: its {', '.join(figures)}"


def rig_title(name: str, origin: Origin) -> str:
    return f"{name} ({origin_label(origin)})"


def origin_label(origin: Origin) -> str:
    return origin.upper() if origin is Origin.SIMULATED else origin.value


def rig_summary(rig: RigRecord) -> Iterator[Line]:
    classed = any(measurement.standard for measurement in rig.measurements)
    about = [f"{name} {value}" for name, value in rig.condition.items()]
    if classed:
        about.append(rig.standard)
    title = ", ".join([rig_title(rig.name, rig.origin), *about, f"{rig.decision_rule} rule"])
    yield f"{title}: {label(rig.verdict)}", colour_of(rig.verdict)
    for text, colour in table(rig.measurements):
        yield f"  {text}", colour
    if classed and rig.unconfirmed:
        yield f"  {unconfirmed_note(rig.standard, rig.unconfirmed)}", None
    for source in rig.inputs.values():
        for text in source.understood:
            yield f"  read {source.name}: {text}", None
    for warning in rig.warnings:
        yield f"  warning: {warning}", "yellow"
    stopped = [test.message for test in rig.tests if test.verdict.exit_status > 1]
    for problem in dict.fromkeys([*stopped, *rig.problems]):
        yield f"  {problem}", "red"


def cells_of(measurement: Measurement) -> tuple[str, ...]:
    grade = measurement.grade or ("none" if measurement.standard else "")
    if measurement.withheld:
        grade = f"({measurement.grade}) withheld" if measurement.grade else "withheld"
    return (
        measurement.name,
        _value(measurement),
        _interval(measurement),
        _limit(measurement),
        grade,
        label(measurement.verdict),
    )


def remarks_on(measurement: Measurement) -> str:
    chance = ""
    if measurement.conformance is not None and 0.001 <= measurement.conformance <= 0.999:
        chance = f"{100 * measurement.conformance:.1f} % likely to conform"
    reason = measurement.reason or ("unfit data" if measurement.unfit else "")
    when = "measured before the run was resumed" if measurement.before_break else ""
    return "; ".join(filter(None, [when, reason, chance, measurement.note]))


def _interval(measurement: Measurement) -> str:
    """Format the interval, rounded outwards to the second digit of its half-width."""
    uncertainty = measurement.uncertainty
    if not (uncertainty and uncertainty.interval and uncertainty.components):
        return ""
    low, high = uncertainty.interval
    places = min(max(1 - math.floor(math.log10((high - low) / 2 or 1)), 0), 9)
    low, high = math.floor(low * 10**places), math.ceil(high * 10**places)
    mark = "" if uncertainty.complete else " *"
    return f"{low / 10**places:.{places}f} to {high / 10**places:.{places}f}{mark}"


def _value(measurement: Measurement) -> str:
    if measurement.value is None:
        return ""
    digits = _USUAL_DIGITS
    if measurement.unit == "count":
        digits = 15
    elif measurement.limit and measurement.verdict not in _ACCEPTED:
        # A value that just fails must not be shown rounded onto its limit.
        ends = [end for end in (measurement.limit.min, measurement.limit.max) if end is not None]
        while digits < 17 and any(
            f"{measurement.value:.{digits}g}" == f"{end:.{digits}g}" for end in ends
        ):
            digits += 1
    return f"{measurement.value:.{digits}g}{unit_of(measurement)}"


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
    return (f"{limit.grade}: " if limit.grade else "") + bounds + unit_of(measurement)


def unit_of(measurement: Measurement) -> str:
    return "" if measurement.unit in ("", "count") else f" {measurement.unit}"
