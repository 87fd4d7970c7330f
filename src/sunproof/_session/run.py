"""A run in progress: a station for each plan, and the record that they fill."""

import os
import platform
import threading
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

from sunproof._config.paths import relative_path
from sunproof._config.settings import read_text
from sunproof._evidence import folder as evidence
from sunproof._evidence import parts
from sunproof._evidence.inputs import Inputs
from sunproof._evidence.journal import ProgressListener
from sunproof._evidence.misreading import LIMITS_NAMES, RIG_NAMES
from sunproof._evidence.record import Record, Verdict, least_direct, overall
from sunproof._evidence.revisions import analysis
from sunproof._link.wire import LoggedWire, ReplayedWire
from sunproof._rig.rig import Rig
from sunproof._session.plan import Plan
from sunproof._session.station import RunOptions, Station

_SOFTWARE = (
    "sunproof",
    "pytest",
    "numpy",
    "scipy",
    "pandas",
    "pint",
    "pvlib",
    "GTC",
    "pyvisa",
    "pyvisa-py",
    "pymodbus",
)


@cache
def software() -> dict[str, str]:
    system = {"system": platform.platform(), "python": platform.python_version()}
    return system | {name: version(name) for name in _SOFTWARE}


class Run:
    """A run's stations and record. Its inputs are on the disk before anything is touched."""

    def __init__(
        self,
        plans: Sequence[Plan],
        folder: Path,
        listener: ProgressListener,
        options: RunOptions,
        prepare: Callable[[], None] = lambda: None,
    ) -> None:
        """Begin a run. `prepare` writes what else must be in the folder before the first record."""
        self.folder = folder
        self.after_saving: Callable[[], None] = lambda: None
        self._saving = threading.RLock()
        self._process = os.getpid()
        follows = parts.runs_dated_later(folder)
        started, source = datetime.now(UTC), options.source
        firsts = {plan.rig.name: plan for plan in reversed(plans)}
        rigs = {name: self._rig(plan, options) for name, plan in firsts.items()}
        parts.claim(folder)
        prepare()
        inputs = {name: self._keep_inputs(plan) for name, plan in firsts.items()}
        self.stations = {
            plan: Station(
                plan, rigs[plan.rig.name], inputs[plan.rig.name], folder, listener, options
            )
            for plan in plans
        }
        self.record = Record(
            analysis_revision=analysis().revision,
            origin=least_direct(plan.rig.origin for plan in plans),
            started=started,
            derived={source.relation: source.record.id} if source else {},
            follows=follows,
            is_brief=options.is_brief,
            software=software(),
            rigs=[station.record for station in self.stations.values()],
        )
        for plan, station in self.stations.items():
            station.save = self.save
            station.record.scenarios = [self._relative(path) for path in plan.scenarios.named]
        self.save(may_skip=False)

    def save(self, *, may_skip: bool = True) -> None:
        """Write the record.

        With `may_skip`, a save that is refused is left to the next.
        """
        if os.getpid() != self._process:  # a forked child has only a stale copy
            return
        with self._saving:
            if self.record.finished and may_skip:  # by a thread that has outlived its test
                return
            self.record.origin = least_direct(rig.origin for rig in self.record.rigs)
            evidence.save(self.record, self.folder, may_skip=may_skip)
        self.after_saving()

    def finish(self, elsewhere: Verdict) -> None:
        """Close every rig and give the verdict. `elsewhere` is that of the tests on no rig.

        The record is not saved, since it must not show a verdict before it is sealed.
        """
        for station in self.stations.values():
            station.finish(interrupted=elsewhere is Verdict.INTERRUPTED)
        with self._saving:
            record = self.record
            record.origin = least_direct(rig.origin for rig in record.rigs)
            record.verdict = overall([elsewhere, *(rig.verdict for rig in record.rigs)])
            record.finished = datetime.now(UTC)
            # A thread that lives on must not add results that the verdict does not cover.
            rigs = [
                it.model_copy(update={"measurements": [*it.measurements]}) for it in record.rigs
            ]
            record.rigs = rigs

    def _rig(self, plan: Plan, options: RunOptions) -> Rig:
        source = options.source
        if not plan.rig.bindings:
            rig = Rig(plan.rig)
        elif source and source.relation == "replays":
            rig = Rig(plan.rig, lambda _: ReplayedWire(source.wire_log(plan)))
        else:
            rig = Rig(plan.rig, partial(LoggedWire, path=self.folder / plan.wire_log))
        rig.wiring.operator = options.operator
        return rig

    def _keep_inputs(self, plan: Plan) -> Inputs:
        inputs = Inputs(self.folder, plan.data_folder)
        for key, (name, text) in zip(("rig", "extends"), plan.rig.texts.items(), strict=False):
            inputs.keep(key, name, text)
        inputs.keep("limits", "limits.toml", plan.limits.text)
        inputs.keep("standard", "standard.toml", plan.limits.standard.text)
        for prefix, named in ((RIG_NAMES, plan.rig.files.named), (LIMITS_NAMES, plan.limits.named)):
            inputs.entries |= {prefix + name: inputs.copy(path) for name, path in named.items()}
        for path in plan.scenarios.code:
            # Under a name that neither pytest nor Python would take for code.
            inputs.keep(f"code {self._relative(path)}", f"{path.name}.txt", read_text(path))
        return inputs

    def _relative(self, path: Path) -> str:
        return relative_path(path, self.folder.resolve())
