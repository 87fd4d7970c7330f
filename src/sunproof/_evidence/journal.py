"""Writes down one rig's steps and raw data as they happen, or takes them from earlier evidence."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from sunproof._link.clock import Clock
from sunproof.errors import MeasurementError

from .folder import file_name, inside, reach_the_disk, unused, writing
from .plots import render
from .record import Cause, Origin, RigRecord, Step, Verdict
from .table import SIMULATED_LINE, Table, read_table

AddRows = Callable[[Iterable[Sequence[object]]], None]


class ProgressListener(Protocol):
    """Is told of a run's steps, progress and files as they happen."""

    wants_plots: bool

    def step(self, title: str) -> AbstractContextManager[object]: ...

    def progress(self, title: str, status: str) -> None: ...

    def file_written(self, path: Path) -> None: ...


@dataclass(frozen=True)
class EarlierTables:
    """The tables of the same rig and condition in the run that this one resumes or judges anew."""

    run_folder: Path
    record: RigRecord
    is_resumed: bool

    @property
    def may_have_frozen(self) -> bool:
        """Whether a sensor froze, so that the last rows of an unfinished table cannot be believed.

        A record that gives no cause for a test that could not measure is doubted too.
        """
        return any(
            test.verdict is Verdict.COULD_NOT_MEASURE and test.cause in (Cause.FROZEN_READING, None)
            for test in self.record.tests
        )

    def path(self, name: str) -> Path:
        return inside(self.run_folder, f"{self.record.data}/{name}")


class Journal:
    """One rig's raw tables, steps and attached files in a run."""

    def __init__(
        self,
        run_folder: Path,
        record: RigRecord,
        clock: Clock,
        listener: ProgressListener,
        earlier: EarlierTables | None = None,
    ) -> None:
        self._run_folder = run_folder
        self._folder = run_folder / record.data
        self._record = record
        self._clock = clock
        self._listener = listener
        self._earlier = earlier
        self._open_steps: list[Step] = []
        self.before_closing_table: Callable[[], None] = lambda: None
        # Where the evidence keeps each input file, from the run's folder.
        self.copies: dict[Path, str] = {}
        self.wants_plots = listener.wants_plots
        self.is_live = earlier is None or earlier.is_resumed

    @property
    def simulated(self) -> bool:
        return self._record.origin is Origin.SIMULATED

    @contextmanager
    def step(self, title: str, *, bookkeeping: bool = False) -> Iterator[None]:
        step = Step(title=title, started=self._clock.now(), bookkeeping=bookkeeping)
        self._record.tests[-1].steps.append(step)
        self._open_steps.append(step)
        started = self._clock.seconds()
        try:
            with self._listener.step(title):
                yield
        finally:
            step.seconds = self._clock.seconds() - started
            self._open_steps.pop()

    def progress(self, status: str) -> None:
        self._listener.progress(self._open_steps[-1].title if self._open_steps else "", status)

    @contextmanager
    def table(self, name: str, columns: Sequence[str]) -> Iterator[AddRows]:
        """Open a new CSV file. Its rows reach the disk as they come, so a crash loses none."""
        path = unused(self._folder / file_name(name))
        with writing(path):
            stream = path.open("x", encoding="utf-8", newline="")
        writer = csv.writer(stream)

        def add(rows: Iterable[Sequence[object]]) -> None:
            try:
                writer.writerows(rows)
                reach_the_disk(stream) if self._record.origin is Origin.HARDWARE else stream.flush()
            except OSError:
                with writing(path):
                    raise

        try:
            add([[SIMULATED_LINE], columns] if self.simulated else [columns])
            yield add
            self.before_closing_table()
            self._record.tables.append(path.name)
        finally:
            with writing(path):
                stream.close()
            self._enter(path)

    def must_take(self, name: str, *, resumable: bool = False) -> bool:
        """Whether a table is yet to be measured. A resumed run keeps a finished `resumable` one."""
        earlier, name = self._earlier, file_name(name)
        resumed = resumable and earlier and name in earlier.record.tables
        return self.is_live and not resumed and name not in self._record.tables

    def read(self, name: str) -> Table:
        name = file_name(name)
        if name not in self._record.tables:
            if not (self._earlier and name in self._earlier.record.tables):
                raise MeasurementError(f"the evidence holds no finished table {name}")
            self._take_over(self._earlier.path(name))
        table = read_table(self._folder / name)
        if table.simulated:
            self._record.origin = Origin.SIMULATED
        return table

    def holds(self, name: str) -> bool:
        """Whether the table can be read. A resumed run takes over the rows of an unfinished one."""
        earlier = self._earlier
        if name in self._record.tables or not earlier:
            return name in self._record.tables
        if earlier.is_resumed and not earlier.may_have_frozen and earlier.path(name).exists():
            self._take_over(earlier.path(name))
        return name in self._record.tables or name in earlier.record.tables

    def attach(self, name: str, content: bytes) -> None:
        path = unused(self._folder / file_name(name), in_any_case=True)
        with writing(path):
            path.write_bytes(content)
        self._enter(path)

    def plot(self, name: str, draw: Callable[[], Any]) -> None:
        """Draw a picture and keep it, unless the run makes none."""
        if self.wants_plots:
            with self.step(f"Plot {name}.png", bookkeeping=True):
                self.attach(f"{name}.png", render(draw(), self.simulated))

    def attach_input(self, original: Path) -> None:
        """List the evidence's copy of an input file with the running step."""
        self._enter(self._run_folder / self.copies[original])

    def _take_over(self, source: Path) -> None:
        path = self._folder / source.name
        if not source.is_file():
            raise MeasurementError(f"the evidence has lost {source.name}")
        with writing(path):
            content = source.read_bytes()
            path.write_bytes(content[: content.rfind(b"\n") + 1])  # a crash may tear the last row
        self._record.tables.append(path.name)
        self._enter(path)

    def _enter(self, path: Path) -> None:
        if not self._open_steps:
            with self.step(f"Keep {path.name}", bookkeeping=True):
                return self._enter(path)
        self._open_steps[-1].files.append(path.relative_to(self._run_folder).as_posix())
        return self._listener.file_written(path)
