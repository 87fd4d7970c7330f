"""Finds a rig's raw tables in the run that a new one resumes or judges anew."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from .endings import NOT_RUN, PLAN_TEST
from .folder import inside
from .record import Cause, RigRecord, Verdict
from .table import SIMULATED_LINE


@dataclass(frozen=True)
class EarlierTables:
    """The tables of one rig and condition. `parts` has each part's folder and record, latest first.

    A resumed run looks in all of them, since one may have ended before it had taken a table over.
    """

    parts: Sequence[tuple[Path, RigRecord]]
    is_resumed: bool

    @property
    def is_whole(self) -> bool:
        """Whether the rig's plan was measured to its end, so that no instrument is needed."""
        for _, record in self.parts:
            if record.problems or any(it.cause for it in record.tests):
                return False
            if any(it.function == PLAN_TEST for it in record.tests) and _left_nothing(record):
                return True
        return False

    def finished(self, name: str) -> Path | None:
        return next(iter(self.every_finished(name)), None)

    def every_finished(self, name: str) -> list[Path]:
        parts = self.parts if self.is_resumed else self.parts[:1]
        return [_path(folder, record, name) for folder, record in parts if name in record.tables]

    def has_rows(self, name: str) -> bool:
        paths = (_path(folder, record, name) for folder, record in self.parts)
        return any(path.is_file() and _has_a_row(path) for path in paths)

    def unfinished(self, name: str) -> Path | None:
        """Return the latest table of this name, if it has a row and its rows can be believed."""
        for folder, record in self.parts:
            if (path := _path(folder, record, name)).is_file():
                return path if _has_a_row(path) and not _may_have_frozen(record) else None
        return None


def _path(folder: Path, record: RigRecord, name: str) -> Path:
    return inside(folder, f"{record.data}/{name}")


def _left_nothing(record: RigRecord) -> bool:
    was_cut_short = any(it.verdict.exit_status > 1 or NOT_RUN in it.message for it in record.tests)
    has_gaps = any(it.verdict is Verdict.NOT_MEASURED for it in record.measurements)
    return not (was_cut_short or has_gaps or record.has_own_scenarios)


def _has_a_row(path: Path) -> bool:
    with path.open("rb") as stream:
        lines = [line for line in islice(stream, 3) if line.endswith(b"\n")]
    return sum(not line.startswith(SIMULATED_LINE.encode()) for line in lines) > 1


def _may_have_frozen(record: RigRecord) -> bool:
    """Whether a sensor froze. A record that gives no cause for a failure to measure is doubted."""
    return any(
        test.verdict is Verdict.COULD_NOT_MEASURE and test.cause in (Cause.FROZEN_READING, None)
        for test in record.tests
    )
