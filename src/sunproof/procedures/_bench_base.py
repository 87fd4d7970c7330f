"""What every part of the bench has: the rig, the plan, steps and evidence."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from sunproof._evidence import plots
from sunproof._evidence.journal import Journal
from sunproof._judging.judge import Judge
from sunproof._judging.limits import Condition
from sunproof._rig.recorded import Recording
from sunproof._rig.rig import Rig
from sunproof._session.plan import Plan
from sunproof.units import Quantity, magnitude

from ._cells import CellProcedures
from ._rooftop import RooftopProcedures
from ._simulator import SimulatorProcedures

_Data = TypeVar("_Data")


class BenchBase:
    def __init__(self, rig: Rig, plan: Plan, judge: Judge, journal: Journal) -> None:
        self._rig = rig
        self._limits = judge._limits
        self._journal = journal
        self._tables = rig.file.tables
        self._recorded = plan.recorded
        self._warn = judge.warn
        self._reference, condition = plan.limits.procedure.reference, plan.condition or Condition()
        self._simulator = SimulatorProcedures(
            rig, plan.recorded, plan.limits, condition.level, journal, judge.warn
        )
        self._rooftop = RooftopProcedures(rig, plan.limits.procedure, journal, judge.warn)
        self._cells = CellProcedures(
            rig, self._simulator, plan.limits.procedure, condition.device, journal
        )

    @contextmanager
    def step(self, title: str) -> Iterator[None]:
        """A named step, shown as progress and kept in the record and the Allure results."""
        with self._journal.step(title):
            yield

    def attach(self, name: str, content: bytes | str) -> None:
        """Keep a file with the evidence of the running test."""
        self._journal.attach(name, content.encode() if isinstance(content, str) else content)

    def wait(self, duration: Quantity) -> None:
        """Wait on the rig's clock, which takes no time on a twin."""
        self._rig.clock.sleep(magnitude(duration, "s"))

    def _play(self, key: str, recording: Recording[_Data]) -> _Data:
        with self.step(f"Read {recording.source.file.name}"):
            self._journal.attach_input(f"recorded.{key}")
        return recording.reading.data

    def _plot(self, name: str, draw: Callable[..., plots.Figure], *data: object) -> None:
        if not self._journal.wants_plots:
            return
        with self.step(f"Plot {name}.png"):
            self._journal.attach(f"{name}.png", plots.render(draw(*data), self._journal.simulated))
