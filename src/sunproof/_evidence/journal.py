"""Writes down one rig's steps and raw data as they happen, or takes them from earlier evidence."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Protocol

from sunproof._link.clock import Clock
from sunproof.errors import EvidenceError, MeasurementError

from .earlier_tables import EarlierTables
from .folder import (
    UNFINISHED_FOLDER,
    file_name,
    move_into_place,
    reach_the_disk,
    unused,
    write_file,
    writing,
)
from .plots import render
from .record import Origin, RigRecord, Step
from .table import SIMULATED_LINE, Table, read_table

AddRows = Callable[[Iterable[Sequence[object]]], None]


class ProgressListener(Protocol):
    """Is told of a run's steps, progress and files as they happen."""

    wants_plots: bool

    def step(self, title: str) -> AbstractContextManager[object]: ...

    def progress(self, title: str, status: str) -> None: ...

    def file_written(self, path: Path) -> None: ...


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
        self.save_record: Callable[[], None] = lambda: None
        # Where the evidence keeps each input file, from the run's folder.
        self.copies: dict[Path, str] = {}
        self.wants_plots = listener.wants_plots
        self.is_live = earlier is None or (earlier.is_resumed and not earlier.is_whole)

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
        with self._writing(path):
            stream = path.open("x", encoding="utf-8", newline="")
        writer = csv.writer(stream)

        def add(rows: Iterable[Sequence[object]]) -> None:
            try:
                writer.writerows(rows)
                reach_the_disk(stream) if self._record.origin is Origin.HARDWARE else stream.flush()
            except OSError:
                with self._writing(path):
                    raise

        try:
            add([[SIMULATED_LINE], columns] if self.simulated else [columns])
            yield add
            self.before_closing_table()
            self._record.tables.append(path.name)
        finally:
            with self._writing(path):
                stream.close()
            self._enter(path)
        self.save_record()

    def must_take(self, name: str, *, resumable: bool = False) -> bool:
        """Whether a table is yet to be measured. A resumed run keeps a finished `resumable` one."""
        earlier, name = self._earlier, file_name(name)
        resumed = resumable and earlier and earlier.finished(name)
        return self.is_live and not resumed and name not in self._record.tables

    def read(self, name: str) -> Table:
        name = file_name(name)
        if name not in self._record.tables:
            if not (source := self._earlier and self._earlier.finished(name)):
                raise MeasurementError(f"the evidence holds no finished table {name}")
            self._take_over(source)
        table = read_table(self._folder / name)
        if table.simulated:
            self._record.origin = Origin.SIMULATED
        return table

    def holds(self, name: str) -> bool:
        """Whether the table can be read. A resumed run takes over the rows of an unfinished one."""
        earlier = self._earlier
        if name in self._record.tables or not earlier:
            return name in self._record.tables
        if earlier.finished(name):
            return True
        if self.is_live and (source := earlier.unfinished(name)):
            self._take_over(source)
        return name in self._record.tables

    def read_before_breaks(self, name: str) -> list[Table]:
        """Return a table as each earlier part of a resumed run finished it, in their order."""
        earlier = self._earlier
        paths = earlier.every_finished(file_name(name)) if earlier and earlier.is_resumed else []
        return [read_table(path) for path in reversed(paths)]

    def measured_again(self) -> list[str]:
        """Name the tables of a resumed run that replace rows from before a break."""
        earlier, record = self._earlier, self._record
        if not (earlier and self.is_live):
            return []
        return [it for it in record.tables if it not in record.kept_tables and earlier.has_rows(it)]

    def attach(self, name: str, content: bytes) -> None:
        path = unused(self._folder / file_name(name), in_any_case=True)
        with self._writing(path):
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
        draft = self._run_folder / UNFINISHED_FOLDER / "table.partial"
        with self._writing(path):
            content = source.read_bytes()
            whole_rows = content[: content.rfind(b"\n") + 1]  # a crash may tear the last one
            write_file(draft, whole_rows, durable=self._record.origin is Origin.HARDWARE)
            move_into_place(draft, path)
        self._record.tables.append(path.name)
        if self._earlier and self._earlier.is_resumed:
            self._record.kept_tables.append(path.name)
        self._enter(path)

    @contextmanager
    def _writing(self, path: Path) -> Iterator[None]:
        """Write a file. A failure stays in the record even if a scenario catches the error."""
        try:
            with writing(path):
                yield
        except EvidenceError as error:
            if str(error) not in self._record.problems:
                self._record.problems.append(str(error))
            raise

    def _enter(self, path: Path) -> None:
        if not self._open_steps:
            with self.step(f"Keep {path.name}", bookkeeping=True):
                return self._enter(path)
        self._open_steps[-1].files.append(path.relative_to(self._run_folder).as_posix())
        return self._listener.file_written(path)
