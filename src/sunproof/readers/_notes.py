"""Collects the remarks, warnings and errors about a file while it is read."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from numpy.typing import NDArray

from sunproof._questions import printable
from sunproof.errors import ReadError

from ._question import Answer, QuestionError
from ._source import FileSource, Reading

_Data = TypeVar("_Data")
_MOST_LISTED = 12


class Notes:
    def __init__(self, source: FileSource) -> None:
        self.source = source
        self.simulated = False
        self.header: Mapping[str, str] = {}
        self._understood: list[str] = []
        self._warnings: list[str] = []

    def say(self, text: str) -> None:
        self._understood.append(printable(text))

    def warn(self, text: str) -> None:
        self._warnings.append(printable(text))

    def option(self, name: str) -> str:
        return self.source._spell(name)

    def error(self, cause: str, line: int | None = None) -> ReadError:
        where = "" if line is None else f"line {line}: "
        return ReadError(f"{self.source.file}: {where}{printable(cause)}")

    def ask(self, cause: str, answers: Sequence[Answer], line: int | None = None) -> QuestionError:
        """Return the error for a doubt that options can settle. `cause` names those options."""
        return QuestionError(str(self.error(cause, line)), answers)

    def since(self, mark: tuple[int, int]) -> tuple[list[str], list[str]]:
        """Return the remarks and the warnings made since `mark`."""
        return self._understood[mark[0] :], self._warnings[mark[1] :]

    def mark(self) -> tuple[int, int]:
        return len(self._understood), len(self._warnings)

    def go_back(self, mark: tuple[int, int], source: FileSource) -> None:
        """Forget what was said since `mark`, to read another column of the same table."""
        del self._understood[mark[0] :], self._warnings[mark[1] :]
        self.source = source

    def reading(self, data: _Data) -> Reading[_Data]:
        header = {key: printable(text) for key, text in self.header.items()}
        understood, warnings = tuple(self._understood), tuple(self._warnings)
        return Reading(data, understood, warnings, self.simulated, header)


def listed(items: Sequence[Any] | NDArray[Any], most: int = _MOST_LISTED) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def rows_at(lines: Sequence[int] | NDArray[Any]) -> str:
    if len(lines) == 1:
        return f"1 row (line {lines[0]})"
    return f"{len(lines)} rows (lines {listed(lines, 3)})"
