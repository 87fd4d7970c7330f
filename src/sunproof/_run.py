"""A run in progress: a station for each plan, and the record that they fill."""

import platform
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from sunproof._evidence import folder as evidence
from sunproof._evidence.journal import Audience, Journal
from sunproof._evidence.record import Origin, Record, RigRecord, Verdict, overall
from sunproof._judging.judge import Judge
from sunproof._plan import Plan
from sunproof._rig.inputs import named_files
from sunproof._rig.rig import Rig
from sunproof.errors import SunproofError
from sunproof.procedures import Bench

_SOFTWARE = ("sunproof", "pytest", "numpy", "pint", "pvlib", "pyvisa", "pyvisa-py", "pymodbus")
_PASSWORD = re.compile(
    r"""(password["']?\s*=\s*)("{3}.*?"{3}|'{3}.*?'{3}|"(\\.|[^"])*"|'[^']*')""", re.S
)


class Station:
    """One rig under one condition, during a run."""

    def __init__(self, plan: Plan, rig: Rig, folder: Path, audience: Audience) -> None:
        self.plan = plan
        self.rig = rig
        self._is_set = False
        self.judge = Judge(plan.limits, plan.rig.tables.uncertainty)
        self.record = RigRecord(
            name=plan.name,
            rig=plan.rig.name,
            lamp_id=plan.rig.tables.lamp_id,
            certificates=plan.rig.certificates,
            drift_limits=plan.limits.drift,
            origin=plan.rig.origin,
            standard=plan.limits.standard.name,
            unconfirmed=plan.limits.standard.unconfirmed,
            decision_rule=plan.limits.decision_rule,
            condition={
                name: f"{value:g~P}" if name in ("height", "tilt") else str(value)
                for name, value in plan.condition or ()
                if value is not None
            },
        )
        # Shared, not copied: the record is up to date whenever it is saved.
        self.record.measurements = self.judge._measurements
        self.record.warnings = self.judge._warnings
        self.record.instruments = self.rig.instruments
        self._journal = Journal(folder, self.record, self.rig.clock, audience)
        self.bench = Bench(self.rig, plan, self.judge, self._journal)
        self._keep_inputs()

    def set_condition(self) -> None:
        self.record.started = self.record.started or self.rig.clock.now()
        condition = self.plan.condition
        if condition and not self._is_set:
            if self.rig.has("mount"):
                with self._journal.step("Set the height and tilt"):
                    self.rig.role("mount").move_to(condition.height, condition.tilt)
            if self.rig.has("lamp"):
                self.rig.role("lamp").set_level(condition.level)
            self._is_set = True

    def finish(self, *, interrupted: bool) -> None:
        record = self.record
        record.problems += self.rig.close()
        self.judge._close_plan()
        record.finished = self.rig.clock.now()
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
        self._journal.keep_input("standard", "standard.toml", limits.standard._text.encode())
        used = rig.tables.model_copy(update={"recorded": self.plan.recorded})
        for key, source, reading in named_files(used):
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
        files = {plan.rig.name: plan.rig for plan in plans}
        rigs = {name: Rig(file) for name, file in files.items()}
        self.stations = {it: Station(it, rigs[it.rig.name], folder, audience) for it in plans}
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
