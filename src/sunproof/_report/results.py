"""A rig's results and their uncertainty budgets."""

from collections.abc import Iterable, Iterator

from sunproof._evidence.record import Measurement, RigRecord, Uncertainty
from sunproof._evidence.summary import cells_of, remarks_on, unit_of

from .document import Block, Bullets, Cell, Paragraph, Table, stated, verdict_cell
from .wording import listed, title

_COLUMNS = [
    *(("Quantity", 25), ("Value", 17), ("95 % interval", 16)),
    *(("Limit", 17), ("Class", 9), ("Verdict", 16)),
]


def results(rig: RigRecord) -> Iterator[Block]:
    if not rig.measurements:
        yield Paragraph("Nothing was measured.")
        return
    # What the verdict rests on comes first.
    ordered = sorted(rig.measurements, key=lambda it: it.limit is None)
    yield Table(_COLUMNS, [_row(it) for it in ordered])
    shown = [it.uncertainty for it in ordered if it.uncertainty and it.uncertainty.interval]
    if not all(it.complete for it in shown):
        yield Paragraph(f"* Leaves out what was {_lacking(shown)}.", small=True)


def budgets(rig: RigRecord) -> Iterator[Block]:
    """Yield the uncertainty budgets of a rig's main results.

    The unjudged parts of a result, such as each band, are left out, since they would fill pages.
    """
    unknown = []
    for measurement in filter(_is_main, rig.measurements):
        uncertainty = measurement.uncertainty
        if uncertainty and uncertainty.standard is None:
            name = title(measurement.name, measurement.title)
            unknown.append(f"{name}: no budget; {_lacking([uncertainty])}")
        elif uncertainty and uncertainty.components:
            yield _budget(measurement, uncertainty)
    if unknown:
        yield Bullets(unknown)


def _lacking(uncertainties: Iterable[Uncertainty]) -> str:
    names = [
        part.name
        for uncertainty in uncertainties
        for part in uncertainty.components
        if part.standard is None
    ]
    return f"not stated: {listed(*names)}"


def _is_main(measurement: Measurement) -> bool:
    return measurement.limit is not None or "." not in measurement.name


def _row(measurement: Measurement) -> list[Cell]:
    _, value, interval, limit, grade, _ = cells_of(measurement)
    area = (measurement.limit and measurement.limit.area) or ""
    over = "" if area in measurement.note else f"over {area}"
    return [
        Cell(title(measurement.name, measurement.title), note=remarks_on(measurement)),
        Cell(value, "strong" if measurement.limit else "plain"),
        Cell(interval) if interval or not value else Cell("none given", "absent"),
        Cell(limit.replace("<=", "≤").replace(">=", "≥"), note=over),
        Cell(grade),
        verdict_cell(measurement.verdict),
    ]


def _budget(measurement: Measurement, uncertainty: Uncertainty) -> Table:
    def size(standard: float | None) -> Cell:
        return stated(None if standard is None else f"{standard:.2g}{unit_of(measurement)}")

    rows = [[Cell(it.name), Cell(it.basis), size(it.standard)] for it in uncertainty.components]
    combined = "Combined" if uncertainty.complete else "Combined, incomplete"
    rows.append([Cell(combined, "strong"), Cell(uncertainty.method), size(uncertainty.standard)])
    if uncertainty.noise_bias is not None:
        basis = Cell("in the value; not in the interval")
        rows.append([Cell("Noise bias"), basis, size(uncertainty.noise_bias)])
    return Table(
        [
            (title(measurement.name, measurement.title), 35),
            ("Basis", 45),
            ("Standard uncertainty", 20),
        ],
        rows,
    )
