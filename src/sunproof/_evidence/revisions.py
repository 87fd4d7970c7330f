"""The revisions of the analysis, and the corrections that each one made to the results."""

import math
from collections.abc import Iterable
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from sunproof._config.settings import Percentage, Settings, parse_toml, read_text, validate
from sunproof.units import magnitude

from .misreading import data_files
from .record import FIRST_REVISION, Component, Measurement, Record, RigRecord, family

_PATH = Path(__file__).with_suffix(".toml")


class Aspect(StrEnum):
    """What a correction changes in a measurement. Its verdict and class may change in turn."""

    VALUE = "value"
    UNCERTAINTY = "uncertainty"
    # Whether the data are good enough to give a value, a class or a verdict at all.
    FITNESS = "fitness"
    # How a limits file's table becomes bounds.
    LIMIT = "limit"


class Correction(Settings):
    revision: int = Field(gt=FIRST_REVISION)
    # Each name stands for its areas, points and bands too. None named means any.
    measurements: tuple[Annotated[str, Field(pattern=r"^[^.]+$")], ...] = ()
    changes: tuple[Aspect, ...] = Field(min_length=1)
    # As a share of the value. A larger difference is not this correction's doing.
    largest_change: Percentage | None = None
    # For a change of uncertainty: how far an interval's end may move, as a share of its width.
    largest_interval_change: Percentage | None = None
    # Whether it changes only results that today's analysis finds unfit.
    only_if_unfit: bool = False
    # Whether it changes only intervals that today are confined to what is possible.
    only_if_confined: bool = False
    # Whether it changes only rigs with a file that today's readers refuse, or read otherwise.
    only_if_misread: bool = False
    # Words without which, in one of a rig's recorded warnings, it does nothing.
    only_if_warned: str = ""
    # Terms of a result's budget, or measurements of its rig, without one of which it does nothing.
    only_with: tuple[str, ...] = ()
    # How far a value can move, in standard uncertainties of those terms.
    largest_change_in_terms: float | None = Field(default=None, gt=0)
    why: str = Field(min_length=1)

    @model_validator(mode="after")
    def _is_no_excuse_for_everything(self) -> Self:
        if not (self.measurements or self.only_if_confined or self.only_if_misread):
            raise ValueError("must name its measurements")
        return self

    def concerns(self, rig: RigRecord) -> bool:
        """Whether the rig's record leaves it possible that this changes any of its results."""
        if self.only_if_misread:
            return bool(data_files(rig))
        return not self.only_if_warned or any(self.only_if_warned in it for it in rig.warnings)

    def bears_on(self, old: Measurement, new: Measurement, rig: RigRecord) -> bool:
        """Whether its conditions hold for a result that was recorded as `old` and is now `new`."""
        present = {it.name for it in rig.measurements} | {
            it.name for it in _terms(old) + _terms(new)
        }
        has_cause = not self.only_with or not present.isdisjoint(self.only_with)
        if self.only_if_confined and not (new.uncertainty and new.uncertainty.confined):
            return False
        return has_cause and bool(new.unfit or not self.only_if_unfit)

    def reach(self, size: float, new: Measurement) -> float:
        """Return how far it can have moved a value of about this `size`."""
        if self.largest_change_in_terms is not None:
            terms = (it.standard or 0 for it in _terms(new) if it.name in self.only_with)
            return self.largest_change_in_terms * math.hypot(*terms)
        return (
            math.inf if self.largest_change is None else size * magnitude(self.largest_change, "")
        )

    def touches(self, name: str) -> bool:
        """Whether it names this measurement, or the one that this is an area or a band of."""
        return not self.measurements or family(name) in self.measurements

    def may_overturn(self, measurement: Measurement, decision_rule: str) -> bool:
        """Whether it can change this measurement's value, verdict or class."""
        if self.only_if_confined:  # a verdict goes by the whole interval
            return False
        rests_on_uncertainty = decision_rule == "guarded" and measurement.limit is not None
        changes_more = any(it is not Aspect.UNCERTAINTY for it in self.changes)
        return self.touches(measurement.name) and (changes_more or rests_on_uncertainty)

    def __str__(self) -> str:
        return f"corrected in revision {self.revision}: {self.why}"


def _terms(measurement: Measurement) -> list[Component]:
    return measurement.uncertainty.components if measurement.uncertainty else []


class Analysis(Settings):
    """This release's analysis: its revision, and how it differs from the earlier ones."""

    revision: int = Field(ge=FIRST_REVISION)
    measurements: dict[int, tuple[str, ...]]
    corrections: tuple[Correction, ...] = ()

    @model_validator(mode="after")
    def _lists_no_later_revision(self) -> Self:
        latest = max([*self.measurements, *(it.revision for it in self.corrections)])
        if latest > self.revision:
            raise ValueError(f"lists revision {latest}, so raise 'revision' to that")
        return self

    def corrections_since(self, revision: int, names: Iterable[str]) -> list[Correction]:
        """Return the corrections made after `revision` that touch any of these measurements.

        Those of the readers are left to `of_the_readers`, since they go by the file.
        """
        later = [it for it in self.corrections if it.revision > revision and not it.only_if_misread]
        asked = list(names) if later else []
        return [it for it in later if any(map(it.touches, asked))]

    def of_the_readers(self, revision: int, rig: RigRecord) -> list[Correction]:
        """Return the corrections made to the readers after `revision`, if the rig read any file."""
        later = (it for it in self.corrections if it.revision > revision)
        return [it for it in later if it.only_if_misread and it.concerns(rig)]

    def corrections_to(self, record: Record) -> list[Correction]:
        """Return the corrections made since a run that touch anything it measured or planned."""
        names = (measurement.name for rig in record.rigs for measurement in rig.measurements)
        revision = record.analysis_revision
        of_files = (it for rig in record.rigs for it in self.of_the_readers(revision, rig))
        return [*self.corrections_since(revision, names), *dict.fromkeys(of_files)]

    def overturning(self, revision: int, rig: RigRecord) -> dict[Correction, list[str]]:
        """Return each later correction that can change a rig's results, with their names."""
        found = {
            correction: [
                one.name
                for one in rig.measurements
                if correction.may_overturn(one, rig.decision_rule)
            ]
            for correction in self.corrections
            if correction.revision > revision and correction.concerns(rig)
        }
        return {it: names for it, names in found.items() if names}

    def is_new_since(self, revision: int, name: str) -> bool:
        """Whether a record of that revision may lack the measurement where today's has it."""
        listing = [number for number, it in self.measurements.items() if family(name) in it]
        return not listing or max(listing) > revision


@cache
def analysis() -> Analysis:
    return validate(Analysis, parse_toml(read_text(_PATH), _PATH), _PATH)


def changing(aspect: Aspect, corrections: Iterable[Correction]) -> list[Correction]:
    """Return those of the corrections that change this aspect."""
    return [it for it in corrections if aspect in it.changes]
