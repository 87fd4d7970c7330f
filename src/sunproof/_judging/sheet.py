"""Where a judge writes its results, and the check that none is missing at the end."""

from dataclasses import dataclass, field
from typing import Protocol

from sunproof._evidence.record import Measurement, StatedLimit, Verdict

from .limits import Limits


class Sheet(Protocol):
    """A rig's record in a run, or a LooseSheet outside one."""

    measurements: list[Measurement]
    warnings: list[str]


@dataclass
class LooseSheet:
    measurements: list[Measurement] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def add_entry(sheet: Sheet, limits: Limits, name: str, unit: str, note: str) -> Measurement:
    """Add a measurement with its limit and its title, as yet without a value, and return it."""
    entry = Measurement(name=name, unit=unit, note=note)
    if limit := limits.by_name.get(name):
        entry.limit = StatedLimit(
            min=limit.bounds.lower, max=limit.bounds.upper, grade=limit.grade, area=limit.area
        )
    if declared := limits.catalogue.find(name, is_own=True):
        entry.title = declared.title
    sheet.measurements.append(entry)
    return entry


def enter_the_unmeasured(sheet: Sheet, limits: Limits, advice_for_own: str = "") -> None:
    """Enter as NOT MEASURED whatever the limits name and the sheet lacks."""
    made, catalogue = {entry.name for entry in sheet.measurements}, limits.catalogue
    for name, limit in limits.by_name.items():
        if name not in made:
            note = advice_for_own if limit.is_own else ""
            if limit.is_own and name in catalogue.built_in and name not in catalogue.own:
                note = "with 'unit' it is your own measurement; leave that out for sunproof's"
            add_entry(sheet, limits, name, limit.unit, note).verdict = Verdict.NOT_MEASURED
