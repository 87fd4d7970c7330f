"""A run: each rig with its limits, from the checks before it starts to its final verdict."""

import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from sunproof._builtin import builtin_names, locate
from sunproof._evidence import folder as evidence
from sunproof._evidence.journal import Audience, Journal
from sunproof._evidence.record import Origin, Record, RigRecord, Verdict, overall
from sunproof._grid import locate_area, locate_cell
from sunproof._judging.judge import Judge
from sunproof._judging.limits import Limits, load_limits
from sunproof._rig.file import RigFile, load_rig
from sunproof._rig.inputs import named_files
from sunproof._rig.rig import Rig
from sunproof.errors import InputError, SunproofError
from sunproof.procedures import Bench
from sunproof.units import same_kind

_SOFTWARE = ("sunproof", "pytest", "numpy", "pint", "pvlib", "pyvisa", "pyvisa-py", "pymodbus")
_PASSWORD = re.compile(
    r"""(password["']?\s*=\s*)("{3}.*?"{3}|'{3}.*?'{3}|"(\\.|[^"])*"|'[^']*')""", re.S
)


@dataclass(frozen=True, eq=False)
class Plan:
    rig: RigFile
    limits: Limits

    def __repr__(self) -> str:
        """Allure shows this as a parameter, so it must not spill the rig file."""
        return self.rig.name


def load_plans(rig_names: Sequence[str], limits_name: str | None, folder: Path) -> list[Plan]:
    """Read and cross-check every file of a run. No rig means all the built-in twins."""
    plans: list[Plan] = []
    for name in rig_names or builtin_names("rigs"):
        rig = load_rig(name, folder)
        path = locate(limits_name, "limits", folder) if limits_name else rig.default_limits
        if path is None:
            raise InputError(f'{rig.path}: names no limits; add limits = "FILE", or use --limits')
        if any(plan.rig.name == rig.name for plan in plans):
            raise InputError(f"two rigs are called '{rig.name}'; give each its own 'name'")
        plans.append(Plan(rig, load_limits(path)))
        _check_fit(plans[-1])
    return plans


def _check_fit(plan: Plan) -> None:
    """Refuse cells that the rig does not have, and logs that are not of irradiance."""
    tables, procedure = plan.rig.tables, plan.limits.procedure
    plane = tables.plane.labels if tables.plane else None
    field = tables.recorded.map.reading.data if tables.recorded.map else None
    mapped = (field.columns, field.rows) if field else plane
    if field and plane and mapped != plane:
        raise InputError(
            f"{plan.rig.path}: recorded.map has {len(field.columns)} columns and "
            f"{len(field.rows)} rows, but [plane] has {len(plane[0])} and {len(plane[1])}"
        )
    points = (*procedure.lti.points, procedure.sti.point, procedure.spectrum.point)
    try:
        for limit in plan.limits.by_name.values():
            if limit.area and mapped:
                locate_area(limit.area, *mapped)
        for point in points:
            if point and plane:
                locate_cell(point, *plane)
    except InputError as error:
        raise InputError(f"{plan.limits.path}: on the rig {plan.rig.name}, {error}") from error
    for side, recording in dict(tables.recorded.dni or ()).items():
        values = recording.reading.data.values
        convertible = side == "test" and tables.calibration.fiber_radiometer
        if not (same_kind(values, "W/m2") or (convertible and same_kind(values, "W"))):
            raise InputError(
                f"{plan.rig.path}: recorded.dni.{side}: is not an irradiance; give its 'unit', or "
                "for a fiber's power, a [calibration.fiber_radiometer] table"
            )


class Station:
    """One rig during a run."""

    def __init__(self, plan: Plan, folder: Path, audience: Audience) -> None:
        self.plan = plan
        self.rig = Rig(plan.rig)
        self.judge = Judge(plan.limits)
        self.record = RigRecord(
            name=plan.rig.name,
            origin=plan.rig.origin,
            standard=plan.limits.standard.name,
            decision_rule=plan.limits.decision_rule,
        )
        # Shared, not copied: the record is up to date whenever it is saved.
        self.record.measurements = self.judge._measurements
        self.record.warnings = self.judge._warnings
        self.record.instruments = self.rig.instruments
        self._journal = Journal(folder, self.record, self.rig.clock, audience)
        self.bench = Bench(self.rig, self.judge, self._journal)
        self._keep_inputs()

    def finish(self, *, interrupted: bool) -> None:
        record = self.record
        record.problems += self.rig.close()
        self.judge._close_plan()
        verdicts = [entry.verdict for entry in record.measurements]
        verdicts += [test.verdict for test in record.tests]
        if record.problems:
            verdicts.append(Verdict.COULD_NOT_MEASURE)
        record.verdict = overall(verdicts)
        if interrupted and record.verdict is not Verdict.PASS:
            record.verdict = Verdict.INTERRUPTED

    def _keep_inputs(self) -> None:
        rig, limits = self.plan.rig, self.plan.limits
        for key, (name, text) in zip(("rig", "extends"), rig.texts.items(), strict=False):
            self._journal.keep_input(key, name, _PASSWORD.sub(r'\1"***"', text).encode())
        self._journal.keep_input("limits", "limits.toml", limits.text.encode())
        for key, source, reading in named_files(rig.tables):
            self._journal.copy_input(key, source.file, reading.understood)
            if source.calibration:
                self._journal.copy_input(f"{key}.calibration", source.calibration)
            for warning in reading.warnings:
                self.judge.warn(f"{source.file.name}: {warning}")


class Run:
    def __init__(self, plans: Sequence[Plan], folder: Path, audience: Audience) -> None:
        self.folder = folder
        started = datetime.now(UTC)
        evidence.claim(folder)
        self.stations = {plan: Station(plan, folder, audience) for plan in plans}
        self.record = Record(
            origin=max((plan.rig.origin for plan in plans), key=list(Origin).index),
            started=started,
            software={"python": platform.python_version()} | {n: version(n) for n in _SOFTWARE},
            rigs=[station.record for station in self.stations.values()],
        )
        self.save()

    def save(self) -> None:
        evidence.save(self.record, self.folder)

    def finish(self, elsewhere: Verdict) -> None:
        """`elsewhere` is what became of the session apart from the rigs' own results."""
        for station in self.stations.values():
            station.finish(interrupted=elsewhere is Verdict.INTERRUPTED)
        self.record.verdict = overall([elsewhere, *(rig.verdict for rig in self.record.rigs)])
        self.record.finished = datetime.now(UTC)
        try:
            self.save()
        except SunproofError:
            self.record.verdict = Verdict.COULD_NOT_MEASURE
            raise
