"""What a scenario takes its data from. It hides whether that is hardware, a twin or a file."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any, TypeVar, overload

from sunproof._evidence.folder import file_name
from sunproof._evidence.plots import marked_simulated
from sunproof._evidence.table import SIMULATED_LINE
from sunproof._link.clock import Clock
from sunproof.errors import InputError, MeasurementError, NeedsInstrumentError
from sunproof.procedures import Judge, Recording, Table
from sunproof.units import Quantity, magnitude, quantity

from ._raw_table import RawTable, Row, flaws_of, headings_of, lines_of
from ._released import ReleasedSteps
from ._setup import Setup

if TYPE_CHECKING:
    from sunproof._evidence.journal import Journal
    from sunproof._judging.limits import Condition
    from sunproof._rig.rig import Rig

_Data = TypeVar("_Data")
_Role = TypeVar("_Role")


class Bench(Setup, ReleasedSteps):
    """A rig with its plan. It is the `bench` fixture.

    It takes raw tables, keeps them with the evidence, and gives them back from there. So a scenario
    is the same on instruments, on a twin and on recorded files, and when a run is resumed, verified
    or judged anew.

    Only sunproof makes one, from the `rig`, the `judge`, the `journal`, what is `recorded`, the
    `condition` and a list to note the `flaws` of raw tables in. It has a Setup's attributes.
    """

    def __init__(
        self,
        rig: Rig,
        judge: Judge,
        journal: Journal,
        recorded: Any,
        condition: Condition,
        flaws: list[str] | None = None,
    ) -> None:
        super().__init__(rig.file.tables, judge.limits, recorded, condition)
        self._rig = rig
        self._judge = judge
        self._journal = journal
        self._declared: dict[str, RawTable] = {}
        self._failures: dict[str, MeasurementError] = {}
        self._flaws = [] if flaws is None else flaws
        self._remembered: dict[object, Any] = {}

    def take(
        self,
        table: RawTable,
        measure: Callable[[Bench], Iterable[Row]],
        *,
        step: str = "",
        keep_on_resume: bool = True,
    ) -> Table:
        """Measure a raw table once, save it, and return it as it was saved.

        `measure` is not called if the rig file gives the table as `recorded.NAME`, or the evidence
        already holds it. So ask for roles, wait and switch things only inside `measure`.

        Every column passes through `find_flaws`. If one is unfit, nothing that the test judges
        afterwards can pass.

        Parameters
        ----------
        table : RawTable
            Its declaration. Asking for the same name again returns the same data, so use
            `RawTable.named` to measure twice.
        measure : callable
            Takes this bench, and yields or returns rows. A row has a value for each column, in
            their order or by their names: a quantity, or text, a flag or a datetime where the
            column has no unit. A row of arrays is saved as a row for each element. Each row reaches
            the disk as it comes.
        step : str
            The title of the step, for the progress and the report.
        keep_on_resume : bool
            Whether a resumed run keeps the table if it was finished. With False it is measured
            again. An unfinished table always is.

        Returns
        -------
        Table

        Raises
        ------
        MeasurementError
            If it cannot be measured, or is not in the evidence that is being recomputed.
        UnitError
            If a row has a bare number or another kind of quantity than its column.
        """
        self._declare(table)
        if given := self._recorded_table(table):
            return self._gated(table, given)
        if table.name in self._failures:
            raise self._failures[table.name]
        if self.must_measure(table, keep_on_resume=keep_on_resume):
            try:
                self._save(table, iter(measure(self)), step or f"Measure {table.name}")
            except MeasurementError as error:
                self._failures[table.name] = error
                raise
        return self.read(table)

    def must_measure(self, table: RawTable, *, keep_on_resume: bool = True) -> bool:
        """Return whether a `table` is yet to be measured. `keep_on_resume` is as for `take`.

        With `record` and `read`, this is `take` in parts, for several tables that grow together.
        """
        return self._journal.must_take(_file_of(table), resumable=keep_on_resume)

    @contextmanager
    def record(self, table: RawTable) -> Iterator[Callable[..., None]]:
        """Open a `table` in the evidence, and give a function that adds one row of values.

        The table counts as finished only if the block ends without an error, and the instruments
        confirm that they were not frozen. Raises EvidenceError if it cannot be written.
        """
        self._declare(table)
        with self._journal.table(_file_of(table), headings_of(table)) as add:
            yield lambda *values: add(lines_of(table, values))

    def read(self, table: RawTable) -> Table:
        """Read a finished `table` from the evidence. Raises MeasurementError if it is not there."""
        return self._gated(table, self._journal.read(_file_of(table)))

    def holds(self, table: RawTable) -> bool:
        """Return whether a `table` can be read.

        A resumed run takes over the rows of an unfinished one, unless a sensor had frozen.
        """
        return self._journal.holds(_file_of(table))

    def read_before_breaks(self, table: RawTable) -> list[Table]:
        """Return a `table` as each earlier part of a resumed run finished it, the first one first.

        The list is empty in any other run. So save what you need of them in a table of your own.
        """
        return self._journal.read_before_breaks(_file_of(table))

    def play(self, recording: Recording[_Data]) -> _Data:
        """Return the data of a `recording` in `bench.recorded`, and list its file with the test."""
        if recording.source:
            with self.step(f"Read {recording.source.file.name}"):
                self._journal.attach_input(recording.source.file)
        return recording.reading.data

    @overload
    def role(self, name: str) -> Any: ...

    @overload
    def role(self, name: str, kind: Callable[..., _Role]) -> _Role: ...

    def role(self, name: str, kind: Any = object) -> Any:
        """Connect a role's instrument if need be, and return the instrument or its sensor.

        Parameters
        ----------
        name : str
            The role's name in the rig file.
        kind : type, optional
            The class in sunproof.roles that it must be, such as Thermometer.

        Raises
        ------
        MeasurementError
            If the rig has no such role or it is of another kind, or its instrument cannot be used.
        NeedsInstrumentError
            If the run is being recomputed from its raw data.
        """
        found = self._rig.role(name)
        if not isinstance(found, kind):
            raise MeasurementError(f"roles.{name} is of another kind than a {kind.__name__}")
        return found

    @property
    def is_live(self) -> bool:
        """Whether the run measures, rather than recomputes stored evidence."""
        return self._journal.is_live

    @property
    def memory(self) -> dict[str, Any]:
        """What is kept for this rig from one condition to the next, such as a dark spectrum."""
        return self._rig.memory

    def may_need(self, preparation: str) -> bool:
        """Return whether the run may need a `preparation`, such as "spectrum", later on.

        That is so if a limited measurand `needs` it, or if a laboratory's own scenario is to run,
        since that may ask for anything.
        """
        catalogue = self.limits.catalogue
        limited = (catalogue.find(key, is_own=it.is_own) for key, it in self.limits.by_name.items())
        is_declared = any(measurand and preparation in measurand.needs for measurand in limited)
        return is_declared or self._rig.serves_own_scenarios

    def wait(self, duration: Quantity) -> None:
        """Wait for a `duration`. That takes no time on a twin, or when evidence is recomputed."""
        seconds = magnitude(duration, "s")
        if self.is_live:
            self._rig.clock.sleep(seconds)

    def elapsed(self) -> Quantity:
        """Return the time on the rig's clock, in s from an arbitrary start. It never steps back."""
        return quantity(self._clock.seconds(), "s")

    def now(self) -> datetime:
        """Return the date and time on the rig's clock, in UTC."""
        return self._clock.now()

    def paced(self, duration: Quantity, interval: Quantity) -> Iterator[Quantity]:
        """Yield the time since the start, in s: at once, then every `interval` for a `duration`.

        Raises InputError unless the interval is above zero.
        """
        clock = self._clock
        total, step = magnitude(duration, "s"), magnitude(interval, "s")
        if step <= 0:
            raise InputError("the interval between readings must be greater than zero")
        start, due, elapsed = clock.seconds(), 0.0, 0.0
        while elapsed < total - step * 1e-6:
            clock.sleep(start + due - clock.seconds())
            elapsed = clock.seconds() - start
            yield quantity(elapsed, "s")
            due += step

    @contextmanager
    def step(self, title: str) -> Iterator[None]:
        """Carry out a step with a `title`, which is shown as progress and kept in the record."""
        with self._journal.step(title):
            yield

    def progress(self, status: str) -> None:
        """Show the `status` of a long step, such as "3 of 20 positions". It is not kept."""
        self._journal.progress(status)

    def warn(self, text: str) -> None:
        """Put a warning, `text`, in the record and the summary, as `Judge.warn` does."""
        self._judge.warn(text)

    def plot(self, name: str, draw: Callable[..., Any], *data: object) -> None:
        """Keep a picture with the evidence and in the report. A twin's is marked SIMULATED.

        Parameters
        ----------
        name : str
            The name of its file, without ".png".
        draw : callable
            Returns a matplotlib figure, such as one from `new_figure`. It is not called in a run
            that makes no plots.
        *data
            What `draw` is given.
        """
        self._journal.plot(name, lambda: draw(*data))

    def attach(self, name: str, content: bytes | str) -> None:
        """Keep a file with this `name` and `content` with the evidence of the running test.

        On a twin, a CSV file gets a first line and a PNG a watermark that say SIMULATED. Raises
        EvidenceError if it cannot be written.
        """
        data = content.encode() if isinstance(content, str) else content
        if self._journal.simulated and name.lower().endswith(".png"):
            data = marked_simulated(data)
        elif self._journal.simulated and name.lower().endswith(".csv") and b"\0" not in data:
            mark = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""
            data = mark + f"{SIMULATED_LINE}\r\n".encode() + data.removeprefix(mark)
        self._journal.attach(name, data)

    @property
    def _clock(self) -> Clock:
        if not self.is_live:
            raise NeedsInstrumentError("this reads the rig's clock outside a raw table")
        return self._rig.clock

    def _declare(self, table: RawTable) -> None:
        """Refuse a second table of one name, which would be given the first one's data."""
        first = self._declared.setdefault(file_name(_file_of(table)).lower(), table)
        if (first.name, first.columns) != (table.name, table.columns):
            raise MeasurementError(f"two raw tables are called '{table.name}'; rename one")

    def _gated(self, declared: RawTable, table: Table) -> Table:
        """Note a table's flaws for a laboratory's scenarios. Ours gate their own data."""
        if self._rig.serves_own_scenarios:
            self._flaws += flaws_of(declared, table)
        return table

    def _recorded_table(self, table: RawTable) -> Table | None:
        recording = dict(self.recorded).get(table.name)
        if not (isinstance(recording, Recording) and isinstance(recording.reading.data, dict)):
            return None
        units = {name: unit for name, unit in table.columns.items() if unit is not None}
        columns = self.play(recording)
        columns = columns | {name: magnitude(columns[name], it) for name, it in units.items()}
        return Table(table.name, columns, units, simulated=recording.reading.simulated)

    def _save(self, table: RawTable, rows: Iterator[Row], step: str) -> None:
        with self.step(step), self._journal.table(_file_of(table), headings_of(table)) as add:
            try:
                for row in rows:
                    add(lines_of(table, row))
            finally:
                if isinstance(rows, Generator):
                    rows.close()  # so that its own clean-up, such as closing a shutter, runs now


def _file_of(table: RawTable) -> str:
    return f"{table.name}.csv"
